package basis

import (
	"bytes"
	"math"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// mostChainGain bounds the gain along a chain, and its inverse, so that a chain is as well scaled as an arc.
const mostChainGain = 1 << 12

// Focus is a small basis that stands for a large one while only some of its columns may enter.
//
// Pivots on those columns change flows only on the paths from their ends to the roots. So the small basis keeps just
// the ends, the roots, and the nodes at which those paths meet. All that hangs from the paths is left out, and each
// chain of arcs between two kept nodes becomes one column, with the gain, the cost and the tightest bounds of the
// chain. A pivot there is exactly a pivot of the large basis, but its cost does not follow the size of the quasi-tree.
type Focus struct {
	// Inner is the small basis. Its first columns are the chosen ones, and then comes the chain of each node.
	Inner Basis

	outer  *Basis
	chosen []int32
	// paths lists the outer nodes that are on a path, each after its parent.
	paths []int32
	// kept has an entry for each inner node.
	kept []keptNode
	// role and inner have an entry for each outer node and the ground. Between uses every role is aside.
	role  []role
	inner []int32
	// waiting counts a node's children while a forest is assembled, and is 0 otherwise.
	waiting []int32
}

type role int8

const (
	aside    role = 0
	onPath   role = 1
	retained role = 2
)

// keptNode is an outer node with the arc that it had, which is the first of its chain.
type keptNode struct {
	node, above int32
	pass        pass
	arc         basicArc
}

// NewFocus returns a Focus on b, which is not open.
func (b *Basis) NewFocus() *Focus {
	n := int(b.ground) + 1
	return &Focus{outer: b, role: make([]role, n), inner: mem.Make[int32](n), waiting: mem.Make[int32](n), paths: mem.Room[int32](n)}
}

// Open makes Inner for the chosen columns, which must be distinct and not basic. It returns how many nodes lie on
// their paths. Until Close the large basis must not be used, nor the list changed.
func (f *Focus) Open(chosen []int32) (onPaths int) {
	b := f.outer
	f.chosen = chosen
	for _, j := range chosen {
		f.role[b.Tail[j]], f.role[b.Head[j]] = retained, retained
	}
	f.role[b.ground] = aside
	f.paths = f.paths[:0]
	for v := nextWith(f.role, 0, nonzero); v < len(f.role); v = nextWith(f.role, v+1, nonzero) {
		f.trace(int32(v))
	}
	f.kept = emptied(f.kept, bytes.Count(asBytes(f.role), []byte{byte(onPath | retained)}))
	const anyRetained = 0x0101010101010101 * uint64(retained)
	for v := nextWith(f.role, 0, anyRetained); v < len(f.role); v = nextWith(f.role, v+1, anyRetained) {
		f.keep(int32(v))
	}
	f.makeColumns()
	f.makeForest()
	return len(f.paths)
}

// emptied returns a list with no entries and room for n. Growing by append would leave several times as much garbage.
func emptied[T any](list []T, n int) []T {
	if cap(list) < n {
		return make([]T, 0, 2*n)
	}
	return list[:0]
}

// trace marks the path from v up to one that is marked already, or else to the root and round its cycle.
func (f *Focus) trace(v int32) {
	links, roles, paths := f.outer.link, f.role, f.paths
	first, top := len(paths), v
	for ; v >= 0 && roles[v]&onPath == 0; v = links[v].parent {
		roles[v] |= onPath
		paths, top = append(paths, v), v
	}
	if f.paths = paths; first == len(paths) {
		return
	}
	for i, k := first, len(paths)-1; i < k; i, k = i+1, k-1 {
		paths[i], paths[k] = paths[k], paths[i]
	}
	if v >= 0 {
		roles[v] |= retained
		return
	}
	if roles[top] |= retained; ^v != f.outer.ground {
		roles[^v] |= retained
		f.trace(^v)
	}
}

func (f *Focus) keep(v int32) {
	b := f.outer
	f.role[v] |= retained
	f.inner[v] = int32(len(f.kept))
	f.kept = append(f.kept, keptNode{node: v, above: b.above(v), pass: b.pass[v], arc: b.arc[v]})
}

// ends reports whether a chain that has come to v ends there.
func (f *Focus) ends(v int32) bool { return f.role[v] != onPath }

// makeColumns gives Inner its columns, with the outer nodes for ends until all that are kept are known.
func (f *Focus) makeColumns() {
	b, c := f.outer, &f.Inner.columns
	m := len(f.chosen) + len(f.kept)
	c.Tail, c.Head, c.Cost, c.Sign = emptied(c.Tail, m), emptied(c.Head, m), emptied(c.Cost, m), emptied(c.Sign, m)
	if c.lower, c.upper = emptied(c.lower, m), emptied(c.upper, m); b.Gain != nil {
		c.Gain = emptied(c.Gain, m)
	}
	add := func(tail, head int32, p pass, lower, upper float64, sign int8) {
		c.Tail, c.Head, c.Cost, c.Sign = append(c.Tail, tail), append(c.Head, head), append(c.Cost, p.cost), append(c.Sign, sign)
		if c.lower, c.upper = append(c.lower, lower), append(c.upper, upper); b.Gain != nil {
			c.Gain = append(c.Gain, p.gain)
		}
	}
	for _, j := range f.chosen {
		p := pass{gain: 1, cost: b.Weight * b.Cost[j]}
		if b.Gain != nil {
			p.gain = b.Gain[j]
		}
		lower, upper := b.bounds(int(j))
		add(b.Tail[j], b.Head[j], p, lower, upper, b.Sign[j])
	}
	for k := 0; k < len(f.kept); k++ { //nolint:intrange // a chain may add to the list
		head, p, down, up := f.chain(k)
		add(f.kept[k].node, head, p, -down, up, 0)
	}
	c.ground = int32(len(f.kept))
	f.inner[b.ground] = c.ground
	for j, tail := range c.Tail {
		c.Tail[j], c.Head[j] = f.inner[tail], f.inner[c.Head[j]]
	}
}

// chain follows the arcs from the k-th kept node to the next. It returns that node, how they pass a surplus on, and
// how much less and more they can take.
func (f *Focus) chain(k int) (head int32, p pass, down, up float64) {
	b, first := f.outer, &f.kept[k]
	head, p, down, up = first.above, first.pass, first.arc.room(-1), first.arc.room(1)
	for ; !f.ends(head); head = b.link[head].parent {
		if size := math.Abs(p.gain); size > mostChainGain || size < 1.0/mostChainGain {
			f.keep(head)
			break
		}
		a, next, per := &b.arc[head], b.pass[head], 1/math.Abs(p.gain)
		if room := a.room(-p.gain) * per; room < down {
			down = room
		}
		if room := a.room(p.gain) * per; room < up {
			up = room
		}
		p = pass{gain: p.gain * next.gain, cost: p.cost + p.gain*next.cost}
	}
	return head, p, max(down, 0), max(up, 0)
}

// makeForest makes each chain the arc of its inner node, carrying nothing: its flow is the change since Open.
func (f *Focus) makeForest() {
	b, in, n := f.outer, &f.Inner, len(f.kept)
	r := b.spare()
	in.nodes = nodes{
		Dual: r.Dual[:n+1], link: r.link[:n], next: r.next[:n], prev: r.prev[:n],
		pass: r.pass[:n], arc: r.arc[:n], onCycle: r.onCycle[:n],
	}
	in.Weight, in.Dual[n] = 1, 0
	for k := range f.kept {
		old, v, j := &f.kept[k], int32(k), len(f.chosen)+k
		in.link[v], in.next[v], in.prev[v] = link{parent: in.Head[j], size: 1}, v, v
		if b.link[old.node].parent < 0 {
			in.link[v].parent = ^in.Head[j]
		} else {
			f.waiting[in.Head[j]]++
		}
		in.pass[v], in.arc[v] = old.pass, old.arc
		if old.arc.column != artificial {
			in.own(v, j, 0)
		}
		in.arc[v].last, in.Dual[v], in.onCycle[v] = v, b.Dual[old.node], b.onCycle[old.node]
	}
	for v := int32(n) - 1; v >= 0; v-- {
		in.gather(v, f.waiting)
	}
	clear(f.waiting[:n])
}

// gather is a step in assembling a forest from pieces, each threaded as a ring, whose tops know their parents. Once no
// child of v is waiting, v becomes the first child of its parent, and so on upwards. That leaves it waiting for −1.
func (b *Basis) gather(v int32, waiting []int32) {
	for waiting[v] == 0 && b.link[v].parent >= 0 {
		parent, last := b.link[v].parent, b.arc[v].last
		b.link[parent].size += b.link[v].size
		b.join(last, b.next[parent])
		b.join(parent, v)
		if b.arc[parent].last == parent {
			b.arc[parent].last = last
		}
		waiting[v] = -1
		waiting[parent]--
		v = parent
	}
}
