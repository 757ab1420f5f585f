package pure

import (
	"math"
	"slices"
)

const (
	// A search gives up after firstReach arcs in the first round, and after reachGrowth times more in each later one.
	firstReach, reachGrowth = 256, 4
	// Shortest paths may look at each arc firstLooks times, and about halvingLooks more for the first halving of the surplus.
	// Where flow must be split among many paths, they fall behind that at once. Each later halving is allowed two more,
	// since cost scaling would undo ever more exact work.
	firstLooks, halvingLooks = 1, 6
	// negligible is the share of the first surplus that is not worth another method.
	negligible = 1e-9
)

// router is the method of successive shortest paths. A search changes only the duals of the nodes that it
// settles, so one that ends nearby costs little however large the network is. Unbalanced nodes are notable.
type router struct {
	*search
	// first is the total surplus at the start, and left what there is now.
	first, left float64
	path        []int32
}

// shortestPaths balances the nodes. It returns false if that goes too slowly, or cannot be done.
//
// Near pairs are matched first, and searches take turns between surpluses and shortfalls. Either keeps down the
// stretches on which all reduced costs are 0, which every later search that touches them must cross in full.
func (g *graph) shortestPaths() bool {
	r := router{search: newSearch(g)}
	var roots [2][]int32
	roots[0], r.first = g.unbalanced(1)
	roots[1], _ = g.unbalanced(-1)
	r.left = r.first
	for _, v := range slices.Concat(roots[:]...) {
		r.marks[v] |= notable
	}
	var lengthen func()
	widest := 4*int64(len(g.arcs)) + firstReach
	for reach := int64(firstReach); len(roots[0]) > 0 && len(roots[1]) > 0; reach = min(reach*reachGrowth, widest) {
		if lengthen == nil && g.work > int64(len(g.arcs)) {
			lengthen = g.shorten()
			defer lengthen()
		}
		if !r.round(roots, reach) {
			return r.left <= negligible*r.first && !r.stopped
		}
		for side, list := range roots {
			roots[side] = slices.DeleteFunc(list, func(v int32) bool { return r.marks[v]&notable == 0 })
		}
	}
	return true
}

// round tries to balance each root. It returns false if all should stop.
func (r *router) round(roots [2][]int32, reach int64) bool {
	const scatter = 2654435761 // a prime beyond any count of nodes, so that neighbours do not follow each other
	for k := range max(len(roots[0]), len(roots[1])) {
		for _, list := range roots {
			if k < len(list) && !r.balance(list[uint64(k)*scatter%uint64(len(list))], reach) {
				return false
			}
		}
	}
	return true
}

// balance searches from a root until it is balanced, or a search gives up. It returns false if all should stop.
func (r *router) balance(root int32, reach int64) bool {
	for r.sign = math.Copysign(1, r.surplus[root]); r.marks[root]&notable != 0; {
		halvings := math.Log2(r.first / max(r.left, negligible*r.first))
		if !r.goesOn(r.left) || float64(r.work) > (firstLooks+(halvingLooks+halvings)*halvings)*float64(len(r.arcs))+firstReach {
			return false
		}
		left, limit := r.left, r.work+reach
		if r.serve(root, limit); r.work > limit {
			break
		}
		if r.left == left {
			return false
		}
	}
	return true
}

// serve grows shortest paths from the root, and sends flow on those that reach an opposite imbalance. It ends
// when the root is balanced, when a path has filled up, or when the work has passed the limit.
func (r *router) serve(root int32, limit int64) {
	defer r.end()
	for r.settle(way{none, root}); r.work <= limit && r.spread(); r.met = r.met[:0] {
		for _, v := range r.met {
			if r.sign*r.surplus[v] < -r.dust && !r.augment(root, v) {
				return
			}
		}
	}
}

// augment sends what it can between the root and v. It reports whether the root has more, and the path room for it.
func (r *router) augment(root, v int32) (more bool) {
	most := r.sign * r.surplus[root]
	r.path = r.path[:0]
	for w := v; w != root; w = r.tail(r.nodes[w].via) {
		e := r.nodes[w].via
		if r.sign < 0 {
			e = r.twin[e]
		}
		r.unsplit(w)
		most, r.path = min(most, r.room[e]), append(r.path, e)
	}
	r.unsplit(root)
	amount := min(-r.sign*r.surplus[v], most)
	for _, e := range r.path {
		r.push(e, amount)
	}
	r.take(root, r.sign*amount)
	r.take(v, -r.sign*amount)
	r.left, r.work = r.left-amount, r.work+int64(len(r.path))
	return most-amount > r.dust
}

func (r *router) take(v int32, surplus float64) {
	if r.surplus[v] -= surplus; math.Abs(r.surplus[v]) <= r.dust {
		r.marks[v] &^= notable
	}
}
