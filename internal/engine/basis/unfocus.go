package basis

import "math"

// Close carries the pivots that were made on Inner over to the large basis. It returns how many duals it recomputed.
func (f *Focus) Close() (repriced int) {
	b, in := f.outer, &f.Inner
	f.takeApart()
	for k, j := range f.chosen {
		b.Sign[j] = in.Sign[k]
	}
	for k := range f.kept {
		if j := len(f.chosen) + k; f.kept[k].arc.column != artificial && !in.isBasic(j) {
			f.breakChain(k, j)
		}
	}
	for v := range in.ground {
		f.handBack(v)
	}
	for _, v := range f.paths {
		if parent := b.link[v].parent; parent >= 0 {
			f.waiting[parent]++
		}
	}
	for k := len(f.paths) - 1; k >= 0; k-- {
		b.gather(f.paths[k], f.waiting)
	}
	for _, v := range f.paths {
		f.waiting[v], f.role[v] = 0, aside
		if l := b.link[v]; l.parent < 0 {
			if ^l.parent != b.ground {
				b.markCycle(v, true)
			}
			b.RepriceSubtree(v)
			repriced += int(l.size)
		}
	}
	return repriced
}

// isBasic reports whether one of the ends of column j owns it.
func (b *Basis) isBasic(j int) bool {
	return int(b.arc[b.Tail[j]].column) == j || (b.Head[j] != b.ground && int(b.arc[b.Head[j]].column) == j)
}

// takeApart makes a piece of each node on the paths, with what hangs from it. The nodes still know their parents.
func (f *Focus) takeApart() {
	b := f.outer
	for _, v := range f.paths {
		b.onCycle[v] = false
		if l := b.link[v]; l.parent >= 0 {
			before, last := b.prev[v], b.arc[v].last
			b.join(before, b.next[last])
			b.join(last, v)
			if b.link[l.parent].size -= l.size; b.arc[l.parent].last == last {
				b.arc[l.parent].last = before
			}
		}
	}
}

// handBack gives the outer node of v the arc that v has in Inner, or the first on the way of a chain.
func (f *Focus) handBack(v int32) {
	b, in := f.outer, &f.Inner
	a, node := &in.arc[v], f.kept[v].node
	switch j := int(a.column); {
	case j == artificial:
		b.arc[node].flow = a.flow
		return
	case j < len(f.chosen):
		entry, _, _ := in.column(j).at(v)
		b.link[node].parent = b.own(node, int(f.chosen[j]), a.flow/entry)
	case j == len(f.chosen)+int(v):
		f.moveChain(int(v), a.flow, 0, keepsAll)
	default:
		entry, _, _ := in.column(j).at(v)
		f.moveChain(j-len(f.chosen), a.flow/entry, math.MaxInt, keepsAll)
	}
	if in.link[v].parent < 0 {
		b.link[node].parent = ^b.link[node].parent
	}
}

// breakChain carries over the k-th chain, whose column j has left the basis: the arc that blocked it leaves. Ties go
// as in Ratio.
func (f *Focus) breakChain(k, j int) {
	b, in, first := f.outer, &f.Inner, &f.kept[k]
	direction := -float64(in.Sign[j])
	if direction == 0 { // it is blocked both ways, and rests against the one that it would gain by
		in.Sign[j] = 1
		direction = -math.Copysign(1, in.Slope(j, in.Dual, 1))
	}
	blocking, least, rate := 0, max(first.arc.room(direction), 0), direction*first.pass.gain
	for i, v := 1, first.above; !f.ends(v); i, v = i+1, b.link[v].parent {
		if room := max(b.arc[v].room(rate), 0) * (1 / math.Abs(rate)); room < least || (room == least && rate > 0) {
			blocking, least = i, room
		}
		rate *= b.pass[v].gain
	}
	f.moveChain(k, direction*least, blocking, direction)
}

// keepsAll is the direction of a chain of which no arc leaves.
const keepsAll = 0

// moveChain adds to what the k-th chain carries, and passes so many of its first arcs to their other ends.
// The arc after those leaves the basis, if there is a direction in which it has blocked the chain.
func (f *Focus) moveChain(k int, more float64, reversed int, direction float64) {
	b := f.outer
	at := f.kept[k]
	for i, rate := 0, 1.0; ; i++ {
		at.arc.flow += more * rate
		next, last := keptNode{node: at.above}, f.ends(at.above)
		if !last {
			next.above, next.pass, next.arc = b.link[next.node].parent, b.pass[next.node], b.arc[next.node]
		}
		switch {
		case i < reversed:
			p, a := reverse(at.pass, at.arc)
			b.hang(at.above, at.node, p, a)
		case i == reversed && direction != keepsAll:
			b.restAt(at.node, int(at.arc.column), direction*rate > 0)
		case i == 0:
			b.hang(at.node, at.above, at.pass, at.arc)
		default:
			b.arc[at.node].flow = at.arc.flow
		}
		if last || (more == 0 && i >= reversed) {
			return
		}
		at, rate = next, rate*at.pass.gain
	}
}

// hang gives v an arc to its parent, and leaves the thread alone.
func (b *Basis) hang(v, parent int32, p pass, a basicArc) {
	a.last = b.arc[v].last
	b.link[v].parent, b.pass[v], b.arc[v] = parent, p, a
}
