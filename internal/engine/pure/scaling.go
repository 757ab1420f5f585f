package pure

import (
	"math"

	"github.com/gainflow/gainflow/internal/system/mem"
)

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
type scaler struct {
	*graph
	// duals stand in for those of the nodes, and lie closer together. None is less than any cost's size.
	duals   []float64
	epsilon float64
	// active and later list the nodes with a surplus: those of this round, and those of the next.
	active, later []int32
	// updateAt is the work at which the next global update is due.
	updateAt int64
	path     []int32
	ladder   ladder
}

func newScaler(g *graph) *scaler {
	s := &scaler{graph: g, duals: mem.Make[float64](int(g.size())), ladder: newLadder(int(g.size()))}
	largest, least := 0.0, 0.0
	for _, a := range g.arcs {
		largest = max(largest, a.cost)
	}
	for v := range s.duals {
		least = min(least, g.nodes[v].dual)
	}
	for v := range s.duals {
		s.duals[v] = g.nodes[v].dual - least + 2*largest
	}
	return s
}

// refine makes the flow optimal to within ε, and as nearly feasible as it can be. It returns false if it gives up.
func (s *scaler) refine(epsilon float64) bool {
	s.epsilon = epsilon
	s.publish()
	defer s.publish()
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

// publish gives the nodes their duals, and points each at its first arc.
func (s *scaler) publish() {
	for v, dual := range s.duals {
		s.nodes[v].dual, s.nodes[v].via = dual, s.nodes[v].first
	}
}

// closed, indexed by an arc's flag open, is what keeps a full arc from being the cheapest.
var closed = [2]float64{infinity, 0}

// through returns the dual at which the arc would be tight, or +Inf if it is full.
func (a *arc) through(duals []float64) float64 { return a.cost + duals[a.head] + closed[a.link&open] }

// discharge moves the surplus of a node along short admissible paths, and relabels where they end.
func (s *scaler) discharge(start int32) {
	nodes, arcs, duals := s.nodes, s.arcs, s.duals
	path, tip := s.path[:0], start
	for nodes[start].surplus > s.dust && s.work < s.updateAt {
		e := nodes[tip].via
		if s.work++; !(arcs[e].through(duals) < duals[tip]) {
			var least float64
			switch e, least = s.look(tip); {
			case least < duals[tip]:
			case len(path) > 0:
				last, back := tip, path[len(path)-1]
				tip, path = s.tail(back), path[:len(path)-1]
				duals[last] = min(least, duals[tip]-arcs[back].cost) + s.epsilon
				continue
			case least == infinity:
				return
			default:
				duals[tip] = least + s.epsilon
			}
		}
		if tip, path = arcs[e].head, append(path, e); len(path) == longestPush || nodes[tip].surplus < -s.dust {
			s.advance(start, path)
			path, tip = path[:0], start
		}
	}
	s.path = path
}

// look points v at its cheapest arc or, if it is a hub, at any that is admissible. It returns that arc's through.
func (s *scaler) look(v int32) (e int32, through float64) {
	u, end, duals := &s.nodes[v], s.nodes[v+1].first, s.duals
	if end-u.first > hub {
		for ; u.via < end; u.via++ {
			if s.work++; s.arcs[u.via].through(duals) < duals[v] {
				return u.via, s.arcs[u.via].through(duals)
			}
		}
	}
	// The bits of positive numbers are in order, and integers compare without a branch.
	arcs, least, at := s.arcs[u.first:end], uint64(math.MaxUint64), 0
	for k := range arcs {
		if bits := math.Float64bits(arcs[k].through(duals)); bits < least {
			least, at = bits, k
		}
	}
	s.work += int64(len(arcs))
	u.via = u.first + int32(at)
	return u.via, math.Float64frombits(least)
}

// advance pushes as much as each arc of a path from v will take, and lists the nodes that it leaves active.
func (s *scaler) advance(v int32, path []int32) {
	nodes, listed := s.nodes, true
	for _, e := range path {
		u, head := &nodes[v], s.arcs[e].head
		headListed := nodes[head].surplus > s.dust
		if amount := min(u.surplus, s.room[e]); amount > s.dust {
			s.push(e, amount)
			u.surplus -= amount
			nodes[head].surplus += amount
		}
		if !listed && u.surplus > s.dust {
			s.later = append(s.later, v)
		}
		v, listed = head, headListed
	}
	if !listed && nodes[v].surplus > s.dust {
		s.later = append(s.later, v)
	}
}
