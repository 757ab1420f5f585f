package basis

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

// ShareSize is the size from which a subtree's dual update is worth sharing among threads.
const ShareSize = 4096

// Reprice brings the duals up to date in the subtree that Update returned.
func (p *Pivot) Reprice(top int32) {
	if top < 0 {
		return
	}
	b := p.b
	size := b.link[top].size
	p.Work.Duals += int64(size)
	switch {
	case p.Share != nil && size >= ShareSize:
		p.Share(top)
	case b.Gain == nil:
		b.shift(top, b.dualOf(top)-b.Dual[top])
	case size >= longRuns && b.label != nil:
		b.repriceRuns(top)
	default:
		b.RepriceSubtree(top)
	}
}

// dualOf returns the dual that makes the reduced cost of the arc of v zero.
func (b *Basis) dualOf(v int32) float64 {
	if b.link[v].parent < 0 && b.onCycle[v] {
		gain, cost := b.aroundCycle(v)
		return cost / (1 - gain)
	}
	return b.pass[v].cost + b.pass[v].gain*b.Dual[b.above(v)]
}

// RepriceSubtree computes each dual in a subtree from its parent's, so no error builds up from pivot to pivot.
func (b *Basis) RepriceSubtree(top int32) {
	next := b.next
	links, passes, dual := b.link[:len(next)], b.pass[:len(next)], b.Dual
	dual[top] = b.dualOf(top)
	v := top
	for range links[top].size - 1 {
		v = next[v]
		dual[v] = passes[v].cost + passes[v].gain*dual[links[v].parent]
	}
}

// shift is the dual update of a pure network, where a whole subtree moves by one amount. The order does not
// matter, so it follows the thread from both ends, and the two chains of cache misses overlap.
func (b *Basis) shift(top int32, by float64) {
	next := b.next
	prev, dual := b.prev[:len(next)], b.Dual[:len(next)]
	size := b.link[top].size
	v, w := top, b.arc[top].last
	for range size / 2 {
		dual[v] += by
		dual[w] += by
		v, w = next[v], prev[w]
	}
	if size%2 == 1 {
		dual[v] += by
	}
}

// RepriceOffering is RepriceSubtree, but it offers the subtrees that hold from a 64th to a half of the nodes
// to other threads, and skips those that offer takes. An offered subtree's parent has its dual already.
func (b *Basis) RepriceOffering(top int32, offer func(top int32) bool) {
	size := b.link[top].size
	least, most := max(size/64, ShareSize/16), size/2
	b.Dual[top] = b.dualOf(top)
	for v, left := top, size-1; left > 0; {
		v = b.next[v]
		if l := b.link[v]; l.size >= least && l.size <= most && offer(v) {
			v, left = b.arc[v].last, left-l.size
		} else {
			b.Dual[v] = b.pass[v].cost + b.pass[v].gain*b.Dual[l.parent]
			left--
		}
	}
}

// repriceAll recomputes every dual. One that is 0 but for rounding becomes 0, because a sign can matter to a proof.
func (b *Basis) repriceAll() {
	largest := 0.0
	for root, l := range b.link {
		if l.parent >= 0 {
			continue
		}
		v := int32(root)
		b.Dual[v] = b.dualOf(v)
		largest = max(largest, math.Abs(b.Dual[v]))
		for range l.size - 1 {
			v = b.next[v]
			dual := b.pass[v].cost + b.pass[v].gain*b.Dual[b.link[v].parent]
			if b.Gain != nil && math.Abs(dual) < tolerance.Blur*math.Abs(b.pass[v].cost) {
				dual = 0
			}
			if b.Dual[v] = dual; math.Abs(dual) > largest {
				largest = math.Abs(dual)
			}
		}
	}
	b.scratch.largestDual = largest
}
