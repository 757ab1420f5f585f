package proof

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

// totals are the sums over a flow, and what the arcs that needed a closer look have shown of the model.
type totals struct {
	// rows hold what each node sends less what it receives. Until Finish, that leaves out hugeFlows.
	rows      []sum
	hugeFlows []hugeFlow
	objective tolerance.Sum
	// turnover is Σ |cost·flow|. In ordinaryTurnover no flow counts for more than the least that is huge.
	turnover, ordinaryTurnover float64

	amounts tolerance.Amounts
	// cheapest is the size of the least cost that is not 0, or else 0.
	cheapest float64
	// Unless one of these is set, the flow is that of a pure network of whole numbers.
	gains, fractional, fractionalCosts bool
}

func (t *totals) merge(other *totals) {
	for v := range t.rows {
		t.rows[v].merge(other.rows[v])
	}
	t.hugeFlows = append(t.hugeFlows, other.hugeFlows...)
	t.objective.AddTimes(other.objective, 1)
	t.turnover, t.ordinaryTurnover = t.turnover+other.turnover, t.ordinaryTurnover+other.ordinaryTurnover
	t.amounts.Add(other.amounts)
	t.noteCost(other.cheapest)
	t.gains, t.fractional = t.gains || other.gains, t.fractional || other.fractional
	t.fractionalCosts = t.fractionalCosts || other.fractionalCosts
}

func (t *totals) noteCost(size float64) {
	if (size < t.cheapest || t.cheapest == 0) && size > 0 {
		t.cheapest = size
	}
	t.fractionalCosts = t.fractionalCosts || isFractional(size)
}

// isFractional is false for a bound that is infinite, or too large to have a fraction.
func isFractional(x float64) bool { return math.Abs(x) < tolerance.Exact && x != float64(int64(x)) }

// addFlows adds the busy arcs, and returns those of them that are beyond a bound.
func (t *totals) addFlows(s span, flow []float64, busy []uint16, huge float64) (beyond []uint16) {
	for _, i := range busy {
		j, x := s.from+int(i), flow[i]
		lower, upper := bounds(s.arcs, j)
		if x < lower || x > upper {
			beyond = append(beyond, i)
		}
		cost, col := s.arcs.Cost[j], columnOf(s.arcs, j)
		t.noteCost(math.Abs(cost))
		t.gains = t.gains || !col.isPure()
		t.fractional = t.fractional || t.gains || isFractional(lower) || isFractional(upper)
		if lower > 0 {
			t.amounts.Force(lower)
		} else if upper < 0 {
			t.amounts.Force(-upper)
		}
		if x == 0 {
			continue
		}
		t.objective.AddProduct(cost, x)
		turnover := math.Abs(cost * x)
		t.turnover += turnover
		if atTail, atHead := math.Abs(col.atTail*x), math.Abs(col.atHead*x); atTail > huge || atHead > huge {
			size := max(atTail, atHead)
			t.hugeFlows = append(t.hugeFlows, hugeFlow{col, s.index(j), x, size})
			turnover *= huge / size
		} else {
			col.addTo(t.rows, x)
		}
		t.ordinaryTurnover += turnover
	}
	for _, column := range [...][]float64{s.arcs.Upper, s.arcs.Lower} {
		if column != nil {
			t.amounts.AddBounds(column[s.from:s.to])
		}
	}
	return beyond
}

// addBeyondBound takes a flow that is beyond a bound for a shortfall. That also counts at the arc's cost towards
// the gap, since −1e-9 units at a cost of 1e18 are no rounding error in the objective. The caller holds mu.
func (c *Checker) addBeyondBound(s span, j int, x float64) {
	lower, upper := bounds(s.arcs, j)
	off := max(0, max(lower-x, x-upper)-tolerance.Near(tolerance.RowLastDigits, math.Abs(x)))
	if off > cmp.Or(c.model.Tolerance, tolerance.NodeShortfall) {
		c.failArc(s, j, "carries %v, outside its bounds %v to %v", x, lower, upper)
	}
	c.outside += off
	c.gap += math.Abs(s.arcs.Cost[j]) * c.beyondRounding(off, x)
}

// imbalance returns what is rounding in a row whose largest term has this size. On whole numbers, all rows together
// get less than one unit.
func (c *Checker) imbalance(size float64) float64 {
	allowed := c.amounts.Imbalance(size)
	if !c.fractional && size < tolerance.Exact {
		return min(allowed, tolerance.Fraction/float64(len(c.rows)))
	}
	return allowed
}

// misses sums how far rows are off balance beyond rounding, and keeps the worst.
type misses struct {
	total, worst float64
	nodes        []int
}

func (m *misses) add(off float64, nodes ...int) {
	if m.total += math.Abs(off); math.Abs(off) > math.Abs(m.worst) {
		m.worst, m.nodes = off, slices.Clone(nodes)
	}
}

func (c *Checker) checkBalances() error {
	nodes := c.model.Nodes
	c.fractional = c.fractional || slices.ContainsFunc(nodes.SupplyLower, isFractional) || slices.ContainsFunc(nodes.SupplyUpper, isFractional)
	hidden := c.missesUnderHugeFlows()
	for _, h := range c.hugeFlows {
		h.addTo(c.rows, h.flow)
	}
	var missed misses
	for v := range c.rows {
		row := &c.rows[v]
		off := row.Less(nodes.SupplyLower[v])
		if off > 0 {
			off = max(0, row.Less(nodes.SupplyUpper[v]))
		}
		switch {
		case off == 0:
		case !tolerance.IsFinite(off):
			return c.failNode(v, "has flows too large to add up")
		case math.Abs(off) > c.imbalance(row.largest):
			missed.add(off, v)
			missed.total -= c.imbalance(row.largest)
		case math.Abs(off) > max(tolerance.Notable*row.largest, tolerance.NodeShortfall):
			c.notable += math.Abs(off)
		}
	}
	if hidden.total > missed.total {
		missed = hidden
	}
	c.forgiven = missed.total + c.outside
	allowed, _ := c.amounts.Shortfall(c.model.Tolerance)
	switch {
	case c.forgiven <= allowed:
		return nil
	case missed.nodes == nil:
		return fmt.Errorf("flows are outside their bounds by %g in all", c.outside)
	case len(missed.nodes) > 1:
		return fmt.Errorf("nodes %s, joined by huge flows, are together off balance by %g", c.names(missed.nodes), missed.worst)
	}
	return c.failNode(missed.nodes[0], "is off balance by %g", missed.worst)
}
