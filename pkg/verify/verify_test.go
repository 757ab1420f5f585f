package verify_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

type (
	model  = network.Network
	answer = network.Solution
	vector = []float64
)

// twoRoutes sends 10 units over a cheap arc with room for 6, and a dear one.
func twoRoutes() (*model, *answer) {
	net := new(model)
	a, b := net.AddNode("a", 10), net.AddNode("b", -10)
	net.AddArc(network.NewArc(a, b, 1).WithBounds(0, 6))
	net.AddArc(network.NewArc(a, b, 3))
	net.AddArc(network.NewArc(a, b, 5))
	return net, &answer{Status: network.Optimal, Objective: 18, Flow: vector{6, 4, 0}, Dual: vector{3, 0}}
}

// mill maximises sales from at most 10 units, of which each sale takes 2. A loop could burn the rest.
func mill() (*model, *answer) {
	net := &model{Maximize: true, Offset: 1}
	v := net.AddRangedNode("mill", math.Inf(-1), 10)
	sale := network.NewArc(v, network.Outside, 4)
	sale.Take = 2
	net.AddArc(sale)
	net.AddArc(network.NewArc(v, v, 0.5).WithGain(0.5))
	return net, &answer{Status: network.Optimal, Objective: 21, Flow: vector{5, 0}, Dual: vector{2}}
}

func bottleneck() (*model, *answer) {
	net := new(model)
	net.AddArc(network.NewArc(net.AddNode("a", 10), net.AddNode("b", -10), 1).WithBounds(0, 6))
	return net, &answer{Status: network.Infeasible, Farkas: vector{1, 0}}
}

func arbitrage() (*model, *answer) {
	net := new(model)
	a, b := net.AddNode("a", 0), net.AddNode("b", 0)
	net.AddArc(network.NewArc(a, b, 0).WithGain(2))
	net.AddArc(network.NewArc(b, a, 0))
	net.AddArc(network.NewArc(a, network.Outside, -1))
	return net, &answer{Status: network.Unbounded, Flow: vector{0, 0, 0}, Ray: vector{1, 2, 1}}
}

// towns buys 50 for a depot, which a plant is linked to both ways.
func towns() (*model, *answer) {
	net := new(model)
	plant, depot := net.AddNode("plant", 0), net.AddNode("depot", -50)
	net.AddArc(network.NewArc(plant, depot, 0))
	net.AddArc(network.NewArc(depot, plant, 0))
	net.AddArc(network.NewArc(network.Outside, depot, 10))
	return net, &answer{Status: network.Optimal, Objective: 500, Flow: vector{0, 0, 50}, Dual: vector{-10, -10}}
}

func scale(by float64, vectors ...vector) {
	for _, v := range vectors {
		for i := range v {
			v[i] *= by
		}
	}
}

