package solver_test

import (
	"math/rand/v2"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// grid sends flow from its left edge to its right, over arcs whose gains are from 1 − loss to 1.
func grid(loss float64, maxCost int) *network.Network {
	const side = 60
	rng, net := rand.New(rand.NewPCG(3, 4)), &network.Network{}
	for v := range side * side {
		switch v % side {
		case 0:
			net.AddRangedNode("", 0, 300)
		case side - 1:
			net.AddNode("", -50)
		default:
			net.AddNode("", 0)
		}
	}
	for v := range side * side {
		for _, w := range []int{v - side, v - 1, v + 1, v + side} {
			if w >= 0 && w < side*side && (w/side == v/side || w%side == v%side) {
				arc := network.NewArc(network.Node(v), network.Node(w), float64(rng.IntN(maxCost+1)))
				net.AddArc(arc.WithGain(1-loss*rng.Float64()).WithBounds(0, float64(200+rng.IntN(200))))
			}
		}
	}
	return net
}

// Most pivots on a grid are degenerate, and with losses many close cycles that carry nothing.
func TestGridsDoNotStall(t *testing.T) {
	for _, net := range []*network.Network{grid(0, 1000), grid(0, 1), grid(0.03, 1000), grid(0.03, 1)} {
		sol, err := solveProved(t, net, solver.Options{Engine: solver.Serial})
		if err != nil {
			t.Fatal(err)
		}
		if sol.Status != network.Optimal || sol.Stats.Pivots > 6*int64(net.NumNodes()) {
			t.Errorf("%s after %d pivots on %d nodes", sol.Status, sol.Stats.Pivots, net.NumNodes())
		}
	}
}
