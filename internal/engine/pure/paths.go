package pure

import (
	"math"
	"unsafe"

	"github.com/gainflow/gainflow/internal/engine/frontier"
	"github.com/gainflow/gainflow/internal/system/mem"
)

const (
	// A search gives up after firstReach arcs in the first round, and after reachGrowth times more in each later one.
	firstReach, reachGrowth = 256, 4
	// Shortest paths may look at each arc firstLooks times, and halvingLooks more for each halving of the surplus.
	// Where flow must be split among many paths, they fall behind that at once.
	firstLooks, halvingLooks = 1, 6
	// negligible is the share of the first surplus that is not worth another method.
	negligible = 1e-9
)

// searcher is the method of successive shortest paths. A search changes only the duals of the nodes that it
// settles, so one that ends nearby costs little however large the network is.
type searcher struct {
	*graph
	frontier.Queue
	// touched lists the nodes that have a distance.
	touched []int32
	// sign is +1 if searches go from surpluses along the arcs, and −1 if from shortfalls against them.
	sign float64
	// first is the total surplus at the start, and left what there is now.
	first, left float64
	// lines gathers what fetch asks for.
	lines   [16]unsafe.Pointer
	fetches int
}

// shortestPaths balances the nodes. It returns false if that goes too slowly, or cannot be done.
//
// Near pairs are matched first, and the rounds take turns between surpluses and shortfalls. Either keeps down the
// stretches on which all reduced costs are 0, which every later search that touches them must cross in full.
func (g *graph) shortestPaths() bool {
	s := searcher{graph: g, sign: 1}
	var roots []int32
	for reach := int64(firstReach); ; reach, s.sign = min(reach*reachGrowth, 4*int64(len(g.arcs))+firstReach), -s.sign {
		if roots, s.left = g.unbalanced(roots[:0], s.sign); len(roots) == 0 {
			return true
		}
		g.work += int64(len(g.nodes) / 8)
		s.first = max(s.first, s.left)
		for k := range roots {
			const scatter = 2654435761 // a prime beyond any count of nodes, so that neighbours do not follow each other
			if !s.balance(roots[uint64(k)*scatter%uint64(len(roots))], reach) {
				return s.left <= negligible*s.first && !s.stopped
			}
		}
	}
}

// balance searches from a root until it is balanced, or a search gives up. It returns false if all should stop.
func (s *searcher) balance(root int32, reach int64) bool {
	for s.sign*s.nodes[root].surplus > s.dust {
		halvings := math.Log2(s.first / max(s.left, negligible*s.first))
		if !s.goesOn(s.left) || float64(s.work) > (firstLooks+halvingLooks*halvings)*float64(len(s.arcs))+firstReach {
			return false
		}
		left, limit := s.left, s.work+reach
		if s.search(root, limit); s.work > limit {
			break
		}
		if s.left == left {
			return false
		}
	}
	return true
}

// search grows shortest paths from the root, and sends flow on those that reach an opposite imbalance. It ends
// when the root is balanced, when a path has filled up, or when the work has passed the limit.
func (s *searcher) search(root int32, limit int64) {
	nodes := s.nodes
	s.Reset()
	s.Add(root, 0)
	nodes[root].distance, s.touched = 0, append(s.touched[:0], root)
	for v := s.Take(); v != frontier.None; v = s.Take() {
		if nodes[v].distance < s.Level {
			continue
		}
		if (s.sign*nodes[v].surplus < -s.dust && !s.augment(root, v)) || s.work > limit {
			break
		}
		s.scan(v)
	}
	for _, v := range s.touched {
		u := &nodes[v]
		if u.distance < s.Level {
			u.dual += s.sign * (s.Level - u.distance)
		}
		u.distance = infinity
	}
}

// scan offers the paths through v, which is settled, to its neighbours.
func (s *searcher) scan(v int32) {
	nodes, sign, level, flag := s.nodes, s.sign, s.Level, uint32(open)
	if sign < 0 {
		flag = twinOpen
	}
	first, dual := nodes[v].first, nodes[v].dual
	arcs := s.arcs[first:nodes[v+1].first]
	s.work += int64(len(arcs))
	for k := range arcs {
		a := &arcs[k]
		if a.link&flag == 0 {
			continue
		}
		w := &nodes[a.head]
		if distance := level + sign*(a.cost+w.dual-dual); distance < w.distance && w.distance > level {
			if distance < level {
				distance = level
			}
			if w.distance == infinity {
				s.touched = append(s.touched, a.head)
				s.fetch(w)
			}
			w.distance, w.via = distance, a.twin()
			s.Add(a.head, distance)
		}
	}
}

// fetch asks for the arcs of a node that has just been reached, which take as long to come as all the rest of its turn.
func (s *searcher) fetch(w *node) {
	first := unsafe.Pointer(&s.arcs[w.first])
	s.lines[s.fetches], s.lines[s.fetches+1] = first, unsafe.Pointer(&s.arcs[min(int(w.first)+4, len(s.arcs)-1)])
	if s.fetches += 2; s.fetches == len(s.lines) {
		mem.Prefetch(s.lines[:])
		s.fetches = 0
	}
}

// along returns the arc that carries flow between a node and the one that it was reached from.
func (s *searcher) along(v int32) int32 {
	if s.sign > 0 {
		return s.arcs[s.nodes[v].via].twin()
	}
	return s.nodes[v].via
}

// augment sends what it can between the root and v. It reports whether the root has more, and the path room for it.
func (s *searcher) augment(root, v int32) (more bool) {
	nodes := s.nodes
	wanted, most := -s.sign*nodes[v].surplus, s.sign*nodes[root].surplus
	for w := v; w != root; w = s.arcs[nodes[w].via].head {
		most = min(most, s.room[s.along(w)])
		s.work++
	}
	amount := min(wanted, most)
	for w := v; w != root; w = s.arcs[nodes[w].via].head {
		s.push(s.along(w), amount)
	}
	nodes[v].surplus += s.sign * amount
	nodes[root].surplus -= s.sign * amount
	s.left -= amount
	return most-amount > s.dust
}
