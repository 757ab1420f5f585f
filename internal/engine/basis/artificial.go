package basis

import "math"

// An artificial arc lets its node keep a surplus or a shortfall, whichever it had when the arc was made. Once it
// is empty it may be sealed: held at zero, where it only anchors its tree's duals.

// makeArtificial gives v an artificial arc that carries flow, and anchors the dual of v where it is.
func (b *Basis) makeArtificial(v int32, flow float64) {
	a := &b.arc[v]
	a.flow, a.column = flow, artificial
	a.seal()
	b.pass[v] = pass{}
	if math.Abs(b.Dual[v]) <= math.MaxFloat64 {
		b.pass[v].cost = b.Dual[v]
	}
	b.link[v].parent = ^b.ground
}

// eachArtificial visits the roots that have an artificial arc.
func (b *Basis) eachArtificial(visit func(v int32, a *basicArc)) {
	for v, l := range b.link {
		if l.parent < 0 && b.arc[v].column == artificial {
			visit(int32(v), &b.arc[v])
		}
	}
}

// listOpen lists the artificial arcs that are not sealed. Pivots only ever shorten that list.
func (b *Basis) listOpen() {
	if b.open == nil {
		b.open = make([]int32, b.ground)
	}
	b.open = b.open[:0]
	b.eachArtificial(func(v int32, a *basicArc) {
		if a.lower < a.upper {
			b.open = append(b.open, v)
		}
	})
}

// Infeasibility returns the total flow on the artificial arcs.
func (b *Basis) Infeasibility() (total float64) {
	for _, v := range b.open {
		if a := &b.arc[v]; a.column == artificial {
			total += math.Abs(a.flow)
		}
	}
	return total
}

// Seal seals the artificial arcs that are empty, and returns how many are not.
func (b *Basis) Seal() (open int) {
	for _, v := range b.open {
		if a := &b.arc[v]; a.column == artificial {
			if a.seal(); a.flow != 0 {
				b.open[open] = v
				open++
			}
		}
	}
	b.open = b.open[:open]
	return open
}

// Penalise makes a unit cost more on those in [from, to) of the artificial arcs that Seal has just left open.
// Calls for ranges that do not overlap may run at the same time.
func (b *Basis) Penalise(more float64, from, to int) {
	for _, v := range b.open[from:to] {
		b.pass[v].cost += math.Copysign(more, b.arc[v].flow)
		b.RepriceSubtree(v)
	}
}

// seal lets an artificial arc carry flow only in the direction in which it does now.
func (a *basicArc) seal() {
	a.lower, a.upper = 0, 0
	if a.flow > 0 {
		a.upper = infinity
	} else if a.flow < 0 {
		a.lower = -infinity
	}
}

// Reweigh makes the columns' costs count weight times. Every artificial arc then costs 1 a unit or, if it is
// empty, is sealed and costs nothing.
func (b *Basis) Reweigh(weight float64) {
	b.Weight = weight
	b.reload()
	clear(b.Dual)
	b.eachArtificial(func(v int32, a *basicArc) { b.makeArtificial(v, a.flow) })
	b.repriceAll()
	b.listOpen()
	b.Penalise(1, 0, b.Seal())
}

// reload takes the basic arcs' gains, costs and bounds from their columns again, undoing the rounding of reverse.
func (b *Basis) reload() {
	b.spread.each(len(b.arc), nodeStretch, func(from, to int) {
		for v := int32(from); v < int32(to); v++ {
			if a := b.arc[v]; a.column != artificial {
				b.own(v, int(a.column), 0)
				b.arc[v].flow = a.flow
			}
		}
	})
}
