package pure

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// between is the flags of an arc that is strictly between its bounds.
const between = open | twinOpen

// basis returns the basis nearest to the flow, and the duals that suit it. It is optimal if ε was 0.
func (g *graph) basis() (entries []network.BasisEntry, anchors []float64) {
	g.restoreRooms()
	g.cancelCycles()
	added, roots := g.span()
	entries = mem.Room[network.BasisEntry](len(g.forward) + len(g.nodes))
	for _, v := range roots {
		entries = append(entries, network.BasisEntry{Arc: network.Slack, Tail: v, State: network.Basic})
	}
	var a network.Arc
	for j, e := range g.forward {
		state := network.Basic
		if e == none || !(g.arcs[e].link&between == between || added[e] || added[g.twin[e]]) {
			scale := g.column(j, &a)
			full := a.Cost < 0
			if e != none {
				full = g.room[e] < g.room[g.twin[e]]
			}
			if full != (scale > 0) {
				continue
			}
			state = network.AtUpper
		}
		entry := network.BasisEntry{Arc: j, State: state}
		if m := g.net.NumArcs(); j >= m {
			entry.Arc, entry.Tail = network.Slack, g.ranged[j-m]
		}
		entries = append(entries, entry)
	}
	return entries, g.anchors(roots)
}

// anchors returns the duals, measured from the outside or, if no arc leads there, from the first root. They are whole
// if the costs are, which keeps those of the simplex exact.
func (g *graph) anchors(roots []int32) []float64 {
	anchors, zero := mem.Make[float64](g.net.NumNodes()), g.size()-1
	if g.nodes[zero].first == g.nodes[zero+1].first && len(roots) > 0 {
		zero = roots[0]
	}
	whole := !slices.ContainsFunc(g.net.Cost, func(cost float64) bool { return cost != math.Trunc(cost) })
	for v := range anchors {
		if anchors[v] = (g.nodes[v].dual - g.nodes[zero].dual) / g.perCost; whole {
			anchors[v] = math.Round(anchors[v])
		}
	}
	return anchors
}

// restoreRooms reopens the arcs that are full only because most stood in for their room.
func (g *graph) restoreRooms() {
	var a network.Arc
	for j, e := range g.forward {
		if e == none {
			continue
		}
		t := g.twin[e]
		if g.room[t] < g.most && (g.room[e] < g.most || g.net.Lower == nil) {
			continue
		}
		g.column(j, &a)
		if x := cheapest(&a); g.room[e] == 0 && a.Upper-x > g.most {
			g.widen(e, a.Upper-x-g.most)
		} else if g.room[t] == 0 && x-a.Lower > g.most {
			g.widen(t, x-a.Lower-g.most)
		}
	}
}

// cancelCycles sends flow round each cycle of arcs that are between their bounds, until those form a forest.
// It is a depth-first search that backs up to the first arc that a cancellation takes to a bound.
func (g *graph) cancelCycles() {
	const fresh, finished = 0, -1
	// depth is 1 + the number of arcs on the path before a node that is on it.
	depth := mem.Make[int32](len(g.nodes))
	for v := range g.nodes {
		g.nodes[v].via = g.nodes[v].first
	}
	var path []int32
	for root := range g.size() {
		if depth[root] != fresh {
			continue
		}
		depth[root] = 1
		for v := root; depth[root] != finished; {
			u, back := &g.nodes[v], int32(none)
			if len(path) > 0 {
				back = g.twin[path[len(path)-1]]
			}
			e, end := u.via, g.nodes[v+1].first
			for e < end && (g.arcs[e].link&between != between || e == back || depth[g.arcs[e].head()] == finished) {
				e++
			}
			if u.via = e; e == end {
				if depth[v] = finished; back != none {
					v, path = g.arcs[back].head(), path[:len(path)-1]
				}
				continue
			}
			v, path = g.arcs[e].head(), append(path, e)
			if depth[v] == fresh {
				depth[v] = int32(len(path)) + 1
				continue
			}
			keep := int(depth[v]) - 1
			keep += g.cancel(path[keep:])
			for _, e := range path[keep : len(path)-1] {
				w := g.arcs[e].head()
				depth[w], g.nodes[w].via = fresh, min(g.nodes[w].via, g.twin[e])
			}
			v, path = g.tail(path[keep]), path[:keep]
		}
	}
}

// cancel fills a cycle in the direction that costs no more, and returns the place of the first arc at a bound.
func (g *graph) cancel(cycle []int32) int {
	cost, ahead, back := 0.0, infinity, infinity
	for _, e := range cycle {
		cost, ahead, back = cost+float64(g.arcs[e].cost), min(ahead, g.room[e]), min(back, g.room[g.twin[e]])
	}
	for _, e := range cycle {
		if cost < 0 || (cost == 0 && ahead < back) {
			g.push(e, ahead)
		} else {
			g.push(g.twin[e], back)
		}
	}
	k := 0
	for k < len(cycle)-1 && g.arcs[cycle[k]].link&between == between {
		k++
	}
	return k
}

// span extends the arcs that are between their bounds to a spanning forest, by shortest paths towards its roots,
// which makes it strongly feasible. It marks one direction of each arc that it adds, and returns the roots but the outside.
func (g *graph) span() (added []bool, roots []int32) {
	s, groups := newSearch(g), g.groups()
	s.sign, added = -1, make([]bool, len(g.arcs))
	joined, outside := make([]bool, g.size()), g.size()-1
	grow := func(root int32) {
		if s.marks[root]&unsettled == 0 {
			return
		}
		if root != outside {
			roots = append(roots, root)
		}
		had := len(s.order)
		for s.settle(way{none, root}); s.spread(); {
		}
		for _, v := range s.order[had:] {
			if group := groups[v]; !joined[group] {
				if joined[group] = true; v != root {
					added[g.nodes[v].via] = true
				}
			}
		}
	}
	grow(outside)
	for _, sign := range [...]float64{-1, 1} {
		stuck, _ := g.unbalanced(sign)
		for _, v := range stuck {
			grow(v)
		}
	}
	for v := outside - 1; v >= 0; v-- {
		grow(v)
	}
	s.end()
	return added, roots
}

// groups names, for each node, the first of those that it is tied to by arcs that are between their bounds.
func (g *graph) groups() []int32 {
	groups := mem.Make[int32](int(g.size()))
	for v := range groups {
		groups[v] = none
	}
	var members []int32
	for first := range g.size() {
		if groups[first] != none {
			continue
		}
		groups[first], members = first, append(members[:0], first)
		for k := 0; k < len(members); k++ {
			for _, a := range g.arcs[g.nodes[members[k]].first:g.nodes[members[k]+1].first] {
				if a.link&between == between && groups[a.head()] == none {
					groups[a.head()], members = first, append(members, a.head())
				}
			}
		}
	}
	return groups
}
