package proof

import "math"

const (
	// rowRounding is the imbalance, relative to a row's largest term, that rounding explains.
	rowRounding = 5e-12
	// flowRounding is the error, relative to the largest flow, that rounding can leave in any other.
	flowRounding = 1e-15
)

// checkBounds checks that each flow is within its bounds. A violation that it tolerates counts at the arc's
// cost towards the gap, since −1e-9 units at a cost of 1e18 are no rounding error in the objective.
func (c *Checker) checkBounds(s span, flow []float64) {
	for i, x := range flow {
		j := s.from + i
		lower, upper := bounds(s.arcs, j)
		if lower <= x && x <= upper {
			continue
		}
		bound := min(max(x, lower), upper)
		c.mu.Lock()
		if !c.isAt(x, bound) {
			c.failArc(s, j, "carries %v, outside its bounds %v to %v", x, lower, upper)
		}
		c.gap += math.Abs(s.arcs.Cost[j]) * c.beyondRounding(x-bound, x)
		c.mu.Unlock()
	}
}

// isAt reports whether a flow is at a bound.
func (c *Checker) isAt(x, bound float64) bool {
	return isFinite(bound) && math.Abs(x-bound) <= tolerance*max(c.flowUnit, math.Abs(x), math.Abs(bound))
}

// beyondRounding returns the part of an error, in a sum of flows of this size, that rounding does not explain.
func (c *Checker) beyondRounding(err, size float64) float64 {
	return max(0, math.Abs(err)-rowRounding*math.Abs(size)-flowRounding*c.maxFlow)
}

// addFlows adds the flows to the rows and the objective. The caller holds mu.
func (c *Checker) addFlows(s span, flow []float64) {
	objective, turnover := c.objective, c.turnover
	for i, x := range flow {
		if x == 0 {
			continue
		}
		columnOf(s.arcs, s.from+i).addTo(c.rows, x)
		term := float64(s.arcs.Cost[s.from+i] * x)
		objective.add(term)
		turnover += math.Abs(term)
	}
	c.objective, c.turnover = objective, turnover
}

func (c *Checker) checkBalances() error {
	for v := range c.rows {
		sent := c.rows[v].value()
		lower, upper := c.model.Nodes.SupplyLower[v], c.model.Nodes.SupplyUpper[v]
		switch {
		case !isFinite(sent):
			return c.failNode(v, "has flows too large to add up")
		case sent < lower && !c.rowIsAt(v, lower):
			return c.failNode(v, "is off balance by %g", sent-lower)
		case sent > upper && !c.rowIsAt(v, upper):
			return c.failNode(v, "is off balance by %g", sent-upper)
		}
	}
	return nil
}

// rowIsAt reports whether what a node sends, less what it receives, is the supply.
func (c *Checker) rowIsAt(v int, supply float64) bool {
	row := &c.rows[v]
	return isFinite(supply) && math.Abs(row.value()-supply) <= tolerance*max(c.flowUnit, row.largest, math.Abs(supply))
}
