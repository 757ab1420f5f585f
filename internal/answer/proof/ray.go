package proof

import (
	"errors"
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

// A network is unbounded when a feasible flow can move along a ray for ever, and improve as it goes.

// addRay adds the ray, scaled to a largest entry of 1, to its rows and its cost. The caller holds mu.
func (c *Checker) addRay(s span, ray []float64) {
	for i, step := range ray {
		if step == 0 {
			continue
		}
		j, step := s.from+i, step/c.maxRay
		col, cost := columnOf(s.arcs, j), c.sense*s.arcs.Cost[j]
		bound, upper := bounds(s.arcs, j)
		if step > 0 {
			bound = upper
		}
		switch {
		case !tolerance.IsFinite(bound):
			col.addTo(c.rayRows, step)
			c.rayCost.add(cost, step)
		case math.Abs(step)*max(1, math.Abs(col.atTail), math.Abs(col.atHead)) <= tolerance.RayRounding:
			c.rayCost.add(max(0, cost*step), 1)
		default:
			c.failArc(s, j, "has the bound %v, which the ray runs into", bound)
		}
	}
}

func (c *Checker) finishRay() error {
	for v := range c.rayRows {
		row := &c.rayRows[v]
		drift := row.Value()
		supply := c.model.Nodes.SupplyLower[v]
		if drift > 0 {
			supply = c.model.Nodes.SupplyUpper[v]
		}
		if !tolerance.IsFinite(drift) || (tolerance.IsFinite(supply) && math.Abs(drift) > tolerance.RayDrift*row.largest) {
			return c.failNode(v, "is put off balance by the ray, by %g a step", drift)
		}
	}
	least := 0.0
	if c.rayCost.fractional {
		least = tolerance.LeastImprovement * c.rayCost.total
	}
	if !(c.rayCost.Value() < -least) {
		return errors.New("the ray does not improve the objective")
	}
	return nil
}
