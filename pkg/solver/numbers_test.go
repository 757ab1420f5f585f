package solver_test

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

func readNumbers(t *testing.T, name string) *network.Network {
	t.Helper()
	return readFile(t, filepath.Join("testdata", "numbers", name))
}

func readStored(t *testing.T, name string) *network.Solution {
	t.Helper()
	stored, err := format.ReadSolutionFile(filepath.Join("testdata", "numbers", name))
	if err != nil {
		t.Fatal(err)
	}
	return stored.Solution
}

// Each row of the table is a command, with its right outcome. A solve is tried under every engine, and in a pool.
func TestNumberFaults(t *testing.T) {
	file, err := os.Open("testdata/numbers/expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	table := csv.NewReader(file)
	table.Comma, table.FieldsPerRecord = '\t', -1
	rows, err := table.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		row = append(row, "", "", "")
		words, want, cause := strings.Fields(row[0]), network.Status(row[1]), row[4]
		objective, _ := strconv.ParseFloat(row[2], 64)
		within, _ := strconv.ParseFloat(row[3], 64)
		t.Run(words[1], func(t *testing.T) {
			net := readNumbers(t, words[1])
			if words[0] == "verify" {
				if err := verify.Solution(net, readStored(t, words[2])); err == nil || !strings.Contains(err.Error(), cause) {
					t.Errorf("got %v, want a fault at %s", err, cause)
				}
				return
			}
			for k, opts := range append(configurations(0), solver.Options{}) {
				form := net
				if k == len(configurations(0)) {
					form = inPool(t.Context(), net)
				}
				if len(words) > 2 {
					opts.WarmStart = readStored(t, words[3]).Basis
				}
				opts.OnRetry(func(err error) { t.Errorf("%s: it took a retry: %v", describe(opts), err) })
				sol, err := solver.Solve(t.Context(), form, opts)
				if err != nil {
					t.Fatalf("%s: %v", describe(opts), err)
				}
				if sol.Status != want || math.Abs(sol.Objective-objective) > max(within, 1e-6) {
					t.Errorf("%s: %s at %v, want %s at %v", describe(opts), sol.Status, sol.Objective, want, objective)
				}
			}
		})
	}
}

func TestCalvinShortfall(t *testing.T) {
	net := readCalvin(t, "1-year-infeasible.csv.gz")
	sol, err := solver.Solve(t.Context(), net, solver.Options{})
	if err != nil || sol.Status != network.Infeasible || !strings.Contains(sol.Warning, "--tolerance 0.001") {
		t.Fatalf("got %+v and %v, want infeasible with a tolerance to try", sol.Warning, err)
	}
	sol, err = solver.Solve(t.Context(), net, solver.Options{Tolerance: 0.001})
	if err != nil || sol.Status != network.Optimal || sol.Forgiven < 0.0008 || sol.Forgiven > 0.001 {
		t.Fatalf("got %s with %v forgiven and %v", sol.Status, sol.Forgiven, err)
	}
}

// Rounding in the duals would count a trillion times in the dual objective.
func TestCalvinDualObjective(t *testing.T) {
	net := readCalvin(t, "1-year.csv.gz")
	sol, err := solver.Solve(t.Context(), net, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	total := 0.0 // its supplies are all 0
	for j, x := range sol.Flow {
		if reduced := net.ReducedCost(net.Arc(j), x, sol.Dual); reduced != 0 {
			total += reduced * cheaper(reduced, net.Lower[j], net.Upper[j])
		}
	}
	if math.Abs(total-sol.Objective) > 1e-3 {
		t.Errorf("the dual objective is %v, and the primal %v", total, sol.Objective)
	}
}

// A pool's sweeps cannot see costs under 1 beside duals of 1e18.
func TestPaidPenaltyInAPool(t *testing.T) {
	const side, stranded = 60, 6
	var rest [2]float64
	for k, penalty := range []float64{1e3, 1e18} {
		net, rng := &network.Network{}, rand.New(rand.NewPCG(1, 1))
		for v := range 2 * side {
			net.AddNode(strconv.Itoa(v), float64(1-v/side*2))
		}
		for j := range side * side {
			arc := network.NewArc(network.Node(j/side), network.Node(side+j%side), rng.Float64())
			if j/side < stranded && j%side > 1 {
				arc.Cost = penalty
			}
			net.AddArc(arc)
		}
		sol, err := solver.Solve(t.Context(), inPool(t.Context(), net), solver.Options{})
		if err != nil || !strings.HasPrefix(sol.Stats.Engine, "pool") {
			t.Fatal(err)
		}
		makeDense(sol)
		for j, x := range sol.Flow {
			if net.Cost[j] < 1 {
				rest[k] += net.Cost[j] * x
			}
		}
	}
	if math.Abs(rest[0]-rest[1]) > 1e-9 {
		t.Errorf("the other arcs cost %v, want %v", rest[1], rest[0])
	}
}
