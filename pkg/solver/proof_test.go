package solver_test

import (
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// This file checks proofs naively and shares nothing with pkg/verify, which Solve itself relies on.

const (
	// proofTolerance is relative to the largest term of a sum, or to 1 if that is larger.
	proofTolerance = 1e-7
	// cancellation is how far two terms of a Farkas sum may be from cancelling, and count as nothing.
	cancellation = 1e-9
)

// sum is a total with the size of its largest term.
type sum struct{ total, size float64 }

func sumOf(terms ...float64) (s sum) {
	for _, x := range terms {
		s.add(x)
	}
	return s
}

func (s *sum) add(x float64) { s.total, s.size = s.total+x, max(s.size, math.Abs(x)) }

func (s *sum) within(lower, upper float64) bool {
	slack := proofTolerance * max(1, s.size)
	return s.total >= lower-slack && s.total <= upper+slack
}

func at(values []float64, v network.Node) float64 {
	if v == network.Outside {
		return 0
	}
	return values[v]
}

// column returns the terms of y·G for one arc.
func column(arc network.Arc, y []float64) (tail, head float64) {
	if arc.Tail == arc.Head {
		return (arc.Take - arc.Gain) * at(y, arc.Tail), 0
	}
	return arc.Take * at(y, arc.Tail), -arc.Gain * at(y, arc.Head)
}

func balances(net *network.Network, flow []float64) []sum {
	rows := make([]sum, 1+net.NumNodes()) // entry 0 is Outside's
	for j, x := range flow {
		if arc := net.Arc(j); arc.Tail == arc.Head {
			rows[1+arc.Tail].add((arc.Take - arc.Gain) * x)
		} else {
			rows[1+arc.Tail].add(arc.Take * x)
			rows[1+arc.Head].add(-arc.Gain * x)
		}
	}
	return rows[1:]
}

// sense is 1 when minimising, and −1 when maximising.
func sense(net *network.Network) float64 {
	if net.Maximize {
		return -1
	}
	return 1
}

// cheaper returns the bound at which slope·x is least.
func cheaper(slope, lower, upper float64) float64 {
	if slope > 0 {
		return lower
	}
	return upper
}

func checkProof(net *network.Network, sol *network.Solution) error {
	nodes, arcs := net.NumNodes(), net.NumArcs()
	switch {
	case sol.Status == network.Optimal && len(sol.Flow) == arcs && len(sol.Dual) == nodes:
		return errors.Join(checkFeasible(net, sol.Flow), checkComplementary(net, sol))
	case sol.Status == network.Infeasible && len(sol.Farkas) == nodes:
		return checkFarkas(net, sol.Farkas)
	case sol.Status == network.Unbounded && len(sol.Flow) == arcs && len(sol.Ray) == arcs:
		return errors.Join(checkFeasible(net, sol.Flow), checkRay(net, sol.Ray))
	}
	return fmt.Errorf("the status %q comes with no proof", sol.Status)
}

func checkFeasible(net *network.Network, flow []float64) error {
	for v, row := range balances(net, flow) {
		if !row.within(net.SupplyLower[v], net.SupplyUpper[v]) {
			return fmt.Errorf("node %d sends %v, outside [%v, %v]", v, row.total, net.SupplyLower[v], net.SupplyUpper[v])
		}
	}
	for j, x := range flow {
		if arc, carried := net.Arc(j), sumOf(x); !carried.within(arc.Lower, arc.Upper) {
			return fmt.Errorf("arc %d carries %v, outside [%v, %v]", j, x, arc.Lower, arc.Upper)
		}
	}
	return nil
}

func checkComplementary(net *network.Network, sol *network.Solution) error {
	objective := sumOf(net.Offset)
	for j, x := range sol.Flow {
		arc, carried := net.Arc(j), sumOf(x)
		tail, head := column(arc, sol.Dual)
		reduced := sumOf(arc.Cost, -tail, -head)
		if bound := cheaper(sense(net)*reduced.total, arc.Lower, arc.Upper); !reduced.within(0, 0) && !carried.within(bound, bound) {
			return fmt.Errorf("arc %d has reduced cost %v but carries %v, not %v", j, reduced.total, x, bound)
		}
		objective.add(arc.Cost * x)
	}
	for v, row := range balances(net, sol.Flow) {
		dual := sumOf(sol.Dual[v])
		if bound := cheaper(sense(net)*dual.total, net.SupplyLower[v], net.SupplyUpper[v]); !dual.within(0, 0) && !row.within(bound, bound) {
			return fmt.Errorf("node %d has dual %v but sends %v, not %v", v, dual.total, row.total, bound)
		}
	}
	if !objective.within(sol.Objective, sol.Objective) {
		return fmt.Errorf("the objective is %v, and the flows cost %v", sol.Objective, objective.total)
	}
	return nil
}

func checkFarkas(net *network.Network, y []float64) error {
	var margin sum
	for v, weight := range y {
		if weight != 0 {
			margin.add(weight * cheaper(weight, net.SupplyLower[v], net.SupplyUpper[v]))
		}
	}
	for j := range net.NumArcs() {
		arc := net.Arc(j)
		if slope := sumOf(column(arc, y)); math.Abs(slope.total) > cancellation*slope.size {
			margin.add(-slope.total * cheaper(-slope.total, arc.Lower, arc.Upper))
		}
	}
	if margin.total > 1e-12*margin.size {
		return nil
	}
	return fmt.Errorf("the Farkas vector proves nothing: its margin is %v, among terms up to %v", margin.total, margin.size)
}

func checkRay(net *network.Network, ray []float64) error {
	size, slope := sumOf(ray...).size, 0.0
	unit := make([]float64, len(ray))
	for j, d := range ray {
		arc := net.Arc(j)
		unit[j] = d / size
		if math.Abs(unit[j]) > 1e-12 && !math.IsInf(cheaper(-d, arc.Lower, arc.Upper), 0) {
			return fmt.Errorf("the ray runs into a bound of arc %d", j)
		}
		slope += sense(net) * arc.Cost * unit[j]
	}
	for v, row := range balances(net, unit) {
		if !row.within(0, 0) && !math.IsInf(cheaper(-row.total, net.SupplyLower[v], net.SupplyUpper[v]), 0) {
			return fmt.Errorf("the ray puts node %d off balance by %v", v, row.total)
		}
	}
	if slope < 0 {
		return nil
	}
	return fmt.Errorf("the ray does not improve the objective: its slope is %v", slope)
}
