package generate_test

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

type (
	wholes = generate.Range[int]
	reals  = generate.Range[float64]
)

func problem(t *testing.T, g generate.Generator, seed uint64) *generate.Problem {
	t.Helper()
	p, err := g.Generate(seed)
	if err != nil {
		t.Fatalf("%+v: %v", g, err)
	}
	return p
}

func optimum(t *testing.T, g generate.Generator, seed uint64, nodes, arcs int) *network.Solution {
	t.Helper()
	net := problem(t, g, seed).Network()
	if net.NumNodes() != nodes || net.NumArcs() != arcs || !slices.IsSorted(net.Tail) {
		t.Fatalf("%+v: %d nodes and %d arcs, want %d and %d in the order of their tails", g, net.NumNodes(), net.NumArcs(), nodes, arcs)
	}
	sol, err := solver.Solve(t.Context(), net, solver.Options{})
	if err != nil || sol.Status != network.Optimal {
		t.Fatalf("%+v, seed %d: %v, %+v", g, seed, err, sol)
	}
	return sol
}

func TestAnyParametersAreFeasible(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(300) {
		sources, sinks := 1+rng.IntN(12), 1+rng.IntN(12)
		nodes := sources + sinks + rng.IntN(2)*rng.IntN(40)
		arcs := 2*nodes + rng.IntN(2)*rng.IntN(300)
		gain := []reals{{0.5, 1.5}, {0.1, 0.3}, {2, 5}, {0.97, 0.97}}[seed%4]
		pure := generate.Netgen{
			Nodes: nodes, Arcs: arcs, Sources: sources, Sinks: sinks, Supply: rng.IntN(2000),
			Cost: wholes{0, 50}, Capacitated: rng.IntN(101), Capacity: wholes{0, rng.IntN(100)},
		}
		optimum(t, pure, seed, nodes, arcs)
		optimum(t, generate.Gnetgen{Netgen: pure, Gain: gain}, seed, nodes, arcs)
		optimum(t, generate.Dense{Sources: sources, Sinks: sinks}, seed, sources+sinks, sources*(sinks+1))
		period := generate.Magen{
			Sources: sources, Sinks: sinks, Arcs: arcs, QuasiTrees: 1 + rng.IntN(sources), Cost: wholes{-5, 50}, Capacity: wholes{1, 30}, Gain: gain,
		}
		optimum(t, period, seed, sources+sinks, arcs)
		periods, stores := 1+int(seed%3), int(seed)%(sources+1)
		optimum(t, generate.Mpgen{Magen: period, Periods: periods, Stores: stores}, seed, periods*(sources+sinks), periods*arcs+(periods-1)*stores)
	}
}

func TestPresets(t *testing.T) {
	for _, p := range generate.NetgenPresets() {
		if net := problem(t, p.Generator, 1).Network(); net.Gain != nil {
			t.Errorf("%s has gains", p.Name)
		}
		optimum(t, p.Generator, 1, p.Generator.Nodes, p.Generator.Arcs)
	}
	for _, p := range generate.GnetgenPresets() {
		optimum(t, p.Generator, 1, p.Generator.Nodes, p.Generator.Arcs)
	}
	for _, p := range generate.MagenPresets() {
		if got := problem(t, p.Generator, 1).Nodes.NumNodes(); got != 30_000 {
			t.Errorf("%s has %d nodes", p.Name, got)
		}
	}
	g, err := generate.FindPreset(generate.GnetgenPresets(), "g15")
	if err != nil || g.Nodes != 6000 || g.Arcs != 39_000 || g.Capacitated != 50 {
		t.Errorf("G15 is %+v, %v", g, err)
	}
	if _, err := generate.FindPreset(generate.GnetgenPresets(), "G23"); err == nil {
		t.Error("found G23")
	}
}

func TestMagenControlsTheQuasiTrees(t *testing.T) {
	g := generate.MagenPresets()[0].Generator
	g.Sources, g.Sinks, g.Arcs = 2000, 2000, 40_000
	for _, g.QuasiTrees = range []int{1, 30, 1500} {
		if got := optimum(t, g, 1, 4000, g.Arcs).Stats.QuasiTrees; got < g.QuasiTrees || got > g.QuasiTrees+10 {
			t.Errorf("%d quasi-trees, want about %d", got, g.QuasiTrees)
		}
	}
}

