package solver

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"github.com/gainflow/gainflow/internal/presolve"
	"time"

	"github.com/gainflow/gainflow/internal/proof"
	"github.com/gainflow/gainflow/internal/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	progressEvery          = 200 * time.Millisecond
	defaultCheckpointEvery = 10 * time.Second
)

// run is one solve of a valid network.
type run struct {
	net  *network.Network
	opts Options
	// stats holds the work that is not the current simplex's own.
	stats network.Stats

	began, reported, checkpointed time.Time
}

// solve returns a checked solution, with no explanation and no relaxing.
func solve(ctx context.Context, net *network.Network, opts Options) (*network.Solution, error) {
	now := time.Now()
	r := &run{net: net, opts: opts, began: now, reported: now, checkpointed: now}
	r.stats.Engine, r.stats.Threads = string(cmp.Or(opts.Engine, Serial)), max(1, opts.Threads)
	start := r.start()
	var ph network.Phases
	if start.Entries == nil && !opts.NoPresolve {
		if red := presolve.Reduce(net, func() bool { return ctx.Err() != nil }); red != nil {
			if os.Getenv("K_LOG") != "" { fmt.Println("presolved", time.Since(now), red.Dormant, red.Dbg()) }
			s := simplex.New(red.Net, start)
			r.drive(ctx, s)
			r.stats.Pivots += s.Pivots()
			ph = *s.Solution().Stats.Phases
			flow, dual := s.Current()
			start.Entries, start.Anchors = red.Expand(s.Entries(), flow, dual)
			if os.Getenv("K_LOG") != "" { fmt.Println("expanded", time.Since(now)) }
			start.Penalty = s.Penalty()
		}
	}
	s := simplex.New(net, start)
	if err := r.drive(ctx, s); err != nil {
		return nil, err
	}
	sol := s.Solution()
	r.stats.Pivots, r.stats.QuasiTrees = r.stats.Pivots+sol.Stats.Pivots, sol.Stats.QuasiTrees
	r.stats.Phases = sol.Stats.Phases
	r.stats.Phases.ArcsPriced += ph.ArcsPriced
	r.stats.Phases.PathArcs += ph.PathArcs
	r.stats.Phases.DualsUpdated += ph.DualsUpdated
	sol.Stats = r.stats
	if sol.Status == network.Limit {
		return sol, nil
	}
	if sol.Status == network.Optimal {
		sol.Objective = proof.Objective(net.Cost, sol.Flow, net.Offset)
	}
	if err := proof.Check(net, sol); err != nil {
		return nil, fmt.Errorf("%w (the proof of %s failed: %w)", simplex.ErrNumerical, sol.Status, err)
	}
	sol.Basis = &network.Basis{Entries: s.Entries(), NodeNames: net.NodeNames}
	return sol, nil
}

func (r *run) start() simplex.Start {
	start := simplex.Start{BigPenalty: r.opts.Penalty == BigPenalty}
	if c := r.opts.Resume; c != nil {
		r.stats.Pivots, r.stats.ResumedAtPivot, r.stats.RemotePivots = c.Pivots, c.Pivots, c.RemotePivots
		start.Entries = simplex.Match(r.net, &network.Basis{Entries: c.Basis.Entries, NodeNames: r.net.NodeNames})
		start.Penalty = c.Penalty
	} else if r.opts.WarmStart != nil {
		start.Entries = simplex.Match(r.net, r.opts.WarmStart)
	}
	return start
}

// drive steps a simplex until it is over or the context is, with progress and checkpoints on the way.
func (r *run) drive(ctx context.Context, s *simplex.Simplex) error {
	for ctx.Err() == nil {
		if more, err := s.Step(); !more {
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

func (r *run) report(s *simplex.Simplex) {
	p := Progress{Engine: Serial, Seconds: time.Since(r.began).Seconds(), Pivots: r.stats.Pivots + s.Pivots()}
	p.Objective, p.Infeasibility, p.QuasiTrees = s.Progress()
	r.opts.OnProgress(p)
	r.reported = time.Now()
}

func (r *run) checkpoint(s *simplex.Simplex) {
	r.opts.OnCheckpoint(&Checkpoint{
		Basis: network.Basis{Entries: s.Entries()}, Penalty: s.Penalty(),
		Pivots: r.stats.Pivots + s.Pivots(), RemotePivots: r.stats.RemotePivots,
	})
	r.checkpointed = time.Now()
}
