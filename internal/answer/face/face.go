// Package face chooses among the flows that are equally good: the optimal face of a network.
//
// By complementary slackness those are the feasible flows that leave each arc with a reduced cost where one optimum
// has it, and that set is the same whichever optimum is known. Each arc has a fixed pseudo-random weight, and the flow
// is chosen for which Σ weight·|flow| is least. Weights with so many digits leave no tie, so the choice depends on the
// model alone. And they are positive, so it sends nothing round a loop that gains nothing.
package face

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// Face is a minimisation whose feasible flows are a model's optimal ones, with a basic one among them.
type Face struct {
	// net has the model's nodes, and its arcs that may carry flow. Each has its reduced cost as its cost.
	net  *network.Network
	ties Ties
	// held has the duals of the nodes whose supplies are fixed, and 0 for the others.
	held []float64
	// These have an entry for each of those arcs.
	indices []int
	flow    []float64
	basic   []bool
	slacks  []network.BasisEntry
}

// Solver returns a network's optimum with its basis, given a basis to start from.
type Solver func(*network.Network, []network.BasisEntry) (*network.Solution, error)

// Of returns the face of a checked optimum, which has a basis and a flow for each arc of net. If net is only a part of
// the model, with all the arcs that carry flow or are tied, indices has their places in the model and in the basis.
func Of(net *network.Network, indices []int, sol *network.Solution, ties Ties) *Face {
	f := &Face{net: &network.Network{}, ties: ties}
	basic := make([]bool, net.NumArcs())
	for _, e := range sol.Basis.Entries {
		j, listed := e.Arc, true
		if indices != nil {
			j, listed = slices.BinarySearch(indices, j)
		}
		if e.Arc == network.Slack {
			f.slacks = append(f.slacks, e)
		} else if listed {
			basic[j] = e.State == network.Basic
		}
	}
	sense := 1.0
	if net.Maximize {
		sense = -1
	}
	f.held = f.holdSupplies(&net.Nodes, sol.Dual, sense)
	for j, x := range sol.Flow {
		arc := net.Arc(j)
		switch {
		case ties.Holds(net, arc, x, sol.Dual):
			reduced, _ := reducedCost(arc, f.held)
			arc.Cost = sense * reduced
		case x == 0:
			continue
		default:
			arc.Cost, arc.Lower, arc.Upper = 0, x, x
		}
		arc.Name = ""
		f.net.AddArc(arc)
		f.flow, f.basic = append(f.flow, x), append(f.basic, basic[j])
		if indices != nil {
			j = indices[j]
		}
		f.indices = append(f.indices, j)
	}
	if sol.Forgiven > 0 {
		f.admitShortfall(sol.Forgiven)
	}
	return f
}

// holdSupplies fixes each ranged supply that has a dual at the end to which that pushes it. It returns the duals of
// the supplies that are then fixed, and 0 for the others: to take those off the costs changes no optimum.
func (f *Face) holdSupplies(nodes *network.Nodes, dual []float64, sense float64) (held []float64) {
	lowers, uppers, held := slices.Clone(nodes.SupplyLower), slices.Clone(nodes.SupplyUpper), slices.Clone(dual)
	tie := f.ties.possible(0)
	for v, y := range dual {
		switch {
		case lowers[v] == uppers[v]:
		case sense*y > tie && !math.IsInf(lowers[v], 0):
			uppers[v] = lowers[v]
		case sense*y < -tie && !math.IsInf(uppers[v], 0):
			lowers[v] = uppers[v]
		default:
			held[v] = 0
		}
	}
	f.net.SupplyLower, f.net.SupplyUpper = lowers, uppers
	return held
}

