package simplex

import (
	"math"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/shapes"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
)

// outcome steps a solve to its end.
func outcome(t *testing.T, s *Simplex) (status network.Status, objective float64) {
	t.Helper()
	defer s.Close()
	for more := true; more; {
		var err error
		if more, err = s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	objective, _, _ = s.Progress()
	return s.status, objective
}

// An ascent is meant for long stems, but must be safe on any network, and when it is stopped halfway.
func TestAnAscentKeepsTheAnswer(t *testing.T) {
	nets := map[string][]*network.Network{"power": {shapes.Named("power year").Network(0.03, 1)}}
	for _, family := range randnet.Families() {
		seeds := min(40, 1200/family.MaxNodes)
		for seed := 0; seed < seeds && family.Precision <= randnet.Rounded; seed++ {
			nets[family.Name] = append(nets[family.Name], family.Case(uint64(seed)).Net)
		}
	}
	for name, family := range nets {
		for seed, net := range family {
			wantStatus, want := outcome(t, New(net, Config{}, Start{}))
			for _, goesOn := range []bool{true, false} {
				s := New(net, Config{}, Start{})
				if net.NumNodes() > 0 {
					s.Ascend(func(float64) bool { return goesOn })
				}
				status, got := outcome(t, s)
				if status != wantStatus || (status == network.Optimal && math.Abs(got-want) > 1e-7*(1+math.Abs(want))) {
					t.Errorf("%s %d: %s at %v, want %s at %v", name, seed, status, got, wantStatus, want)
				}
			}
		}
	}
}

func TestManyStemsCallForAnAscent(t *testing.T) {
	testenv.Long(t)
	net := shapes.Named("aquifers").Network(0.3, 1)
	plain, s := New(net, Config{}, Start{}), New(net, Config{}, Start{})
	for more := true; !s.Deep(func() bool { return false }); more, _ = s.Step() {
		if !more {
			t.Fatal("the solve has ended without an ascent")
		}
	}
	s.Ascend(func(float64) bool { return true })
	ascended := s.Pivots()
	_, want := outcome(t, plain)
	if status, got := outcome(t, s); status != network.Optimal || math.Abs(got-want) > 1e-9*math.Abs(want) || 2*s.Effort() > plain.Effort() {
		t.Errorf("%s at %v for an effort of %d, want %v for half of %d", status, got, s.Effort(), want, plain.Effort())
	}
	if left := s.Pivots() - ascended; left > 10 {
		t.Errorf("the ascent has left %d pivots to the simplex", left)
	}
}

func TestARandomNetworkCallsForNoAscent(t *testing.T) {
	g := generate.GnetgenPresets()[0].Generator
	g.Nodes, g.Arcs, g.Sources, g.Sinks, g.Supply = 30_000, 250_000, 750, 3000, 1_500_000
	problem, err := g.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	s := New(problem.Network(), Config{}, Start{})
	defer s.Close()
	for more := true; more; more, _ = s.Step() {
		if s.Deep(func() bool { return false }) {
			t.Fatalf("an ascent is called for after %d pivots", s.Pivots())
		}
	}
}

// A ray can end the gradual phase at any time, and the objective then has no costs in it.
func TestOnlyAGradualStepCallsForAnAscent(t *testing.T) {
	s := New(shapes.Named("power year").Network(0.02, 1), Config{}, Start{})
	defer s.Close()
	s.pace.path, s.pivot.Work.Pivots = 1000, math.MaxInt32
	for _, s.phase = range []phase{gradual, steep, feasibility, optimality} {
		s.pace.nextSounding = 0
		if got := s.Deep(func() bool { return false }); got != (s.phase == gradual) {
			t.Errorf("in phase %d, Deep is %v", s.phase, got)
		}
	}
}
