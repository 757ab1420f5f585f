package pool

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	// usualPerNode is how many candidates a sweep keeps at each node, unless capacities call for more.
	usualPerNode = 4
	// growthPerSweep is how far the gradual penalty rises between sweeps. Sweeping at each step would cost far more
	// than the pivots that it saves, and a high penalty on a thin pool makes detours that must all be undone.
	growthPerSweep = 2
	// pivotBatch is how many pivots are made between looks at the clock and the running sweep.
	pivotBatch = 512
	// dualNoise is the slope, relative to a typical dual, that a sweep takes for rounding.
	dualNoise = 1e-12

	progressEvery          = 200 * time.Millisecond
	defaultCheckpointEvery = 10 * time.Second
)

// run is one solve.
type run struct {
	file    *gfn.File
	net     *network.Network
	opts    solver.Options
	threads int
	source  Source
	pool    *pool

	// last is the latest sweep, and running is true until its candidates have been admitted.
	last    *round
	running bool
	epoch   int64

	began, reported, checkpointed time.Time
}

// round is one sweep. Its results may be read once done is closed.
type round struct {
	prices  *sweep.Prices
	penalty float64
	done    chan struct{}
	found   []Candidate
	err     error
	took    time.Duration
	// admitted is how many of its candidates joined the pool, and admittedAt when.
	admitted   int
	admittedAt time.Time
}

func newRun(file *gfn.File, net *network.Network, opts solver.Options, source Source) *run {
	now := time.Now()
	r := &run{file: file, net: net, opts: opts, threads: Threads(opts), source: source, began: now, reported: now, checkpointed: now}
	if source == nil {
		r.source = NewLocal(file, r.threads)
	}
	return r
}

// drive pivots and sweeps until the master has a status.
func (r *run) drive(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer func() {
		if cancel(); r.running {
			<-r.last.done
		}
		r.last, r.running = nil, false
	}()
	for {
		outcome := r.pool.master.Improve(ctx, pivotBatch)
		err := ctx.Err()
		switch {
		case err != nil:
		case outcome == simplex.Unbounded:
			return nil
		case outcome == simplex.Paused:
			err = r.overlap(ctx)
		case r.running:
			err = r.await(ctx)
		case !r.settled():
			r.launch(ctx, r.prices())
		case !r.pool.master.Advance():
			return nil
		}
		if err != nil {
			return err
		}
		r.tend()
	}
}

// overlap keeps the source busy while the simplex pivots. It holds the next sweep back until the pivots have
// taken as long as the last one: short of that, the wait for final duals costs less than a sweep at stale ones.
func (r *run) overlap(ctx context.Context) error {
	if r.running {
		select {
		case <-r.last.done:
			return r.admit()
		default:
		}
	} else if r.threads > 1 && r.last != nil && time.Since(r.last.admittedAt) > r.last.took {
		r.launch(ctx, r.prices())
	}
	return nil
}

// settled reports whether the current objective needs no more sweeps.
func (r *run) settled() bool {
	if r.last == nil {
		return false
	}
	if r.pool.master.Gradual() {
		return r.pool.master.Penalty() < growthPerSweep*r.last.penalty || r.last.admitted == 0
	}
	now, then := r.prices(), r.last.prices
	return r.last.admitted == 0 && now.Weight == then.Weight && slices.Equal(now.Dual, then.Dual) &&
		slices.Equal(now.Saturated, then.Saturated)
}

// prices takes a copy of the duals for the next sweep.
func (r *run) prices() *sweep.Prices {
	nodes := r.net.NumNodes()
	p := &sweep.Prices{Epoch: r.epoch + 1, Dual: make([]float64, nodes+1), Saturated: r.pool.saturated(), PerNode: usualPerNode}
	if p.Weight = r.pool.master.Duals(p.Dual[1:]); r.net.Maximize {
		p.Weight = -p.Weight
	}
	p.Limit = -dualNoise * typicalSize(p.Dual)
	// While most candidates end up full, a node needs many more than a few.
	if last := r.last; last != nil {
		p.PerNode = max(p.PerNode, last.prices.PerNode/2)
		if filled := len(p.Saturated) - len(last.prices.Saturated); 4*filled > last.admitted {
			p.PerNode = 2 * last.prices.PerNode
		}
	}
	p.PerNode = min(p.PerNode, sweep.MostPerNode(nodes))
	return p
}

// typicalSize returns the median size of a sample.
func typicalSize(values []float64) float64 {
	const samples = 64
	var sizes []float64
	for i := 0; i < len(values); i += 1 + len(values)/samples {
		sizes = append(sizes, math.Abs(values[i]))
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

func (r *run) launch(ctx context.Context, prices *sweep.Prices) {
	next, source := &round{prices: prices, penalty: r.pool.master.Penalty(), done: make(chan struct{})}, r.source
	r.last, r.running, r.epoch = next, true, prices.Epoch
	go func() {
		defer close(next.done)
		start := time.Now()
		next.found, next.err = source.Sweep(ctx, prices)
		next.took = time.Since(start)
	}()
	r.pool.purge(prices.Dual, prices.Weight)
}

// await waits for the running sweep, with progress and checkpoints on the way.
func (r *run) await(ctx context.Context) error {
	ticker := time.NewTicker(progressEvery)
	defer ticker.Stop()
	for {
		select {
		case <-r.last.done:
			return r.admit()
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
			r.tend()
		}
	}
}

func (r *run) admit() error {
	last := r.last
	last.admitted, last.admittedAt = r.pool.admit(last.found), time.Now()
	last.found, r.running = nil, false
	return last.err
}

// tend reports progress and takes a checkpoint when they are due.
func (r *run) tend() {
	if r.opts.OnProgress != nil && time.Since(r.reported) >= progressEvery {
		p := solver.Progress{Engine: Engine, Seconds: time.Since(r.began).Seconds(), Pivots: r.pool.pivots()}
		p.Objective, p.Infeasibility, p.QuasiTrees = r.pool.master.Progress()
		p.Objective += r.net.Offset
		r.opts.OnProgress(p)
		r.reported = time.Now()
	}
	if time.Since(r.checkpointed) >= cmp.Or(r.opts.CheckpointEvery, defaultCheckpointEvery) {
		r.checkpoint()
	}
}

func (r *run) checkpoint() {
	if p := r.pool; r.opts.OnCheckpoint != nil && p != nil {
		r.opts.OnCheckpoint(&solver.Checkpoint{
			Basis: network.Basis{Entries: p.entries(true)}, Penalty: p.master.Penalty(), Pivots: p.pivots(), RemotePivots: p.remotePivots,
		})
	}
	r.checkpointed = time.Now()
}
