package proof

import (
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// A flow is optimal when it is feasible and every reduced cost pushes its arc against a bound. Each such test is
// relative to its own terms, so large duals could hide a real saving from it. Therefore it is capped by the model's
// cheapest cost. And whatever passes by more than rounding is also valued: the total, the duality gap, must be small
// beside the objective.

// savings are the reduced costs and bounds that were let pass.
type savings struct {
	gap float64
	// doubt is each node's largest saving per unit of its flow, or nil.
	doubt []float64
	// visible is the largest that is beyond the last digits of its terms, and exact the largest whose terms would
	// be exact if they were whole.
	visible, exact saving
}

type saving struct {
	size  float64
	fault error
}

func (c *Checker) checkReducedCosts(s span, flow []float64, busy []uint16) {
	arcs, dual, sense := s.arcs, c.sol.Dual, c.sense
	tails, heads, costs := arcs.Tail[s.from:s.to], arcs.Head[s.from:s.to], arcs.Cost[s.from:s.to]
	for _, i := range busy {
		j, x, tail, head := s.from+int(i), flow[i], tails[i], heads[i]
		if tail|head >= 0 && tail != head {
			// The duals go first, so that what they have in common cancels before it can swallow the cost.
			worth := float64(entry(arcs.Take, j, 1)*dual[tail]) - float64(entry(arcs.Gain, j, 1)*dual[head])
			reduced := sense * (costs[i] - worth)
			if reduced == 0 || (x == entry(arcs.Lower, j, 0) && reduced > 0) || (x == entry(arcs.Upper, j, math.Inf(1)) && reduced < 0) {
				continue
			}
		}
		c.checkReducedCost(s, j, x)
	}
}

func (c *Checker) checkReducedCost(s span, j int, x float64) {
	col, cost := columnOf(s.arcs, j), s.arcs.Cost[j]
	atTail, atHead := col.times(c.sol.Dual)
	reduced := cost - (atTail + atHead)
	lower, upper := bounds(s.arcs, j)
	bound := lower
	if c.sense*reduced < 0 {
		bound = upper
	}
	size := math.Abs(reduced)
	if x == bound && tolerance.IsFinite(size) {
		return
	}
	duals := max(math.Abs(atTail), math.Abs(atHead))
	if size <= tolerance.NoSaving(math.Abs(cost), duals, c.costUnit) ||
		size <= min(tolerance.DualLastDigits*duals, tolerance.MostSaving*math.Abs(cost), tolerance.Fraction) {
		return
	}
	const fault = "has the reduced cost %g, but carries %v and not %v: the duals leave a gap"
	c.mu.Lock()
	defer c.mu.Unlock()
	switch terms := max(math.Abs(cost), duals); {
	case !tolerance.IsFinite(size):
		c.failArc(s, j, "has duals too large to add up")
	case (x < lower && bound == lower) || (x > upper && bound == upper): // that is judged as a shortfall
	case tolerance.IsFinite(bound) && math.Abs(x-bound) <= tolerance.Near(tolerance.NodeShortfall, max(min(1, c.maxFlow), math.Abs(x))):
		c.gap += size * c.beyondRounding(x-bound, x)
	case size > max(tolerance.Saving*max(c.costUnit, terms), tolerance.DualLastDigits*c.maxDual):
		c.failArc(s, j, fault, reduced, x, bound)
	default:
		c.addDoubt(col, size, math.Abs(x-bound))
		if size > c.visible.size && size > tolerance.DualLastDigits*terms {
			c.visible = saving{size, c.arcFault(s, j, fault, reduced, x, bound)}
		}
		if size > c.exact.size && terms < tolerance.Exact {
			c.exact = saving{size, c.arcFault(s, j, fault, reduced, x, bound)}
		}
	}
}

// beyondRounding returns the part of an error in a flow that rounding does not explain.
func (c *Checker) beyondRounding(err, flow float64) float64 {
	return max(0, math.Abs(err)-tolerance.Settling*math.Abs(flow)-tolerance.RowLastDigits*min(c.maxFlow, c.huge))
}

// addDoubt values a small saving on an arc with room to move. The arc could plausibly take over as much flow as
// its nodes handle, which is not known yet, so each node keeps the largest saving per unit of its own flow.
func (c *Checker) addDoubt(col column, saving, room float64) {
	if c.doubt == nil {
		c.doubt = make([]float64, len(c.rows))
	}
	if col.atTail != 0 {
		c.doubt[col.tail] = max(c.doubt[col.tail], saving/math.Abs(col.atTail))
	}
	if col.atHead != 0 {
		c.doubt[col.head] = max(c.doubt[col.head], saving/math.Abs(col.atHead))
	}
	// With no gain to explain them, duals that swallow a cost may hide a cycle through nodes that handle nothing.
	if col.atTail == -col.atHead && saving > tolerance.MostSaving*c.costUnit {
		c.gap += saving * min(room, 1)
	}
}

func (c *Checker) finishOptimal() error {
	if c.visible.size > tolerance.MostSaving*max(c.costUnit, c.cheapest) {
		return c.visible.fault
	}
	if c.exact.size > tolerance.Fraction && !c.fractionalCosts && !c.gains {
		return c.exact.fault
	}
	if err := c.checkRowDuals(); err != nil {
		return err
	}
	if err := c.checkObjective(); err != nil {
		return err
	}
	for v, saving := range c.doubt {
		c.gap += saving * min(c.rows[v].largest, c.huge)
	}
	if !(c.gap <= tolerance.Gap*c.ordinaryTurnover+tolerance.CostRounding*c.costUnit*min(c.maxFlow, c.huge)) {
		return fmt.Errorf("the duals leave a gap of %g: too much to prove that %v is optimal", c.gap, c.sol.Objective)
	}
	return nil
}

func (c *Checker) checkObjective() error {
	c.objective.Add(c.model.Offset)
	claimed, actual, size := c.sol.Objective, c.objective.Value(), c.turnover+math.Abs(c.model.Offset)
	allowed := tolerance.Near(tolerance.Saving, size)
	if c.fractionalCosts || c.fractional || c.gains || !tolerance.IsWhole(c.model.Offset) {
		allowed = max(allowed, tolerance.ObjectiveLastDigits*size)
	}
	switch {
	case !tolerance.IsFinite(actual):
		return ErrOverflow
	case !(math.Abs(claimed-actual) <= allowed):
		return fmt.Errorf("the objective is given as %v, but the flows come to %v", claimed, actual)
	}
	return nil
}

// ErrOverflow is the fault of a flow whose cost is past the largest 64-bit number.
var ErrOverflow = errors.New("the objective is too large for a 64-bit number")

// checkRowDuals treats each node's supply as a column, whose reduced cost is the node's dual.
func (c *Checker) checkRowDuals() error {
	nodes := c.model.Nodes
	shortfall, _ := c.amounts.Shortfall(c.model.Tolerance)
	for v, y := range c.sol.Dual {
		if nodes.SupplyLower[v] == nodes.SupplyUpper[v] {
			continue
		}
		bound, held := c.heldAt(v)
		if !held {
			continue
		}
		size, row := math.Abs(y), &c.rows[v]
		switch off := math.Abs(row.Less(bound)) - c.imbalance(row.largest) - shortfall; {
		case off <= tolerance.Near(tolerance.NodeShortfall, row.largest):
			c.gap += size * max(0, off)
		case size <= tolerance.Saving*c.costUnit:
			c.gap += size * min(off, row.largest)
		default:
			return c.failNode(v, "has the dual %g, but supplies %v and not %v", y, row.Value(), bound)
		}
	}
	return nil
}

// heldAt returns the end of its range at which an optimum's dual holds a node's supply, if it does.
func (c *Checker) heldAt(v int) (supply float64, held bool) {
	if c.sol.Status != network.Optimal || math.Abs(c.sol.Dual[v]) <= tolerance.NoSaving(0, c.maxDual, c.costUnit) {
		return 0, false
	}
	if c.sense*c.sol.Dual[v] < 0 {
		return c.model.Nodes.SupplyUpper[v], true
	}
	return c.model.Nodes.SupplyLower[v], true
}
