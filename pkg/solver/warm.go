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
	err := r.drive(ctx, warm{held{Simplex: w.Simplex}, w}, w.Hopeless)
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

// warm is the stage of a warm start.
type warm struct {
	held
	w *simplex.Warm
}

func (s warm) step(context.Context) (more bool, err error) { return s.w.Step() }
