// Package part relaxes a network whose arcs are not in memory, and checks such a solution.
//
// It holds only a part of the arcs, among them all whose lower bound is not 0. A relaxed solution of the part is one of
// the whole, with no flow on the others, unless its duals say that one of those would lessen the violation, or the cost
// at the same violation. The part takes in the arcs of which they do, until there are none.
package part

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/answer/relax"
	"github.com/gainflow/gainflow/pkg/network"
)

// part is some arcs of a network that has a Store.
type part struct {
	whole *network.Network
	arcs  map[int]network.Arc
	// net is the network of those arcs, and indices says where each is in the whole. Both are as of the last build.
	net     *network.Network
	indices []int
}

// newPart returns the part with these arcs, and those whose lower bound is not 0.
func newPart(ctx context.Context, whole *network.Network, indices []int) (*part, error) {
	p := &part{whole: whole, arcs: make(map[int]network.Arc, len(indices))}
	indices = slices.Compact(slices.Sorted(slices.Values(indices)))
	return p, whole.Store.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		for ; len(indices) > 0 && indices[0] < first+arcs.NumArcs(); indices = indices[1:] {
			if indices[0] >= first {
				p.arcs[indices[0]] = arcs.Arc(indices[0] - first)
			}
		}
		for j, lower := range arcs.Lower {
			if lower != 0 {
				p.arcs[first+j] = arcs.Arc(j)
			}
		}
		return nil
	})
}

func (p *part) build() {
	p.indices, p.net = slices.Sorted(maps.Keys(p.arcs)), new(*p.whole)
	p.net.Store = nil
	for _, j := range p.indices {
		arc := p.arcs[j]
		arc.Name = "#" + strconv.Itoa(j+1)
		p.net.AddArc(arc)
	}
}

// Relax returns the relaxed solution of a valid network with a Store, or the status Limit. It begins with the arcs of
// a basis. solve relaxes a network in memory, which is infeasible since the whole is.
func Relax(ctx context.Context, whole *network.Network, basis *network.Basis,
	solve func(*network.Network) (*network.Solution, error),
) (*network.Solution, error) {
	var indices []int
	for _, e := range basis.Entries {
		indices = append(indices, e.Arc)
	}
	p, err := newPart(ctx, whole, indices)
	for err == nil {
		p.build()
		sol, solveErr := solve(p.net)
		if solveErr != nil || sol.Status == network.Limit {
			return sol, solveErr
		}
		var grown bool
		if grown, err = p.grow(ctx, sol); err == nil && !grown {
			return p.widen(sol), nil
		}
	}
	return nil, err
}

// widen restates a solution of the part for the whole.
func (p *part) widen(sol *network.Solution) *network.Solution {
	index := func(j *int) {
		if *j != network.Slack {
			*j = p.indices[*j]
		}
	}
	sol.Support = &network.Support{Arcs: p.indices, NumArcs: p.whole.Store.Count()}
	for k := range sol.Relaxation.Violations {
		index(&sol.Relaxation.Violations[k].Arc)
	}
	for k := range sol.Basis.Entries {
		index(&sol.Basis.Entries[k].Arc)
	}
	if sol.Status == network.Unbounded {
		for k := range sol.Explanation.Arcs {
			index(&sol.Explanation.Arcs[k])
		}
	}
	return sol
}

// Check is relax.Check for a valid network with a Store.
func Check(ctx context.Context, whole *network.Network, sol *network.Solution) error {
	flow, ray, err := sparse(sol, whole.Store.Count())
	if err != nil {
		return err
	}
	indices := slices.AppendSeq(slices.Collect(maps.Keys(flow)), maps.Keys(ray))
	for _, v := range sol.Relaxation.Violations {
		indices = append(indices, v.Arc)
	}
	p, err := newPart(ctx, whole, indices)
	for grown := true; grown && err == nil; {
		p.build()
		if err = relax.Check(p.net, p.narrow(sol, flow, ray)); err != nil {
			return fmt.Errorf("counting only the arcs that matter: %w", err)
		}
		grown, err = p.grow(ctx, sol)
	}
	return err
}

// sparse returns a solution's flows and ray where they are not 0, by arc.
func sparse(sol *network.Solution, arcs int) (flow, ray map[int]float64, err error) {
	index, entries := func(k int) int { return k }, arcs
	if s := sol.Support; s != nil {
		index, entries = func(k int) int { return s.Arcs[k] }, len(s.Arcs)
		for k, j := range s.Arcs {
			if j < 0 || j >= arcs || (k > 0 && j <= s.Arcs[k-1]) {
				return nil, nil, fmt.Errorf("the solution lists arc %d out of order or out of range", j+1)
			}
		}
	}
	if len(sol.Flow) != entries || (sol.Ray != nil && len(sol.Ray) != entries) || (sol.Support != nil && sol.Support.NumArcs != arcs) {
		return nil, nil, errors.New("the solution is for another number of arcs than the problem has")
	}
	nonzero := func(values []float64) map[int]float64 {
		found := map[int]float64{}
		for k, x := range values {
			if x != 0 {
				found[index(k)] = x
			}
		}
		return found
	}
	return nonzero(sol.Flow), nonzero(sol.Ray), nil
}

// narrow restates a solution of the whole for the part.
func (p *part) narrow(sol *network.Solution, flow, ray map[int]float64) *network.Solution {
	narrow := *sol
	narrow.Support, narrow.Flow, narrow.Ray = nil, make([]float64, len(p.indices)), make([]float64, len(p.indices))
	for k, j := range p.indices {
		narrow.Flow[k], narrow.Ray[k] = flow[j], ray[j]
	}
	narrow.Relaxation = &network.Relaxation{Total: sol.Relaxation.Total, Violations: slices.Clone(sol.Relaxation.Violations)}
	for k, v := range narrow.Relaxation.Violations {
		if v.Arc >= 0 { // one that does not exist lands past the part's last
			narrow.Relaxation.Violations[k].Arc, _ = slices.BinarySearch(p.indices, v.Arc)
		}
	}
	return &narrow
}
