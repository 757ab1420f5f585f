package solver

import (
	"context"
	"fmt"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/internal/answer/relax"
	"github.com/gainflow/gainflow/pkg/network"
)

// solveRelaxed follows the solve that proved net infeasible. Its statistics count the work of that solve too.
func solveRelaxed(ctx context.Context, net *network.Network, opts Options, infeasible *network.Solution) (*network.Solution, error) {
	// A checkpoint is a basis of the network as given, which the networks solved here are not.
	opts.Resume, opts.OnCheckpoint, opts.WarmStart = nil, nil, infeasible.Basis
	opts.Tolerance = 0 // the user's was for the network as given
	stats := infeasible.Stats
	if report := opts.OnProgress; report != nil {
		opts.OnProgress = func(p Progress) {
			p.Pivots += stats.Pivots
			report(p)
		}
	}
	sol, err := relax.Solve(net, func(stage *network.Network, last bool) (*network.Solution, error) {
		opts := opts
		opts.Repeatable = opts.Repeatable && last
		sol, err := solve(ctx, stage, opts)
		if err == nil {
			addWork(&stats, sol.Stats)
		}
		return sol, err
	})
	if err != nil {
		return nil, fmt.Errorf("the network is infeasible, and relaxing it failed: %w", err)
	}
	sol.Stats = stats
	switch sol.Status {
	case network.Optimal:
		sol.Explanation = infeasible.Explanation
	case network.Unbounded:
		sol.Explanation = explain.Solution(net, sol)
	default:
		sol.Basis = infeasible.Basis
	}
	return sol, nil
}

func addWork(total *network.Stats, more network.Stats) {
	total.Pivots += more.Pivots
	total.QuasiTrees = more.QuasiTrees
	if sum, part := total.Phases, more.Phases; sum != nil && part != nil {
		sum.Setup += part.Setup
		sum.Price += part.Price
		sum.Ratio += part.Ratio
		sum.Update += part.Update
		sum.Duals += part.Duals
		sum.Verify += part.Verify
		sum.ArcsPriced += part.ArcsPriced
		sum.PathArcs += part.PathArcs
		sum.DualsUpdated += part.DualsUpdated
	}
}
