// Package solver solves generalized networks with the primal simplex method. It does no I/O.
package solver

import (
	"context"
	"errors"
	"time"

	"github.com/gainflow/gainflow/pkg/network"
)

// Solve returns the network's optimum, or the proof that it has none. The proof has been checked on the
// network as given. A cancelled context or a time limit gives the status Limit and no error.
// The network must not change until Solve returns; Solve itself only reads it.
func Solve(ctx context.Context, net *network.Network, opts Options) (*network.Solution, error) {
	began := time.Now()
	if err := errors.Join(opts.Validate(), net.Validate()); err != nil {
		return nil, err
	}
	if opts.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, opts.TimeLimit)
		defer cancel()
	}
	r := newRun(net, opts)
	r.explains = true
	sol, err := r.solve(ctx)
	if err == nil && opts.Relax && sol.Status == network.Infeasible {
		if r.net.Store != nil {
			if err := r.load(ctx); err != nil {
				return nil, err
			}
		}
		sol, err = solveRelaxed(ctx, r.net, opts, sol)
	}
	if err != nil {
		return nil, err
	}
	sol.Stats.SolveSeconds = time.Since(began).Seconds()
	return sol, nil
}
