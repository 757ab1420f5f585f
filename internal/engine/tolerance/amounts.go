package tolerance

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// Amounts is the size of a model's own quantities, against which its balances are judged.
type Amounts struct {
	// Forced is the sum of the sizes of the supplies and flows that the model calls for.
	Forced float64
	// Modest leaves out those from LeastSlip up. Such a supply, with an arc that spills it, may mean "no limit" too.
	Modest float64
	// Capacity is the largest bound short of leastNoLimit. It is only sought while Unit is below 1.
	Capacity float64
}

// AmountsOf measures a network in memory.
func AmountsOf(net *network.Network) Amounts {
	a := AmountsOfNodes(&net.Nodes)
	for j, lower := range net.Lower {
		if lower > 0 {
			a.Force(lower)
		} else if lower < 0 && net.Upper != nil && net.Upper[j] < 0 {
			a.Force(-net.Upper[j])
		}
	}
	a.AddBounds(net.Upper)
	a.AddBounds(net.Lower)
	return a
}

// AmountsOfNodes measures the supplies alone.
func AmountsOfNodes(nodes *network.Nodes) (a Amounts) {
	uppers := nodes.SupplyUpper[:len(nodes.SupplyLower)]
	for v, lower := range nodes.SupplyLower {
		if lower > 0 {
			a.Force(lower)
		} else if upper := uppers[v]; upper < 0 {
			a.Force(-upper)
		}
	}
	a.AddBounds(nodes.SupplyUpper)
	a.AddBounds(nodes.SupplyLower)
	return a
}

// Force takes in the size of a supply or a flow that the model calls for.
func (a *Amounts) Force(size float64) {
	if a.Forced += size; size < LeastSlip {
		a.Modest += size
	}
}

// AddBounds takes some bounds into Capacity.
func (a *Amounts) AddBounds(bounds []float64) {
	if a.Forced >= 1 {
		return
	}
	for k := 0; k < len(bounds) && a.Capacity < 1; k++ {
		if size := math.Abs(bounds[k]); size > a.Capacity && size < leastNoLimit {
			a.Capacity = size
		}
	}
}

// Add takes in the amounts of another part of the model.
func (a *Amounts) Add(other Amounts) {
	a.Forced, a.Modest, a.Capacity = a.Forced+other.Forced, a.Modest+other.Modest, max(a.Capacity, other.Capacity)
}

// Unit is 1, or the size of the amounts if that is less: small data gets a small tolerance.
func (a Amounts) Unit() float64 { return min(1, max(a.Forced, a.Capacity)) }

// Shortfall returns how much may be forgiven in all, and at one node. asked is the user's tolerance, or 0.
func (a Amounts) Shortfall(asked float64) (total, atNode float64) {
	if asked > 0 {
		asked = max(asked, min(leastShortfall*max(a.Forced, a.Unit()), NodeShortfall*a.Unit()))
		return asked, asked
	}
	return Shortfall * a.Unit(), NodeShortfall * a.Unit()
}

// Ordinary returns the size up to which a flow counts as the model's own.
func (a Amounts) Ordinary() float64 { return max(a.Forced, ordinaryFlows*a.Unit()) }

// Imbalance returns what the check takes for rounding in a balance whose largest term has this size.
func (a Amounts) Imbalance(size float64) float64 {
	return RowRounding*min(size, a.Ordinary()) + RowLastDigits*size
}

// Huge returns the size from which a flow's last digits could hide more than the model's own amounts allow.
func (a Amounts) Huge() float64 {
	const timesForced, timesUnit = RowRounding / RowLastDigits, NodeShortfall / RowLastDigits / 4
	if a.Forced == 0 {
		return timesUnit
	}
	return max(timesForced*a.Modest, timesUnit*a.Unit())
}

// People write a large number for "no limit". These tell it from a capacity. A wrong guess costs only time.
const (
	// leastNoLimit is the least such number that people write, whatever their data.
	leastNoLimit = 999_999
	// A bound is distant if it is smallJump times all smaller ones and the amounts or, from leastNoLimit on, largeJump times.
	smallJump, largeJump = 1e3, 10
	// fewValues is how many different numbers a model may write for "no limit".
	fewValues = 8
	// BoundSample is how many arcs' bounds Distant needs to see.
	BoundSample = 256
	// LeastSlip is the least amount that may well mean no limit whatever the rest of the model is like.
	LeastSlip = 99_999_999
)

// Distant returns the size from which a bound is taken for no limit, given a sample of the bounds, which it reorders.
func (a Amounts) Distant(sample []float64) float64 {
	reach, kept := a.Modest, 0
	for _, bound := range sample {
		if size := math.Abs(bound); size > reach && size <= math.MaxFloat64 {
			sample[kept] = size
			kept++
		}
	}
	slices.Sort(sample[:kept])
	sizes := slices.Compact(sample[:kept])
	for k, size := range sizes {
		if size >= beyond(reach) && len(sizes)-k <= fewValues {
			break
		}
		reach = size
	}
	return beyond(reach)
}

// LeastDistant returns the least that Distant can be.
func (a Amounts) LeastDistant() float64 {
	if a.Modest == 0 {
		return 0
	}
	return beyond(a.Modest)
}

// beyond returns the least bound that is distant from amounts and bounds that reach so far.
func beyond(reach float64) float64 {
	if reach == 0 {
		return leastNoLimit
	}
	return min(smallJump*reach, max(leastNoLimit, largeJump*reach))
}
