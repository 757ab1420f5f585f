package solver_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func explanationOf(t *testing.T, net *network.Network) *network.Explanation {
	t.Helper()
	sol, err := solveProved(t, net, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if sol.Explanation == nil {
		t.Fatalf("%s, with no explanation", sol.Status)
	}
	t.Log(sol.Explanation.Text)
	return sol.Explanation
}

func TestCasesAreExplained(t *testing.T) {
	for _, want := range []struct {
		file, text string
		amount     float64
	}{
		{"surplus.gmin", "Supply exceeds demand by 3:", 3},
		{"isolated-source.gmin", " by 5:", 5},
		{"short-by-a-little.gmin", "arc 2→3 (#2, at least 90.00001)", 0.00001},
		{"infeasible-with-negative-cycle.gmin", "limited by arc 3→4 (#3, at most 1)", 1},
		{"arbitrage.gmin", "round the cycle 1→2→3→1, whose gain is 1.0224,", 1.0224},
	} {
		got := explanationOf(t, readCase(t, want.file))
		if !strings.Contains(got.Text, want.text) || math.Abs(got.Amount-want.amount) > 1e-8*want.amount {
			t.Errorf("%s: %q by %v, want %q by %v", want.file, got.Text, got.Amount, want.text, want.amount)
		}
	}
}

func TestCalvinConflictIsSmall(t *testing.T) {
	net := readCalvin(t, "1-year-infeasible.csv.gz")
	e := explanationOf(t, net)
	if len(e.Nodes) > 20 {
		t.Errorf("the conflict has %d nodes", len(e.Nodes))
	}
	if err := checkConflict(t, net, e); err != nil {
		t.Error(err)
	}
}

func BenchmarkExplainCalvin(b *testing.B) {
	net := readCalvin(b, "1-year-infeasible.csv.gz")
	sol, err := solver.Solve(b.Context(), net, solver.Options{})
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		explain.Solution(net, sol)
	}
}

func TestExplanationsAreTrue(t *testing.T) {
	eachNetwork(t, 200, func(tr *trial) error {
		if tr.Feasible && tr.Bounded {
			return nil
		}
		sol, err := tr.solve(configuration(tr.seed))
		switch {
		case err != nil || sol.Status == network.Optimal:
			return err
		case sol.Explanation == nil:
			return fmt.Errorf("%s, with no explanation", sol.Status)
		case strings.Contains(sol.Explanation.Text, "Inf") || strings.Contains(sol.Explanation.Text, "NaN"):
			return errors.New(sol.Explanation.Text)
		case tr.family.Precision == randnet.Delicate:
			return nil
		case sol.Status == network.Infeasible:
			return checkConflict(tr.t, tr.Net, sol.Explanation)
		}
		for j, step := range sol.Ray {
			if (step != 0) != slices.Contains(sol.Explanation.Arcs, j) {
				return fmt.Errorf("the ray moves arc %d by %v, and the explanation has the arcs %v", j, step, sol.Explanation.Arcs)
			}
		}
		return nil
	})
}

// checkConflict frees every balance and bound that the explanation does not name, but for lower bounds of 0.
// What is left must be infeasible still.
func checkConflict(t *testing.T, net *network.Network, e *network.Explanation) error {
	var rest network.Network
	for v, lower := range net.SupplyLower {
		if slices.Contains(e.Nodes, network.Node(v)) {
			rest.AddRangedNode("", lower, net.SupplyUpper[v])
		} else {
			rest.AddRangedNode("", math.Inf(-1), math.Inf(1))
		}
	}
	for j := range net.NumArcs() {
		arc := net.Arc(j)
		if !slices.Contains(e.Arcs, j) {
			if arc.Upper = math.Inf(1); arc.Lower != 0 {
				arc.Lower = math.Inf(-1)
			}
		}
		arc.Cost = 0
		rest.AddArc(arc)
	}
	sol, err := solveProved(t, &rest, solver.Options{})
	if err != nil {
		return fmt.Errorf("the conflict alone: %w", err)
	}
	if sol.Status != network.Infeasible || !(e.Amount > 0) {
		return fmt.Errorf("there is no conflict in %q", e.Text)
	}
	return nil
}
