package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// editArcs rebuilds the arcs: edit returns what stands in each one's place.
func editArcs(net *network.Network, edit func(network.Arc) []network.Arc) {
	old := net.Arcs
	net.Arcs = network.Arcs{}
	for j := range old.NumArcs() {
		for _, arc := range edit(old.Arc(j)) {
			net.AddArc(arc)
		}
	}
}

// someArcs is the change that edits one arc in five.
func someArcs(edit func(*rand.Rand, network.Arc) []network.Arc) func(*rand.Rand, *network.Network) {
	return func(rng *rand.Rand, net *network.Network) {
		editArcs(net, func(arc network.Arc) []network.Arc {
			if rng.IntN(5) > 0 {
				return []network.Arc{arc}
			}
			return edit(rng, arc)
		})
	}
}

func smallWhole(rng *rand.Rand) float64 { return float64(rng.IntN(11) - 5) }

var changes = []struct {
	name  string
	apply func(*rand.Rand, *network.Network)
}{
	{"costs", someArcs(func(rng *rand.Rand, arc network.Arc) []network.Arc {
		arc.Cost += smallWhole(rng)
		return []network.Arc{arc}
	})},
	{"bounds", someArcs(func(rng *rand.Rand, arc network.Arc) []network.Arc {
		lower := []float64{arc.Lower, 0, math.Inf(-1), smallWhole(rng)}[rng.IntN(4)]
		upper := []float64{arc.Upper / 2, 2 * arc.Upper, math.Inf(1), max(lower, 0)}[rng.IntN(4)]
		return []network.Arc{arc.WithBounds(min(lower, upper), upper)}
	})},
	// Gains of 1 and 0 make old bases singular.
	{"gains", someArcs(func(rng *rand.Rand, arc network.Arc) []network.Arc {
		return []network.Arc{arc.WithGain([]float64{arc.Take, 0, arc.Gain / 2, 1.25 * arc.Gain}[rng.IntN(4)])}
	})},
	{"arcs removed", someArcs(func(*rand.Rand, network.Arc) []network.Arc { return nil })},
	{"arcs added", someArcs(func(rng *rand.Rand, arc network.Arc) []network.Arc {
		return []network.Arc{network.NewArc(arc.Head, arc.Tail, smallWhole(rng)).WithBounds(0, 20), arc}
	})},
	{"supplies", func(rng *rand.Rand, net *network.Network) {
		for range net.NumNodes() / 3 {
			shift := smallWhole(rng)
			for _, shift := range []float64{shift, -shift} {
				v := rng.IntN(net.NumNodes())
				net.SupplyLower[v] += shift
				net.SupplyUpper[v] += shift
			}
		}
	}},
	{"a node added", func(rng *rand.Rand, net *network.Network) {
		v := net.AddNode("new", 0)
		net.AddArc(network.NewArc(rng.Int32N(v+1), v, smallWhole(rng)).WithBounds(0, 9))
		net.AddArc(network.NewArc(v, rng.Int32N(v+1), smallWhole(rng)))
	}},
	{"the last node removed", func(_ *rand.Rand, net *network.Network) {
		last := max(0, network.Node(net.NumNodes()-1))
		net.SupplyLower, net.SupplyUpper = net.SupplyLower[:last], net.SupplyUpper[:last]
		editArcs(net, func(arc network.Arc) []network.Arc {
			if arc.Tail == last || arc.Head == last {
				return nil
			}
			return []network.Arc{arc}
		})
	}},
	{"the sense", func(_ *rand.Rand, net *network.Network) { net.Maximize = !net.Maximize }},
}

func TestWarmStartFindsTheColdAnswer(t *testing.T) {
	eachNetwork(t, 12*len(changes), func(tr *trial) error {
		before, err := tr.solve(solver.Options{Engine: solver.Serial})
		if err != nil {
			return err
		}
		change := changes[tr.seed%uint64(len(changes))]
		change.apply(rand.New(rand.NewPCG(tr.seed, 1)), tr.Net)
		if err := tr.checkWarm(before.Basis); err != nil {
			return fmt.Errorf("after changing %s: %w", change.name, err)
		}
		return nil
	})
}

func (tr *trial) checkWarm(basis *network.Basis) error {
	cold, err := tr.solve(solver.Options{Engine: solver.Serial})
	if err != nil {
		return err
	}
	opts := configuration(tr.seed)
	opts.WarmStart = basis
	_, err = tr.solveLike(cold, opts)
	return err
}

func TestAnyBasisIsSafe(t *testing.T) {
	eachNetwork(t, 40, func(tr *trial) error {
		rng := rand.New(rand.NewPCG(tr.seed, 2))
		basis, nodes, arcs := &network.Basis{}, int32(tr.Net.NumNodes()), tr.Net.NumArcs()
		for range 2 * nodes {
			entry := network.BasisEntry{
				Arc: rng.IntN(arcs+5) - 3, Tail: rng.Int32N(nodes+5) - 3, Head: rng.Int32N(nodes+5) - 3, State: network.State(rng.IntN(5) - 1),
			}
			if entry.Arc >= 0 && entry.Arc < arcs && rng.IntN(4) > 0 {
				entry.Tail, entry.Head, entry.State = tr.Net.Tail[entry.Arc], tr.Net.Head[entry.Arc], network.State(1+rng.IntN(2))
			}
			basis.Entries = append(basis.Entries, entry)
		}
		if tr.seed%3 == 0 {
			basis.NodeNames = []string{"2", "nobody", "2"}
		}
		return tr.checkWarm(basis)
	})
}

func TestWarmStartOnTheSameNetworkHardlyPivots(t *testing.T) {
	for _, family := range []string{"medium", "medium-mixed", "long", "large", "large-pure"} {
		net := firstOf(t, family)
		if cold, warm := coldAndWarmPivots(t, net, func() {}); warm > cold/10 {
			t.Errorf("%s: %d pivots from its own optimum, against %d cold", family, warm, cold)
		}
	}
}

func TestWarmStartSurvivesRenumberedArcs(t *testing.T) {
	net := firstOf(t, "large")
	cold, warm := coldAndWarmPivots(t, net, func() {
		count := 0
		editArcs(net, func(arc network.Arc) []network.Arc {
			if count++; count%500 == 1 {
				return []network.Arc{network.NewArc(arc.Head, arc.Tail, 100), arc}
			}
			return []network.Arc{arc}
		})
	})
	if warm > cold/10 {
		t.Errorf("%d pivots after a few arcs were put in, against %d cold", warm, cold)
	}
}

// coldAndWarmPivots solves net, changes it, and solves it again from nothing and from the first solution.
func coldAndWarmPivots(t *testing.T, net *network.Network, change func()) (cold, warm int64) {
	t.Helper()
	solve := func(basis *network.Basis) *network.Solution {
		sol, err := solveProved(t, net, solver.Options{Engine: solver.Serial, WarmStart: basis})
		if err != nil {
			t.Fatal(err)
		}
		return sol
	}
	before := solve(nil)
	change()
	want, got := solve(nil), solve(before.Basis)
	if err := sameAnswer(net, got, want); err != nil {
		t.Error(err)
	}
	return want.Stats.Pivots, got.Stats.Pivots
}
