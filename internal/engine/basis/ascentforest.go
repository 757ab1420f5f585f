package basis

import "math"

// kin links a node to its first child and to its siblings. slot is its place among the shares, if it has one.
type kin struct{ child, next, prev, slot int32 }

// adopt makes v, which has no parent, a child of parent.
func (a *ascent) adopt(v, parent int32) {
	if a.link[v].parent = parent; parent == a.ground {
		return
	}
	k, p := &a.kin[v], &a.kin[parent]
	if k.next, k.prev = p.child, none; p.child != none {
		a.kin[p.child].prev = v
	}
	p.child = v
}

// orphan takes v from its parent.
func (a *ascent) orphan(v int32) {
	parent, k := a.link[v].parent, &a.kin[v]
	if parent == a.ground {
		return
	}
	if k.prev != none {
		a.kin[k.prev].next = k.next
	} else {
		a.kin[parent].child = k.next
	}
	if k.next != none {
		a.kin[k.next].prev = k.prev
	}
	a.link[v].parent = a.ground
}

func (a *ascent) weight(v int32) int32 { return a.first[v+1] - a.first[v] + 1 }

// reweigh changes the sizes from v up to the first heavy node, or once round a cycle.
func (a *ascent) reweigh(v, by int32) {
	for start := int32(none); v != a.ground && v != start && a.link[v].size <= a.heavy; v = a.link[v].parent {
		if start == none && a.onCycle[v] {
			start = v
		}
		a.link[v].size += by
	}
}

func (a *ascent) cycleGain(v int32) float64 {
	gain := a.pass[v].gain
	for w := a.link[v].parent; w != v; w = a.link[w].parent {
		gain *= a.pass[w].gain
	}
	return gain
}

// drop takes the arc of v out at a bound, and leaves what it carried beyond that pending at its ends.
func (a *ascent) drop(v int32, atUpper bool) {
	arc, parent := &a.arc[v], a.link[v].parent
	if arc.column != artificial {
		a.fetchColumn(arc.column)
	}
	excess := arc.flow - arc.lower
	if atUpper {
		excess = arc.flow - arc.upper
	}
	if math.Abs(excess) > a.dust {
		a.pending[v] += excess
		a.pending[parent] -= excess * a.pass[v].gain
	}
	if a.release(v, atUpper); arc.column != artificial {
		a.revise(int(arc.column))
	}
	if !a.onCycle[v] {
		a.reweigh(parent, -a.link[v].size)
	}
	for w := v; a.onCycle[w]; w = a.link[w].parent {
		a.onCycle[w] = false
	}
	a.orphan(v)
}

// evert makes v the top of its tree, whose top has no arc.
func (a *ascent) evert(v, top int32) {
	total := a.link[top].size
	child, l, p, arc := v, a.link[v], a.pass[v], a.arc[v]
	a.orphan(v)
	for child != top {
		w := l.parent
		wLink, wPass, wArc := a.link[w], a.pass[w], a.arc[w]
		a.orphan(w)
		a.adopt(w, child)
		if a.link[w].size = max(total-l.size, 1); l.size > a.heavy { // the difference is a guess, so it stays heavy
			a.link[w].size = max(total-l.size, a.heavy+1)
		}
		a.pass[w], a.arc[w] = reverse(p, arc)
		child, l, p, arc = w, wLink, wPass, wArc
	}
	a.link[v].size = total
}

// collect lists the tree of a top that has no arc, each node after its parent, and weighs it. The list is valid until
// the next call.
func (a *ascent) collect(top int32) []int32 {
	a.subtree = append(a.subtree[:0], top)
	list, links := a.subtree, a.link
	for k := 0; k < len(list); k++ {
		v := list[k]
		links[v].size = a.weight(v)
		for child := a.kin[v].child; child != none; child = a.kin[child].next {
			list = append(list, child)
		}
	}
	for k := len(list) - 1; k > 0; k-- {
		l := links[list[k]]
		links[l.parent].size += l.size
	}
	a.subtree = list
	a.work.Duals += int64(len(list))
	return list
}

// passOn sends what is pending at v into its arc, whatever the bounds.
func (a *ascent) passOn(v int32) {
	if surplus := a.pending[v]; surplus != 0 {
		a.pending[v] = 0
		a.arc[v].flow += surplus
		a.pending[a.link[v].parent] += surplus * a.pass[v].gain
	}
}

// climb sets order to some nodes and all above them, each before its parent, except on cycles, which come last.
// It returns those before the cycles, and a node of each cycle.
func (a *ascent) climb(starts []int32) (below, cycles []int32) {
	// A node that has been reached waits for 1 more than it has children that were.
	links, waiting, order := a.link, a.waiting, a.order[:0]
	waiting[a.ground] = 1
	for _, v := range starts {
		for fresh := waiting[v] == 0; fresh; v = links[v].parent {
			waiting[v]++
			parent := links[v].parent
			fresh = waiting[parent] == 0
			waiting[parent]++
		}
	}
	var stuck []int32
	for _, v := range starts {
		for ; waiting[v] == 1 && v != a.ground; v = links[v].parent {
			waiting[v], order = 0, append(order, v)
			waiting[links[v].parent]--
		}
		if v != a.ground && a.onCycle[v] {
			stuck = append(stuck, v)
		}
	}
	below = order
	for _, v := range stuck {
		if waiting[v] != 0 {
			cycles = append(cycles, v)
		}
		for ; waiting[v] != 0; v = links[v].parent {
			waiting[v], order = 0, append(order, v)
		}
	}
	a.order, waiting[a.ground], a.looked = order, 0, a.looked+int64(len(links)/8+len(order))
	return below, cycles
}

// flush sends all that is pending to the roots.
func (a *ascent) flush() {
	starts := a.starts[:0]
	for v, surplus := range a.pending[:a.ground] {
		if surplus != 0 {
			starts = append(starts, int32(v))
		}
	}
	below, cycles := a.climb(starts)
	for _, v := range below {
		a.passOn(v)
	}
	for _, v := range cycles {
		arriving := 0.0
		for w := a.link[v].parent; w != v; w = a.link[w].parent {
			arriving = (arriving + a.pending[w]) * a.pass[w].gain
		}
		a.pending[v] = (a.pending[v] + arriving) / (1 - a.cycleGain(v))
		a.passOn(v)
		for w := a.link[v].parent; w != v; w = a.link[w].parent {
			a.passOn(w)
		}
		a.pending[v] = 0
	}
}

// weigh finds the size of every subtree.
func (a *ascent) weigh() {
	links, all := a.link, a.starts[:a.ground]
	for v := range a.ground {
		all[v], links[v].size = v, a.weight(v)
	}
	below, cycles := a.climb(all)
	for _, v := range below {
		if l := links[v]; l.parent != a.ground {
			links[l.parent].size += l.size
		}
	}
	for _, v := range cycles {
		for w := links[v].parent; w != v; w = links[w].parent {
			links[v].size += links[w].size
		}
		for w := links[v].parent; w != v; w = links[w].parent {
			links[w].size = links[v].size
		}
	}
}
