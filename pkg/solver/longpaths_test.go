package solver_test

import (
	"context"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/shapes"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// visits counts the nodes that a solve's pivots have visited.
func visits(sol *network.Solution) int64 {
	return sol.Stats.Phases.PathArcs + sol.Stats.Phases.DualsUpdated
}

// solveBothWays solves with the plain simplex and then with all shortcuts, which must agree.
func solveBothWays(t *testing.T, net *network.Network) (plain, quick *network.Solution) {
	t.Helper()
	plain, err := solveProved(t, net, solver.Options{Engine: solver.Serial, TimePhases: true, NoPresolve: true})
	if err == nil {
		quick, err = solveProved(t, net, solver.Options{Engine: solver.Serial, TimePhases: true})
	}
	if err == nil {
		err = sameAnswer(net, quick, plain)
	}
	if err != nil {
		t.Fatal(err)
	}
	return plain, quick
}

func TestOtherStartsSaveWorkWherePathsAreLong(t *testing.T) {
	for name, size := range map[string]float64{"long grid": 0.04, "tube": 0.08, "road map": 0.05, "residues": 0.04, "maximum flow": 0.1} {
		plain, quick := solveBothWays(t, shapes.Named(name).Network(size, 1))
		if plain.Status != network.Optimal || 3*visits(quick) > 2*visits(plain) {
			t.Errorf("%s is %s after %d visits, and %d with the plain simplex", name, quick.Status, visits(quick), visits(plain))
		}
	}
}

func TestAFocusSavesWorkOnALongGridWithGains(t *testing.T) {
	if plain, quick := solveBothWays(t, shapes.Named("leaky pipes").Network(0.4, 1)); 3*visits(quick) > 2*visits(plain) {
		t.Errorf("%d visits, and %d with the plain simplex", visits(quick), visits(plain))
	}
}

func TestAnAscentSavesWorkOnAYearOfHours(t *testing.T) {
	testenv.Long(t)
	if plain, quick := solveBothWays(t, shapes.Named("power year").Network(0.6, 1)); 2*visits(quick) > visits(plain) {
		t.Errorf("%d visits, and %d with the plain simplex", visits(quick), visits(plain))
	}
}

func TestOtherStartsLeadToProofsOfInfeasibility(t *testing.T) {
	for _, name := range []string{"square grid", "road map"} {
		net := shapes.Named(name).Network(0.04, 1)
		for v := range net.NumNodes() {
			net.SupplyLower[v] *= 2000
			net.SupplyUpper[v] *= 2000
		}
		if _, quick := solveBothWays(t, net); quick.Status != network.Infeasible {
			t.Errorf("%s is %s", name, quick.Status)
		}
	}
}

func TestEveryShapeHasAnOptimum(t *testing.T) {
	for _, shape := range shapes.All() {
		if _, quick := solveBothWays(t, shape.Network(0.01, 2)); quick.Status != network.Optimal {
			t.Errorf("%s is %s", shape.Name, quick.Status)
		}
	}
}

func TestAnotherStartStopsWithItsContext(t *testing.T) {
	net := shapes.Named("road map").Network(0.3, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last *solver.Checkpoint
	time.AfterFunc(5*time.Millisecond, cancel) // wherever that falls, the solve must end well
	sol, err := solver.Solve(ctx, net, solver.Options{OnCheckpoint: func(c *solver.Checkpoint) { last = c }})
	if err != nil || (sol.Status != network.Limit && sol.Status != network.Optimal) {
		t.Fatalf("%v, %v", sol, err)
	}
	if last != nil && last.Pivots != sol.Stats.Pivots {
		t.Errorf("the checkpoint counts %d pivots of %d", last.Pivots, sol.Stats.Pivots)
	}
}

func TestMPGRNETAgreesOnAnyNetwork(t *testing.T) {
	eachNetwork(t, 20, func(tr *trial) error {
		if tr.family.Precision > randnet.Rounded {
			return nil
		}
		want, err := tr.solve(solver.Options{Engine: solver.Serial})
		if err == nil {
			_, err = tr.solveLike(want, solver.Options{Engine: solver.MPGRNET, Threads: 1 + int(tr.seed%3), NoPresolve: true})
		}
		return err
	})
}

func TestMPGRNETAgreesOnManyPeriods(t *testing.T) {
	period := generate.MagenPresets()[0].Generator
	period.Sources, period.Sinks, period.Arcs = 20, 20, 200
	nets := []*network.Network{shapes.Named("power year").Network(0.03, 1), shapes.Named("leaky pipes").Network(0.05, 1)}
	for _, stores := range []int{0, 8} {
		problem, err := generate.Mpgen{Magen: period, Periods: 100, Stores: stores}.Generate(1)
		if err != nil {
			t.Fatal(err)
		}
		nets = append(nets, problem.Network())
	}
	for k, net := range nets {
		want, err := solveProved(t, net, solver.Options{Engine: solver.Serial})
		for threads := 2; threads <= 4 && err == nil; threads += 2 {
			var got *network.Solution
			if got, err = solveProved(t, net, solver.Options{Engine: solver.MPGRNET, Threads: threads, NoPresolve: true}); err == nil {
				err = sameAnswer(net, got, want)
			}
		}
		if err != nil {
			t.Errorf("network %d: %v", k, err)
		}
	}
}
