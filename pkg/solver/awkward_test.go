package solver_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// These bring the awkward numbers to networks that are too large to solve exactly. Each changes a network in a way
// whose effect on the answer is known.

// eachSound is eachNetwork for the families in which every way to solve gives the same answer.
func eachSound(t *testing.T, check func(tr *trial, want *network.Solution) error) {
	eachNetwork(t, 24, func(tr *trial) error {
		if tr.family.Precision == randnet.Delicate {
			return nil
		}
		want, err := tr.solve(solver.Options{Engine: solver.Serial})
		if err != nil {
			return err
		}
		return check(tr, want)
	})
}

// eitherWay returns a configuration that, for every other seed, starts from an earlier solution.
func (tr *trial) eitherWay(earlier *network.Solution) solver.Options {
	opts := configuration(tr.seed / 3)
	if opts.Threads = min(opts.Threads, 3); tr.seed/4%2 == 1 {
		opts.WarmStart = earlier.Basis
	}
	return opts
}

func TestHugeBoundsAreNoLimit(t *testing.T) {
	eachSound(t, func(tr *trial, want *network.Solution) error {
		huge := []float64{1e12, 1e30, 0x1p63, 1e15, 1e100}[tr.seed%5]
		if sumOf(want.Flow...).size > 1e8 {
			return nil
		}
		if tr.Net.Upper == nil {
			tr.Net.Upper = slices.Repeat([]float64{huge}, tr.Net.NumArcs())
		}
		for _, bounds := range [][]float64{tr.Net.Lower, tr.Net.Upper, tr.Net.SupplyLower, tr.Net.SupplyUpper} {
			for k, bound := range bounds {
				bounds[k] = min(max(bound, -huge), huge)
			}
		}
		got, err := solver.Solve(t.Context(), tr.Net, tr.eitherWay(want))
		switch {
		case err != nil:
			return fmt.Errorf("with bounds of %v: %w", huge, err)
		case want.Status == network.Unbounded && (got.Status != network.Optimal || got.Warning == ""):
			return fmt.Errorf("unbounded, and with bounds of %v %s with the warning %q", huge, got.Status, got.Warning)
		case want.Status == network.Unbounded:
			return nil
		case sumOf(got.Flow...).size > 1e9:
			return fmt.Errorf("with bounds of %v, a flow of %v", huge, sumOf(got.Flow...).size)
		}
		return errors.Join(sameAnswer(tr.Net, got, want), checkProof(tr.Net, got))
	})
}

// Every node may buy and spill at a penalty. Beyond some size, the penalty has no effect on what the other arcs cost.
func TestPenaltiesLeaveTheRestOptimal(t *testing.T) {
	eachSound(t, func(tr *trial, plain *network.Solution) error {
		if tr.family.Precision != randnet.Integer || !tr.Bounded {
			return nil
		}
		net, arcs := tr.Net, tr.Net.NumArcs()
		net.SupplyLower[0], net.SupplyUpper[0] = net.SupplyLower[0]+1000, net.SupplyUpper[0]+1000
		scale(0.01, net.Cost)
		for v := range network.Node(net.NumNodes()) {
			net.AddArc(network.NewArc(network.Outside, v, 0))
			net.AddArc(network.NewArc(v, network.Outside, 0))
		}
		var rest []float64
		for _, penalty := range []float64{1e5, []float64{1e12, 1e15, 1e18, 1e30, 1e10}[tr.seed%5]} {
			for j := arcs; j < net.NumArcs(); j++ {
				net.Cost[j] = sense(net) * penalty
			}
			sol, err := solver.Solve(t.Context(), net, tr.eitherWay(plain))
			if err != nil || sol.Status != network.Optimal {
				return errors.Join(fmt.Errorf("no optimum with a penalty of %v", penalty), err)
			}
			rest = append(rest, 0)
			for j, x := range sol.Flow[:arcs] {
				rest[len(rest)-1] += net.Cost[j] * x
			}
			if math.Abs(rest[0]-rest[len(rest)-1]) > 1e-6 {
				return fmt.Errorf("with a penalty of %v the other arcs cost %v, want %v", penalty, rest[1], rest[0])
			}
		}
		return nil
	})
}

// Whatever is taken from a feasible network's supplies is forgiven if the tolerance covers it.
func TestShortfallWithinToleranceIsFeasible(t *testing.T) {
	eachSound(t, func(tr *trial, want *network.Solution) error {
		if want.Status != network.Optimal || sumOf(want.Flow...).size < 1 || tr.Net.NumNodes() == 0 {
			return nil
		}
		opts, short := tr.eitherWay(want), []float64{1e-17, 1e-13, 1e-10, 1e-5}[tr.seed/8%4]
		if short > 1e-8 {
			opts.Tolerance = 1e-3
		}
		v := int(tr.seed) % tr.Net.NumNodes()
		tr.Net.SupplyLower[v], tr.Net.SupplyUpper[v] = tr.Net.SupplyLower[v]-short, tr.Net.SupplyUpper[v]-short
		got, err := solver.Solve(t.Context(), tr.Net, opts)
		if err == nil && (got.Status != network.Optimal || math.Abs(got.Objective-want.Objective) > (1e-9+1e3*short)*objectiveSize(tr.Net, want)) {
			err = fmt.Errorf("%s at %v, want %v", got.Status, got.Objective, want.Objective)
		}
		if err != nil {
			return fmt.Errorf("short by %v: %w", short, err)
		}
		return nil
	})
}

func TestRepeatableFlows(t *testing.T) {
	eachSound(t, func(tr *trial, plain *network.Solution) error {
		var first *network.Solution
		for k, opts := range []solver.Options{{Engine: solver.Serial}, tr.eitherWay(plain), {Threads: 2}} {
			net := tr.Net
			if k == 2 {
				net = inPool(t.Context(), net)
			}
			opts.Repeatable, opts.Relax = true, true
			sol, err := solver.Solve(t.Context(), net, opts)
			if err != nil || sol.Status != network.Optimal {
				return err
			}
			if makeDense(sol); first == nil {
				first = sol
			}
			if sol.Warning != "" {
				return errors.New(sol.Warning)
			}
			if err := sameFlows(first.Flow, sol.Flow, 1e-9*(1+sumOf(sol.Flow...).size)); err != nil {
				return fmt.Errorf("%s: %w", describe(opts), err)
			}
		}
		if plain.Status != network.Optimal {
			return nil
		}
		return errors.Join(sameAnswer(tr.Net, first, plain), checkProof(tr.Net, first))
	})
}

func makeDense(sol *network.Solution) {
	if sol.Support == nil {
		return
	}
	flow := make([]float64, sol.Support.NumArcs)
	for k, j := range sol.Support.Arcs {
		flow[j] = sol.Flow[k]
	}
	sol.Flow, sol.Support = flow, nil
}