func TestSolution(t *testing.T) {
	dearest := func(s *answer) { s.Flow, s.Objective = vector{0, 0, 10}, 50 }
	sparse := func(s *answer, arcs ...int) { s.Flow, s.Support = s.Flow[:2], &network.Support{Arcs: arcs, NumArcs: 3} }
	circling := func(s *answer, flow float64) { s.Flow, s.Dual, s.Objective = vector{flow, flow, 0}, vector{0, 0}, 0 }
	large := func(n *model, s *answer) {
		n.SupplyLower[0], n.SupplyUpper[0], n.SupplyLower[1], n.SupplyUpper[1] = 6e14, 6e14, -6e14, -6e14
		s.Flow[1], s.Objective = 6e14-6, 18e14-12
	}
	tests := []struct {
		name   string
		start  func() (*model, *answer)
		change func(*model, *answer)
		fault  string
	}{
		{"optimal", twoRoutes, func(*model, *answer) {}, ""},
		{"rounded", twoRoutes, func(_ *model, s *answer) { s.Flow[1] += 1e-9; s.Dual[0] += 1e-9 }, ""},
		{"shifted duals", twoRoutes, func(_ *model, s *answer) { s.Dual = vector{1e12 + 3, 1e12} }, ""},
		{"sparse", twoRoutes, func(_ *model, s *answer) { sparse(s, 0, 1) }, ""},
		{"sparse on the wrong arcs", twoRoutes, func(_ *model, s *answer) { sparse(s, 0, 2) }, "arc 3"},
		{"sparse twice on one arc", twoRoutes, func(_ *model, s *answer) { sparse(s, 1, 1) }, "out of order"},
		{"limit", twoRoutes, func(_ *model, s *answer) { s.Status = network.Limit }, "proves nothing"},
		{"short", twoRoutes, func(_ *model, s *answer) { s.Dual = s.Dual[:1] }, "dual has 1 entries"},
		{"NaN", twoRoutes, func(_ *model, s *answer) { s.Flow[1] = math.NaN() }, "entry 2"},
		{"infinite dual", twoRoutes, func(_ *model, s *answer) { s.Dual[0] = math.Inf(1) }, "entry 1"},
		{"NaN objective", twoRoutes, func(_ *model, s *answer) { s.Objective = math.NaN() }, "objective"},
		{"wrong objective", twoRoutes, func(_ *model, s *answer) { s.Objective = 18.001 }, "objective"},
		{"bad network", twoRoutes, func(n *model, _ *answer) { n.Head[0] = 9 }, "not valid"},
		{"over capacity", twoRoutes, func(_ *model, s *answer) { s.Flow = vector{7, 3, 0} }, "outside its bounds"},
		{"off balance", twoRoutes, func(_ *model, s *answer) { s.Flow[1] = 4.001 }, "node a is off balance"},
		{"dear", twoRoutes, func(_ *model, s *answer) { dearest(s) }, "arc 1 (a to b) has the reduced cost -2"},
		{"dear under large duals", twoRoutes, func(_ *model, s *answer) { dearest(s); s.Dual = vector{1e10, 1e10} }, "gap"},
		{"dear under huge duals", twoRoutes, func(_ *model, s *answer) { dearest(s); s.Dual = vector{1e30, 1e30} }, "gap"},
		{"dear with tiny costs", twoRoutes, func(n *model, s *answer) {
			dearest(s)
			scale(1e-12, n.Cost, s.Dual)
			s.Objective *= 1e-12
		}, "reduced cost"},
		{"dear with tiny costs beside a large one", twoRoutes, func(n *model, s *answer) {
			dearest(s)
			scale(1e-8, n.Cost, s.Dual)
			s.Objective *= 1e-8
			n.AddArc(network.NewArc(0, 1, 1))
			s.Flow = append(s.Flow, 0)
		}, "gap"},
		{"tiny supplies ignored", twoRoutes, func(n *model, s *answer) {
			scale(1e-12, n.SupplyLower, n.SupplyUpper, n.Upper)
			s.Flow, s.Dual, s.Objective = vector{0, 0, 0}, vector{0, 0}, 0
		}, "off balance"},
		{"tiny violation at a huge cost", twoRoutes, func(n *model, s *answer) {
			n.Cost[2], s.Flow[2], s.Objective = 1e18, -1e-9, 18-1e9
		}, "gap"},
		{"idle cycle under huge duals", arbitrage, func(n *model, s *answer) {
			n.Gain, n.Cost, n.Head[2] = nil, vector{-1, 0, 0}, 1
			*s = answer{Status: network.Optimal, Flow: s.Flow, Dual: vector{1e30, 1e30}}
		}, "gap"},

		{"large whole numbers", twoRoutes, large, ""},
		{"a unit lost", twoRoutes, func(n *model, s *answer) { large(n, s); s.Flow[1]-- }, "off balance by -1"},
		{"a unit off the objective", twoRoutes, func(n *model, s *answer) { large(n, s); s.Objective++ }, "objective"},
		{"a unit over capacity", twoRoutes, func(n *model, s *answer) { large(n, s); n.Upper[1] = 6e14 - 7 }, "outside its bounds"},
		{"a unit too dear", twoRoutes, func(n *model, s *answer) {
			n.Cost, s.Dual, s.Objective = vector{1e14, 1e14 + 2, 1e14 + 1}, vector{1e14 + 2, 0}, 1e15+8
		}, "arc 3"},
		{"a cent too dear beside a penalty", twoRoutes, func(n *model, s *answer) {
			n.Cost, s.Dual, s.Objective = vector{0.5, 1e12 + 0.25, 1e12 + 0.24}, vector{1e12 + 0.25, 0}, 4e12+4
		}, "arc 3"},
		{"forbidden", twoRoutes, func(n *model, _ *answer) { n.Cost[2] = math.Inf(1) }, ""},
		{"forbidden and used", twoRoutes, func(n *model, _ *answer) { n.Cost[0] = math.Inf(1) }, "outside its bounds"},

		{"an idle loop", towns, func(_ *model, s *answer) { s.Flow = vector{1e30, 1e30, 50} }, ""},
		{"a loop for a source", towns, func(_ *model, s *answer) { circling(s, 1e9) }, "depot"},
		{"a loop past all digits", towns, func(_ *model, s *answer) { circling(s, 1e30) }, "nodes plant and depot, joined by huge flows"},
		{"a loop with gains", towns, func(n *model, s *answer) {
			circling(s, 1e30)
			n.Gain, s.Flow[1] = vector{0.1, 10, 1}, 1e29
		}, "joined by huge flows"},
		{"a loop beside a huge supply", towns, func(n *model, s *answer) {
			circling(s, 1e30)
			n.AddArc(network.NewArc(n.AddNode("sea", 1e30), network.Outside, 0))
			s.Flow, s.Dual = append(s.Flow, 1e30), append(s.Dual, 0)
		}, "joined by huge flows"},
		{"a loop on a smaller flow", towns, func(n *model, s *answer) {
			circling(s, 1e30)
			n.AddArc(network.NewArc(0, network.Outside, 0))
			n.Cost[2], s.Flow = 0, vector{1e30, 1e30, 1e9, 1e9}
		}, "joined by huge flows"},
		{"forgiven by itself", towns, func(_ *model, s *answer) { circling(s, 0); s.Forgiven = 50 }, "depot is off balance"},

		{"maximum", mill, func(*model, *answer) {}, ""},
		{"maximum taken for a minimum", mill, func(n *model, _ *answer) { n.Maximize = false }, "reduced cost"},
		{"offset left out", mill, func(_ *model, s *answer) { s.Objective = 20 }, "objective"},
		{"dual on a slack row", mill, func(_ *model, s *answer) { s.Flow[0], s.Objective = 4, 17 }, "node mill has the dual 2"},
		{"dual of the wrong sign", mill, func(n *model, _ *answer) { n.SupplyLower[0], n.SupplyUpper[0] = 10, 20 }, "has the dual"},
		{"profitable loop", mill, func(n *model, _ *answer) { n.Cost[1] = 1.5 }, "arc 2"},

		{"infeasible", bottleneck, func(*model, *answer) {}, ""},
		{"tiny farkas", bottleneck, func(_ *model, s *answer) { s.Farkas[0] = 1e-200 }, ""},
		{"zero farkas", bottleneck, func(_ *model, s *answer) { s.Farkas[0] = 0 }, "proves nothing"},
		{"wide enough", bottleneck, func(n *model, _ *answer) { n.Upper[0] = 10 }, "proves nothing"},
		{"no capacity", bottleneck, func(n *model, _ *answer) { n.Upper = nil }, "no bound"},
		{"supply may fall", bottleneck, func(n *model, _ *answer) { n.SupplyLower[0] = math.Inf(-1) }, "no limit"},
		{"short by rounding", bottleneck, func(n *model, _ *answer) { n.Upper[0] = 10 - 1e-14 }, "proves nothing"},

		{"short by a unit", bottleneck, func(n *model, _ *answer) { n.SupplyLower[0], n.SupplyUpper[0], n.Upper[0] = 9e15, 9e15, 9e15-1 }, ""},
		{"farkas that leaks", bottleneck, func(n *model, s *answer) {
			n.SupplyLower, n.SupplyUpper, n.Upper, s.Farkas = vector{1e12, -1e12}, vector{1e12, -1e12}, nil, vector{1 + 9e-12, 1}
		}, "proves nothing"},

		{"unbounded", arbitrage, func(*model, *answer) {}, ""},
		{"ray into a free row", arbitrage, func(n *model, s *answer) { n.SupplyUpper[0], s.Ray[2] = math.Inf(1), 5 }, ""},
		{"zero ray", arbitrage, func(_ *model, s *answer) { scale(0, s.Ray) }, "does not improve"},
		{"ray when maximising", arbitrage, func(n *model, _ *answer) { n.Maximize = true }, "does not improve"},
		{"ray into a bound", arbitrage, func(n *model, _ *answer) { n.Upper = vector{1e30, 1e30, 1e30} }, "runs into"},
		{"ray off balance", arbitrage, func(_ *model, s *answer) { s.Ray[2] = 2 }, "off balance by the ray"},
		{"ray that leaks a little", arbitrage, func(n *model, s *answer) {
			n.Take, s.Ray = vector{1, 1, 1e-10}, vector{0, 0, 1}
		}, "off balance by the ray"},
		{"ray from an infeasible point", arbitrage, func(_ *model, s *answer) { s.Flow[0] = 1 }, "is off balance"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			net, sol := test.start()
			test.change(net, sol)
			err := verify.Solution(net, sol)
			if (err == nil) != (test.fault == "") || (err != nil && !strings.Contains(err.Error(), test.fault)) {
				t.Errorf("got %v, want %q", err, test.fault)
			}
		})
	}
}

