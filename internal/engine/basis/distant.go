package basis

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// A bound such as 1e12 means "no limit". An arc that rested there would send a huge flow round some loop for nothing,
// and the model's own amounts would be lost in that flow's last digits. So distant bounds are hidden: the simplex
// takes them for infinite. Nearly always its answer keeps within them, and is then the model's. If not, they are
// revealed, and from there on huge flows are kept apart from the others: see origin.

// limits is what the columns know of the model's scale.
type limits struct {
	amounts tolerance.Amounts
	// distant is the size from which a bound is taken for no limit.
	distant float64
	// hiding is true while some bound is hidden, and revealed once none may be any more.
	hiding, revealed bool
	// ownBounds is false while the bounds are the network's slices.
	ownBounds bool
	// split lists the columns that rested at 0 between two hidden bounds. Each has one side of 0 as its range.
	split []int32
	// origins lists, in order, the columns that are measured from a huge flow.
	origins []origin
	// forgiven is true while supplies differ from the network's.
	forgiven bool
}

// Distant returns the size from which the simplex takes a network's bounds for no limit.
func Distant(net *network.Network, amounts tolerance.Amounts) float64 {
	var room [4 * tolerance.BoundSample]float64
	sample := room[:0]
	for _, bounds := range [...][]float64{net.Lower, net.Upper, net.SupplyLower, net.SupplyUpper} {
		for k := range Sample(len(bounds), tolerance.BoundSample) {
			sample = append(sample, bounds[k])
		}
	}
	return amounts.Distant(sample)
}

func (c *columns) measure() {
	c.amounts = tolerance.AmountsOf(c.net)
	c.distant = Distant(c.net, c.amounts)
}

// hide returns the bounds that the simplex sees.
func (c *columns) hide(lower, upper float64) (_, _ float64) {
	if (upper < c.distant && lower > -c.distant) || c.revealed {
		return lower, upper
	}
	if upper >= c.distant && upper <= math.MaxFloat64 && lower < c.distant {
		upper, c.hiding = infinity, true
	}
	if lower <= -c.distant && lower >= -math.MaxFloat64 && upper > -c.distant {
		lower, c.hiding = -infinity, true
	}
	return lower, upper
}

// setBounds changes the bounds that the simplex sees of column j, and never the network's.
func (c *columns) setBounds(j int, lower, upper float64) {
	if oldLower, oldUpper := c.bounds(j); lower == oldLower && upper == oldUpper {
		return
	}
	if !c.ownBounds {
		c.lower, c.upper, c.ownBounds = slices.Clone(c.lower), slices.Clone(c.upper), true
	}
	if c.lower == nil && lower != 0 {
		c.lower = make([]float64, len(c.Sign))
	}
	if c.upper == nil {
		c.upper = slices.Repeat([]float64{infinity}, len(c.Sign))
	}
	if c.upper[j] = upper; c.lower != nil {
		c.lower[j] = lower
	}
}

// givenBounds returns the bounds of column j as the network has them, in normal form.
func (c *columns) givenBounds(j int) (lower, upper float64) {
	var a network.Arc
	if c.original(j, &a); !c.asGiven {
		Normalise(&a)
	}
	return a.Lower, a.Upper
}

// BreaksHidden reports whether a flow is beyond a bound that is hidden.
func (b *Basis) BreaksHidden() bool {
	if !b.hiding {
		return false
	}
	for v := range b.arc {
		a := &b.arc[v]
		if a.column == artificial || a.flow == 0 || (a.flow > 0 && a.upper < infinity) || (a.flow < 0 && a.lower > -infinity) {
			continue
		}
		entry, _, _ := b.column(int(a.column)).at(int32(v))
		if lower, upper := b.givenBounds(int(a.column)); a.flow/entry < lower || a.flow/entry > upper {
			return true
		}
	}
	return false
}

// HitsHidden reports whether the direction that the last Ratio found no limit to runs into a bound that is hidden.
func (p *Pivot) HitsHidden() (hits bool) {
	b := p.b
	if !b.hiding {
		return false
	}
	try := func(j int, rate float64) {
		lower, upper := b.givenBounds(j)
		hits = hits || (rate > 0 && upper < infinity) || (rate < 0 && lower > -infinity)
	}
	try(p.column, float64(b.Sign[p.column]))
	p.eachStep(func(leg, index int, a *basicArc, rate float64) {
		if a.column != artificial {
			entry, _, _ := b.column(int(a.column)).at(p.legs[leg][index].node)
			try(int(a.column), rate/entry)
		}
	})
	return hits
}

// Reveal gives every column its bounds. No column moves. Flows are out of date until Refresh.
func (b *Basis) Reveal() {
	if b.revealed = true; !b.hiding {
		return
	}
	b.hiding, b.free = false, b.free[:0]
	for j, sign := range b.Sign {
		lower, upper := b.givenBounds(j)
		switch seenLower, seenUpper := b.bounds(j); {
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			b.free = append(b.free, int32(j))
		case math.IsInf(seenLower, -1) && math.IsInf(seenUpper, 1) && sign != 0:
			b.split = append(b.split, int32(j))
			b.aim(j)
		default:
			b.setBounds(j, lower, upper)
		}
	}
}

// aim gives a split column that rests at 0 the side to which its Sign points.
func (c *columns) aim(j int) {
	if lower, upper := c.givenBounds(j); c.Sign[j] > 0 {
		c.setBounds(j, 0, upper)
	} else {
		c.setBounds(j, lower, 0)
	}
}

// AimFree points each column that rests between its bounds in the direction that lowers the objective.
func (b *Basis) AimFree() {
	for _, columns := range [...][]int32{b.free, b.split} {
		for _, j := range columns {
			if b.Slope(int(j), b.Dual, b.Weight) > 0 {
				b.Turn(int(j))
			}
		}
	}
}

// Turn points column j, which is not basic, the other way. It returns false if that rests at a bound.
func (b *Basis) Turn(j int) bool {
	if b.isFree(j) {
		b.Sign[j] = -b.Sign[j]
		return true
	}
	if !b.restsSplit(j) {
		return false
	}
	b.Sign[j] = -b.Sign[j]
	b.aim(j)
	return true
}

// restsSplit reports whether column j, which is not basic, rests at 0 between two bounds that were hidden.
func (c *columns) restsSplit(j int) bool {
	_, split := slices.BinarySearch(c.split, int32(j))
	return split && c.rest(j) == 0 && c.originOf(j) == nil
}

// Inherit has the basis judge its network, which is a part of a model, by that model's scale. It must come first.
func (b *Basis) Inherit(amounts tolerance.Amounts, distant float64) {
	b.Reveal()
	b.amounts, b.distant = amounts, distant
}

// retain is told which columns Retain keeps.
func (c *columns) retain(keep []int) {
	split, origins := c.split[:0], c.origins[:0]
	for _, j := range c.split {
		if k, kept := slices.BinarySearch(keep, int(j)); kept {
			split = append(split, int32(k))
		}
	}
	for _, o := range c.origins {
		var kept bool
		if o.column, kept = slices.BinarySearch(keep, o.column); kept {
			origins = append(origins, o)
		}
	}
	c.split, c.origins = split, origins
}
