package pure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
)

func goOn(float64) bool { return true }

// finish runs the simplex to its end, and returns its status, objective and pivots.
func finish(t *testing.T, net *network.Network, start simplex.Start) (network.Status, float64, int64) {
	t.Helper()
	s := simplex.New(net, simplex.Config{}, start)
	defer s.Close()
	for more := true; more; {
		var err error
		if more, err = s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	objective, _, _ := s.Progress()
	return s.Solution().Status, objective, s.Pivots()
}

// lattice has arcs both ways between neighbours, and so many pairs of nodes that send and take an amount.
func lattice(side, pairs int, amount float64, capacity func(*rand.Rand) float64) *network.Network {
	rng, net := rand.New(rand.NewPCG(1, 2)), &network.Network{}
	net.SupplyLower = make([]float64, side*side)
	for k, v := range rng.Perm(side * side)[:2*pairs] {
		net.SupplyLower[v] = amount * float64(1-k%2*2)
	}
	net.SupplyUpper = slices.Clone(net.SupplyLower)
	for v := range side * side {
		for _, w := range []int{v - side, v - 1, v + 1, v + side} {
			if w >= 0 && w < side*side && (w/side == v/side || w%side == v%side) {
				net.AddArc(network.NewArc(network.Node(v), network.Node(w), float64(1+rng.IntN(100))).WithBounds(0, capacity(rng)))
			}
		}
	}
	return net
}

func TestShortestPathsLeaveNoPivot(t *testing.T) {
	net := lattice(70, 200, 1, func(*rand.Rand) float64 { return math.Inf(1) })
	if !LooksLong(net) {
		t.Error("a lattice does not look long")
	}
	starter := New(net, goOn)
	entries, anchors, _ := starter.Next()
	_, want, _ := finish(t, net, simplex.Start{})
	status, got, pivots := finish(t, net, simplex.Start{Entries: entries, Anchors: anchors})
	if starter.More() || status != network.Optimal || got != want || pivots != 0 {
		t.Errorf("%s at %v after %d pivots, want %v after none", status, got, pivots, want)
	}
}

// bend makes each pair of arcs of a lattice a row of several pairs. It leaves some rows one way only.
func bend(net *network.Network, rng *rand.Rand) *network.Network {
	bent := &network.Network{Nodes: net.Nodes}
	for j := range net.NumArcs() {
		a := net.Arc(j)
		oneWay := a.Tail%7 == 3 && a.Head == a.Tail+1
		for from, left := a.Tail, rng.IntN(4); left >= 0 && a.Tail < a.Head; left-- {
			to := a.Head
			if left > 0 {
				to = bent.AddNode("", 0)
			}
			bent.AddArc(network.NewArc(from, to, float64(rng.IntN(100)-2)).WithBounds(0, a.Upper+float64(rng.IntN(3))))
			if !oneWay {
				bent.AddArc(network.NewArc(to, from, float64(1+rng.IntN(100))).WithBounds(0, a.Upper+float64(rng.IntN(3))))
			}
			from = to
		}
	}
	return bent
}

func TestBypassesLeaveAnOptimalFlowAndItsDuals(t *testing.T) {
	for seed := range uint64(10) {
		net := bend(lattice(20, 30, 3, func(rng *rand.Rand) float64 { return float64(3 + rng.IntN(3)) }), rand.New(rand.NewPCG(seed, 0)))
		g := New(net, goOn).g
		if !g.shortestPaths() {
			t.Fatalf("seed %d: shortest paths gave up", seed)
		}
		left := slices.Clone(net.SupplyLower)
		for j, e := range g.forward {
			left[net.Tail[j]] -= net.Upper[j] - g.room[e]
			left[net.Head[j]] += g.room[g.twin[e]]
		}
		if v := slices.IndexFunc(left, func(surplus float64) bool { return surplus != 0 }); v >= 0 {
			t.Errorf("seed %d: node %d is out by %v", seed, v, left[v])
		}
		for e, a := range g.arcs {
			if dual := g.nodes[g.tail(int32(e))].dual; !(a.through(g.nodes) >= dual) || dual == infinity {
				t.Fatalf("seed %d: arc %d leads from %v to %v", seed, e, dual, a.through(g.nodes))
			}
		}
	}
}

func TestEachScalingLeavesFewerPivots(t *testing.T) {
	net := lattice(40, 0, 0, func(rng *rand.Rand) float64 { return float64(50 + rng.IntN(1000)) })
	source, sink := net.AddNode("", 8000), net.AddNode("", -8000)
	net.SupplyUpper = slices.Clone(net.SupplyLower)
	for row := range network.Node(40) {
		net.AddArc(network.NewArc(source, 40*row, 0))
		net.AddArc(network.NewArc(40*row+39, sink, 0))
	}
	_, want, before := finish(t, net, simplex.Start{})
	for starter, bases := New(net, goOn), 0; starter.More() || bases < 2; bases++ {
		entries, anchors, _ := starter.Next()
		status, got, pivots := finish(t, net, simplex.Start{Entries: entries, Anchors: anchors})
		if status != network.Optimal || got != want || pivots > before/2 {
			t.Fatalf("basis %d: %s at %v after %d pivots, want %v after at most %d", bases, status, got, pivots, want, before/2)
		}
		before = max(pivots, 20)
	}
}

// The families have ranged rows, free arcs, scaled columns, huge numbers, and networks without an optimum.
func TestEveryBasisLeadsToTheAnswer(t *testing.T) {
	tried := 0
	for _, family := range randnet.Families() {
		for seed := range uint64(40) {
			net := family.Case(seed).Net
			if !Suits(net) {
				net.Gain = net.Take
				if !Suits(net) || net.Validate() != nil || family.Precision != randnet.Exact {
					continue
				}
			}
			if tried++; net.NumNodes() > 100 && seed > 1 {
				break
			}
			tryEveryBasis(t, net, fmt.Sprint(family.Name, " ", seed))
		}
	}
	if tried < 200 {
		t.Errorf("only %d networks had no gains", tried)
	}
}

func tryEveryBasis(t *testing.T, net *network.Network, name string) {
	t.Helper()
	wantStatus, want, _ := finish(t, net, simplex.Start{})
	for _, scaled := range []bool{false, true} {
		starter := New(net, goOn)
		if scaled {
			starter.scaler = newScaler(starter.g)
		}
		for starter.More() {
			entries, anchors, _ := starter.Next()
			if starter.Work() > mostLooks*int64(len(starter.g.arcs))/4+1000 {
				t.Fatalf("%s: %d arcs looked at", name, starter.Work())
			}
			status, got, _ := finish(t, net, simplex.Start{Entries: entries, Anchors: anchors})
			if status != wantStatus || (status == network.Optimal && math.Abs(got-want) > 1e-7*(1+math.Abs(want))) {
				t.Fatalf("%s: %s at %v, want %s at %v", name, status, got, wantStatus, want)
			}
		}
	}
}

func TestAWatcherStopsTheWork(t *testing.T) {
	calls := 0
	net := lattice(150, 100, 2000, func(rng *rand.Rand) float64 { return float64(500 + rng.IntN(100)) })
	if _, _, ok := New(net, func(float64) bool { calls++; return false }).Next(); ok || calls != 1 {
		t.Errorf("Next went on after %d calls", calls)
	}
}
