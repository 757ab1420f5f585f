package solver

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/answer/face"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// mostTies is how many equally good arcs of a Store are brought into memory to choose among.
const mostTies = 1 << 24

var errTooManyTies = fmt.Errorf("more than %d arcs are equally good, which is past the limit for a repeatable choice", mostTies)

// sampleCosts returns the costs of the same few arcs, wherever the network keeps them.
func sampleCosts(net *network.Network) ([]float64, error) {
	const samples = 256
	count := net.NumArcs()
	if net.Store != nil {
		count = net.Store.Count()
	}
	arcs, err := lookUp(net, slices.Compact(slices.Sorted(basis.Sample(count, samples))))
	costs := make([]float64, len(arcs))
	for k, arc := range arcs {
		costs[k] = arc.Cost
	}
	return costs, err
}

func lookUp(net *network.Network, indices []int) ([]network.Arc, error) {
	if net.Store != nil {
		return net.Store.Lookup(indices)
	}
	arcs := make([]network.Arc, len(indices))
	for k, j := range indices {
		arcs[k] = net.Arc(j)
	}
	return arcs, nil
}

// inUse returns the network of the arcs for which a solution has flows, and their indices if those are not all.
func inUse(net *network.Network, sol *network.Solution) (*network.Network, []int, error) {
	if sol.Support == nil {
		return net, nil, nil
	}
	arcs, err := lookUp(net, sol.Support.Arcs)
	used := &network.Network{Nodes: net.Nodes, Maximize: net.Maximize}
	for _, arc := range arcs {
		used.AddArc(arc)
	}
	return used, sol.Support.Arcs, err
}

// faceOf returns the flows that are as good as an optimum.
func (r *run) faceOf(ctx context.Context, sol *network.Solution) (*face.Face, error) {
	costs, err := sampleCosts(r.net)
	if err != nil {
		return nil, err
	}
	ties := face.TiesOf(costs, sol.Dual)
	if r.net.Store == nil {
		return face.Of(r.net, nil, sol, ties), nil
	}
	indices, err := r.tiedInStore(ctx, sol, ties)
	if err != nil {
		return nil, err
	}
	listed := &network.Solution{Support: &network.Support{Arcs: indices}}
	part, _, err := inUse(r.net, listed)
	if err != nil {
		return nil, err
	}
	spread := *sol
	spread.Flow = make([]float64, len(indices))
	for k, j := range sol.Support.Arcs {
		at, _ := slices.BinarySearch(indices, j)
		spread.Flow[at] = sol.Flow[k]
	}
	return face.Of(part, indices, &spread, ties), nil
}

// tiedInStore lists in order the stored arcs that an optimum uses, or might as well.
func (r *run) tiedInStore(ctx context.Context, sol *network.Solution, ties face.Ties) ([]int, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var mu sync.Mutex
	found := slices.Clone(sol.Support.Arcs)
	visit := func(indices []int, arcs *network.Arcs) {
		var tied []int
		for j := range arcs.NumArcs() {
			if ties.Holds(r.net, arcs.Arc(j), 0, sol.Dual) {
				tied = append(tied, indices[j])
			}
		}
		mu.Lock()
		defer mu.Unlock()
		if len(found) > mostTies {
			stop(errTooManyTies)
		} else {
			found = append(found, tied...)
		}
	}
	err := r.net.Store.(pool.Store).EachTied(ctx, sol.Dual, ties.Widest(sol.Dual), r.config.Threads, visit)
	slices.Sort(found)
	return slices.Compact(found), cmp.Or(context.Cause(ctx), err)
}

// withFlows returns a copy of an optimum with other flows, which are on the arcs with these indices.
func withFlows(sol *network.Solution, indices []int, flows []float64) *network.Solution {
	other := *sol
	if sol.Support == nil {
		other.Flow = make([]float64, len(sol.Flow))
		for k, j := range indices {
			other.Flow[j] = flows[k]
		}
		return &other
	}
	other.Flow, other.Support = nil, &network.Support{Arcs: []int{}, NumArcs: sol.Support.NumArcs}
	for k, x := range flows {
		if x != 0 {
			other.Flow, other.Support.Arcs = append(other.Flow, x), append(other.Support.Arcs, indices[k])
		}
	}
	return &other
}
