package pool

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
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
	// longestWait is how long a Step waits for a sweep, so that the driver gets its turns.
	longestWait = 100 * time.Millisecond
)

// round is one sweep. Its results may be read once done is closed.
type round struct {
	prices  *sweep.Prices
	penalty float64
	cancel  context.CancelFunc
	done    chan struct{}
	found   []Candidate
	err     error
	took    time.Duration
	// awaited is true once the pool has nothing left to enter.
	awaited bool
	// admitted is how many of its candidates joined the pool, and admittedAt when.
	admitted   int
	admittedAt time.Time
}

// Step makes a batch of pivots, or waits a while for a sweep. It returns false once the solve is over.
func (s *Simplex) Step(ctx context.Context) (more bool, err error) {
	outcome := simplex.Priced
	if !s.running || !s.last.awaited {
		outcome = s.pool.master.Improve(ctx, pivotBatch)
	}
	switch {
	case ctx.Err() != nil:
	case outcome == simplex.Unbounded:
		return false, nil
	case outcome == simplex.Paused:
		err = s.overlap(ctx)
	case s.running:
		err = s.await()
	case !s.settled():
		s.launch(ctx, s.prices())
	case s.pool.master.Advance():
	case s.pool.master.Defeated():
		return false, simplex.ErrNumerical
	default:
		return false, nil
	}
	if ctx.Err() != nil {
		return true, nil //nolint:nilerr // the driver sees the context too, and takes a last checkpoint
	}
	return err == nil, err
}

// overlap keeps the source busy while the simplex pivots. It holds the next sweep back until the pivots have
// taken as long as the last one: short of that, the wait for final duals costs less than a sweep at stale ones.
func (s *Simplex) overlap(ctx context.Context) error {
	if s.running {
		select {
		case <-s.last.done:
			return s.admit()
		default:
		}
	} else if s.sweepsElsewhere() && s.last != nil && time.Since(s.last.admittedAt) > s.last.took {
		s.launch(ctx, s.prices())
	}
	return nil
}

// sweepsElsewhere reports whether a sweep gets on while this thread pivots.
func (s *Simplex) sweepsElsewhere() bool {
	helped, ok := s.source.(Helped)
	return s.threads > 1 || (ok && helped.HasHelp())
}

// settled reports whether the current objective needs no more sweeps.
func (s *Simplex) settled() bool {
	if s.leeway > 0 && s.pool.master.Gradual() {
		return s.pool.master.Penalty() < max(s.leeway, growthPerRoutesSweep*s.swept)
	}
	if s.last == nil {
		return false
	}
	if s.pool.master.Gradual() {
		return s.pool.master.Penalty() < growthPerSweep*s.last.penalty || s.last.admitted == 0
	}
	now, then := s.prices(), s.last.prices
	return s.last.admitted == 0 && now.Weight == then.Weight && slices.Equal(now.Dual, then.Dual) &&
		slices.Equal(now.Saturated, then.Saturated)
}

// prices takes a copy of the duals for the next sweep.
func (s *Simplex) prices() *sweep.Prices {
	dual := make([]float64, s.net.NumNodes()+1)
	p := s.pricesAt(dual, s.pool.master.Duals(dual[1:]))
	p.Saturated = s.pool.saturated()
	// While most candidates end up full, a node needs many more than a few.
	if last := s.last; last != nil {
		p.PerNode = max(p.PerNode, last.prices.PerNode/2)
		if filled := len(p.Saturated) - len(last.prices.Saturated); 4*filled > last.admitted {
			p.PerNode = 2 * last.prices.PerNode
		}
	}
	p.PerNode = min(p.PerNode, sweep.MostPerNode(len(dual)-1))
	return p
}

// pricesAt returns the prices of the next sweep, for the duals of a minimised objective.
func (s *Simplex) pricesAt(dual []float64, weight float64) *sweep.Prices {
	p := &sweep.Prices{Epoch: s.epoch + 1, Dual: dual, Weight: weight, PerNode: usualPerNode}
	p.Limit = -min(dualNoise*typicalSize(dual), tolerance.MostSlope)
	if s.net.Maximize {
		p.Weight = -p.Weight
	}
	if r := routesOf(s.store); r != nil {
		p.PerNode = min(r.perNode(), sweep.MostPerNode(len(dual)-1))
	}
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

func (s *Simplex) launch(ctx context.Context, prices *sweep.Prices) {
	// Spare candidates pay while the duals still have some way to go.
	const unsettled = 8 // nodes for each arc that the last sweep added
	moving := s.pool.master.Gradual() || s.last == nil || unsettled*s.last.admitted > len(prices.Dual)
	if routesOf(s.store) != nil && prices.Weight != 0 && moving {
		prices.Margin = s.pool.margin(prices)
	}
	ctx, cancel := context.WithCancel(ctx)
	next, source := &round{prices: prices, penalty: s.pool.master.Penalty(), cancel: cancel, done: make(chan struct{})}, s.source
	s.last, s.running, s.epoch, s.swept = next, true, prices.Epoch, next.penalty
	go func() {
		defer close(next.done)
		defer cancel()
		start := time.Now()
		next.found, next.err = source.Sweep(ctx, prices)
		next.took = time.Since(start)
	}()
	s.pool.purge(prices)
}

// await admits the running sweep's candidates if it ends soon.
func (s *Simplex) await() error {
	s.last.awaited = true
	select {
	case <-s.last.done:
		return s.admit()
	case <-time.After(longestWait):
		return nil
	}
}

func (s *Simplex) admit() error {
	last := s.last
	last.admitted, last.admittedAt = s.pool.admit(last.found, last.prices.Margin > 0), time.Now()
	last.found, s.running = nil, false
	return last.err
}
