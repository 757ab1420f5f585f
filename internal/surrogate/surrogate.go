// Package surrogate restates a network on which the steepest slope is a poor guide to the simplex: one that
// mixes units, or in which nearly all arcs cost nothing.
//
// A surrogate has the same nodes, arcs and feasible flows, so a basis of either network is one of the other.
// As with presolve, the answer is never read off it: a poor surrogate costs pivots, not correctness.
package surrogate

import (
	"math"

	"github.com/gainflow/gainflow/internal/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// Surrogate is a network whose optimal basis is optimal, or nearly, for the one that it stands in for.
type Surrogate struct {
	Net *network.Network
	// worth holds the power of two by which each row was multiplied, or is nil.
	worth []float64
}

// Of returns nil if it sees nothing to mend in a valid network, which it only reads.
func Of(net *network.Network) *Surrogate {
	s := &Surrogate{Net: new(*net), worth: commonUnit(net)}
	if s.worth != nil {
		s.scaleRows()
	}
	if tolled := addTolls(s.Net); (!tolled && s.worth == nil) || s.Net.Validate() != nil { // scaling can overflow
		return nil
	}
	return s
}

// Duals turns the surrogate's duals into those of the given network, in place.
func (s *Surrogate) Duals(duals []float64) {
	for v, worth := range s.worth {
		duals[v] *= worth
	}
}

func (s *Surrogate) scaleRows() {
	net := s.Net
	scaled := func(values []float64, count int, node func(k int) network.Node) []float64 {
		result := mem.Make[float64](count)
		for k := range result {
			if result[k] = entry(values, k, 1); node(k) != network.Outside {
				result[k] *= s.worth[node(k)]
			}
		}
		return result
	}
	itself := func(v int) network.Node { return network.Node(v) }
	net.Take = scaled(net.Take, net.NumArcs(), func(j int) network.Node { return net.Tail[j] })
	net.Gain = scaled(net.Gain, net.NumArcs(), func(j int) network.Node { return net.Head[j] })
	net.SupplyLower = scaled(net.SupplyLower, len(s.worth), itself)
	net.SupplyUpper = scaled(net.SupplyUpper, len(s.worth), itself)
}

const (
	// mostlyFree is the share of arcs that must cost nothing for ties to rule the pivots.
	mostlyFree = 0.75
	// tollsPerCost is about how many tolls make up the least real cost. Only a longer path can outweigh that.
	tollsPerCost = 1 << 14
)

// addTolls gives every arc that costs nothing a small cost, if most are such, as in a maximum flow problem.
// Paths then stay short, where ties would let them wander.
func addTolls(net *network.Network) bool {
	free, least := 0, math.Inf(1)
	for _, cost := range net.Cost {
		if cost == 0 {
			free++
		} else {
			least = min(least, math.Abs(cost))
		}
	}
	if float64(free) <= mostlyFree*float64(net.NumArcs()) {
		return false
	}
	_, exponent := math.Frexp(least) // 0 for +Inf
	toll := math.Ldexp(1.0/tollsPerCost, exponent)
	if net.Maximize {
		toll = -toll
	}
	costs := mem.Make[float64](net.NumArcs())
	for j, cost := range net.Cost {
		switch { // an arc that can run both ways gets none, since it would gain by one of them
		case cost != 0:
			costs[j] = cost
		case entry(net.Lower, j, 0) >= 0:
			costs[j] = toll
		case entry(net.Upper, j, math.Inf(1)) <= 0:
			costs[j] = -toll
		}
	}
	net.Cost = costs
	return true
}

func entry(values []float64, j int, usual float64) float64 {
	if values == nil {
		return usual
	}
	return values[j]
}
