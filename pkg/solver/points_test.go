package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

func ExampleSolve_points() {
	var net network.Network
	net.AddRangedNode("Hamburg", 0, 60)
	net.AddRangedNode("Munich", 0, 60)
	net.AddNode("Berlin", -50)
	net.AddNode("Vienna", -30)
	err := net.Connect(network.Points{
		Dimensions: 2, Coordinates: []float64{53.55, 9.99, 48.14, 11.58, 52.52, 13.40, 48.21, 16.37},
		Travel: network.Travel{Metric: network.Haversine, Loss: 0.0001},
	})
	if err != nil {
		panic(err)
	}
	sol, err := solver.Solve(context.Background(), &net, solver.Options{})
	if err != nil {
		panic(err)
	}
	routes := net.Store.(*network.Routes)
	for k, j := range sol.Support.Arcs {
		route := routes.Arc(j)
		fmt.Printf("%s to %s: %.1f over %.0f km\n", net.NodeName(route.Tail), net.NodeName(route.Head), sol.Flow[k], route.Cost)
	}
	// Output:
	// Hamburg to Berlin: 51.3 over 255 km
	// Munich to Vienna: 31.1 over 355 km
}

func assignment(t *testing.T, points network.Points) *network.Network {
	net, err := randnet.Assignment(points)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func plainCloud(t *testing.T, side, dimensions int) *network.Network {
	return assignment(t, randnet.Layouts()[0].Points(rand.New(rand.NewPCG(5, 5)), 2*side, dimensions, network.SquaredEuclidean))
}

// withRoutesHeld returns the same network with its routes as ordinary arcs.
func withRoutesHeld(net *network.Network) *network.Network {
	held, routes := &network.Network{Nodes: net.Nodes, Maximize: net.Maximize}, net.Store.(*network.Routes)
	for j := range routes.Count() {
		held.AddArc(routes.Arc(j))
	}
	return held
}

// varyRoutes gives an assignment uneven amounts, limits, losses, a longest route or the other sense.
func varyRoutes(rng *rand.Rand, net *network.Network) error {
	routes := net.Store.(*network.Routes)
	points, length := routes.Points, routes.Arc(routes.Count()-1).Cost
	if length > 0 {
		points.Loss, points.MaxDistance = float64(rng.IntN(3)/2)*0.1/length, float64(rng.IntN(3)/2)*length
	}
	limits := rng.IntN(3) > 0 || points.Loss > 0
	for v := 0; v < net.NumNodes(); v += 2 {
		amount := float64(rng.IntN(5)) * (1 + float64(v%3)/7)
		net.SupplyLower[v], net.SupplyUpper[v], net.SupplyLower[v+1], net.SupplyUpper[v+1] = amount, amount, -amount, -amount
		if limits {
			net.SupplyLower[v], net.SupplyUpper[v] = 0, 2*amount
		}
	}
	net.Maximize = rng.IntN(5) == 0
	return net.Connect(points)
}

func TestRoutesMatchTheSameArcsHeld(t *testing.T) {
	rng, statuses := rand.New(rand.NewPCG(7, 7)), map[network.Status]int{}
	for _, layout := range randnet.Layouts() {
		for _, metric := range randnet.Metrics() {
			for trial := range 8 {
				net := assignment(t, layout.Points(rng, 2+2*rng.IntN(70), []int{1, 2, 3, 5, 12}[rng.IntN(5)], metric))
				if trial > 0 {
					if err := varyRoutes(rng, net); err != nil {
						t.Fatal(err)
					}
				}
				held, name := withRoutesHeld(net), fmt.Sprintf("%s, %s, trial %d", layout.Name, metric, trial)
				want, wantErr := solver.Solve(t.Context(), held, solver.Options{})
				got, err := solver.Solve(t.Context(), net, solver.Options{Threads: 1 + trial%2})
				if err := errors.Join(err, wantErr); err != nil {
					t.Fatalf("%s: %v", name, err)
				}
				if err := errors.Join(verify.Solution(held, got), verify.Solution(net, want)); err != nil {
					t.Errorf("%s: %v", name, err)
				}
				if statuses[got.Status]++; got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 1e-7*math.Abs(want.Objective) {
					t.Errorf("%s: %s %v, want %s %v", name, got.Status, got.Objective, want.Status, want.Objective)
				}
				if strings.Contains(got.Stats.Engine, "+") {
					t.Logf("%s: the pool gave up", name)
				}
			}
		}
	}
	if statuses[network.Optimal] < 200 || statuses[network.Infeasible] < 10 {
		t.Errorf("too few of some status: %v", statuses)
	}
}

func TestRoutesCheckFindsOneBadRoute(t *testing.T) {
	for _, dimensions := range []int{2, 20} {
		net := plainCloud(t, 300, dimensions)
		sol, err := solver.Solve(t.Context(), net, solver.Options{})
		if err != nil {
			t.Fatal(err)
		}
		// Moving one route's ends together keeps its reduced cost, and spoils only routes that are not in use.
		route := net.Store.(*network.Routes).Arc(sol.Support.Arcs[100])
		sol.Dual[route.Tail], sol.Dual[route.Head] = sol.Dual[route.Tail]+20, sol.Dual[route.Head]+20
		if err := verify.Solution(net, sol); err == nil || !strings.Contains(err.Error(), "reduced cost") {
			t.Errorf("%d dimensions: got %v", dimensions, err)
		}
	}
}

func TestRoutesResumeAndWarmStart(t *testing.T) {
	net := plainCloud(t, 1200, 2)
	var checkpoints []*solver.Checkpoint
	cold, err := solver.Solve(t.Context(), net, solver.Options{
		Threads: 1, CheckpointEvery: time.Nanosecond, OnCheckpoint: func(c *solver.Checkpoint) { checkpoints = append(checkpoints, c) },
	})
	if err != nil {
		t.Fatal(err)
	}
	half := checkpoints[slices.IndexFunc(checkpoints, func(c *solver.Checkpoint) bool { return 2*c.Pivots > cold.Stats.Pivots })]
	for name, opts := range map[string]solver.Options{"resumed": {Resume: half}, "warm": {WarmStart: cold.Basis}} {
		opts.Threads = 1
		sol, err := solver.Solve(t.Context(), net, opts)
		if err != nil || math.Abs(sol.Objective-cold.Objective) > 1e-9*cold.Objective {
			t.Fatalf("%s: %+v, %v", name, sol.Objective, err)
		}
		if pivots := sol.Stats.Pivots - sol.Stats.ResumedAtPivot; pivots > cold.Stats.Pivots*3/4 {
			t.Errorf("%s: %d pivots, and %d from cold", name, pivots, cold.Stats.Pivots)
		}
	}
}

func TestManyRoutesThatFallShortAreExplained(t *testing.T) {
	for supply, want := range map[float64]string{0.5: "0.5 is missing", 3: "2 is left over"} {
		net := plainCloud(t, 1500, 2)
		net.SupplyLower[0], net.SupplyUpper[0] = supply, supply
		sol, err := solver.Solve(t.Context(), net, solver.Options{})
		if err != nil || sol.Status != network.Infeasible || !strings.Contains(sol.Explanation.Text, want) {
			t.Errorf("%+v, %v", sol.Explanation, err)
		}
	}
}

func TestAnInfiniteLongestRouteIsNoLimit(t *testing.T) {
	const side = 40 // enough for a coarser problem, whose groups have no width
	for _, metric := range []network.Metric{network.SquaredEuclidean, network.Euclidean, network.Cityblock, network.Cosine} {
		travel := network.Travel{Metric: metric, MaxDistance: math.Inf(1)}
		net := assignment(t, network.Points{Dimensions: 2, Coordinates: slices.Repeat([]float64{1, 0, 0, 1}, side), Travel: travel})
		want := side * net.Store.(*network.Routes).Arc(0).Cost
		if sol, err := solver.Solve(t.Context(), net, solver.Options{}); err != nil || math.Abs(sol.Objective-want) > 1e-12*want {
			t.Errorf("%s: %+v, %v; want the objective %v", metric, sol, err, want)
		}
	}
}

func TestRoutesOfOtherNodesAreRefused(t *testing.T) {
	net := plainCloud(t, 3, 2)
	net.SupplyLower[0], net.SupplyUpper[0] = -1, -1
	if _, err := solver.Solve(t.Context(), net, solver.Options{}); err == nil || !strings.Contains(err.Error(), "point 1: it has a demand now") {
		t.Errorf("got %v", err)
	}
}

func TestRoutesWithNoLimitAreUnbounded(t *testing.T) {
	net := plainCloud(t, 100, 2)
	net.Maximize, net.SupplyUpper[0], net.SupplyLower[1] = true, math.Inf(1), math.Inf(-1)
	sol, err := solver.Solve(t.Context(), net, solver.Options{})
	if err != nil || sol.Status != network.Unbounded || verify.Solution(withRoutesHeld(net), sol) != nil {
		t.Errorf("%+v, %v", sol, err)
	}
}
