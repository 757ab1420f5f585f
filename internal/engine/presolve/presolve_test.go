package presolve_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/engine/presolve"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

const noLimit = 1e9

// basin is a river over some months: reservoirs that carry water over, farms with piecewise linear benefits and
// return flows, a hub for each month's outflow and, if asked, penalty arcs at every node.
func basin(seed uint64, months, reaches int, penalties bool) *network.Network {
	rng, net := rand.New(rand.NewPCG(seed, 1)), &network.Network{}
	arc := func(tail, head network.Node, cost, gain, upper float64) {
		net.AddArc(network.NewArc(tail, head, cost).WithGain(gain).WithBounds(0, upper))
	}
	stored := make([]network.Node, reaches)
	for month := range months {
		sea, river := net.AddNode("", 0), net.AddNode("", 20*rng.Float64())
		arc(sea, network.Outside, 0, 1, noLimit)
		for reach := range reaches {
			lake, canal, farm, next := net.AddNode("", 5*rng.Float64()), net.AddNode("", 0), net.AddNode("", 0), net.AddNode("", 0)
			arc(river, lake, 0, 1, noLimit)
			if month > 0 {
				arc(stored[reach], lake, 0, 0.98, 10+10*rng.Float64())
			}
			arc(lake, canal, 3*rng.Float64(), 0.9, noLimit)
			for range 3 {
				arc(canal, farm, -100*rng.Float64(), 1, 3*rng.Float64())
			}
			arc(farm, next, 0, 0.3, noLimit)
			arc(lake, next, 0, 1, noLimit)
			arc(next, sea, 0, 1, noLimit)
			stored[reach], river = lake, next
		}
	}
	for v := range network.Node(net.NumNodes()) {
		if penalties {
			arc(network.Outside, v, 1e6, 1, noLimit)
			arc(v, network.Outside, 1e6, 1, noLimit)
		}
	}
	return net
}

func run(t *testing.T, net *network.Network, start simplex.Start) (*simplex.Simplex, float64) {
	t.Helper()
	s := simplex.New(net, simplex.Config{}, start)
	defer s.Close()
	for more := true; more; {
		var err error
		if more, err = s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	sol := s.Solution()
	if sol.Status != network.Optimal {
		t.Fatalf("the status is %s", sol.Status)
	}
	sol.Objective = proof.Objective(net.Cost, sol.Flow, net.Offset)
	if err := proof.Check(net, sol); err != nil {
		t.Fatal(err)
	}
	return s, sol.Objective
}

func never() bool { return false }

func TestReducedOptimumLeavesLittleToDo(t *testing.T) {
	for seed := range uint64(20) {
		net := basin(seed, 12, 40, seed%2 == 0)
		r := presolve.Reduce(net, never)
		if r == nil || 2*r.Net.NumNodes() > net.NumNodes() {
			t.Fatalf("seed %d: the network did not shrink to half its nodes", seed)
		}
		small, got := run(t, r.Net, simplex.Start{})
		cold, want := run(t, net, simplex.Start{})
		if math.Abs(got-want) > 1e-9*math.Abs(want) {
			t.Errorf("seed %d: the reduced optimum is %v, want %v", seed, got, want)
		}
		flow, dual := small.Current()
		entries, anchors := r.Expand(small.Entries(), flow, dual)
		if rest, _ := run(t, net, simplex.Start{Entries: entries, Anchors: anchors}); 100*rest.Pivots() > cold.Pivots() {
			t.Errorf("seed %d: %d pivots were left, of %d from cold", seed, rest.Pivots(), cold.Pivots())
		}
	}
}

func TestFingerprintTellsReductionsApart(t *testing.T) {
	of := func(months int) uint64 { return presolve.Reduce(basin(1, months, 5, false), never).Fingerprint() }
	if first, again, other := of(6), of(6), of(7); first != again || first == other {
		t.Errorf("the fingerprints are %x, %x again, and %x for another network", first, again, other)
	}
}

func TestReduceStopsWhenAsked(t *testing.T) {
	if presolve.Reduce(basin(1, 6, 5, false), func() bool { return true }) != nil {
		t.Error("it went on")
	}
}
