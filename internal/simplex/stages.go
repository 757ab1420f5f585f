package simplex

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// phase is what the objective is at the moment. Phases only ever advance, unless a repair brings back an
// artificial arc.
type phase int8

const (
	// gradual: the artificial arcs cost a penalty that rises in small steps, each solved roughly.
	gradual phase = iota
	// steep: the penalty is past the costs and rises in large steps.
	steep
	// feasibility: no penalty was enough, so only the artificial arcs count. This is the true phase 1.
	feasibility
	// optimality: the artificial arcs are empty and sealed.
	optimality
)

const (
	// The penalty starts at a cheap arc's cost, but between these times the cost scale.
	leastFirst, mostFirst = 1e-6, 0.05
	// gradualGrowth is the penalty's factor per step in the gradual phase.
	gradualGrowth = 1.15
	// The gradual phase ends once the penalty is pastCosts times the cost scale and only a remnant of the first infeasibility is
	// left, or at lastGradual times it, which allows for paths of thousands of arcs.
	pastCosts, remnant, lastGradual = 4, 0.01, 1e4
	// A step is quiet if it took fewer than quietStep pivots per node. Then the next may be up to fastestGradual.
	quietStep, fastestGradual = 0.002, 1.5
	// steepGrowth is the penalty's factor per step in the steep phase.
	steepGrowth = 8
	// lastPenalty is the highest penalty, relative to the cost scale. Beyond it the duals would lose the costs
	// to rounding.
	lastPenalty = 1e6
	// costGap is the jump in size beyond which costs are taken to mean "forbidden", and so set no scale.
	costGap = 1e3
	// costSample is how many costs are looked at to find their scale.
	costSample = 512
	// negligible is the share of the first infeasibility below which what is left may be only drift.
	negligible = 1e-9
)

// costScale returns the size of the largest ordinary cost, and one that a quarter of the costs are below.
func costScale(costs []float64) (scale, cheap float64) {
	sizes, step := make([]float64, 0, costSample), stride(len(costs))
	for k, j := 0, 0; k < len(costs) && len(sizes) < costSample; k++ {
		if j = (j + step) % len(costs); costs[j] != 0 {
			sizes = append(sizes, math.Abs(costs[j]))
		}
	}
	if len(sizes) == 0 {
		return 1, 1
	}
	slices.Sort(sizes)
	top := len(sizes) / 20
	for top < len(sizes)*95/100 && sizes[top+1] < costGap*sizes[top] {
		top++
	}
	return sizes[top], sizes[min(top, len(sizes)/4)]
}

// raisePenalty raises the artificial arcs' cost to about the given one. It keeps few bits of that, so that the
// duals of a network with whole costs stay exact.
func (s *Simplex) raisePenalty(to float64) {
	fraction, exponent := math.Frexp(to)
	to = math.Ldexp(math.Ceil(fraction*256), exponent-8)
	s.penalise(to - s.penalty)
	s.penalty = to
	s.phase = gradual
	if to > lastGradual*s.scale || (to > pastCosts*s.scale && s.b.Infeasibility() < remnant*s.firstInfeasibility) {
		s.phase = steep
	}
	s.pace.stagePivots, s.pace.stagePriced = s.Pivots(), s.priced()
}

// growth returns the penalty's factor for the next gradual step. It speeds up while steps change little.
func (s *Simplex) growth() float64 {
	p := &s.pace
	if p.growth *= gradualGrowth; p.growth == 0 || float64(s.Pivots()-p.stagePivots) > quietStep*float64(s.b.NumNodes()) {
		p.growth = gradualGrowth
	}
	p.growth = min(p.growth, fastestGradual)
	return p.growth
}

// penalise is the penalty step, in which all threads recompute duals.
func (s *Simplex) penalise(more float64) {
	const stretch = 8192
	s.team.each(s.b.Seal(), stretch, func(from, to int) { s.b.Penalise(more, from, to) })
}

// Stuck reports whether the solve is still not feasible under a penalty above the given one, or has found a ray.
func (s *Simplex) Stuck(penalty float64) bool {
	return s.ray != nil || s.phase == feasibility || (s.phase != optimality && s.penalty > penalty)
}

// Gradual reports whether a rough solution will do before the next Advance.
func (s *Simplex) Gradual() bool { return s.phase == gradual }

// Advance moves on to the next objective, once no arc improves this one. It returns false if there is none.
func (s *Simplex) Advance() bool {
	if s.status != "" {
		return false
	}
	s.guard.reset()
	if left := s.b.Infeasibility(); !s.fresh && left <= negligible*s.firstInfeasibility && (left > 0 || s.ray != nil) {
		s.refresh()
	}
	feasible := s.b.Infeasibility() == 0
	switch {
	case feasible && s.ray != nil:
		s.status = network.Unbounded
	case feasible && s.phase == optimality:
		s.status = network.Optimal
	case feasible:
		if s.phase == feasibility {
			s.b.Reweigh(1)
		}
		s.penalise(0)
		s.phase = optimality
	case s.phase == feasibility:
		s.status = network.Infeasible
	case s.ray != nil || s.penalty > lastPenalty*s.scale:
		s.phase = feasibility
		s.b.Reweigh(0)
	case s.phase == gradual:
		s.raisePenalty(s.penalty * s.growth())
	default:
		s.raisePenalty(s.penalty * steepGrowth)
	}
	return s.status == ""
}

// refresh recomputes the flows and duals. If that takes repairs, the artificial arcs that they leave get the
// current objective's cost, and it returns false.
func (s *Simplex) refresh() bool {
	s.fresh = true
	if s.b.Refresh(basis.Rounding*s.guard.rounding) == 0 {
		return true
	}
	s.guard.repaired()
	if s.phase == feasibility {
		s.b.Reweigh(0)
	} else {
		penalty := s.penalty
		s.penalty = 0
		s.raisePenalty(penalty)
	}
	return false
}

// unblocked deals with a column that nothing blocks. If it needs an artificial arc, the penalty was too low.
// If not, the network is unbounded provided that it is feasible, which is all that is left to find out.
func (s *Simplex) unblocked(j int) {
	if !s.refresh() || s.b.Sign[j] == 0 || s.pivot.Ratio(j) {
		return
	}
	if s.phase == feasibility || !s.improves(s.pivot, j) {
		s.guard.repaired() // rounding: the sum of the artificial flows, for one, has a floor
		return
	}
	s.ray = s.pivot.Ray()
	s.Advance()
}
