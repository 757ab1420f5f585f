package solver

import (
	"cmp"
	"context"
	"time"

	"github.com/gainflow/gainflow/internal/presolve"
	"github.com/gainflow/gainflow/internal/simplex"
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
type stage struct {
	*simplex.Simplex
	reduction *presolve.Reduction
}

// drive steps a simplex until it is over or the context is, with progress and checkpoints on the way.
func (r *run) drive(ctx context.Context, s stage) error {
	defer r.finish(s.Simplex)
	for ctx.Err() == nil {
		more, err := s.Step()
		if !more || (s.reduction != nil && s.Stuck(dormantMargin*s.reduction.Dormant)) {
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
