package solver

import (
	"cmp"
	"context"
	"time"

	"github.com/gainflow/gainflow/internal/engine/presolve"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/internal/engine/surrogate"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	progressEvery          = 200 * time.Millisecond
	defaultCheckpointEvery = 10 * time.Second
	// reportShare is the inverse of the share of the time that reporting progress may take, at most.
	reportShare = 100
	// dormantMargin is how far the penalty may pass the cost of the penalty arcs that presolve left out.
	// Beyond that they are needed.
	dormantMargin = 8
)

// stage is a simplex on the network as given or, if there is a reduction, on the presolved one.
// If there is a surrogate, it stands in for that network.
type stage struct {
	*simplex.Simplex
	reduction *presolve.Reduction
	surrogate *surrogate.Surrogate
}

// Current returns the flows and duals in terms of the network that the stage is for.
func (s stage) Current() (flow, dual []float64) {
	if flow, dual = s.Simplex.Current(); s.surrogate != nil {
		s.surrogate.Duals(dual)
	}
	return flow, dual
}

// stuck reports whether the presolved network needs the penalty arcs that were left out of it.
func (s stage) stuck() bool {
	return s.reduction != nil && s.surrogate == nil && s.Stuck(dormantMargin*s.reduction.Dormant)
}

// optimise runs the simplex on net, which is the reduction's if there is one. If that proves hard work and net has
// a surrogate, it starts again on that, and goes on from the basis that it ends with.
func (r *run) optimise(ctx context.Context, net *network.Network, reduction *presolve.Reduction, start simplex.Start) (stage, error) {
	s := stage{Simplex: simplex.New(net, r.config, start), reduction: reduction}
	var easier *surrogate.Surrogate
	err := r.drive(ctx, s, func() bool {
		if r.maySubstitute && (s.Laboured() || r.opts.substituteAtOnce) {
			r.maySubstitute, easier = false, surrogate.Of(net)
		}
		return easier != nil
	})
	if easier == nil {
		return s, err
	}
	s = stage{simplex.New(easier.Net, r.config, simplex.Start{Entries: start.Entries, Penalty: start.Penalty}), reduction, easier}
	// Whatever basis it ends with will do, so rounding trouble here is not the end.
	if _ = r.drive(ctx, s, nil); ctx.Err() != nil && !s.Solved() {
		return s, nil
	}
	start.Entries, start.Penalty = s.Entries(), s.Penalty()
	_, start.Anchors = s.Current()
	s = stage{Simplex: simplex.New(net, r.config, start), reduction: reduction}
	return s, r.drive(ctx, s, nil)
}

// drive steps a simplex until it is over, the context is, or abandon returns true, with progress and checkpoints
// on the way. Abandon may be nil.
func (r *run) drive(ctx context.Context, s stage, abandon func() bool) error {
	defer r.finish(s.Simplex)
	for ctx.Err() == nil {
		more, err := s.Step()
		if !more || s.stuck() || (abandon != nil && abandon()) {
			return err
		}
		if r.opts.OnProgress != nil && time.Since(r.reported) >= progressEvery {
			r.report(s)
		}
		if r.opts.OnCheckpoint != nil && time.Since(r.checkpointed) >= cmp.Or(r.opts.CheckpointEvery, defaultCheckpointEvery) {
			r.checkpoint(s)
		}
	}
	if r.opts.OnCheckpoint != nil {
		r.checkpoint(s)
	}
	return nil
}

func (r *run) report(s stage) {
	began := time.Now()
	p := Progress{Engine: Engine(s.Engine()), Seconds: began.Sub(r.began).Seconds(), Pivots: r.stats.Pivots + s.Pivots()}
	p.Objective, p.Infeasibility, p.QuasiTrees = s.Progress()
	if s.reduction != nil && r.net.Maximize {
		p.Objective = -p.Objective
	}
	wait := max(0, reportShare*time.Since(began)-progressEvery)
	r.opts.OnProgress(p)
	r.reported = time.Now().Add(wait)
}

func (r *run) checkpoint(s stage) {
	c := &Checkpoint{Penalty: s.Penalty(), Pivots: r.stats.Pivots + s.Pivots(), RemotePivots: r.stats.RemotePivots}
	if c.Basis.Entries = s.Entries(); s.reduction != nil {
		flow, dual := s.Current()
		c.reduced, c.presolved = c.Basis.Entries, s.reduction.Fingerprint()
		c.Basis.Entries, _ = s.reduction.Expand(c.reduced, flow, dual)
	}
	r.opts.OnCheckpoint(c)
	r.checkpointed = time.Now()
}
