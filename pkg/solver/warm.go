package solver

import (
	"context"
	"errors"

	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// resolve solves a network in memory from the warm start, if there is one. It returns nil if a cold start is to follow:
// because the basis is too poor to be worth mending, or because rounding is in its way.
func (r *run) resolve(ctx context.Context) (*network.Solution, error) {
	if r.opts.WarmStart == nil || r.opts.Resume != nil || r.net.Store != nil || r.opts.Penalty == BigPenalty {
		return nil, nil
	}
	if r.warm == nil {
		r.warm = simplex.NewWarm(r.net, r.config, simplex.Start{Entries: simplex.Match(r.net, r.opts.WarmStart), Anchors: r.anchors})
	}
	w := r.warm
	var infeasible *network.Solution
	err := r.drive(ctx, warm{held{Simplex: w.Simplex}, w}, func() bool {
		infeasible = r.plainlyInfeasible(ctx, w)
		return infeasible != nil || w.Hopeless()
	})
	if infeasible != nil {
		return infeasible, nil
	}
	if err == nil && (w.Solved() || ctx.Err() != nil) {
		var sol *network.Solution
		if sol, err = r.checked(ctx, w); !errors.Is(err, simplex.ErrNumerical) {
			return sol, err
		}
	}
	if err != nil && r.opts.onRetry != nil {
		r.opts.onRetry(err)
	}
	r.warm, r.opts.WarmStart = nil, nil
	return nil, nil
}

// plainlyInfeasible returns the checked solution if the dual simplex has met a conflict that is no near miss.
// A near miss is left to the primal simplex, which finds the least shortfall in all.
func (r *run) plainlyInfeasible(ctx context.Context, w *simplex.Warm) *network.Solution {
	farkas := w.Conflict()
	if farkas == nil {
		return nil
	}
	sol := &network.Solution{Status: network.Infeasible, Farkas: farkas}
	if found, err := r.check(ctx, sol); err != nil || found.NearMiss > 0 {
		return nil
	}
	sol.Basis = &network.Basis{Entries: w.Entries(), NodeNames: r.net.NodeNames}
	return sol
}

// warm is the stage of a warm start.
type warm struct {
	held
	w *simplex.Warm
}

func (s warm) step(context.Context) (more bool, err error) { return s.w.Step() }
