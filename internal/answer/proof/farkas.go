package proof

import (
	"fmt"
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

// farkas adds up a proof of infeasibility. A network is infeasible when, for some y, the least y·supply exceeds the
// largest y·Gx within the bounds. The difference is the margin.
type farkas struct {
	margin products
	// leak sums the slopes that counted as zero, relative to their terms and beyond their last digits. So large a
	// share of the amounts in conflict could get past the proof.
	leak float64
}

// addFarkas takes from the margin the most that each arc can add to y·Gx. The caller holds mu.
func (c *Checker) addFarkas(s span) {
	for j := s.from; j < s.to; j++ {
		col := columnOf(s.arcs, j)
		atTail, atHead := col.times(c.sol.Farkas)
		slope, size := atTail+atHead, max(math.Abs(atTail), math.Abs(atHead))
		bound, upper := bounds(s.arcs, j)
		if slope > 0 {
			bound = upper
		}
		switch against := slope*bound > 0; {
		case !tolerance.IsFinite(slope):
			c.failArc(s, j, "has farkas entries too large to add up")
			return
		case slope == 0 || bound == 0:
		case math.Abs(slope) <= tolerance.FarkasRounding*size:
			if against {
				c.leak += max(0, math.Abs(slope)/size-tolerance.Blur)
			}
		case !tolerance.IsFinite(bound):
			c.failArc(s, j, "has no bound in the direction in which the farkas vector needs one")
			return
		case against || math.Abs(slope) > tolerance.FarkasDoubt*size:
			c.margin.add(-col.exactlyTimes(c.sol.Farkas), bound)
		}
	}
}

// exactlyTimes returns y·column, rounded once.
func (c column) exactlyTimes(y []float64) float64 {
	var total tolerance.Sum
	if c.atTail != 0 {
		total.AddProduct(c.atTail, y[c.tail])
	}
	if c.atHead != 0 {
		total.AddProduct(c.atHead, y[c.head])
	}
	return total.Value()
}

func (c *Checker) finishFarkas() error {
	for v, y := range c.sol.Farkas {
		if y == 0 {
			continue
		}
		supply := c.model.Nodes.SupplyLower[v]
		if y < 0 {
			supply = c.model.Nodes.SupplyUpper[v]
		}
		if !tolerance.IsFinite(supply) {
			return c.failNode(v, "has no limit on its supply in the direction in which the farkas vector needs one")
		}
		c.margin.add(y, supply)
	}
	least := c.leak * c.margin.total
	if c.margin.fractional {
		least += tolerance.LeastMargin * c.margin.largest
	}
	if margin := c.margin.Value(); !(margin > least) {
		return fmt.Errorf("the farkas vector proves nothing: its margin is %g", margin)
	}
	return nil
}

func (c *Checker) nearMiss() float64 {
	margin := c.margin.Value()
	if !c.margin.fractional || margin > max(tolerance.NearMiss*c.amounts.Unit(), tolerance.RelativeNearMiss*c.margin.largest) {
		return 0
	}
	return margin
}
