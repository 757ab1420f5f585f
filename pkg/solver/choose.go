package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// finishAnswer follows a proof that holds. Among equally good flows it chooses where that matters: to be repeatable,
// or so that a huge flow goes only where it pays. And it adds what the user should know.
func (r *run) finishAnswer(ctx context.Context, sol *network.Solution, found proof.Findings) (*network.Solution, error) {
	sol.Forgiven = found.Forgiven
	if found.NearMiss > 0 {
		sol.Warning = explain.NearMiss(found.NearMiss)
	}
	if sol.Status != network.Optimal {
		return sol, nil
	}
	if r.opts.Repeatable && found.Forgiven > tolerance.Settling*found.Amounts.Unit() && r.net.Store == nil && !r.isPlain() {
		return r.solvePlainly(ctx)
	}
	distant, filled, err := r.fillsDistantBound(sol, found)
	if err != nil || !(filled || r.opts.Repeatable || r.isBlurred(sol)) {
		return sol, err
	}
	switch chosen, err := r.choose(ctx, sol, simplex.Start{Amounts: found.Amounts, Distant: distant}); {
	case err == nil:
		sol = chosen
	case errors.Is(err, errTooManyTies) && !r.opts.Repeatable:
	case !errors.Is(err, simplex.ErrNumerical), r.net.Store != nil && pool.Loadable(r.net):
		return nil, err
	case r.opts.Repeatable:
		if r.opts.onRetry != nil {
			r.opts.onRetry(err)
		}
		sol.Warning = "Rounding errors stopped the choice among equally good flows, so another run may give other flows."
		return sol, nil
	}
	return sol, r.warnOfLoop(sol, max(distant, tolerance.LeastSlip, 2*found.Amounts.Forced))
}

// isBlurred reports whether a pool's optimum has duals so large that its sweeps may have overlooked a saving. The
// choice brings the arcs in doubt into memory, and prices them without those duals.
func (r *run) isBlurred(sol *network.Solution) bool {
	return r.net.Store != nil && tolerance.SlopeLastDigits*proof.LargestSize(sol.Dual) > tolerance.MostSlope
}

// isPlain reports whether the run takes the one way that is the same every time.
func (r *run) isPlain() bool {
	o := &r.opts
	return o.Engine == Serial && o.Scan != NodeScan && o.Penalty != BigPenalty && !o.NoPresolve && o.WarmStart == nil && o.Resume == nil
}

// solvePlainly solves again in that way. Where a shortfall is left depends on the way to it, and so do the flows.
func (r *run) solvePlainly(ctx context.Context) (*network.Solution, error) {
	plain := newRun(r.net, Options{Engine: Serial, Tolerance: r.opts.Tolerance, Repeatable: true, onRetry: r.opts.onRetry})
	sol, err := plain.answer(ctx)
	r.stats.Pivots += plain.stats.Pivots
	return sol, err
}

// fillsDistantBound returns the size from which a bound is taken for no limit, and whether a flow is at such a one.
// The size may be 0 if nothing needs it.
func (r *run) fillsDistantBound(sol *network.Solution, found proof.Findings) (distant float64, filled bool, err error) {
	if found.LargestFlow < found.Amounts.LeastDistant() && !r.opts.Repeatable && !r.isBlurred(sol) {
		return 0, false, nil
	}
	used, _, err := inUse(r.net, sol)
	if err != nil {
		return 0, false, err
	}
	distant = basis.Distant(used, found.Amounts)
	return distant, found.LargestFlow >= distant/2 && explain.Filled(used, nil, sol.Flow, distant) != "", nil
}

// choose returns the optimum whose flows weigh least, checked. Start has the model's scale.
func (r *run) choose(ctx context.Context, sol *network.Solution, start simplex.Start) (*network.Solution, error) {
	f, err := r.faceOf(ctx, sol)
	if err != nil {
		return nil, err
	}
	duals := f.Duals()
	flows, err := f.Lightest(func(net *network.Network, entries []network.BasisEntry) (*network.Solution, error) {
		part := newRun(net, Options{Engine: r.opts.Engine, Threads: r.opts.Threads, Tolerance: r.opts.Tolerance, NoPresolve: true})
		start.Entries = entries
		s, err := part.optimise(ctx, net, nil, start)
		if r.stats.Pivots += part.stats.Pivots; err != nil || !s.Solved() {
			return nil, errors.Join(err, ctx.Err())
		}
		best := s.Solution()
		if best.Basis = (&network.Basis{Entries: s.Entries()}); best.Status != network.Optimal {
			return nil, fmt.Errorf("%w: the choice among equally good flows ended %s", simplex.ErrNumerical, best.Status)
		}
		return best, nil
	})
	if err != nil {
		return nil, err
	}
	chosen := withFlows(sol, f.Indices(), flows)
	used, _, err := inUse(r.net, chosen)
	if err != nil {
		return nil, err
	}
	chosen.Objective = proof.Objective(used.Cost, chosen.Flow, r.net.Offset)
	chosen.Dual = duals
	found, err := r.check(ctx, chosen)
	if errors.Is(err, simplex.ErrNumerical) && !slices.Equal(duals, sol.Dual) { // a small dual was no rounding after all
		chosen.Dual = sol.Dual
		found, err = r.check(ctx, chosen)
	}
	chosen.Forgiven = found.Forgiven
	return chosen, err
}

func (r *run) warnOfLoop(sol *network.Solution, least float64) error {
	if proof.LargestSize(sol.Flow) < least/2 {
		return nil
	}
	used, indices, err := inUse(r.net, sol)
	if err != nil {
		return err
	}
	sol.Warning = explain.Filled(used, indices, sol.Flow, least)
	return nil
}
