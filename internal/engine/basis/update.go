package basis

import "math"

// Update is UPDATE: it moves the flows by what Ratio found, and exchanges the entering arc for the leaving one.
// It returns the top of the subtree whose duals are now out of date, to be given to Reprice, or −1.
func (p *Pivot) Update() int32 {
	b, j := p.b, p.column
	p.Work.Pivots++
	if theta := p.theta; theta > 0 {
		arcs := b.arc
		for _, steps := range &p.legs {
			for _, s := range steps {
				arcs[s.node].flow += theta * s.rate
			}
		}
	}
	if p.leg == entering {
		b.Sign[j] = -b.Sign[j]
		return -1
	}
	x := b.rest(j) + p.offset + float64(b.Sign[j])*p.theta
	b.Sign[j] = 0
	leaving := p.legs[p.leg][p.index]
	b.release(leaving.node, leaving.rate > 0)

	// The leaving arc sets a tree afloat, with one or both of the entering arc's ends in it.
	top, end, both := leaving.node, p.leg, p.leg == trunk
	if b.onCycle[top] {
		b.openCycle(top)
		end, both = p.endsBelow(top)
	} else if b.link[top].parent >= 0 {
		b.grow(p.legs[p.leg][p.index+1:], -b.link[top].size)
		b.cut(top)
	}
	if both {
		return b.closeCycle(top, p.ends[source], j, x)
	}
	v := p.ends[end]
	b.reroot(top, v)
	if parent := b.own(v, j, x); parent == b.ground {
		b.link[v].parent = ^parent
	} else {
		b.grow(p.legs[1-end], b.link[v].size)
		b.attach(v, parent)
	}
	return v
}

// endsBelow tells which of the entering arc's ends are in the tree with the given root.
func (p *Pivot) endsBelow(root int32) (end int, both bool) {
	below := func(v int32) bool { return v != p.b.ground && p.b.root(v) == root }
	if !below(p.ends[source]) {
		return sink, false
	}
	return source, below(p.ends[sink])
}

// grow changes the sizes of the subtrees along a leg.
func (b *Basis) grow(leg []step, by int32) {
	links := b.link
	for _, s := range leg {
		links[s.node].size += by
	}
}

// join makes w follow v in the thread.
func (b *Basis) join(v, w int32) { b.next[v], b.prev[w] = w, v }

// replaceLast tells v and its ancestors that the subtrees that ended at old now end at last.
func (b *Basis) replaceLast(v, old, last int32) {
	for ; v >= 0 && b.arc[v].last == old; v = b.link[v].parent {
		b.arc[v].last = last
	}
}

// cut makes the subtree of v a tree of its own. Its ancestors' sizes are the caller's to change.
func (b *Basis) cut(v int32) {
	before, last := b.prev[v], b.arc[v].last
	b.join(before, b.next[last])
	b.join(last, v)
	b.replaceLast(b.link[v].parent, last, before)
	b.link[v].parent = ^b.ground
}

// attach makes the tree of the root v the first child of parent. The sizes above are the caller's to change.
func (b *Basis) attach(v, parent int32) {
	last := b.arc[v].last
	b.join(last, b.next[parent])
	b.join(parent, v)
	b.replaceLast(parent, parent, last)
	b.link[v].parent = parent
}

// reroot makes v the root of the tree whose root is top and has no arc. Each arc on the stem between them
// passes to its other end, so that v has none.
//
// The new preorder is the subtree of v, then each further node of the stem with what is left of its own subtree:
// the part before the child on the stem, and the part after. Every stem node's subtree so runs to the very end.
func (b *Basis) reroot(top, v int32) {
	if v == top {
		return
	}
	total := b.link[top].size
	child, childLink, childPass, childArc := v, b.link[v], b.pass[v], b.arc[v]
	end, before, after := childArc.last, b.prev[v], b.next[childArc.last]
	for child != top {
		w := childLink.parent
		wLink, wPass, wArc, wBefore, wAfter := b.link[w], b.pass[w], b.arc[w], b.prev[w], after
		b.join(end, w)
		end = before
		if wArc.last != childArc.last {
			wAfter = b.next[wArc.last]
			b.join(end, after)
			end = wArc.last
		}
		b.link[w] = link{parent: child, size: total - childLink.size}
		b.pass[w], b.arc[w] = reverse(childPass, childArc)
		child, childLink, childPass, childArc, before, after = w, wLink, wPass, wArc, wBefore, wAfter
	}
	b.join(end, v)
	b.link[v] = link{parent: ^b.ground, size: total}
	for w := top; w >= 0; w = b.link[w].parent {
		b.arc[w].last = end
	}
}

// reverse returns an arc as its other end sees it.
func reverse(p pass, a basicArc) (pass, basicArc) {
	scale := -p.gain
	if scale < 0 {
		a.lower, a.upper = a.upper, a.lower
	}
	a.flow, a.lower, a.upper = scale*a.flow, scale*a.lower, scale*a.upper
	return pass{gain: 1 / p.gain, cost: p.cost / scale}, a
}

// openCycle turns a quasi-tree into a plain tree, rooted at the node v of its cycle, whose arc has left.
func (b *Basis) openCycle(v int32) {
	root := b.root(v)
	partner := b.above(root)
	b.markCycle(root, false)
	if v == root {
		b.link[v].parent = ^b.ground
		return
	}
	for w := b.link[v].parent; w >= 0; w = b.link[w].parent {
		b.link[w].size -= b.link[v].size
	}
	b.cut(v)
	for w := partner; w >= 0; w = b.link[w].parent {
		b.link[w].size += b.link[root].size
	}
	b.attach(root, partner)
}

// closeCycle gives the tree of top the column j, carrying x, which has the end v and its other end in that tree too.
// It returns the new root: the end from which the cycle's gain is below 1.
func (b *Basis) closeCycle(top, v int32, j int, x float64) int32 {
	b.reroot(top, v)
	partner := b.own(v, j, x)
	b.link[v].parent = ^partner
	if gain, _ := b.aroundCycle(v); math.Abs(gain) > 1 {
		b.reroot(v, partner)
		v = partner
		b.link[v].parent = ^b.own(v, j, x)
	}
	b.markCycle(v, true)
	return v
}

func (b *Basis) markCycle(root int32, on bool) {
	for v := b.above(root); v >= 0; v = b.link[v].parent {
		b.onCycle[v] = on
	}
}

// aroundCycle returns the gain and the cost of sending one unit from a root around its cycle.
func (b *Basis) aroundCycle(root int32) (gain, cost float64) {
	gain, cost = b.pass[root].gain, b.pass[root].cost
	for v := b.above(root); v != root; v = b.link[v].parent {
		cost += gain * b.pass[v].cost
		gain *= b.pass[v].gain
	}
	return gain, cost
}
