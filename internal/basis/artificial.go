package basis

import "math"

// An artificial arc lets its node keep a surplus or a shortfall, whichever it had when the arc was made. Once it
// is empty it may be sealed: held at zero, where it only anchors its tree's duals.

// makeArtificial gives v an artificial arc that carries flow, and anchors the dual of v where it is.
func (b *Basis) makeArtificial(v int32, flow float64) {
	a := &b.arc[v]
	a.flow, a.lower, a.upper, a.column = flow, 0, 0, artificial
	if flow > 0 {
		a.upper = infinity
	} else if flow < 0 {
		a.lower = -infinity
	}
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

// Infeasibility returns the total flow on the artificial arcs.
func (b *Basis) Infeasibility() (total float64) {
	b.eachArtificial(func(_ int32, a *basicArc) { total += math.Abs(a.flow) })
	return total
}

// Penalise seals the artificial arcs that are empty, and makes each unit on the others cost more.
func (b *Basis) Penalise(more float64) {
	b.eachArtificial(func(v int32, a *basicArc) {
		if a.flow == 0 {
			a.lower, a.upper = 0, 0
			return
		}
		b.makeArtificial(v, a.flow)
		b.pass[v].cost += math.Copysign(more, a.flow)
		b.RepriceSubtree(v)
	})
}

// OpenEmpty lets the empty artificial arcs take a surplus, at a cost.
func (b *Basis) OpenEmpty(cost float64) {
	b.eachArtificial(func(v int32, a *basicArc) {
		if a.flow == 0 {
			a.upper = infinity
			b.pass[v].cost = cost
			b.RepriceSubtree(v)
		}
	})
}

// Reweigh makes the columns' costs count weight times. Every artificial arc then costs 1 a unit or, if it is
// empty, is sealed and costs nothing.
func (b *Basis) Reweigh(weight float64) {
	b.Weight = weight
	b.reload()
	clear(b.Dual)
	b.eachArtificial(func(v int32, a *basicArc) { b.makeArtificial(v, a.flow) })
	b.repriceAll()
	b.Penalise(1)
}

// reload takes the basic arcs' gains, costs and bounds from their columns again, undoing the rounding of reverse.
func (b *Basis) reload() {
	for v := range b.ground {
		if a := b.arc[v]; a.column != artificial {
			b.own(v, int(a.column), 0)
			b.arc[v].flow = a.flow
		}
	}
}
