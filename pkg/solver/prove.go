package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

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

// ended is a simplex on the network as given that is over, in memory or in a pool.
type ended interface {
	Solved() bool
	Solution() *network.Solution
	Entries() []network.BasisEntry
	Penalty() float64
}

// prove runs the simplex on the network as given until it has a proof that holds.
func (r *run) prove(ctx context.Context, start simplex.Start) (*network.Solution, error) {
	var first error
	for attempt := 0; ; attempt++ {
		s, sol, err := r.attempt(ctx, start)
		if !errors.Is(err, simplex.ErrNumerical) {
			return sol, err
		}
		if r.net.Store != nil && pool.Loadable(r.net) {
			return r.solveLoaded(ctx)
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

// attempt runs one simplex to its end, and checks its proof. With simplex.ErrNumerical it returns the simplex too.
func (r *run) attempt(ctx context.Context, start simplex.Start) (ended, *network.Solution, error) {
	if r.net.Store != nil {
		return r.attemptPooled(ctx, start)
	}
	s, err := r.optimise(ctx, r.net, nil, start)
	if err != nil {
		return s, nil, err
	}
	sol, err := r.checked(ctx, s)
	return s, sol, err
}

// checked reads the answer and the basis off a simplex that is over, and checks the proof.
// If the solve had threads, the basis is listed meanwhile.
func (r *run) checked(ctx context.Context, s ended) (*network.Solution, error) {
	if !s.Solved() {
		return s.Solution(), nil
	}
	basis := &network.Basis{NodeNames: r.net.NodeNames}
	var listing sync.WaitGroup
	if list := func() { basis.Entries = s.Entries() }; r.config.Threads > 1 && r.config.Engine != simplex.Serial {
		listing.Go(list)
	} else {
		list()
	}
	sol := s.Solution()
	if sol.Basis = basis; sol.Status == network.Optimal && r.net.Store == nil {
		sol.Objective = proof.Objective(r.net.Cost, sol.Flow, r.net.Offset)
	}
	found, err := r.check(ctx, sol)
	if listing.Wait(); err != nil {
		return nil, err
	}
	return r.finishAnswer(ctx, sol, found)
}

// check returns simplex.ErrNumerical if the proof does not hold, and another error if it could not be checked.
func (r *run) check(ctx context.Context, sol *network.Solution) (proof.Findings, error) {
	began := time.Now()
	found, fault, err := pool.CheckProof(ctx, r.net, sol, r.opts.Tolerance, pool.Threads(r.config))
	r.phases.Verify += time.Since(began).Seconds()
	if err != nil || fault == nil || errors.Is(fault, proof.ErrOverflow) {
		return found, cmp.Or(err, fault)
	}
	return found, errors.Join(simplex.ErrNumerical, fmt.Errorf("the proof of the status %s does not hold: %w", sol.Status, fault))
}
