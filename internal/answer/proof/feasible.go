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
func (c *Checker) checkBounds(s span, flow []float64, busy []uint16) {
	for _, i := range busy {
		j, x := s.from+int(i), flow[i]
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

// totals are the sums over a flow.
type totals struct {
	rows      []sum // sent less received
	objective sum
	turnover  float64 // Σ |cost·flow|
}

func (t *totals) merge(other *totals) {
	for v := range t.rows {
		t.rows[v].merge(other.rows[v])
	}
	t.objective.merge(other.objective)
	t.turnover += other.turnover
}

func (t *totals) addFlows(s span, flow []float64, busy []uint16) {
	objective, turnover := t.objective, t.turnover
	for _, i := range busy {
		j, x := s.from+int(i), flow[i]
		if x == 0 {
			continue
		}
		columnOf(s.arcs, j).addTo(t.rows, x)
		term := float64(s.arcs.Cost[j] * x)
		objective.add(term)
		turnover += math.Abs(term)
	}
	t.objective, t.turnover = objective, turnover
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
