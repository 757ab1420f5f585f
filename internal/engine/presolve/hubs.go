package presolve

// hub is a node, such as "all outflow in March", whose one arc to the outside takes whatever the others bring.
// That arc is basic, so the hub's dual is its cost, and the hub is as good as the outside itself.
type hub struct{ node, column int32 }

// hubRounds is how long a chain of hubs, each leading to the next, is followed.
const hubRounds = 3

// traffic sums up the columns at a node, each measured by what the node sends into it.
type traffic struct {
	// least and most bound what the node sends on its two-ended and fixed columns.
	least, most float64
	// singles counts its other columns, and single is the last of them.
	singles, single int32
}

func (t *traffic) add(least, most float64) {
	if least > most {
		least, most = most, least
	}
	t.least, t.most = t.least+least, t.most+most
}

// groundHubs finds the hubs that have too many columns to be contracted.
func (r *Reduction) groundHubs() {
	place := make([]int32, len(r.nodes)+1) // of a busy node's traffic, or 0; the first is for Outside
	for j, tail := range r.given.Tail {
		place[tail+1]++
		place[r.given.Head[j]+1]++
	}
	busy := []int32{outside}
	place[0] = 0
	for v, degree := range place[1:] {
		if place[v+1] = 0; degree > mostColumns/2 {
			place[v+1], busy = int32(len(busy)), append(busy, int32(v))
		}
	}
	for round, found := 0, true; round < hubRounds && found && len(r.hubs) < len(busy)-1; round++ {
		found = false
		for k, t := range r.traffics(place, len(busy)) {
			if k > 0 && t.singles == 1 && r.groundHub(busy[k], t) {
				found, place[busy[k]+1] = true, 0
			}
		}
	}
}

// traffics returns the traffic at each busy node.
func (r *Reduction) traffics(place []int32, count int) []traffic {
	traffics := make([]traffic, count)
	var c column
	for j := range r.numGiven() {
		if j < r.given.NumArcs() && place[r.given.Tail[j]+1]|place[r.given.Head[j]+1] == 0 {
			continue
		}
		r.normal(j, &c)
		switch t := &traffics[place[c.end[0]+1]]; {
		case c.end[1] != outside:
			t.add(c.lower, c.upper)
			traffics[place[c.end[1]+1]].add(-c.gain*c.lower, -c.gain*c.upper)
		case c.lower == c.upper:
			t.add(c.lower, c.upper)
		default:
			t.singles, t.single = t.singles+1, int32(j)
		}
	}
	return traffics
}

// groundHub makes v a hub if the bounds of its single column hold whatever the others do.
func (r *Reduction) groundHub(v int32, t traffic) bool {
	var c column
	r.normal(int(t.single), &c)
	if n := &r.nodes[v]; n.supply-t.most >= c.lower && n.supply-t.least <= c.upper {
		r.hubs, n.dual, n.gone = append(r.hubs, hub{node: v, column: t.single}), c.cost, true
		r.offset += n.supply * n.dual
	}
	return r.nodes[v].gone
}
