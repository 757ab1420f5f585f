// Package basis is the simplex basis of a generalized network, a forest of quasi-trees, with RATIO and UPDATE.
//
// Every node owns one basic arc, which leads to its parent. A quasi-tree is kept as a rooted tree plus the root's
// arc. That one either leads to the ground (a column with one entry, or an artificial arc) or closes a cycle by
// leading to a node of the same tree, the root's partner. A cycle is always rooted so that its gain, followed from
// child to parent, is below 1 in size. Flows and duals around it are then convergent series, which is what keeps
// a long cycle stable.
//
// No data is shared between quasi-trees, so pivots that touch different ones may run at the same time.
package basis

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

var infinity = math.Inf(1)

// artificial stands in place of a column's index. Such an arc exists only while it is basic.
const artificial = -1

// Basis is a basic feasible solution of a network with artificial arcs.
type Basis struct {
	columns
	nodes
	// Weight multiplies the columns' costs: 1, or 0 while only feasibility is sought.
	Weight float64

	// open lists the nodes that have, or had, an artificial arc that is not sealed.
	open []int32
	// label gives each node's index in the network, and place is its inverse. Both are nil until Renumber.
	label, place []int32
	scratch      scratch
}

// nodes holds what the basis knows of each node. The arrays are split by who reads them, so that following
// parents or the thread, which is bound by latency, stays within the nearest caches.
type nodes struct {
	// Dual has an entry for the ground too.
	Dual []float64

	link []link
	// next and prev thread each tree in preorder, as a ring. A subtree is the stretch from its top to its last.
	next, prev []int32
	pass       []pass
	arc        []basicArc
	// onCycle marks the nodes from a root's partner up to the root.
	onCycle []bool
}

func newNodes(n int) nodes {
	return nodes{
		Dual: mem.Make[float64](n + 1), link: mem.Make[link](n), next: mem.Make[int32](n), prev: mem.Make[int32](n),
		pass: mem.Make[pass](n), arc: mem.Make[basicArc](n), onCycle: make([]bool, n),
	}
}

type link struct {
	// parent is negative at a root, where its complement is the partner or the ground.
	parent int32
	size   int32 // of the subtree
}

// pass is how a node's arc passes things on: a surplus q at the node reaches the parent as gain·q,
// and the node's dual is cost + gain·(the parent's).
type pass struct{ gain, cost float64 }

// basicArc is a node's arc, measured by what the node sends into it, whichever end the node is.
type basicArc struct {
	flow, lower, upper float64
	column             int32
	last               int32 // the last node of the subtree
}

// New returns the basis in which every arc is at rest and each node has an artificial arc that costs nothing.
// The network must be valid, and must not change while the basis is in use, except as Extend allows.
func New(net *network.Network, spread Spread) *Basis {
	b := &Basis{columns: newColumns(net, spread), nodes: newNodes(net.NumNodes()), Weight: 1}
	if net.NumArcs() > 0 && !slices.ContainsFunc(b.Gain, func(gain float64) bool { return gain != 1 }) {
		b.Gain = nil
	}
	for v := range b.ground {
		b.link[v], b.next[v], b.prev[v] = link{parent: ^b.ground, size: 1}, v, v
		b.arc[v] = basicArc{column: artificial, last: v}
	}
	return b
}

// NumNodes returns the number of nodes, without the ground.
func (b *Basis) NumNodes() int { return len(b.link) }

// NumColumns returns the number of slacks and arcs.
func (b *Basis) NumColumns() int { return len(b.Sign) }

// NumSlacks returns the index of the first arc's column.
func (b *Basis) NumSlacks() int { return len(b.ranged) }

// QuasiTrees counts the quasi-trees, and the nodes in the largest.
func (b *Basis) QuasiTrees() (count, largest int) {
	for _, l := range b.link {
		if l.parent < 0 {
			count, largest = count+1, max(largest, int(l.size))
		}
	}
	return count, largest
}

// Objective returns the cost of the real arcs, and the flow on the artificial ones and its cost.
func (b *Basis) Objective() (cost, infeasibility, penalty float64) {
	b.eachResting(0, len(b.Sign), func(j int, x float64) { cost += b.Cost[j] * x })
	for v, a := range b.arc {
		if a.column == artificial {
			infeasibility += math.Abs(a.flow)
			penalty += a.flow * b.pass[v].cost
		} else {
			entry, _, _ := b.column(int(a.column)).at(int32(v))
			cost += b.Cost[a.column] * a.flow / entry
		}
	}
	return cost, infeasibility, penalty
}

// own makes column j, carrying x, the arc of v, and returns its other end.
func (b *Basis) own(v int32, j int, x float64) int32 {
	entry, other, otherEntry := b.column(j).at(v)
	lower, upper := b.bounds(j)
	if entry < 0 {
		lower, upper = upper, lower
	}
	a := &b.arc[v]
	a.flow, a.lower, a.upper, a.column = entry*x, entry*lower, entry*upper, int32(j)
	b.pass[v] = pass{gain: -otherEntry / entry, cost: b.Weight * b.Cost[j] / entry}
	return other
}

// release takes the arc of v out of the basis, at the upper or the lower end of what v may send.
func (b *Basis) release(v int32, atUpper bool) {
	if j := int(b.arc[v].column); j != artificial {
		b.restAt(v, j, atUpper)
	}
}

// restAt makes column j rest at the upper or the lower end of what its end v may send.
func (b *Basis) restAt(v int32, j int, atUpper bool) {
	entry, _, _ := b.column(j).at(v)
	switch lower, upper := b.bounds(j); {
	case lower == upper:
	case atUpper == (entry > 0):
		b.Sign[j] = -1
	default:
		b.Sign[j] = 1
	}
}

// above returns the other end of the arc of v.
func (b *Basis) above(v int32) int32 {
	parent := b.link[v].parent
	return parent ^ parent>>31
}

func (b *Basis) root(v int32) int32 {
	for b.link[v].parent >= 0 {
		v = b.link[v].parent
	}
	return v
}
