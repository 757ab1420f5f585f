// Package solver solves generalized networks with the simplex method. It does no I/O.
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
	net, err := net.Prepared()
	if err = errors.Join(opts.Validate(), err); err != nil {
		return nil, err
	}
	return newRun(net, opts).conclude(ctx)
}

// conclude is solve with all that a user's call adds: the time limit, the explanation and relaxing.
func (r *run) conclude(ctx context.Context) (*network.Solution, error) {
	if r.opts.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.opts.TimeLimit)
		defer cancel()
	}
	r.explains = true
	sol, err := r.solve(ctx)
	if err == nil && r.opts.Relax && sol.Status == network.Infeasible {
		sol, err = r.relax(ctx, sol)
	}
	if err != nil {
		return nil, err
	}
	sol.Stats.SolveSeconds = time.Since(r.began).Seconds()
	return sol, nil
}
