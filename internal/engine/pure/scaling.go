package pure

import "math"

const (
	// longestPush is how many arcs a surplus is pushed along at a time.
	longestPush = 4
	// updateEvery is how many times relabelling may look at each arc between global updates.
	updateEvery = 2
	// mostLooks is how many times a refinement may look at each arc. Only rounding makes it take so long.
	mostLooks = 20_000
	// hub is the number of arcs beyond which a node takes its next admissible arc, and does not look for its best.
	hub = 64
)

// scaler is Goldberg and Tarjan's cost scaling, with partial augmentations and global updates.
// An arc is admissible if it has room and a negative reduced cost. Each node's via is the arc that it tries first.
// No dual is less than any cost's size.
type scaler struct {
	*graph
	epsilon float64
	// active and later list the nodes with a surplus: those of this round, and those of the next.
	active, later []int32
	// updateAt is the work at which the next global update is due.
	updateAt int64
	path     []int32
	ladder   ladder
}

func newScaler(g *graph) *scaler { return &scaler{graph: g, ladder: newLadder(int(g.size()))} }

// lift raises all duals above the costs, and points each node at its first arc.
func (s *scaler) lift() {
	largest, least := float32(0), infinity
	for _, a := range s.arcs {
		largest = max(largest, a.cost)
	}
	nodes := s.nodes[:s.size()]
	for _, u := range nodes {
		least = min(least, u.dual)
	}
	for v, u := range nodes {
		nodes[v].dual, nodes[v].via = u.dual-least+2*float64(largest), u.first
	}
}

// refine makes the flow optimal to within ε, and as nearly feasible as it can be. It returns false if it gives up.
func (s *scaler) refine(epsilon float64) bool {
	s.epsilon = epsilon
	s.lift()
	s.saturate()
	for limit := s.work + mostLooks*int64(len(s.arcs)); s.work < limit; {
		surplus := s.update()
		if len(s.active) == 0 {
			return true
		}
		s.updateAt = s.work + updateEvery*int64(len(s.arcs))
		for len(s.active) > 0 && s.work < s.updateAt {
			s.later = s.later[:0]
			for _, v := range s.active {
				if s.discharge(v); !s.goesOn(surplus) {
					return false
				}
			}
			s.active, s.later = s.later, s.active
		}
	}
	return false
}

// closed, indexed by an arc's flag open, is what keeps a full arc from being the cheapest.
var closed = [2]float64{infinity, 0}

// through returns the dual at which the arc would be tight, or +Inf if it is full.
func (a arc) through(nodes []node) float64 {
	return float64(a.cost) + nodes[a.head()].dual + closed[a.link&open]
}

// discharge moves the surplus of a node along short admissible paths, and relabels where they end.
func (s *scaler) discharge(start int32) {
	nodes, arcs, surplus := s.nodes, s.arcs, s.surplus
	path, tip := s.path[:0], start
	for surplus[start] > s.dust && s.work < s.updateAt {
		e := nodes[tip].via
		if s.work++; !(arcs[e].through(nodes) < nodes[tip].dual) {
			var least float64
			switch e, least = s.look(tip); {
			case least < nodes[tip].dual:
			case len(path) > 0:
				last, back := tip, path[len(path)-1]
				tip, path = s.tail(back), path[:len(path)-1]
				nodes[last].dual = min(least, nodes[tip].dual-float64(arcs[back].cost)) + s.epsilon
				continue
			case least == infinity:
				return
			default:
				nodes[tip].dual = least + s.epsilon
			}
		}
		if tip, path = arcs[e].head(), append(path, e); len(path) == longestPush || surplus[tip] < -s.dust {
			s.advance(start, path)
			path, tip = path[:0], start
		}
	}
	s.path = path
}

// look points v at its cheapest arc or, if it is a hub, at any that is admissible. It returns that arc's through.
func (s *scaler) look(v int32) (e int32, through float64) {
	u, end, nodes := &s.nodes[v], s.nodes[v+1].first, s.nodes
	if end-u.first > hub {
		for ; u.via < end; u.via++ {
			if s.work++; s.arcs[u.via].through(nodes) < nodes[v].dual {
				return u.via, s.arcs[u.via].through(nodes)
			}
		}
	}
	// The bits of positive numbers are in order, and integers compare without a branch.
	arcs, least, at := s.arcs[u.first:end], uint64(math.MaxUint64), 0
	for k := range arcs {
		if bits := math.Float64bits(arcs[k].through(nodes)); bits < least {
			least, at = bits, k
		}
	}
	s.work += int64(len(arcs))
	u.via = u.first + int32(at)
	return u.via, math.Float64frombits(least)
}

// advance pushes as much as each arc of a path from v will take, and lists the nodes that it leaves active.
func (s *scaler) advance(v int32, path []int32) {
	surplus, listed := s.surplus, true
	for _, e := range path {
		head := s.arcs[e].head()
		headListed := surplus[head] > s.dust
		if amount := min(surplus[v], s.room[e]); amount > s.dust {
			s.push(e, amount)
			surplus[v] -= amount
			surplus[head] += amount
		}
		if !listed && surplus[v] > s.dust {
			s.later = append(s.later, v)
		}
		v, listed = head, headListed
	}
	if !listed && surplus[v] > s.dust {
		s.later = append(s.later, v)
	}
}
