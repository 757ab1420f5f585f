package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// run is one solve of a valid network: presolve, the simplex, and the check of its proof.
type run struct {
	net    *network.Network
	opts   Options
	config simplex.Config
	// maySubstitute is true until a surrogate has been looked for.
	maySubstitute bool
	// These hold the work of the simplexes that are over.
	stats   network.Stats
	phases  network.Phases
	engines []string

	began, reported, checkpointed time.Time
}

// solve returns a checked solution, with no explanation and no relaxing.
func solve(ctx context.Context, net *network.Network, opts Options) (*network.Solution, error) {
	now := time.Now()
	r := &run{net: net, opts: opts, began: now, reported: now, checkpointed: now, config: simplex.Config{
		Engine:   simplex.Engine(cmp.Or(opts.Engine, Auto)),
		Threads:  cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)),
		NodeScan: opts.Scan == NodeScan,
		Timed:    opts.TimePhases,
	}}
	r.maySubstitute = !opts.NoPresolve && opts.Penalty != BigPenalty
	if c := opts.Resume; c != nil {
		r.stats.Pivots, r.stats.ResumedAtPivot, r.stats.RemotePivots = c.Pivots, c.Pivots, c.RemotePivots
	}
	sol := &network.Solution{Status: network.Limit}
	if start, ok := r.start(ctx); ok {
		var err error
		if sol, err = r.prove(ctx, start); err != nil {
			return nil, err
		}
	}
	sol.Stats = r.summary(sol.Stats.QuasiTrees)
	return sol, nil
}

// retry is a way to go on after a proof has failed its check.
type retry struct {
	// rounding and slopes multiply the tolerances on flows and on reduced costs.
	rounding, slopes float64
	// cold starts afresh, instead of from the basis that failed.
	cold bool
}

// retries are for models on the edge of what 64-bit numbers can tell: a stricter tolerance finds a saving that was
// taken for rounding, and a looser one accepts a balance that holds on paper only.
var retries = [...]retry{
	{rounding: 1.0 / 128, slopes: 1.0 / 128},
	{rounding: 16, slopes: 1},
	{rounding: 1, slopes: 1, cold: true},
	{rounding: 512, slopes: 1.0 / 16},
	{rounding: 1.0 / 2048, slopes: 1, cold: true},
	{rounding: 4096, slopes: 512, cold: true},
}

// prove runs the simplex on the network as given until it has a proof that holds.
func (r *run) prove(ctx context.Context, start simplex.Start) (*network.Solution, error) {
	var first error
	for attempt := 0; ; attempt++ {
		s, err := r.optimise(ctx, r.net, nil, start)
		if err == nil {
			var sol *network.Solution
			if sol, err = r.checked(s.Simplex); err == nil {
				return sol, nil
			}
		}
		if first = cmp.Or(first, err); attempt == len(retries) {
			return nil, first
		}
		if r.opts.onRetry != nil {
			r.opts.onRetry(err)
		}
		next := retries[attempt]
		r.maySubstitute = false
		if start = (simplex.Start{Rounding: next.rounding, Slopes: next.slopes}); !next.cold {
			start.Entries, start.Penalty = s.Entries(), s.Penalty()
		}
	}
}

// checked reads the answer and the basis off a simplex that is over, and checks the proof.
// If the solve had threads, the basis is listed meanwhile.
func (r *run) checked(s *simplex.Simplex) (*network.Solution, error) {
	if !s.Solved() {
		return s.Solution(), nil
	}
	basis := &network.Basis{NodeNames: r.net.NodeNames}
	var listing sync.WaitGroup
	defer listing.Wait()
	if list := func() { basis.Entries = s.Entries() }; r.config.Threads > 1 && r.config.Engine != simplex.Serial {
		listing.Go(list)
	} else {
		list()
	}
	sol := s.Solution()
	sol.Basis = basis
	began := time.Now()
	if sol.Status == network.Optimal {
		sol.Objective = proof.Objective(r.net.Cost, sol.Flow, r.net.Offset)
	}
	err := proof.Check(r.net, sol)
	if r.phases.Verify += time.Since(began).Seconds(); err != nil {
		return nil, errors.Join(simplex.ErrNumerical, fmt.Errorf("the proof of the status %s does not hold: %w", sol.Status, err))
	}
	return sol, nil
}

// finish counts the work of a simplex that is over.
func (r *run) finish(s *simplex.Simplex) {
	s.Close()
	s.AddPhases(&r.phases)
	r.stats.Pivots += s.Pivots()
	for _, engine := range s.Engines() {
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
	}
	if p := r.phases; r.opts.TimePhases {
		p.Setup = max(0, time.Since(r.began).Seconds()-p.Price-p.Ratio-p.Update-p.Duals-p.Verify)
		stats.Phases = &p
	}
	return stats
}
