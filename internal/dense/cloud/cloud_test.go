package cloud

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/dense/tile"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
)

func routesOf(t testing.TB, points network.Points) *network.Routes {
	net, err := randnet.Assignment(points)
	if err != nil {
		t.Fatal(err)
	}
	return net.Store.(*network.Routes)
}

func slopeOf(arc network.Arc, p *sweep.Prices) float64 {
	if arc.Upper == 0 {
		return math.Inf(1)
	}
	return float64(arc.Gain*p.Dual[arc.Head+1]) - p.Dual[arc.Tail+1] + float64(p.Weight*arc.Cost)
}

// barelyEligible returns prices at which each source's best route breaks even, or is eligible by far less than
// float32 can tell.
func barelyEligible(rng *rand.Rand, r *network.Routes, weight float64) *sweep.Prices {
	p := &sweep.Prices{Epoch: 1, Dual: make([]float64, len(r.Sources)+len(r.Sinks)+1), Weight: weight, PerNode: 3}
	size := []float64{0, 1, 1e5}[rng.IntN(3)] * (r.Arc(r.Count()-1).Cost + 1 - math.Abs(weight))
	for _, v := range r.Sinks {
		p.Dual[v+1] = size * (1 + 0.1*rng.NormFloat64())
	}
	for i, v := range r.Sources {
		least := math.Inf(1)
		for j := range r.Sinks {
			least = min(least, slopeOf(r.Arc(i*len(r.Sinks)+j), p))
		}
		if !math.IsInf(least, 1) {
			p.Dual[v+1] = least + math.Abs(least)*[]float64{0, 0, 1e-11, 1e-8, 1e-2}[rng.IntN(5)]
		}
	}
	return p
}

// searches returns every way to sweep the routes on this processor.
func searches(r *network.Routes) map[string]*Cloud {
	if Spatial(r) {
		return map[string]*Cloud{"tree": New(r)}
	}
	all := map[string]*Cloud{}
	for kernel := tile.Plain; kernel <= tile.Best(); kernel++ {
		all[kernel.String()] = bare(r)
		all[kernel.String()].matrix = newMatrix(r, kernel)
	}
	return all
}

func TestNoEligibleRouteIsHidden(t *testing.T) {
	rng, eligible := rand.New(rand.NewPCG(1, 2)), 0
	for _, layout := range randnet.Layouts() {
		for _, metric := range randnet.Metrics() {
			for trial := range 24 {
				points := layout.Points(rng, 2+rng.IntN(130), []int{1, 2, 3, 4, 9, 70}[trial%6], metric)
				if typical := routesOf(t, points); typical.Arc(typical.Count()-1).Cost > 0 {
					length := typical.Arc(typical.Count() - 1).Cost
					points.Loss, points.MaxDistance = float64(rng.IntN(2))*0.4/length, float64(rng.IntN(2))*length
				}
				r := routesOf(t, points)
				prices := barelyEligible(rng, r, []float64{1, 1, -1, 0}[trial/6])
				prices.Margin = []float64{0, math.Inf(1)}[rng.IntN(2)]
				for name, c := range searches(r) {
					count, err := compareWithEveryRoute(c, prices)
					if eligible += count; err != nil {
						t.Fatalf("%s, %s, trial %d, %s, %+v: %v", layout.Name, metric, trial, name, points.Travel, err)
					}
				}
			}
		}
	}
	if eligible < 10_000 {
		t.Errorf("only %d routes were eligible", eligible)
	}
}