// admitShortfall moves the supplies to what the flow makes of them, where that was forgiven.
func (f *Face) admitShortfall(forgiven float64) {
	sent := make([]tolerance.Sum, 1+f.net.NumNodes()) // entry 0 is Outside's
	for j, x := range f.flow {
		arc := f.net.Arc(j)
		sent[1+arc.Tail].AddProduct(arc.Take, x)
		sent[1+arc.Head].AddProduct(-arc.Gain, x)
	}
	lowers, uppers := f.net.SupplyLower, f.net.SupplyUpper
	for v, row := range sent[1:] {
		x := row.Value()
		switch off := max(lowers[v]-x, x-uppers[v]); {
		case off <= 0 || off > forgiven+tolerance.RowRounding*math.Abs(x): // more is the rounding of a huge flow
		case lowers[v] == uppers[v]:
			lowers[v], uppers[v] = x, x
		default:
			lowers[v], uppers[v] = min(lowers[v], x), max(uppers[v], x)
		}
	}
}

// Duals returns the optimum's duals, but 0 where a supply may have room in another. Lightest changes them.
func (f *Face) Duals() []float64 { return f.held }

// Indices returns the places in the model of the arcs for which Lightest returned flows.
func (f *Face) Indices() []int { return f.indices }

// Lightest returns the flow of the face that weighs least.
func (f *Face) Lightest(solve Solver) ([]float64, error) {
	// Reduced costs give the same optima as the costs, and small duals, which have digits to spare.
	for rounds := 0; f.ties.blurred() && rounds < mostRounds; rounds++ {
		sol, err := solve(f.net, f.entries(f.net, f.flow, f.basic))
		if err != nil {
			return nil, err
		}
		indices := f.indices
		*f = *Of(f.net, nil, sol, f.ties.under(sol.Dual))
		for k, j := range f.indices {
			f.indices[k] = indices[j]
		}
	}
	net, parts := f.weighed()
	flow, basic := make([]float64, len(parts)), make([]bool, len(parts))
	for k, j := range parts {
		arc := net.Arc(k)
		flow[k] = min(max(f.flow[j], arc.Lower), arc.Upper)
		basic[k] = f.basic[j] && flow[k] == f.flow[j] && (k == 0 || parts[k-1] != j || !basic[k-1])
	}
	sol, err := solve(net, f.entries(net, flow, basic))
	if err != nil {
		return nil, err
	}
	lightest := make([]float64, len(f.flow))
	for k, j := range parts {
		lightest[j] += sol.Flow[k]
	}
	return lightest, nil
}

// mostRounds is enough for penalties of 1e30, since each round gains fifteen digits.
const mostRounds = 3

// weighed returns the face with Σ weight·|flow| as its cost. An arc that can run both ways has a part for each.
func (f *Face) weighed() (net *network.Network, parts []int) {
	net = &network.Network{Nodes: f.net.Nodes}
	for j, index := range f.indices {
		arc := f.net.Arc(j)
		add := func(cost, lower, upper float64) {
			part := arc.WithBounds(lower, upper)
			part.Cost = cost
			net.AddArc(part)
			parts = append(parts, j)
		}
		if arc.Upper > 0 {
			add(weight(index), max(arc.Lower, 0), arc.Upper)
		}
		if arc.Lower < 0 {
			add(-weight(index), arc.Lower, min(arc.Upper, 0))
		}
	}
	return net, parts
}

// weight returns a number from 1 to 2 with 40 pseudo-random bits. It is part of what Repeatable promises: to change it
// is to change the flows that users compare.
func weight(index int) float64 {
	h := (uint64(index) + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return 1 + float64((h^h>>31)>>24)*0x1p-40
}

// entries returns the basis with these flows and basic arcs.
func (f *Face) entries(net *network.Network, flow []float64, basic []bool) []network.BasisEntry {
	entries := append([]network.BasisEntry{}, f.slacks...)
	for j, x := range flow {
		e := network.BasisEntry{Arc: j, Tail: net.Tail[j], Head: net.Head[j], State: network.Basic}
		if arc := net.Arc(j); !basic[j] {
			if e.State = network.AtUpper; x != arc.Upper || x == arc.Lower {
				continue
			}
		}
		entries = append(entries, e)
	}
	return entries
}
