package solver_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// edits are the kinds of change to one arc of an open model, or to the nodes at its ends.
var edits = []func(rng *rand.Rand, m *solver.Model, j int, arc network.Arc){
	func(rng *rand.Rand, m *solver.Model, j int, arc network.Arc) { m.SetCost(j, arc.Cost+smallWhole(rng)) },
	func(rng *rand.Rand, m *solver.Model, j int, arc network.Arc) {
		m.SetBounds(j, arc.Lower, max(arc.Lower, arc.Upper+smallWhole(rng)))
	},
	func(rng *rand.Rand, m *solver.Model, j int, arc network.Arc) {
		lower := []float64{arc.Lower, 0, math.Inf(-1), smallWhole(rng), -1e15}[rng.IntN(5)]
		upper := []float64{arc.Upper / 2, math.Inf(1), max(lower, 0), 1e15}[rng.IntN(4)]
		m.SetBounds(j, min(lower, upper), upper)
	},
	func(rng *rand.Rand, m *solver.Model, j int, arc network.Arc) {
		m.SetGain(j, []float64{arc.Take, 0, arc.Gain / 2, 1.25 * arc.Gain, -arc.Gain}[rng.IntN(5)])
	},
	func(rng *rand.Rand, m *solver.Model, j int, arc network.Arc) {
		m.SetTake(j, []float64{arc.Gain, 0, 2 * arc.Take, -arc.Take}[rng.IntN(4)])
	},
	func(rng *rand.Rand, m *solver.Model, _ int, arc network.Arc) {
		shift, net := smallWhole(rng), m.Network()
		for v, by := range map[network.Node]float64{arc.Tail: shift * arc.Take, arc.Head: -shift * arc.Gain} {
			if v != network.Outside {
				m.SetSupply(v, net.SupplyLower[v]+by, net.SupplyUpper[v]+by)
			}
		}
	},
	func(rng *rand.Rand, m *solver.Model, _ int, arc network.Arc) {
		if v, net := arc.Tail, m.Network(); v != network.Outside && !math.IsInf(net.SupplyLower[v], 0) {
			m.SetSupply(v, net.SupplyLower[v], net.SupplyLower[v]+float64(rng.IntN(2)*rng.IntN(9)))
		}
	},
}

func TestOpenModelFindsTheColdAnswerAfterEveryChange(t *testing.T) {
	eachNetwork(t, 4*(len(edits)+1), func(tr *trial) error {
		rng, given := rand.New(rand.NewPCG(tr.seed, 3)), tr.Net
		untouched := *given
		untouched.Cost, untouched.Upper, untouched.SupplyLower = slices.Clone(given.Cost), slices.Clone(given.Upper), slices.Clone(given.SupplyLower)
		m, err := solver.Open(given, configuration(tr.seed))
		if err != nil {
			return err
		}
		defer m.Close()
		for round := 0; round < 5 && given.NumArcs() > 0; round++ {
			for range min(round, 1) * (1 + rng.IntN(1+given.NumArcs()/20)) {
				kind, j := int(tr.seed)%(len(edits)+1), rng.IntN(given.NumArcs())
				if kind == len(edits) {
					kind = rng.IntN(len(edits))
				}
				edits[kind](rng, m, j, m.Network().Arc(j))
			}
			tr.Net = m.Network()
			cold, err := solveProved(tr.t, tr.Net, solver.Options{Engine: solver.Serial})
			if err != nil {
				return nil // the changes have made it too delicate, and other tests judge cold solves
			}
			if err := tr.resolveLike(m, cold); err != nil {
				return fmt.Errorf("in round %d: %w", round, err)
			}
		}
		if !reflect.DeepEqual(*given, untouched) {
			return errors.New("the caller's network has changed")
		}
		return nil
	})
}

func (tr *trial) resolveLike(m *solver.Model, cold *network.Solution) error {
	got, err := m.Solve(tr.t.Context())
	if err == nil {
		err = checkProof(tr.Net, got)
	}
	if err != nil || tr.family.Precision == randnet.Delicate {
		return err
	}
	return sameAnswer(tr.Net, got, cold)
}

func transport(t *testing.T, sources int) *network.Network {
	t.Helper()
	p, err := generate.Magen{
		Sources: sources, Sinks: sources, Arcs: 10 * sources, QuasiTrees: 1, Cost: generate.Range[int]{Min: 1, Max: 100},
		Capacity: generate.Range[int]{Min: 20, Max: 100}, Gain: generate.Range[float64]{Min: 0.9, Max: 1.1},
	}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	return p.Network()
}