func compareWithEveryRoute(c *Cloud, prices *sweep.Prices) (eligible int, err error) {
	var best sweep.Best
	best.Reset(prices)
	pricer, doubter, doubted := c.At(prices), c.At(prices), map[int]int{}
	for part := range c.Parts() {
		_, _ = pricer.Price(part, &best), doubter.Doubt(part, func(arc int) bool { doubted[arc]++; return true }) // neither can fail
	}
	served := map[int32]bool{}
	for _, found := range best.Take(prices.PerNode, prices.PerNode) {
		arc := c.Arc(found.Arc)
		if slope := slopeOf(arc, prices); !prices.Confirms(found, arc, Inexact) || (slope < 0) != (found.Score < 0) {
			return 0, fmt.Errorf("%+v has the slope %v", found, slope)
		}
		if found.Score < 0 {
			served[found.Tail], served[found.Head] = true, true
		}
	}
	for j := range c.Count() {
		arc := c.Arc(j)
		slope, want := slopeOf(arc, prices), 0
		if slope < 0 {
			eligible, want = eligible+1, 1
		}
		if doubted[j] != want || (slope < 0 && !(served[arc.Tail+1] && served[arc.Head+1])) {
			return 0, fmt.Errorf("route %d with the slope %v was doubted %d times, and its ends served: %v, %v",
				j, slope, doubted[j], served[arc.Tail+1], served[arc.Head+1])
		}
	}
	return eligible, nil
}

// If equal slopes sent every source to the same sinks, a solve would take a sweep for each few of them.
func TestTiesAreSpread(t *testing.T) {
	const side = 600
	for _, dimensions := range []int{2, 8} {
		r := routesOf(t, randnet.Layouts()[3].Points(nil, 2*side, dimensions, network.Euclidean))
		prices := &sweep.Prices{Dual: make([]float64, 2*side+1), Weight: 1, PerNode: 4}
		for _, v := range r.Sources {
			prices.Dual[v+1] = 1
		}
		var best sweep.Best
		best.Reset(prices)
		c := New(r)
		for part, pricer := 0, c.At(prices); part < len(c.Parts()); part++ {
			_ = pricer.Price(part, &best) // it cannot fail
		}
		picked := map[int32]bool{}
		for _, found := range best.Take(prices.PerNode, 0) {
			picked[found.Head] = true
		}
		if len(picked) < side/2 {
			t.Errorf("in %d dimensions, %d sources picked only %d sinks", dimensions, side, len(picked))
		}
	}
}

func TestSplit(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 500 {
		items := make([]float64, 2+rng.IntN(60))
		for k := range items {
			items[k] = float64(rng.IntN(1 + trial%40))
		}
		sorted, at := slices.Sorted(slices.Values(items)), 1+rng.IntN(len(items)-1)
		split(items, at, func(x float64) float64 { return x })
		if slices.Max(items[:at]) > slices.Min(items[at:]) || !slices.Equal(sorted, slices.Sorted(slices.Values(items))) {
			t.Fatalf("not split at %d: %v", at, items)
		}
	}
}

// BenchmarkSweep sweeps at prices near an optimum, on one thread. bench/scaling/openblas.py times the same products.
func BenchmarkSweep(b *testing.B) {
	const side = 6000
	for _, dimensions := range []int{16, 64, 256, 1024} {
		r := routesOf(b, randnet.Layouts()[0].Points(rand.New(rand.NewPCG(1, 1)), 2*side, dimensions, network.SquaredEuclidean))
		prices := &sweep.Prices{Dual: make([]float64, 2*side+1), Weight: 1, Margin: math.Inf(1), PerNode: 1}
		if err := New(r).breakEven(b.Context(), prices, true, 1); err != nil {
			b.Fatal(err)
		}
		prices.Margin, prices.PerNode = 0, 12
		for kernel := tile.Plain; kernel <= tile.Best(); kernel++ {
			b.Run(fmt.Sprintf("%d/%v", dimensions, kernel), func(b *testing.B) {
				c, best := bare(r), new(sweep.Best)
				c.matrix = newMatrix(r, kernel)
				for b.Loop() {
					best.Reset(prices)
					for part, pricer := 0, c.At(prices); part < len(c.Parts()); part++ {
						_ = pricer.Price(part, best) // it cannot fail
					}
				}
				b.ReportMetric(2*float64(r.Count()*dimensions*b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
			})
		}
	}
}
