package basis

import "github.com/gainflow/gainflow/internal/system/mem"

// Idle counts the nodes that are a quasi-tree by themselves, on an empty artificial arc.
func (b *Basis) Idle() (count int) {
	for v := range b.ground {
		if b.isIdle(v) {
			count++
		}
	}
	return count
}

func (b *Basis) isIdle(v int32) bool {
	return b.link[v].size == 1 && b.arc[v].column == artificial && b.arc[v].flow == 0
}

// Adopt is a crash: it hangs the idle nodes from the other quasi-trees, each on its cheapest path to one, by
// Dijkstra's method. No flow changes. The simplex would take a degenerate pivot for each node at least, and
// where paths are long, as in a grid, it would spend a scan on finding each and grow the trees crooked.
func (b *Basis) Adopt() {
	idle := make([]bool, b.ground+1)
	for v := range b.ground {
		idle[v] = b.isIdle(v)
	}
	ways := b.waysOut(idle)
	q := newNodeQueue(int(b.ground))
	best := make([]int32, b.ground)
	reach := func(v int32) {
		for _, w := range ways.into(v) {
			if idle[w.from] && q.lower(w.from, w.cost+w.gain*b.Dual[v]) {
				best[w.from] = w.column
			}
		}
	}
	for v, isIdle := range idle {
		if !isIdle {
			reach(int32(v))
		}
	}
	for q.size() > 0 {
		v, dual := q.pop()
		j := int(best[v])
		b.link[v].parent = b.own(v, j, b.rest(j))
		b.Sign[j], b.Dual[v], idle[v] = 0, dual, false
		reach(v)
	}
	b.rethread()
}

// way is a column on which a node could send more, as that node would own it.
type way struct {
	from, column int32
	pass
}

// ways lists ways by the node that they lead to.
type ways struct {
	first []int32
	all   []way
}

func (w *ways) into(v int32) []way { return w.all[w.first[v]:w.first[v+1]] }

func (b *Basis) waysOut(idle []bool) ways {
	each := func(visit func(to int32, w way)) {
		for j, sign := range b.Sign {
			col := b.column(j)
			from := col.tail
			if sign < 0 {
				from = col.head
			}
			if sign != 0 && idle[from] {
				if entry, to, toEntry := col.at(from); entry*float64(sign) > 0 {
					visit(to, way{from, int32(j), pass{gain: -toEntry / entry, cost: b.Weight * b.Cost[j] / entry}})
				}
			}
		}
	}
	w := ways{first: make([]int32, b.ground+3)}
	each(func(to int32, _ way) { w.first[to+2]++ })
	for v := 2; v < len(w.first); v++ {
		w.first[v] += w.first[v-1]
	}
	w.all = mem.Make[way](int(w.first[b.ground+2]))
	each(func(to int32, found way) {
		w.all[w.first[to+1]] = found
		w.first[to+1]++
	})
	return w
}
