package basis

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

// PathSlope is a column's slope from the costs along its path. The duals' rounding, which comes from arcs far away,
// has no part in it. Nor have whole costs that no gain scales: penalties that cancel leave every digit of the rest.
type PathSlope struct {
	Slope float64
	// Largest and Total are the sizes of the other terms, which may be rounded, and Scaled counts those with a gain.
	Largest, Total float64
	Scaled         int
}

// PathSlope prices column j along its path.
func (p *Pivot) PathSlope(j int) (path PathSlope) {
	b := p.b
	var slope tolerance.Sum
	add := func(rate, cost float64) {
		term := rate * cost
		slope.Add(term)
		if math.Abs(rate) != 1 {
			path.Scaled++
		} else if cost == math.Trunc(cost) {
			return
		}
		path.Largest, path.Total = max(path.Largest, math.Abs(term)), path.Total+math.Abs(term)
	}
	p.trace(j)
	add(float64(b.Sign[j]), b.Weight*b.Cost[j])
	p.eachStep(func(leg, index int, _ *basicArc, rate float64) { add(rate, b.pass[p.legs[leg][index].node].cost) })
	path.Slope = slope.Value()
	return path
}

// OwnTerms returns the size of the largest term in the reduced cost of column j.
func (b *Basis) OwnTerms(j int) float64 {
	head := b.Dual[b.Head[j]]
	if b.Gain != nil {
		head *= b.Gain[j]
	}
	return max(math.Abs(b.Weight*b.Cost[j]), math.Abs(b.Dual[b.Tail[j]]), math.Abs(head))
}

// Terms is OwnTerms, unless the rounding of far larger duals may have reached the column's since the last Refresh.
func (b *Basis) Terms(j int) float64 {
	return max(b.OwnTerms(j), tolerance.Blur/tolerance.ClearSlope*b.scratch.largestDual)
}

// LargestDual returns the size of the largest dual at the last Refresh.
func (b *Basis) LargestDual() float64 { return b.scratch.largestDual }

// RepriceFinely recomputes every dual to its last digit, even a small one whose path leads over penalties.
func (b *Basis) RepriceFinely() {
	b.scratch.fine = append(b.scratch.fine[:0], make([]tolerance.Sum, len(b.Dual))...)
	fine := b.scratch.fine
	for root, l := range b.link {
		if l.parent >= 0 {
			continue
		}
		v := int32(root)
		fine[v].Add(b.dualOf(v))
		for range l.size - 1 {
			v = b.next[v]
			fine[v].Add(b.pass[v].cost)
			fine[v].AddTimes(fine[b.link[v].parent], b.pass[v].gain)
			b.Dual[v] = fine[v].Value()
		}
	}
}

// FineSlope is Slope with twice the digits, right after RepriceFinely. A column that rests between its bounds
// counts in the better of its directions.
func (b *Basis) FineSlope(j int) float64 {
	col := b.column(j)
	var reduced tolerance.Sum
	reduced.AddTimes(b.scratch.fine[col.tail], -col.take)
	reduced.AddTimes(b.scratch.fine[col.head], col.gain)
	reduced.Add(b.Weight * b.Cost[j])
	if b.isFree(j) || b.restsSplit(j) {
		return -math.Abs(reduced.Value())
	}
	return float64(b.Sign[j]) * reduced.Value()
}

// DropIdle takes out of the basis the arcs that cost more than dear and are at a bound, and reports whether there were
// any, or any artificial arc as dear. Such a penalty is not paid, yet it would round the other costs out of the duals.
// The basis must be feasible. Duals are out of date until Reweigh.
func (b *Basis) DropIdle(dear float64) (dropped bool) {
	for v := range b.ground {
		a := &b.arc[v]
		if math.Abs(b.pass[v].cost) <= dear || (a.flow != a.lower && a.flow != a.upper) {
			continue
		}
		b.release(v, a.flow == a.upper)
		b.makeArtificial(v, 0)
		dropped = true
	}
	if dropped {
		b.rethread()
	}
	return dropped
}
