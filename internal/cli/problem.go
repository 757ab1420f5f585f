package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// problem is a model that is ready to solve.
type problem struct {
	*format.Model
}

func (r *solveRun) load(cmd *cobra.Command, path string) (problem, error) {
	m, err := r.read(cmd, path)
	return problem{Model: m}, err
}

func (p problem) solve(ctx context.Context, opts solver.Options) (*network.Solution, error) {
	return solver.Solve(ctx, p.Network, opts)
}

func (p problem) close() {}
