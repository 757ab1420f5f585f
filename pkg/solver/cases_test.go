package solver_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

func readFile(tb testing.TB, path string) *network.Network {
	tb.Helper()
	model, err := format.ReadFile(tb.Context(), path, format.ReadOptions{})
	if err != nil {
		tb.Fatal(err)
	}
	return model.Network
}

func readCase(t *testing.T, name string) *network.Network {
	t.Helper()
	return readFile(t, filepath.Join("testdata", "cases", name))
}

func readCalvin(tb testing.TB, name string) *network.Network {
	tb.Helper()
	return readFile(tb, testenv.Shared(tb, "public", "calvin", name))
}

// Each case is a small input of a kind that breaks solvers, with its exact answer.
func TestCases(t *testing.T) {
	table, err := os.ReadFile("testdata/cases/expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	_, rows, _ := strings.Cut(string(table), "\n")
	for row := range strings.Lines(rows) {
		fields := append(strings.Fields(row), "0") // only an optimum has an objective
		status := network.Status(fields[1])
		objective, err := strconv.ParseFloat(fields[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(fields[0], func(t *testing.T) {
			net := readCase(t, fields[0])
			for seed := uint64(0); seed < 24; seed += 4 {
				for _, opts := range configurations(seed) {
					sol, err := solveProved(t, net, opts)
					if err != nil {
						t.Fatal(err)
					}
					if sol.Status != status || math.Abs(sol.Objective-objective) > 1e-12*math.Abs(objective) {
						t.Fatalf("%s: %s at %v, want %s at %v", describe(opts), sol.Status, sol.Objective, status, objective)
					}
				}
			}
		})
	}
}

func TestCalvinWarmStartTakesATenthOfThePivots(t *testing.T) {
	net, rng := readCalvin(t, "1-year.csv.gz"), rand.New(rand.NewPCG(1, 1))
	cold, warm := coldAndWarmPivots(t, net, func() {
		for j := range net.Cost {
			if rng.IntN(100) == 0 {
				net.Cost[j] *= 0.95 + 0.1*rng.Float64()
			}
		}
	})
	t.Logf("%d pivots warm, %d cold", warm, cold)
	if warm > cold/10 {
		t.Error("the warm start took more than a tenth of the cold pivots")
	}
}