// A seed names a problem: figures and bug reports rely on its never changing, on any processor.
func TestSeedsKeepTheirProblems(t *testing.T) {
	for _, want := range []struct {
		generator generate.Generator
		checksum  uint32
	}{
		{generate.NetgenPresets()[0].Generator, 0x4c8517b3},
		{generate.GnetgenPresets()[7].Generator, 0x8bba020},
		{generate.Magen{Sources: 30, Sinks: 50, Arcs: 400, QuasiTrees: 4, Cost: wholes{1, 9}, Capacity: wholes{1, 9}, Gain: reals{0.9, 1.1}}, 0xcbba6bd5},
		{generate.Mpgen{Magen: generate.Magen{Sources: 5, Sinks: 5, Arcs: 30, QuasiTrees: 1, Cost: wholes{1, 9}, Capacity: wholes{1, 9}, Gain: reals{0.9, 1.1}}, Periods: 4, Stores: 2}, 0xe15ccdc6},
		{generate.Dense{Sources: 30, Sinks: 50}, 0x4dc7181f},
	} {
		checksum := func(seed uint64) uint32 {
			net := problem(t, want.generator, seed).Network()
			return crc32.ChecksumIEEE(fmt.Appendf(nil, "&{%v %v %v %v}", net.Nodes, net.Arcs, net.Offset, net.Maximize))
		}
		if got := checksum(1); got != want.checksum || got == checksum(2) {
			t.Errorf("%T has the checksum %#x, want %#x and another for another seed", want.generator, got, want.checksum)
		}
	}
}

func TestStreamGivesTheNetworksArcs(t *testing.T) {
	for _, g := range []generate.Generator{generate.Dense{Sources: 128, Sinks: 255}, generate.GnetgenPresets()[14].Generator} {
		p, next := problem(t, g, 1), 0
		net := p.Network()
		err := p.Stream(func(first int, arcs *network.Arcs) error {
			for j := range arcs.NumArcs() {
				if first+j != next || arcs.Arc(j) != net.Arc(next) {
					return fmt.Errorf("arc %d is %+v, want arc %d, %+v", first+j, arcs.Arc(j), next, net.Arc(next))
				}
				next++
			}
			return nil
		})
		if err != nil || next != p.NumArcs {
			t.Errorf("%T: %v after %d arcs of %d", g, err, next, p.NumArcs)
		}
		full := errors.New("disk full")
		if err := p.Stream(func(int, *network.Arcs) error { return full }); !errors.Is(err, full) {
			t.Errorf("%T: %v, want the visitor's error", g, err)
		}
	}
}

func TestNonsenseIsRefused(t *testing.T) {
	spoilt := func(spoil func(*generate.Gnetgen)) generate.Generator {
		g := generate.GnetgenPresets()[0].Generator
		spoil(&g)
		return g
	}
	for _, g := range []generate.Generator{
		generate.Netgen{}, generate.Magen{}, generate.Mpgen{}, generate.Dense{}, generate.Dense{Sources: 1e6, Sinks: 1e6},
		generate.Mpgen{Magen: generate.MagenPresets()[0].Generator, Periods: 1e6},
		generate.Mpgen{Magen: generate.MagenPresets()[0].Generator, Periods: 2, Stores: -1},
		generate.Mpgen{Magen: generate.MagenPresets()[0].Generator, Periods: 2, Stores: -352_289}, // minus the nodes and arcs
		spoilt(func(g *generate.Gnetgen) { g.Nodes = 5e9 }),
		spoilt(func(g *generate.Gnetgen) { g.Arcs = 10 }),
		spoilt(func(g *generate.Gnetgen) { g.Sinks++ }),
		spoilt(func(g *generate.Gnetgen) { g.Cost = wholes{2, 1} }),
		spoilt(func(g *generate.Gnetgen) { g.Gain.Max = math.NaN() }),
		spoilt(func(g *generate.Gnetgen) { g.Capacitated = 101 }),
	} {
		if _, err := g.Generate(1); err == nil {
			t.Errorf("%+v passed", g)
		}
	}
}
