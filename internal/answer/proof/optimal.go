package proof

import (
	"fmt"
	"math"
)

// A flow is optimal when it is feasible and every reduced cost pushes its arc against a bound. Each such test is
// relative to its own terms, so large duals or a large unit can hide a real saving from it. Therefore whatever
// passes by more than rounding is also valued, and the total, the duality gap, must be small beside the objective.
const (
	// costRounding is the reduced cost, relative to the arc's cost, that counts as zero.
	costRounding = 1e-9
	// dualRounding is the error, relative to a dual, that computing it along a path can leave.
	dualRounding = 1e-13
	// mostRounding caps that error, relative to the cost: duals that round away more than this prove nothing.
	mostRounding = 1e-3
	// gapTolerance is the gap allowed, relative to Σ |cost·flow|.
	gapTolerance = 1e-6
)

// rounding returns the reduced cost that counts as zero, given the sizes of the cost and the duals in it.
func (c *Checker) rounding(cost, duals float64) float64 {
	return max(costRounding*cost, min(dualRounding*duals, mostRounding*max(c.costUnit, cost)))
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
	bound, upper := bounds(s.arcs, j)
	if c.sense*reduced < 0 {
		bound = upper
	}
	size := math.Abs(reduced)
	if x == bound && isFinite(size) {
		return
	}
	duals := max(math.Abs(atTail), math.Abs(atHead))
	if size <= c.rounding(math.Abs(cost), duals) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case !isFinite(size):
		c.failArc(s, j, "has duals too large to add up")
	case c.isAt(x, bound):
		c.gap += size * c.beyondRounding(x-bound, x)
	case size > tolerance*max(c.costUnit, math.Abs(cost), duals):
		c.failArc(s, j, "has the reduced cost %g, but carries %v and not %v", reduced, x, bound)
	default:
		c.addDoubt(col, size, math.Abs(x-bound))
	}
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
	if col.atTail == -col.atHead && saving > mostRounding*c.costUnit {
		c.gap += saving * min(room, 1)
	}
}

func (c *Checker) finishOptimal() error {
	if err := c.checkRowDuals(); err != nil {
		return err
	}
	c.objective.add(c.model.Offset)
	claimed, actual := c.sol.Objective, c.objective.value()
	if !isFinite(claimed) || !(math.Abs(claimed-actual) <= tolerance*max(math.Abs(claimed), c.objective.largest)) {
		return fmt.Errorf("the objective is given as %v, but the flows come to %v", claimed, actual)
	}
	for v, saving := range c.doubt {
		c.gap += saving * c.rows[v].largest
	}
	if !(c.gap <= gapTolerance*c.turnover+costRounding*c.costUnit*c.maxFlow) {
		return fmt.Errorf("the duals leave a gap of %g: too much to prove that %v is optimal", c.gap, actual)
	}
	return nil
}

// checkRowDuals treats each node's supply as a column, whose reduced cost is the node's dual.
func (c *Checker) checkRowDuals() error {
	rounding := c.rounding(0, LargestSize(c.sol.Dual))
	for v, y := range c.sol.Dual {
		size, row := math.Abs(y), &c.rows[v]
		bound := c.model.Nodes.SupplyLower[v]
		if c.sense*y < 0 {
			bound = c.model.Nodes.SupplyUpper[v]
		}
		switch {
		case size <= rounding:
		case c.rowIsAt(v, bound):
			c.gap += size * c.beyondRounding(row.value()-bound, row.largest)
		case size <= tolerance*c.costUnit:
			c.gap += size * min(math.Abs(row.value()-bound), row.largest)
		default:
			return c.failNode(v, "has the dual %g, but supplies %v and not %v", y, row.value(), bound)
		}
	}
	return nil
}
