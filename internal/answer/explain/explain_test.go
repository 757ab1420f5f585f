package explain

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

func wantText(t *testing.T, net *network.Network, sol *network.Solution, want string) *network.Explanation {
	t.Helper()
	e := Solution(net, sol)
	if e.Text != want {
		t.Errorf("\n got %s\nwant %s", e.Text, want)
	}
	return e
}

func infeasible(y ...float64) *network.Solution {
	return &network.Solution{Status: network.Infeasible, Farkas: y}
}

func unbounded(ray ...float64) *network.Solution {
	return &network.Solution{Status: network.Unbounded, Ray: ray}
}

func TestShortage(t *testing.T) {
	var net network.Network
	a, b, c := net.AddNode("A", 8), net.AddNode("B", -4), net.AddNode("C", -4)
	net.AddArc(network.NewArc(a, b, 1).WithBounds(0, 5))
	net.AddArc(network.NewArc(b, c, 1))
	e := wantText(t, &net, infeasible(0, -10, -10), "Demand exceeds supply by 3: these 2 nodes (B and C) need 8, and at most 5 can "+
		"reach them, limited by arc A→B (#1, at most 5). The 8 comes from the demand at B (4) and the demand at C (4).")
	if e.Amount != 3 || !slices.Equal(e.Nodes, []network.Node{b, c}) || !slices.Equal(e.Arcs, []int{0}) {
		t.Errorf("%+v", e)
	}
}

func TestShortageIsMeasuredWhereItIsFelt(t *testing.T) {
	var net network.Network
	lake, town := net.AddRangedNode("lake", 0, 10), net.AddNode("town\x1b", -8)
	net.AddArc(network.NewArc(lake, town, 1).WithGain(0.5))
	wantText(t, &net, infeasible(-1, -2), `Demand exceeds supply by 3: these 2 nodes (lake and "town\x1b") need 8, and at most 5 can `+
		`reach them, limited by the supply at lake (10). The 8 comes from the demand at "town\x1b" (8). `+
		`Totals allow for gains, and are measured at node "town\x1b".`)
}

// The vector covers a thousand towns on one main, of which every hundredth has too narrow a pipe.
func TestOneSmallConflictIsPickedFromMany(t *testing.T) {
	var net network.Network
	main := net.AddRangedNode("main", 0, 1e12)
	y := []float64{0}
	for i := range 1000 {
		gate, town := net.AddNode(fmt.Sprint("gate", i), 0), net.AddNode(fmt.Sprint("town", i), -10)
		capacity := 10.0
		if i%100 == 50 {
			capacity = 7
		}
		net.AddArc(network.NewArc(main, gate, 1).WithBounds(0, capacity))
		net.AddArc(network.NewArc(gate, town, 1).WithBounds(0, 1e12))
		if i > 0 {
			net.AddArc(network.NewArc(gate-2, gate, 1).WithBounds(0, 0.5))
		}
		y = append(y, -1, -1)
	}
	if e := Solution(&net, infeasible(y...)); len(e.Nodes) != 2 || e.Amount != 2.5 {
		t.Errorf("%d nodes: %s", len(e.Nodes), e.Text)
	}
}

// Every town can be served by either lake, so only nearly all the nodes together are in conflict.
func TestAWideShortageKeepsItsWholeAmount(t *testing.T) {
	var net network.Network
	north, south := net.AddRangedNode("north", 0, 300), net.AddRangedNode("south", 0, 300)
	for i := range 100 {
		town := net.AddNode(fmt.Sprint("town", i), -10)
		net.AddArc(network.NewArc(north, town, 1))
		net.AddArc(network.NewArc(south, town, 1))
	}
	if e := Solution(&net, infeasible(slices.Repeat([]float64{-1}, 102)...)); e.Amount != 400 {
		t.Error(e.Text)
	}
}

func TestRays(t *testing.T) {
	var net network.Network
	a, b := net.AddNode("A", 0), net.AddNode("B", 0)
	net.AddArc(network.NewArc(network.Outside, a, 1))
	net.AddArc(network.NewArc(b, a, 0).WithGain(2).WithBounds(math.Inf(-1), 0))
	net.AddArc(network.NewArc(b, network.Outside, -3))
	net.AddArc(network.NewArc(b, a, -1).WithGain(2))
	net.AddArc(network.NewArc(a, a, -2))
	wantText(t, &net, unbounded(2, -1, 1, 0, 0),
		"Flow can grow without limit along the path outside→A→B→outside, whose gain is 0.5. Each unit sent from outside lowers the objective by 0.5.")
	wantText(t, &net, unbounded(0, -1, 0, 1, 0),
		"Flow can grow without limit round the cycle A→B→A, whose gain is 1. Each unit sent from A lowers the objective by 0.5.")
	sparse := unbounded(3)
	sparse.Support = &network.Support{Arcs: []int{4}, NumArcs: 5}
	wantText(t, &net, sparse, "Flow can grow without limit on arc A→A (#5), whose gain is 1. Each unit sent from A lowers the objective by 2.")
}
