package basis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

// wandered returns a basis some random pivots away from the first.
func wandered(net *network.Network, rng *rand.Rand) (*Basis, error) {
	b := New(net, nil)
	return b, wander(b, rng, func() error { return nil })
}

func (b *Basis) checkAll() error {
	if err := b.checkForest(); err != nil {
		return err
	}
	for v := range b.arc {
		if a := &b.arc[v]; a.beyond() > 1e-7*max(1, math.Abs(a.flow)) {
			return fmt.Errorf("node %d sends %g, outside [%g, %g]", v, a.flow, a.lower, a.upper)
		}
	}
	return b.checkEquations()
}

// value is the objective with the penalties.
func (b *Basis) value() float64 {
	cost, _, penalty := b.Objective()
	return cost + penalty
}

func near(x, y float64) bool { return math.Abs(x-y) <= 1e-6*max(1, math.Abs(x), math.Abs(y)) }

func TestPivotsInAFocusAreThoseOfTheBasis(t *testing.T) {
	pivots := int64(0)
	eachSmallNetwork(t, func(net *network.Network, rng *rand.Rand) error {
		b, err := wandered(net, rng)
		f := b.NewFocus()
		for round := 0; round < 6 && err == nil; round++ {
			var chosen []int32
			for j, sign := range b.Sign {
				if sign != 0 && rng.IntN(2+3*round) == 0 {
					chosen = append(chosen, int32(j))
				}
			}
			want := b.value()
			f.Open(chosen)
			in := &f.Inner
			p := in.NewPivot()
			for range 2 * in.NumColumns() {
				if j := rng.IntN(in.NumColumns()); in.Sign[j] != 0 && p.Ratio(j) {
					want += p.theta * in.Slope(j, in.Dual, 1)
					p.Reprice(p.Update())
				}
			}
			f.Close()
			if pivots, err = pivots+p.Work.Pivots, b.checkAll(); err == nil && !near(b.value(), want) {
				err = fmt.Errorf("the objective is %g, want %g", b.value(), want)
			}
		}
		return err
	})
	if pivots < 1000 {
		t.Errorf("only %d pivots", pivots)
	}
}

func TestADivisionKeepsItsPartsApart(t *testing.T) {
	frozen := 0
	eachSmallNetwork(t, func(net *network.Network, rng *rand.Rand) error {
		b, err := wandered(net, rng)
		if err != nil {
			return err
		}
		part := func(v int) bool { return v < net.NumNodes()/2 }
		var barred []int32
		for j := range b.Sign {
			if tail, head := b.Ends(j); part(tail) != part(head) {
				barred = append(barred, int32(j))
			}
		}
		d, p := b.NewDivision(barred), b.NewPivot()
		frozen += d.Divide()
		for range 2 * b.NumColumns() {
			if j := rng.IntN(b.NumColumns()); b.Sign[j] != 0 && p.Ratio(j) {
				p.Reprice(p.Update())
			}
		}
		for v := range b.ground {
			if part(int(b.labelOf(v))) != part(int(b.labelOf(b.root(v)))) {
				return fmt.Errorf("node %d has its root in the other part", v)
			}
		}
		if !d.Join(p) {
			b.Refresh(Rounding)
		}
		return b.checkAll()
	})
	if frozen < 500 {
		t.Errorf("only %d arcs were frozen", frozen)
	}
}

func TestAnAscentLeavesABasis(t *testing.T) {
	eachSmallNetwork(t, func(net *network.Network, rng *rand.Rand) error {
		b, err := wandered(net, rng)
		if err != nil || net.NumNodes() == 0 {
			return err
		}
		b.Ascend(-1e-9, func(float64) bool { return true })
		if err := b.checkForest(); err != nil {
			return err
		}
		b.Refresh(Rounding)
		return b.checkAll()
	})
}

func TestAnAscentKeepsItsBundlesUpToDate(t *testing.T) {
	pivots := int64(0)
	eachSmallNetwork(t, func(net *network.Network, rng *rand.Rand) error {
		b, err := wandered(net, rng)
		if err != nil || net.NumNodes() == 0 {
			return err
		}
		a, fresh := &ascent{Basis: b, heavy: 4, watch: func(float64) bool { return true }}, &ascent{Basis: b}
		a.makeBundles()
		a.enterEndless(-1e-9)
		a.unthread()
		a.upset()
		a.mendAll()
		pivots += a.work.Pivots
		if fresh.makeBundles(); !slices.Equal(a.bundles, fresh.bundles) {
			return fmt.Errorf("the bundles are %v, want %v", a.bundles, fresh.bundles)
		}
		return nil
	})
	if pivots < 1000 {
		t.Errorf("there were only %d pivots", pivots)
	}
}

// A store without a limit leaves one arc eligible at a time, each made so by the pivot on the one before.
func TestEndlessColumnsEnterAlongAWholeStem(t *testing.T) {
	const periods = 5 * mostSweeps
	net := &network.Network{}
	for v := range network.Node(periods) {
		net.AddNode("", 1)
		net.AddArc(network.NewArc(v, network.Outside, 0))
		if v > 0 {
			net.AddArc(network.NewArc(v-1, v, 0).WithGain(0.999))
		}
	}
	net.Cost[len(net.Cost)-2] = -1
	b := New(net, nil)
	b.Refresh(Rounding)
	a := &ascent{Basis: b, watch: func(float64) bool { return true }}
	a.makeBundles()
	a.enterEndless(-1e-9)
	a.eachBelow(-1e-9, func(j int) { t.Errorf("column %d is still eligible", j) })
	if b.Depth() != periods-1 {
		t.Errorf("the stem has %d arcs, want %d", b.Depth(), periods-1)
	}
}

// lakeChain has a store that passes on what it does not release, to a market whose price changes with each period.
func lakeChain(periods int, rng *rand.Rand) *network.Network {
	net := &network.Network{}
	for t := range periods {
		lake, town := net.AddNode("", 3+2*math.Sin(float64(t)/150)), net.AddNode("", -float64(5+rng.IntN(10)))
		net.AddArc(network.NewArc(lake, network.Node((2*t+2)%(2*periods)), 0).WithGain(0.9999).WithBounds(0, 200))
		net.AddArc(network.NewArc(lake, town, 0).WithGain(0.9).WithBounds(0, 8))
		net.AddArc(network.NewArc(lake, network.Outside, 0))
		net.AddArc(network.NewArc(network.Outside, town, 10+20*rng.Float64()).WithBounds(0, 7))
		net.AddArc(network.NewArc(network.Outside, town, 50+50*rng.Float64()))
	}
	return net
}

func TestAnAscentFindsTheOptimumOfALongChain(t *testing.T) {
	b := New(lakeChain(2000, rand.New(rand.NewPCG(1, 1))), nil)
	b.Refresh(Rounding)
	b.Ascend(-1e-9, func(float64) bool { return true })
	if repairs := b.Refresh(Rounding); repairs > 0 || b.Infeasibility() > 0 || b.Depth() < firstHeavy/3 { // a node weighs more than 3
		t.Fatalf("%d repairs, %g infeasible, %d deep", repairs, b.Infeasibility(), b.Depth())
	}
	slopes := make([]float64, b.NumColumns())
	for j := range slopes {
		slopes[j] = b.Slope(j, b.Dual, 1)
	}
	if least := slices.Min(slopes); least < -1e-9 {
		t.Errorf("a column has the slope %g", least)
	}
}
