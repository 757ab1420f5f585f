package presolve

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// boundSample is how many upper bounds are looked at.
	boundSample = 1024
	// limitGap is how far above the ordinary bounds one must be to be taken for "no limit".
	limitGap = 1e4
	// penaltyGap is how far above all costs between nodes a cost must be to be taken for a penalty.
	penaltyGap = 2
)

// noLimit guesses the number that the model writes for "no limit": an upper bound that many arcs share,
// and that is far above most others and above every supply. It returns +Inf if there is none.
func noLimit(net *network.Network) float64 {
	var bounds []float64
	for j := range basis.Sample(len(net.Upper), boundSample) {
		if upper := net.Upper[j]; upper > 0 && !math.IsInf(upper, 1) {
			bounds = append(bounds, upper)
		}
	}
	slices.Sort(bounds)
	least := 0.0
	for _, supply := range net.SupplyLower {
		if !math.IsInf(supply, 0) {
			least = max(least, math.Abs(supply))
		}
	}
	for k, run := 1, len(bounds)/8+1; k+run <= len(bounds); k++ {
		if bounds[k] == bounds[k+run-1] && bounds[k] > max(least, limitGap*bounds[k/2]) {
			return bounds[k]
		}
	}
	return math.Inf(1)
}

// penaltyArcs looks for a costly way in and out at most nodes, which modellers add so that a model is never
// infeasible. Those arcs would block every merge, and the artificial arcs can stand in for them.
// It returns the lowest of their costs and how many there are, or +Inf and 0.
func (r *Reduction) penaltyArcs() (lowest float64, count int) {
	type tally struct {
		cost  float64
		count int
	}
	var tallies []tally // of runs of equal costs
	var c column
	var costliest float64
	for j := range r.numGiven() {
		r.normal(j, &c)
		switch cost, last := c.costOfUse(), len(tallies)-1; {
		case c.end[1] != outside:
			if size := math.Abs(c.cost); size > costliest {
				costliest = size
			}
		case cost <= penaltyGap*costliest:
		case last >= 0 && tallies[last].cost == cost:
			tallies[last].count++
		default:
			tallies = append(tallies, tally{cost, 1})
		}
	}
	lowest = math.Inf(1)
	for _, t := range tallies {
		if t.cost > penaltyGap*costliest {
			lowest, count = min(lowest, t.cost), count+t.count
		}
	}
	if count < len(r.nodes) || costliest == 0 {
		return math.Inf(1), 0
	}
	return lowest, count
}

// costOfUse returns what it costs to move a column one unit from a bound of 0, or 0 if it has no such bound.
func (c *column) costOfUse() float64 {
	switch {
	case c.end[0] == outside || c.lower == c.upper:
	case c.lower == 0:
		return c.cost
	case c.upper == 0:
		return -c.cost
	}
	return 0
}
