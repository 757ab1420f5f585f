package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/engine/surrogate"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// mixUnits measures each node in a unit of its own: a power of two, which rounds nothing.
func mixUnits(net *network.Network, rng *rand.Rand) *network.Network {
	mixed := &network.Network{Nodes: net.Nodes, Maximize: net.Maximize, Offset: net.Offset}
	units := []float64{1} // the first is for Outside
	for v := range net.NumNodes() {
		unit := math.Ldexp(1, rng.IntN(13)-6)
		units = append(units, unit)
		net.SupplyLower[v] *= unit
		net.SupplyUpper[v] *= unit
	}
	for j := range net.NumArcs() {
		a := net.Arc(j)
		a.Take, a.Gain = a.Take*units[a.Tail+1], a.Gain*units[a.Head+1]
		mixed.AddArc(a)
	}
	return mixed
}

func TestSurrogatesKeepTheAnswer(t *testing.T) {
	eachNetwork(t, 60, func(tr *trial) error {
		if tr.family.Precision > randnet.Exact {
			return nil
		}
		rng := rand.New(rand.NewPCG(tr.seed, 1))
		if tr.seed%3 != 0 {
			tr.Net = mixUnits(tr.Net, rng)
		}
		for j := range tr.Net.Cost {
			if tr.seed%3 != 1 && rng.IntN(8) > 0 {
				tr.Net.Cost[j] = 0
			}
		}
		want, err := tr.solve(solver.Options{NoPresolve: true})
		if err != nil {
			return err
		}
		var checkpoints []*solver.Checkpoint
		opts := configuration(tr.seed / 3)
		opts.SubstituteAtOnce()
		opts.CheckpointEvery, opts.OnCheckpoint = time.Nanosecond, func(c *solver.Checkpoint) { checkpoints = append(checkpoints, c) }
		if _, err := tr.solveLike(want, opts); err != nil || len(checkpoints) == 0 {
			return err
		}
		opts.Resume, opts.OnCheckpoint = checkpoints[len(checkpoints)/2], nil
		if _, err := tr.solveLike(want, opts); err != nil {
			return fmt.Errorf("resumed: %w", err)
		}
		return nil
	})
}

// exchange changes money between currencies whose units differ widely, period after period, at rates that move.
func exchange(periods, currencies int) *network.Network {
	net, rng := &network.Network{}, rand.New(rand.NewPCG(1, 2))
	prices := make([]float64, currencies)
	for i := range prices {
		prices[i] = math.Exp(8*rng.Float64() - 4)
		net.AddNode("", math.Round(1e6/prices[i]))
	}
	for range (periods - 1) * currencies {
		net.AddNode("", 0)
	}
	for period := range periods {
		at := func(i int) network.Node { return network.Node(period*currencies + i) }
		for i := range prices {
			prices[i] *= math.Exp(0.002 * rng.NormFloat64())
		}
		for i, price := range prices {
			if period+1 < periods {
				net.AddArc(network.NewArc(at(i), at(i+currencies), 0))
			} else {
				net.AddArc(network.NewArc(at(i), network.Outside, -price))
			}
			for k, other := range prices {
				rate := price / other * (0.9995 - 0.003*rng.Float64())
				net.AddArc(network.NewArc(at(i), at(k), 0).WithGain(rate).WithBounds(0, 1e5/price))
			}
		}
	}
	return net
}

// maximumFlow is a random graph whose one cost is on the arc back from the sink to the source.
func maximumFlow(nodes int32) *network.Network {
	net, rng := &network.Network{}, rand.New(rand.NewPCG(3, 4))
	for range nodes {
		net.AddNode("", 0)
	}
	for range 8 * nodes {
		net.AddArc(network.NewArc(rng.Int32N(nodes), rng.Int32N(nodes), 0).WithBounds(0, float64(1+rng.IntN(100))))
	}
	for range nodes / 20 {
		net.AddArc(network.NewArc(0, rng.Int32N(nodes), 0).WithBounds(0, 1000))
		net.AddArc(network.NewArc(rng.Int32N(nodes), 1, 0).WithBounds(0, 1000))
	}
	net.AddArc(network.NewArc(1, 0, -1).WithBounds(0, 1e9))
	return net
}

func TestSurrogatesSavePivots(t *testing.T) {
	for name, net := range map[string]*network.Network{"exchange": exchange(40, 20), "maximum flow": maximumFlow(6000)} {
		plain, err := solveProved(t, net, solver.Options{Engine: solver.Serial, NoPresolve: true})
		if err != nil {
			t.Fatal(name, err)
		}
		got, err := solveProved(t, net, solver.Options{Engine: solver.Serial})
		if err == nil {
			err = sameAnswer(net, got, plain)
		}
		if err != nil {
			t.Fatal(name, err)
		}
		if t.Log(name, got.Stats.Pivots, plain.Stats.Pivots); 3*got.Stats.Pivots > 2*plain.Stats.Pivots {
			t.Errorf("%s: %d pivots with a surrogate, and %d without", name, got.Stats.Pivots, plain.Stats.Pivots)
		}
	}
}

func TestAnOrdinaryNetworkHasNoSurrogate(t *testing.T) {
	for _, family := range []string{"medium", "long", "large-pure"} {
		if surrogate.Of(firstOf(t, family)) != nil {
			t.Errorf("%s has one", family)
		}
	}
}
