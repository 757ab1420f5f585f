package solver

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	progressEvery          = 200 * time.Millisecond
	defaultCheckpointEvery = 10 * time.Second
	// reportShare is the inverse of the share of the time that reporting progress may take, at most.
	reportShare = 100
)

// run is the one driver: it takes a valid network to a checked answer, wherever its arcs are.
type run struct {
	// net has no Store, or one that is a pool.Store.
	net    *network.Network
	opts   Options
	config simplex.Config
	// maySubstitute is true until a surrogate has been looked for.
	maySubstitute bool
	// explains is false where only the proof is wanted.
	explains bool
	// warm is the simplex of a warm start. A Model may give the one that it kept, or else anchors that suit the basis.
	warm    *simplex.Warm
	anchors []float64
	// These hold the work of the simplexes that are over.
	stats   network.Stats
	phases  network.Phases
	engines []string

	began, reported, checkpointed time.Time
}

func newRun(net *network.Network, opts Options) *run {
	now := time.Now()
	r := &run{net: net, opts: opts, began: now, reported: now, checkpointed: now, config: simplex.Config{
		Engine:    simplex.Engine(cmp.Or(opts.Engine, Auto)),
		Threads:   cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)),
		NodeScan:  opts.Scan == NodeScan,
		Timed:     opts.TimePhases,
		Tolerance: opts.Tolerance,
	}}
	r.maySubstitute = !opts.NoPresolve && opts.Penalty != BigPenalty
	if c := opts.Resume; c != nil {
		r.stats.Pivots, r.stats.ResumedAtPivot, r.stats.RemotePivots = c.Pivots, c.Pivots, c.RemotePivots
	}
	return r
}

// solve returns a checked solution, with no explanation and no relaxing.
func solve(ctx context.Context, net *network.Network, opts Options) (*network.Solution, error) {
	return newRun(net, opts).solve(ctx)
}

func (r *run) solve(ctx context.Context) (*network.Solution, error) {
	sol, err := r.answer(ctx)
	if err != nil && !stopped(ctx, err) {
		return nil, err
	}
	if err != nil {
		sol = &network.Solution{Status: network.Limit}
	}
	if r.explains && r.net.Store == nil {
		sol.Explanation = explain.Solution(r.net, sol)
	}
	sol.Stats = r.summary(sol.Stats.QuasiTrees)
	return sol, nil
}

// stopped reports whether an error says only that the context has ended, which is the status Limit and no error.
func stopped(ctx context.Context, err error) bool {
	return ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx)))
}

// answer may give the context's error for the status Limit.
func (r *run) answer(ctx context.Context) (*network.Solution, error) {
	if err := r.place(ctx); err != nil {
		return nil, err
	}
	if sol, err := r.resolve(ctx); sol != nil || err != nil {
		return sol, err
	}
	start, ok := r.start(ctx)
	if !ok {
		return nil, ctx.Err()
	}
	return r.prove(ctx, start)
}

// stage is a simplex under way, as the driver sees it.
type stage interface {
	// step does a few milliseconds' work. It returns false once there is no more.
	step(ctx context.Context) (more bool, err error)
	// progress and checkpoint are in terms of the network as given, and count this stage's pivots only.
	progress() Progress
	checkpoint() *Checkpoint
	// finish ends the stage's goroutines, and adds its work to the run's.
	finish(r *run)
}

// drive steps a simplex until it is over, the context is, or abandon returns true, with progress and checkpoints
// on the way. Abandon may be nil.
func (r *run) drive(ctx context.Context, s stage, abandon func() bool) error {
	defer s.finish(r)
	for ctx.Err() == nil {
		more, err := s.step(ctx)
		if !more || (abandon != nil && abandon()) {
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
	p := s.progress()
	p.Seconds, p.Pivots = began.Sub(r.began).Seconds(), p.Pivots+r.stats.Pivots
	wait := max(0, reportShare*time.Since(began)-progressEvery)
	r.opts.OnProgress(p)
	r.reported = time.Now().Add(wait)
}

func (r *run) checkpoint(s stage) {
	c := s.checkpoint()
	c.Pivots, c.RemotePivots = c.Pivots+r.stats.Pivots, c.RemotePivots+r.stats.RemotePivots
	r.opts.OnCheckpoint(c)
	r.checkpointed = time.Now()
}

// count adds the work of a simplex that is over, and the engines that did it.
func (r *run) count(s *simplex.Simplex, engines ...simplex.Engine) {
	s.AddPhases(&r.phases)
	r.stats.Pivots += s.Pivots()
	for _, engine := range engines {
		if !slices.Contains(r.engines, string(engine)) {
			r.engines = append(r.engines, string(engine))
		}
	}
}

func (r *run) summary(quasiTrees int) network.Stats {
	stats := r.stats
	stats.Engine, stats.Threads, stats.QuasiTrees = strings.Join(r.engines, "+"), r.config.Threads, quasiTrees
	if stats.Engine == "" && r.config.Engine != simplex.Auto {
		stats.Engine = string(r.config.Engine)
	}
	if stats.Engine == "" || stats.Engine == string(Serial) {
		stats.Engine, stats.Threads = string(Serial), 1
	} else if r.net.Store != nil {
		stats.Threads = pool.Threads(r.config)
	}
	if p := r.phases; r.opts.TimePhases {
		p.Setup = max(0, time.Since(r.began).Seconds()-p.Price-p.Ratio-p.Update-p.Duals-p.Verify)
		stats.Phases = &p
	}
	return stats
}
