package basis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
)

// checkForest compares the thread, the sizes and the marks with what the parents alone imply.
func (b *Basis) checkForest() error {
	n := b.ground
	sizes, onCycle := make([]int32, n), make([]bool, n)
	for v := range n {
		for w := v; w >= 0; w = b.link[w].parent {
			sizes[w]++
		}
		if b.link[v].parent >= 0 || b.above(v) == n {
			continue
		}
		if b.root(b.above(v)) != v {
			return fmt.Errorf("the partner of root %d is in another tree", v)
		}
		for w := b.above(v); w >= 0; w = b.link[w].parent {
			onCycle[w] = true
		}
		if gain, _ := b.aroundCycle(v); !(math.Abs(gain) <= 1+1e-9) {
			return fmt.Errorf("the cycle of root %d runs in its unstable direction, with gain %g", v, gain)
		}
	}
	if !slices.Equal(onCycle, b.onCycle) {
		return fmt.Errorf("cycles are marked %v, want %v", b.onCycle, onCycle)
	}
	for v := range n {
		if b.link[v].size != sizes[v] || b.prev[b.next[v]] != v {
			return fmt.Errorf("node %d has size %d, want %d, or a broken thread", v, b.link[v].size, sizes[v])
		}
		seen, w := map[int32]bool{v: true}, v
		for range sizes[v] - 1 {
			if w = b.next[w]; !seen[b.link[w].parent] {
				return fmt.Errorf("the thread from %d is not a preorder of its subtree at %d", v, w)
			}
			seen[w] = true
		}
		if b.arc[v].last != w || (b.link[v].parent < 0 && b.next[w] != v) {
			return fmt.Errorf("the subtree of %d ends at %d, want %d", v, b.arc[v].last, w)
		}
	}
	return nil
}

type rowTotal struct{ surplus, size float64 }

func (r *rowTotal) add(term float64) { r.surplus, r.size = r.surplus+term, max(r.size, math.Abs(term)) }

// checkEquations checks that the flows balance and that the basic columns have no reduced cost.
func (b *Basis) checkEquations() error {
	rows := make([]rowTotal, b.ground+1)
	for v := range b.ground {
		rows[v].add(b.supply[b.labelOf(v)])
		rows[v].add(-b.arc[v].flow)
		rows[b.above(v)].add(b.pass[v].gain * b.arc[v].flow)
		if j := int(b.arc[v].column); j != artificial {
			col := b.column(j)
			if cost := b.Cost[j] - col.take*b.Dual[col.tail] + col.gain*b.Dual[col.head]; math.Abs(cost) > 1e-7*max(1, b.Terms(j)) {
				return fmt.Errorf("basic column %d has the reduced cost %g", j, cost)
			}
		}
	}
	b.eachResting(0, len(b.Sign), func(j int, x float64) {
		col := b.column(j)
		rows[col.tail].add(-col.take * x)
		rows[col.head].add(col.gain * x)
	})
	for v, row := range rows[:b.ground] {
		if math.Abs(row.surplus) > 1e-7*max(1, row.size) {
			return fmt.Errorf("node %d is off balance by %g", v, row.surplus)
		}
	}
	return nil
}

// eachSmallNetwork visits well-conditioned random networks.
func eachSmallNetwork(t *testing.T, visit func(net *network.Network, rng *rand.Rand) error) {
	t.Helper()
	for _, family := range randnet.Families() {
		if family.Precision > randnet.Exact || family.MaxNodes > 100 {
			continue
		}
		for seed := range uint64(40) {
			if err := visit(family.Case(seed).Net, rand.New(rand.NewPCG(seed, 0))); err != nil {
				t.Fatalf("%s/%d: %v", family.Name, seed, err)
			}
		}
	}
}

// wander enters random columns, whether or not they lower the cost, and calls check after each pivot.
func wander(b *Basis, rng *rand.Rand, check func() error) error {
	b.Refresh(Rounding)
	b.Penalise(8, 0, b.Seal())
	p := b.NewPivot()
	for range min(60, 4*b.NumColumns()) {
		j := rng.IntN(b.NumColumns())
		if b.Sign[j] == 0 {
			continue
		}
		priced := b.Slope(j, b.Dual, 1)
		if path := p.PathSlope(j); math.Abs(path.Slope-priced) > 1e-7*max(1, path.Largest, b.Terms(j)) {
			return fmt.Errorf("column %d has the slope %g by the duals, but %g by its path", j, priced, path.Slope)
		}
		if p.Ratio(j) {
			p.Reprice(p.Update())
		}
		if rng.IntN(10) == 0 {
			b.Renumber()
		}
		if err := check(); err != nil {
			return fmt.Errorf("after entering %d: %w", j, err)
		}
	}
	return nil
}

func TestPivotsKeepTheInvariants(t *testing.T) {
	eachSmallNetwork(t, func(net *network.Network, rng *rand.Rand) error {
		b := New(net, nil)
		return wander(b, rng, func() error {
			if err := b.checkForest(); err != nil {
				return err
			}
			return b.checkEquations()
		})
	})
}

