package proof

import (
	"fmt"
	"math"
)

// A network is infeasible when, for some y, the least y·supply exceeds the largest y·Gx within the bounds.
// The difference is the margin.
const (
	// farkasRounding is the y·column, relative to its terms, that counts as zero.
	farkasRounding = 1e-11
	// farkasDoubt is the y·column, relative to its terms, below which an arc may count only against the proof.
	farkasDoubt = 2e-9
	// leastMargin is the margin needed, relative to its largest term: decimal supplies that balance miss by less.
	leastMargin = 2e-12
)

// addFarkas takes from the margin the most that each arc can add to y·Gx. The caller holds mu.
func (c *Checker) addFarkas(s span) {
	for j := s.from; j < s.to; j++ {
		atTail, atHead := columnOf(s.arcs, j).times(c.sol.Farkas)
		slope, size := atTail+atHead, max(math.Abs(atTail), math.Abs(atHead))
		if !isFinite(slope) {
			c.failArc(s, j, "has farkas entries too large to add up")
			return
		}
		if math.Abs(slope) <= farkasRounding*size {
			continue
		}
		bound, upper := bounds(s.arcs, j)
		if slope > 0 {
			bound = upper
		}
		if !isFinite(bound) {
			c.failArc(s, j, "has no bound in the direction in which the farkas vector needs one")
			return
		}
		if term := float64(-slope * bound); term < 0 || math.Abs(slope) > farkasDoubt*size {
			c.margin.add(term)
		}
	}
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
		if !isFinite(supply) {
			return c.failNode(v, "has no limit on its supply in the direction in which the farkas vector needs one")
		}
		c.margin.add(float64(y * supply))
	}
	if margin := c.margin.value(); !(margin > leastMargin*c.margin.largest) {
		return fmt.Errorf("the farkas vector proves nothing: its margin is %g", margin)
	}
	return nil
}
