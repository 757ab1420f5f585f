package basis

import (
	"math"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// rethread builds the forest from nothing but each node's arc and the other end of it.
func (b *Basis) rethread() {
	for v := range b.ground {
		if b.link[v] = (link{parent: b.above(v), size: 1}); b.link[v].parent == b.ground {
			b.link[v].parent = ^b.ground
		}
		b.next[v], b.prev[v], b.arc[v].last = v, v, v
	}
	clear(b.onCycle)
	children := make([]int32, b.ground)
	for _, l := range b.link {
		if l.parent >= 0 {
			children[l.parent]++
		}
	}
	// A node joins its parent once all its own children have joined it. Only the cycles never get that far.
	gather := func(v int32) {
		for children[v] == 0 && b.link[v].parent >= 0 {
			parent := b.link[v].parent
			children[v] = -1
			b.link[parent].size += b.link[v].size
			b.join(b.arc[parent].last, v)
			b.join(b.arc[v].last, parent)
			b.arc[parent].last = b.arc[v].last
			children[parent]--
			v = parent
		}
	}
	for v := range b.ground {
		gather(v)
	}
	for root := range b.ground {
		if children[root] <= 0 {
			continue
		}
		partner := b.link[root].parent
		b.link[root].parent = ^partner
		children[partner]--
		gather(partner)
		j := int(b.arc[root].column)
		entry, _, _ := b.column(j).at(root)
		children[b.closeCycle(root, root, j, b.arc[root].flow/entry)] = -1
	}
}

// Renumber puts the nodes in preorder, so that a subtree and, mostly, a path lie together in memory.
// Column indices keep their meaning. No other thread may use the basis meanwhile.
func (b *Basis) Renumber() {
	n := b.ground
	if b.label == nil {
		b.label, b.place = make([]int32, n), mem.Make[int32](int(n)+1)
		for v := range n {
			b.label[v] = v
		}
	}
	rank, to := b.place, b.spare()
	b.rankHeavyFirst(rank, to.next)
	for v, r := range rank[:n] {
		l, a := b.link[v], b.arc[v]
		to.next[r], to.prev[r] = r+1, r-1
		l.parent = rank[b.above(int32(v))] ^ l.parent>>31
		a.last = r + l.size - 1
		to.link[r], to.arc[r], to.pass[r], to.Dual[r], to.onCycle[r] = l, a, b.pass[v], b.Dual[v], b.onCycle[v]
	}
	b.nodes, *to = *to, b.nodes
	for root := int32(0); root < n; root += b.link[root].size {
		b.join(b.arc[root].last, root)
	}
	b.renumberEnds(rank)
	for k, v := range b.open {
		b.open[k] = rank[v]
	}
	label := to.next // spare now
	for v, r := range rank[:n] {
		label[r] = b.label[v]
	}
	b.label, to.next = label, b.label
	for v, l := range b.label {
		b.place[l] = int32(v)
	}
}

// spare returns a second set of nodes, for one use at a time. The ground's dual must be left at 0.
func (b *Basis) spare() *nodes {
	if b.scratch.spare.link == nil {
		b.scratch.spare = newNodes(int(b.ground))
	}
	return &b.scratch.spare
}

// rankHeavyFirst finds each node's place in a preorder in which a child that has most of its parent's subtree comes
// first. A long path is then a few runs of neighbours. The other children fill their parent's stretch from its end.
func (b *Basis) rankHeavyFirst(rank, end []int32) {
	links, count := b.link, int32(0)
	for root, l := range links {
		if l.parent >= 0 {
			continue
		}
		rank[root], end[root], count = count, count+l.size, count+l.size
		for v := b.next[root]; int(v) != root; v = b.next[v] {
			parent, size := links[v].parent, links[v].size
			if rank[v] = rank[parent] + 1; 2*size <= links[parent].size {
				end[parent] -= size
				rank[v] = end[parent]
			}
			end[v] = rank[v] + size
		}
	}
	rank[b.ground] = b.ground
}

func (b *Basis) renumberEnds(rank []int32) {
	tails, heads := b.Tail, b.Head
	if b.borrowed {
		b.Tail, b.Head, b.borrowed = mem.Make[int32](len(tails)), mem.Make[int32](len(heads)), false
	}
	newTails, newHeads := b.Tail[:len(tails)], b.Head[:len(tails)]
	for j, head := range heads[:len(tails)] {
		newTails[j], newHeads[j] = rank[tails[j]], rank[head]
	}
}

// Extend takes in the arcs that were added to the network, each at rest. The network must have had no arcs
// when the basis was made. Flows are out of date until Refresh if a new arc rests anywhere but at 0.
func (b *Basis) Extend() { b.convert(b.place) }

// Retain drops the columns that keep does not list, which the network must then drop too. They must be arcs that
// are not basic and rest at 0. The list is ascending, and starts with all the slacks.
func (b *Basis) Retain(keep []int) {
	moved := make([]int32, len(b.Sign))
	b.free, b.flipped = b.free[:0], b.flipped[:0]
	for k, j := range keep {
		if moved[j] = int32(k); b.scale(j) < 0 {
			b.flipped = append(b.flipped, int32(k))
		}
		if math.IsInf(b.lower[j], -1) && math.IsInf(b.upper[j], 1) {
			b.free = append(b.free, int32(k))
		}
	}
	for v := range b.arc {
		if a := &b.arc[v]; a.column != artificial {
			a.column = moved[a.column]
		}
	}
	b.retain(keep)
	b.Tail, b.Head, b.Sign = Pick(b.Tail, keep), Pick(b.Head, keep), Pick(b.Sign, keep)
	b.Cost, b.Gain, b.lower, b.upper = Pick(b.Cost, keep), Pick(b.Gain, keep), Pick(b.lower, keep), Pick(b.upper, keep)
}

// Pick moves the entries at the ascending indices keep to the front of a column, and returns them. Nil stays nil.
func Pick[T int8 | int32 | float64](column []T, keep []int) []T {
	if column == nil {
		return nil
	}
	for k, j := range keep {
		column[k] = column[j]
	}
	return column[:len(keep)]
}
