package proof

import (
	"errors"
	"math"
)

// A network is unbounded when a feasible flow can move along a ray for ever, and improve as it goes.
// Any error in the ray grows without limit too, so its tests have no unit: each is relative to its own terms.
const (
	// rayRounding is the entry, relative to the ray's largest, that may point at a bound. It counts as zero.
	rayRounding = 5e-13
	// rayTolerance is the imbalance allowed in a row.
	rayTolerance = 1e-9
	// leastImprovement is needed of the ray's cost: a cycle of decimal costs that cancel misses zero by less.
	leastImprovement = 1e-14
)

// addRay adds the ray, scaled to a largest entry of 1, to its rows and its cost. The caller holds mu.
func (c *Checker) addRay(s span, ray []float64) {
	for i, step := range ray {
		if step == 0 {
			continue
		}
		j, step := s.from+i, step/c.maxRay
		col, cost := columnOf(s.arcs, j), float64(c.sense*s.arcs.Cost[j]*step)
		bound, upper := bounds(s.arcs, j)
		if step > 0 {
			bound = upper
		}
		switch {
		case !isFinite(bound):
			col.addTo(c.rayRows, step)
			c.rayCost.add(cost)
		case math.Abs(step)*max(1, math.Abs(col.atTail), math.Abs(col.atHead)) <= rayRounding:
			c.rayCost.add(max(0, cost))
		default:
			c.failArc(s, j, "has the bound %v, which the ray runs into", bound)
		}
	}
}

func (c *Checker) finishRay() error {
	for v := range c.rayRows {
		row := &c.rayRows[v]
		drift := row.value()
		supply := c.model.Nodes.SupplyLower[v]
		if drift > 0 {
			supply = c.model.Nodes.SupplyUpper[v]
		}
		if !isFinite(drift) || (isFinite(supply) && math.Abs(drift) > rayTolerance*row.largest) {
			return c.failNode(v, "is put off balance by the ray, by %g a step", drift)
		}
	}
	if !(c.rayCost.value() < -leastImprovement*c.rayCost.largest) {
		return errors.New("the ray does not improve the objective")
	}
	return nil
}
