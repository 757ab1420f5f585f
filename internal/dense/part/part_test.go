package part_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// stored returns the network with its arcs in a file, from which they are solved in a pool.
func stored(t *testing.T, net *network.Network) *network.Network {
	t.Helper()
	var out bytes.Buffer
	w := gfn.NewWriter(&out)
	w.SegmentArcs = 1 + net.NumArcs()/7
	if err := errors.Join(w.AddArcs(&net.Arcs), w.Finish(net)); err != nil {
		t.Fatal(err)
	}
	file, err := gfn.Open(bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil {
		t.Fatal(err)
	}
	outline, err := file.Outline()
	if err != nil {
		t.Fatal(err)
	}
	outline.Store = pool.PricedBy(pool.OfFile(file), pool.NewLocal(pool.OfFile(file), 1))
	return outline
}

// relaxBoth relaxes a network in memory and in a file, and wants each solution to verify on the other.
func relaxBoth(t *testing.T, net *network.Network) *network.Solution {
	t.Helper()
	onDisk, opts := stored(t, net), solver.Options{Relax: true, Threads: 1}
	want, err := solver.Solve(t.Context(), net, opts)
	got, storedErr := solver.Solve(t.Context(), onDisk, opts)
	if err := errors.Join(err, storedErr); err != nil {
		t.Fatal(err)
	}
	if got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 1e-7*max(1, math.Abs(want.Objective)) {
		t.Errorf("got %s %v, want %s %v", got.Status, got.Objective, want.Status, want.Objective)
	}
	if err := errors.Join(verify.Solution(net, got), verify.Solution(onDisk, got), verify.Solution(onDisk, want)); err != nil {
		t.Error(err)
	}
	return got
}

func TestRandomNetworksRelaxAsInMemory(t *testing.T) {
	relaxed := 0
	for _, family := range randnet.Families() {
		for seed := uint64(0); seed < 24 && family.Precision <= randnet.Exact && family.MaxNodes <= 100; seed++ {
			t.Run(fmt.Sprint(family.Name, "/", seed), func(t *testing.T) {
				if sol := relaxBoth(t, family.Case(seed).Net); sol.Relaxation != nil && sol.Support != nil {
					relaxed++
				}
			})
		}
	}
	if relaxed < 10 {
		t.Errorf("only %d were relaxed in their files", relaxed)
	}
}

func TestDenseNetworkIsRelaxedWithFewOfItsArcs(t *testing.T) {
	p, err := generate.Dense{Sources: 200, Sinks: 200}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	net := p.Network()
	net.SupplyLower[300], net.SupplyUpper[300] = -1e6, -1e6
	sol := relaxBoth(t, net)
	if sol.Relaxation == nil || sol.Support == nil || len(sol.Support.Arcs) > net.NumArcs()/2 {
		t.Fatalf("got %s with the relaxation %v, on %d arcs", sol.Status, sol.Relaxation != nil, len(sol.Flow))
	}
	t.Log(len(sol.Support.Arcs), "arcs,", sol.Stats.Pivots, "pivots")
	// An arc that the solution does not list comes to gain too much to be left empty.
	j := 0
	for slices.Contains(sol.Support.Arcs, j) {
		j++
	}
	if net.Gain[j] = 1e6; verify.Solution(net, sol) == nil || verify.Solution(stored(t, net), sol) == nil {
		t.Errorf("a solution that overlooks arc %d passed", j+1)
	}
}
