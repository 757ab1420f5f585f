package solver_test

import (
	"encoding/csv"
	"math"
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
