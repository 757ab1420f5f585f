package solver

import (
	"context"

	"github.com/gainflow/gainflow/internal/dense/part"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/pkg/network"
)

// relax follows the solve that proved the network infeasible. Arcs in a store stay there, unless ties among them must
// be broken repeatably, or rounding defeats the solve of a part.
func (r *run) relax(ctx context.Context, infeasible *network.Solution) (*network.Solution, error) {
	if r.net.Store == nil {
		return solveRelaxed(ctx, r.net, r.opts, infeasible)
	}
	limit := &network.Solution{Status: network.Limit, Basis: infeasible.Basis, Stats: infeasible.Stats}
	if !r.opts.Repeatable {
		before := *infeasible
		sol, err := part.Relax(ctx, r.net, infeasible.Basis, func(net *network.Network) (*network.Solution, error) {
			sol, err := solveRelaxed(ctx, net, r.opts, &before)
			if err == nil {
				before.Stats, limit.Stats = sol.Stats, sol.Stats
			}
			return sol, err
		})
		if stopped(ctx, err) {
			return limit, nil
		}
		if err == nil || !pool.Loadable(r.net) {
			return sol, err
		}
	}
	switch err := r.load(ctx); {
	case stopped(ctx, err):
		return limit, nil
	case err != nil:
		return nil, err
	}
	return solveRelaxed(ctx, r.net, r.opts, infeasible)
}
