package solver_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func TestProofs(t *testing.T) {
	eachNetwork(t, 320, func(tr *trial) error {
		first, err := tr.solve(solver.Options{Engine: solver.Serial})
		if err != nil {
			return err
		}
		if err := errors.Join(tr.checkPlanted(first), tr.checkWhole(first)); err != nil {
			return err
		}
		for _, opts := range configurations(tr.seed) {
			sol, err := tr.solveLike(first, opts)
			if err != nil {
				return err
			}
			if err := tr.checkWhole(sol); err != nil {
				return fmt.Errorf("%s: %w", describe(opts), err)
			}
		}
		if !reflect.DeepEqual(tr.Net, tr.family.Case(tr.seed).Net) {
			return errors.New("solving changed the network")
		}
		return nil
	})
}

func (tr *trial) checkPlanted(sol *network.Solution) error {
	switch {
	case tr.family.Precision == randnet.Delicate:
		return nil
	case tr.Feasible && sol.Status == network.Infeasible:
		return errors.New("infeasible, but a flow was planted")
	case tr.Bounded && sol.Status == network.Unbounded:
		return errors.New("unbounded, but duals were planted")
	}
	return nil
}

func (tr *trial) checkWhole(sol *network.Solution) error {
	if tr.family.Precision != randnet.Integer || sol.Status != network.Optimal {
		return nil
	}
	if j := slices.IndexFunc(sol.Flow, func(x float64) bool { return x != math.Round(x) }); j >= 0 {
		return fmt.Errorf("arc %d carries %v in a pure network of whole numbers", j, sol.Flow[j])
	}
	return nil
}

// The other tests prove little unless every status is common.
func TestFamiliesReachEveryStatus(t *testing.T) {
	const seeds = 200
	for _, family := range randnet.Families() {
		if family.MaxNodes > 40 {
			continue
		}
		count := map[network.Status]int{}
		for seed := range uint64(seeds) {
			if sol, err := solveProved(t, family.Case(seed).Net, solver.Options{}); err == nil {
				count[sol.Status]++
			}
		}
		if min(count[network.Optimal], count[network.Infeasible], count[network.Unbounded]) < seeds/50 {
			t.Errorf("%s: %v", family.Name, count)
		}
	}
}

// Tolerances with a floor of 1 would let any answer pass on a network of tiny numbers. So a network whose answer is
// known is measured in other units: powers of two from about 1e-6 to 1e9, which round nothing.
func TestUnitsDoNotMatter(t *testing.T) {
	units := []float64{0x1p-20, 1, 0x1p30, 0x1p-10, 0x1p15}
	eachNetwork(t, 100, func(tr *trial) error {
		if tr.family.Precision > randnet.Exact {
			return nil
		}
		want, err := tr.solve(solver.Options{})
		if err != nil {
			return err
		}
		volume, money := units[tr.seed%5], units[tr.seed/5%5]
		net := tr.Net
		scale(volume, net.SupplyLower, net.SupplyUpper, net.Lower, net.Upper)
		scale(money, net.Cost)
		net.Offset *= volume * money
		got, err := tr.solve(configuration(tr.seed / 3))
		if err == nil {
			scale(1/money, net.Cost)
			got.Objective /= volume * money
			err = sameAnswer(net, got, want)
			scale(money, net.Cost)
		}
		if err != nil {
			return fmt.Errorf("with volumes times %v and costs times %v: %w", volume, money, err)
		}
		return nil
	})
}

func scale(factor float64, columns ...[]float64) {
	for _, values := range columns {
		for i := range values {
			values[i] *= factor
		}
	}
}

func TestSerialIsReproducible(t *testing.T) {
	eachNetwork(t, 40, func(tr *trial) error {
		opts := configurations(tr.seed)[tr.seed%2]
		first, err := tr.solve(opts)
		if err != nil {
			return err
		}
		// Watching a solve must not steer it.
		opts.TimePhases, opts.OnProgress = true, func(solver.Progress) {}
		again, err := tr.solve(opts)
		if err != nil {
			return err
		}
		if first.Stats.Pivots != again.Stats.Pivots {
			return fmt.Errorf("%d pivots, then %d", first.Stats.Pivots, again.Stats.Pivots)
		}
		first.Stats, again.Stats = network.Stats{}, network.Stats{}
		if !reflect.DeepEqual(first, again) {
			return errors.New("two serial solves differ")
		}
		return nil
	})
}

func TestEveryThreadCount(t *testing.T) {
	net := firstOf(t, "medium")
	want, err := solveProved(t, net, solver.Options{Engine: solver.Serial})
	if err != nil {
		t.Fatal(err)
	}
	step := 1
	if testing.Short() {
		step = 9
	}
	for _, engine := range []solver.Engine{solver.TPGRNET, solver.PGRNET} {
		for threads := 1; threads <= 64; threads += step {
			got, err := solveProved(t, net, solver.Options{Engine: engine, Threads: threads})
			if err == nil {
				err = sameAnswer(net, got, want)
			}
			if err != nil {
				t.Fatalf("%s on %d threads: %v", engine, threads, err)
			}
		}
	}
}
