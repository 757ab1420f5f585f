package solver

import (
	"cmp"
	"context"
	"errors"

	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// place decides where a network's stored arcs are solved: in a pool, or in memory after all.
func (r *run) place(ctx context.Context) error {
	if r.net.Store == nil {
		return nil
	}
	store, err := pool.For(ctx, r.net)
	if err != nil {
		return err
	}
	r.net = new(*r.net)
	if r.net.Store = store; store.Suits() {
		return nil
	}
	return r.load(ctx)
}

func (r *run) load(ctx context.Context) error {
	whole, err := pool.Load(ctx, r.net)
	if err == nil {
		r.net = whole
	}
	return err
}

// solveLoaded starts again in memory, where there are more remedies, once rounding has defeated a pool.
func (r *run) solveLoaded(ctx context.Context) (*network.Solution, error) {
	if err := r.load(ctx); err != nil {
		return nil, err
	}
	r.opts.Resume = nil
	return r.answer(ctx)
}

// attemptPooled is attempt for arcs in a store. If the proof fails because arcs were overlooked, it carries on.
func (r *run) attemptPooled(ctx context.Context, start simplex.Start) (ended, *network.Solution, error) {
	p, err := pool.New(ctx, r.net, r.net.Store.(pool.Store), r.config, start)
	if err != nil {
		return nil, nil, err
	}
	for {
		if err := r.drive(ctx, pooled{p, r.net.Offset}, nil); err != nil {
			return p, nil, err
		}
		if p.Unanchor() {
			continue
		}
		sol, err := r.checked(ctx, p)
		if err == nil && r.explains {
			sol.Explanation, err = p.Explain(ctx, sol)
		}
		if !errors.Is(err, simplex.ErrNumerical) {
			return p, sol, err
		}
		if reopened, readErr := p.Reopen(ctx); !reopened {
			return p, nil, cmp.Or(readErr, err)
		}
	}
}

// pooled is the stage of a network whose arcs are in a store.
type pooled struct {
	*pool.Simplex
	offset float64
}

func (p pooled) step(ctx context.Context) (more bool, err error) { return p.Step(ctx) }

func (p pooled) progress() Progress {
	now := Progress{Engine: Engine(pool.Engine), Pivots: p.Master().Pivots()}
	now.Objective, now.Infeasibility, now.QuasiTrees = p.Master().Progress()
	now.Objective += p.offset
	return now
}

func (p pooled) checkpoint() *Checkpoint {
	return &Checkpoint{
		Basis: network.Basis{Entries: p.Members()}, Penalty: p.Penalty(), Pivots: p.Master().Pivots(), RemotePivots: p.RemotePivots(),
	}
}

func (p pooled) finish(r *run) {
	p.Close()
	engines := []simplex.Engine{pool.Engine}
	if r.config.Engine != simplex.Auto {
		engines = append(engines, p.Master().Engines()...)
	}
	r.count(p.Master(), engines...)
	r.stats.RemotePivots += p.RemotePivots()
}
