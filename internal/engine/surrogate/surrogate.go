// Package surrogate restates a network on which the steepest slope is a poor guide to the simplex: one that
// mixes units, or in which nearly all arcs cost nothing.
//
// A surrogate has the same nodes, arcs and feasible flows, so a basis of either network is one of the other.
// As with presolve, the answer is never read off it: a poor surrogate costs pivots, not correctness.
package surrogate

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/system/mem"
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
	worth := func(v network.Node) float64 {
		if v == network.Outside {
			return 1
		}
		return s.worth[v]
	}
	take, gain := mem.Make[float64](net.NumArcs()), mem.Make[float64](net.NumArcs())
	for j := range take {
		a := net.Arc(j)
		take[j], gain[j] = a.Take*worth(a.Tail), a.Gain*worth(a.Head)
	}
	lower, upper := mem.Make[float64](len(s.worth)), mem.Make[float64](len(s.worth))
	for v, w := range s.worth {
		lower[v], upper[v] = net.SupplyLower[v]*w, net.SupplyUpper[v]*w
	}
	net.Take, net.Gain, net.SupplyLower, net.SupplyUpper = take, gain, lower, upper
}

const (
	// mostlyFree is the share of arcs that must neither cost, gain nor lose for ties to rule the pivots.
	mostlyFree = 0.75
	// tollsPerCost is about how many tolls make up the least real cost. Only a longer path can outweigh that.
	tollsPerCost = 1 << 14
)

// addTolls gives every arc that costs nothing a small cost, if most are such, as in a maximum flow problem.
// Paths then stay short, where ties would let them wander. An arc that gains or loses breaks ties as it is.
func addTolls(net *network.Network) bool {
	free, least := 0, math.Inf(1)
	var a network.Arc
	for j := range net.NumArcs() {
		if basis.ReadArc(&net.Arcs, j, &a); a.Cost != 0 {
			least = min(least, math.Abs(a.Cost))
		} else if a.Gain == a.Take {
			free++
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
	for j := range costs {
		switch a := net.Arc(j); { // an arc that can run both ways gets none, since it would gain by one of them
		case a.Cost != 0:
			costs[j] = a.Cost
		case a.Lower >= 0:
			costs[j] = toll
		case a.Upper <= 0:
			costs[j] = -toll
		}
	}
	net.Cost = costs
	return true
}
