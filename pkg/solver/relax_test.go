package solver_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/answer/relax"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func TestRelaxIsLeastViolationThenLeastCost(t *testing.T) {
	eachNetwork(t, 320, func(tr *trial) error {
		if tr.Feasible {
			return nil
		}
		opts := configuration(tr.seed)
		opts.Relax = true
		sol, err := tr.solve(opts)
		switch {
		case err != nil:
			return err
		case sol.Status == network.Infeasible:
			return errors.New("infeasible, though asked to relax")
		case sol.Relaxation == nil:
			return nil
		}
		if err := relax.Check(tr.Net, sol); err != nil {
			return err
		}
		if tr.family.Precision > randnet.Exact || tr.Net.NumArcs() > 300 {
			return nil
		}
		return tr.compareWithPenalties(sol)
	})
}

// compareWithPenalties relaxes the network the way it is done by hand. On small, exact data, the penalty is big enough.
func (tr *trial) compareWithPenalties(sol *network.Solution) error {
	penalty := sense(tr.Net) * (1 << 22)
	soft := tr.family.Case(tr.seed).Net
	breakBothWays := func(arc network.Arc) {
		cost := arc.Cost
		arc.Cost = cost + penalty
		soft.AddArc(arc.WithBounds(0, math.Inf(1)))
		arc.Cost = cost - penalty
		soft.AddArc(arc.WithBounds(math.Inf(-1), 0))
	}
	for j := range tr.Net.NumArcs() {
		breakBothWays(tr.Net.Arc(j))
	}
	for v := range tr.Net.NumNodes() {
		breakBothWays(network.NewArc(network.Outside, network.Node(v), 0))
	}
	want, err := solveProved(tr.t, soft, solver.Options{})
	if err != nil {
		return fmt.Errorf("with penalties: %w", err)
	}
	if want.Status != sol.Status {
		return fmt.Errorf("%s, and with penalties %s", sol.Status, want.Status)
	}
	if sol.Status != network.Optimal {
		return nil
	}
	total := 0.0
	for _, x := range want.Flow[tr.Net.NumArcs():] {
		total += math.Abs(x)
	}
	cost := want.Objective - penalty*total
	if math.Abs(total-sol.Relaxation.Total) > 1e-9*total || math.Abs(cost-sol.Objective) > 1e-12*objectiveSize(soft, want) {
		return fmt.Errorf("violates %v and costs %v; with penalties, %v and %v", sol.Relaxation.Total, sol.Objective, total, cost)
	}
	return nil
}

func relaxed(t *testing.T, net *network.Network) *network.Solution {
	t.Helper()
	sol, err := solveProved(t, net, solver.Options{Relax: true})
	if err != nil {
		t.Fatal(err)
	}
	if sol.Status != network.Optimal || sol.Relaxation == nil || sol.Explanation == nil {
		t.Fatalf("%s with the relaxation %v and the explanation %v", sol.Status, sol.Relaxation, sol.Explanation)
	}
	if err := relax.Check(net, sol); err != nil {
		t.Fatal(err)
	}
	return sol
}

func TestRelaxCalvin(t *testing.T) {
	sol := relaxed(t, readCalvin(t, "1-year-infeasible.csv.gz"))
	t.Logf("%d violations of %v in all, at the cost %v, in %+v", len(sol.Relaxation.Violations), sol.Relaxation.Total, sol.Objective, sol.Stats)
}

// narrowPipes has 8 to send through pipes of 3 and 2. Overfilling either by 3 is the least violation.
func narrowPipes() *network.Network {
	var net network.Network
	from, to := net.AddNode("from", 8), net.AddNode("to", -8)
	net.AddArc(network.NewArc(from, to, 7).WithBounds(0, 3))
	net.AddArc(network.NewArc(from, to, 4).WithBounds(0, 2))
	return &net
}

func TestRelaxBreaksTheCheaperBound(t *testing.T) {
	sol := relaxed(t, narrowPipes())
	want := []network.Violation{{Arc: 1, Node: network.Outside, Amount: 3}}
	if !slices.Equal(sol.Relaxation.Violations, want) || sol.Objective != 41 {
		t.Errorf("%+v at the cost %v, want %+v at 41", sol.Relaxation.Violations, sol.Objective, want)
	}
}

func TestFalseRelaxationsAreRefused(t *testing.T) {
	for name, forge := range map[string]func(*network.Solution){
		"no violations": func(s *network.Solution) { s.Relaxation = &network.Relaxation{} },
		"a false total": func(s *network.Solution) { s.Relaxation.Total = 2 },
		"no such arc":   func(s *network.Solution) { s.Relaxation.Violations[0].Arc = 9 },
		"no such node": func(s *network.Solution) {
			s.Relaxation.Violations[0] = network.Violation{Arc: network.Slack, Node: 7, Amount: 3}
		},
		"no farkas":     func(s *network.Solution) { s.Farkas = nil },
		"a weak farkas": func(s *network.Solution) { scale(0.5, s.Farkas) },
		"too few flows": func(s *network.Solution) { s.Flow = s.Flow[:1] },
		"not the cheapest": func(s *network.Solution) {
			s.Flow, s.Objective, s.Relaxation.Violations[0].Arc = []float64{6, 2}, 50, 0
		},
		"not the least": func(s *network.Solution) {
			s.Flow, s.Objective, s.Relaxation.Total, s.Relaxation.Violations[0].Amount = []float64{0, 8}, 32, 6, 6
		},
	} {
		sol := relaxed(t, narrowPipes())
		forge(sol)
		if relax.Check(narrowPipes(), sol) == nil {
			t.Errorf("%s passed", name)
		}
	}
}
