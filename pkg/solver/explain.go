package solver

import (
	"context"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/pkg/network"
)

// solveExplained is solve, with an explanation when there is no optimum.
func solveExplained(ctx context.Context, net *network.Network, opts Options) (*network.Solution, error) {
	sol, err := solve(ctx, net, opts)
	if err == nil {
		sol.Explanation = explain.Solution(net, sol)
	}
	return sol, err
}