// resolved returns the pivots of a cold solve, and of solving again after a change.
func resolved(t *testing.T, net *network.Network, change func(*solver.Model)) (cold, again int64) {
	t.Helper()
	m, err := solver.Open(net, solver.Options{Engine: solver.Serial})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := m.Solve(t.Context()); err != nil {
		t.Fatal(err)
	}
	change(m)
	got, err := m.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	want, err := solveProved(t, m.Network(), solver.Options{Engine: solver.Serial})
	if err == nil {
		err = sameAnswer(m.Network(), got, want)
	}
	if err != nil || got.Status != network.Optimal {
		t.Fatal(got.Status, err)
	}
	return want.Stats.Pivots, got.Stats.Pivots
}

func TestDualSimplexMendsChangedBoundsInFewPivots(t *testing.T) {
	net := transport(t, 600)
	cold, again := resolved(t, net, func(m *solver.Model) {
		for j := 0; j < net.NumArcs(); j += 7 {
			m.SetBounds(j, 0, 1.2*net.Upper[j])
		}
	})
	if again == 0 || again > cold/15 {
		t.Errorf("%d pivots, against %d cold", again, cold)
	}
}

func TestDualSimplexProvesInfeasibilityAtOnce(t *testing.T) {
	net := transport(t, 600)
	m, err := solver.Open(net, solver.Options{Engine: solver.Serial})
	if err != nil {
		t.Fatal(err)
	}
	cold, err := m.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	m.SetSupply(900, -1e4, -1e4)
	sol, err := m.Solve(t.Context())
	if err := errors.Join(err, verify.Solution(m.Network(), sol)); err != nil {
		t.Fatal(err)
	}
	if sol.Status != network.Infeasible || !slices.Contains(sol.Explanation.Nodes, 900) || sol.Stats.Pivots > cold.Stats.Pivots/15 {
		t.Errorf("%s after %d pivots: %+v", sol.Status, sol.Stats.Pivots, sol.Explanation)
	}
}

func TestPoorBasisGivesWayToAColdStart(t *testing.T) {
	net := transport(t, 600)
	cold, again := resolved(t, net, func(m *solver.Model) {
		for j, cost := range net.Cost {
			m.SetCost(j, 101-cost)
		}
	})
	if again > cold+cold/4 {
		t.Errorf("%d pivots, against %d cold", again, cold)
	}
}

func TestModelForbidsAndRefuses(t *testing.T) {
	var net network.Network
	lake, town := net.AddNode("lake", 5), net.AddNode("town", -5)
	canal := net.AddArc(network.NewArc(lake, town, math.Inf(1)).WithBounds(0, 3))
	net.AddArc(network.NewArc(lake, town, 10))
	m, err := solver.Open(&net, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		change func()
		want   float64
		err    string
	}{
		{change: func() {}, want: 50},
		{change: func() { m.SetCost(canal, 1) }, want: 23},
		{change: func() { m.SetCost(canal, math.Inf(1)); m.SetBounds(canal, 0, 4) }, want: 50},
		{change: func() { m.SetBounds(canal, 1, 4) }, err: "is forbidden"},
		{change: func() { m.SetCost(canal, 2) }, want: 18},
		{change: func() { m.SetBounds(canal, 2, 1) }, err: "no flow lies between"},
		{change: func() { m.SetGain(canal, math.NaN()) }, err: "the gain NaN"},
		{change: func() { m.SetCost(2, 1) }, err: "no arc with index 2"},
		{change: func() { m.SetSupply(town, 1, 0) }, err: `node "town"`},
		{change: func() { m.SetSupply(-1, 0, 0) }, err: "no node"},
		{change: func() {}, want: 18},
	} {
		step.change()
		sol, err := m.Solve(t.Context())
		if step.err != "" {
			if err == nil || !strings.Contains(err.Error(), step.err) {
				t.Fatalf("got %v, want an error with %q", err, step.err)
			}
		} else if err != nil || sol.Objective != step.want || verify.Solution(m.Network(), sol) != nil {
			t.Fatalf("got %+v, %v; want the objective %v", sol, err, step.want)
		}
	}
}
