package simplex

import (
	"math"
	"slices"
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