func TestWithinTakesTheCallersTolerance(t *testing.T) {
	net, sol := twoRoutes()
	net.SupplyLower[1], net.SupplyUpper[1] = -10.001, -10.001
	for tolerance, holds := range map[float64]bool{0: false, 0.0009: false, 0.0011: true, -1: false, math.Inf(1): false} {
		if err := verify.Within(t.Context(), net, sol, tolerance); (err == nil) != holds {
			t.Errorf("within %v: got %v", tolerance, err)
		}
	}
}

// manyRoutes is large enough to be checked by several threads.
func manyRoutes(arcs int) (*model, *answer) {
	net, sol := twoRoutes()
	for net.NumArcs() < arcs {
		net.AddArc(network.NewArc(0, 1, 7))
		sol.Flow = append(sol.Flow, 0)
	}
	return net, sol
}

func TestLargeNetworkGivesItsFirstFault(t *testing.T) {
	net, sol := manyRoutes(300_000)
	if err := verify.Solution(net, sol); err != nil {
		t.Fatal(err)
	}
	for _, j := range []int{299_999, 200_000, 2048} {
		net.Cost[j] = 2
		if err := verify.Solution(net, sol); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprint("arc ", j+1, " ")) {
			t.Errorf("arc %d is cheap: got %v", j+1, err)
		}
	}
}

func BenchmarkSolution(b *testing.B) {
	net, sol := manyRoutes(1_000_000)
	for b.Loop() {
		if err := verify.Solution(net, sol); err != nil {
			b.Fatal(err)
		}
	}
}

func ExampleSolution() {
	var net network.Network
	lake, town := net.AddNode("lake", 10), net.AddNode("town", -9)
	net.AddArc(network.NewArc(lake, town, 2).WithGain(0.9))

	sol := &network.Solution{Status: network.Optimal, Objective: 20, Flow: []float64{10}, Dual: []float64{2, 0}}
	fmt.Println(verify.Solution(&net, sol))
	sol.Flow[0] = 9
	fmt.Println(verify.Solution(&net, sol))
	// Output:
	// <nil>
	// node lake is off balance by -1
}