func TestLoadRestoresTheFlows(t *testing.T) {
	eachSmallNetwork(t, func(net *network.Network, rng *rand.Rand) error {
		b := New(net, nil)
		if err := wander(b, rng, func() error { return nil }); err != nil {
			return err
		}
		loaded := New(net, nil)
		loaded.Load(b.Entries(), nil)
		loaded.Refresh(Rounding)
		got := loaded.Flows()
		for j, want := range b.Flows() {
			if math.Abs(got[j]-want) > 1e-6*max(1, math.Abs(want)) {
				return fmt.Errorf("arc %d carries %g, want %g", j, got[j], want)
			}
		}
		return loaded.checkForest()
	})
}

// A ring of 2,000 arcs that each double the flow has a gain past the largest float64 one way round.
func TestLongCycleIsSolvedInItsStableDirection(t *testing.T) {
	const n = 2000
	net := &network.Network{}
	var entries []network.BasisEntry
	for v := range network.Node(n) {
		net.AddNode("", -1)
		j := net.AddArc(network.NewArc(v, (v+1)%n, 1).WithGain(2))
		entries = append(entries, network.BasisEntry{Arc: j, State: network.Basic})
	}
	b := New(net, nil)
	b.Load(entries, nil)
	if repairs := b.Refresh(Rounding); repairs != 0 {
		t.Fatalf("%d arcs left the basis", repairs)
	}
	for j, flow := range b.Flows() {
		if math.Abs(flow-1) > 1e-14 || math.Abs(b.Dual[j]+1) > 1e-14 {
			t.Fatalf("arc %d carries %v and its tail has the dual %v, want 1 and -1", j, flow, b.Dual[j])
		}
	}
}

func TestPivotsDoNotAllocate(t *testing.T) {
	net := &network.Network{}
	from, to := net.AddNode("from", 5), net.AddNode("to", -4)
	for range 2 {
		net.AddArc(network.NewArc(from, to, 1).WithGain(0.9))
	}
	net.AddArc(network.NewArc(from, network.Outside, 0))
	b := New(net, nil)
	b.Refresh(Rounding)
	p, j := b.NewPivot(), 0
	pivot := func() {
		for j = (j + 1) % 3; b.Sign[j] == 0; {
			j = (j + 1) % 3
		}
		if p.Ratio(j) {
			p.Reprice(p.Update())
		}
	}
	for range 10 {
		pivot()
	}
	if allocations := testing.AllocsPerRun(100, pivot); allocations > 0 || p.Work.Pivots < 100 {
		t.Errorf("%v allocations for each of %d pivots", allocations, p.Work.Pivots)
	}
}

// Few nodes and many arcs at their upper bounds take Refresh through its two halves.
func TestSpreadPassesGiveTheSameBasis(t *testing.T) {
	const n = 20
	net, rng := &network.Network{}, rand.New(rand.NewPCG(3, 0))
	for range n {
		net.AddNode("", 0)
	}
	for range 2*columnStretch + 77 {
		arc := network.NewArc(rng.Int32N(n), rng.Int32N(n), float64(rng.IntN(9)-4))
		net.AddArc(arc.WithGain(0.5).WithBounds(0, float64(rng.IntN(4))))
	}
	concurrently := func(n, stretch int, work func(from, to int)) {
		var all sync.WaitGroup
		for from := 0; from < n; from += stretch {
			all.Go(func() { work(from, min(from+stretch, n)) })
		}
		all.Wait()
	}
	alone, shared := New(net, nil), New(net, concurrently)
	for _, b := range []*Basis{alone, shared} {
		b.FillGainful()
		b.Refresh(Rounding)
		b.Refresh(Rounding)
	}
	if !slices.Equal(shared.Sign, alone.Sign) || !slices.Equal(shared.arc, alone.arc) || alone.Infeasibility() == 0 {
		t.Errorf("the basic arcs are %v, want %v, or the signs differ", shared.arc, alone.arc)
	}
}

// A stem with a leaf at each node is threaded leaf first, which would keep no two of its nodes together.
func TestRenumberingMakesAStemOneRun(t *testing.T) {
	const length = 50
	net := &network.Network{}
	for range 2 * length {
		net.AddNode("", 0)
	}
	entries := []network.BasisEntry{{Arc: network.Slack, Tail: length, State: network.Basic}}
	hang := func(v, parent network.Node) {
		entries = append(entries, network.BasisEntry{Arc: net.AddArc(network.NewArc(v, parent, 1)), State: network.Basic})
	}
	for k := range network.Node(length) {
		if hang(k, length+k); k > 0 {
			hang(length+k, length+k-1)
		}
	}
	b := New(net, nil)
	b.Load(entries, nil)
	b.Renumber()
	for k := range int32(length - 1) {
		if b.place[length+k] != k {
			t.Fatalf("node %d of the stem is at %d", k, b.place[length+k])
		}
	}
	if err := b.checkForest(); err != nil {
		t.Error(err)
	}
}
