package price

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomArcs(nodes, arcs int, gains bool) (*Arcs, []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	a, dual := &Arcs{}, make([]float64, nodes)
	for v := range dual {
		dual[v] = 100 * rng.NormFloat64()
	}
	for j := range arcs {
		a.Tail = append(a.Tail, int32(j*nodes/arcs))
		a.Head = append(a.Head, int32(rng.IntN(nodes)))
		a.Cost = append(a.Cost, 100*rng.NormFloat64())
		a.Sign = append(a.Sign, int8(rng.IntN(3)-1))
		if gains {
			a.Gain = append(a.Gain, 1+rng.NormFloat64())
		}
	}
	return a, dual
}

func TestKernelsMatchTheirTwinAtEveryAlignment(t *testing.T) {
	const guard, size = -7, 60
	for k := plain; k <= best(); k++ {
		for _, gains := range []bool{false, true} {
			a, dual := randomArcs(13, size, gains)
			for from := range 17 {
				for to := from; to <= size; to++ {
					weight, limit := float64(to%2), []float64{0, -50, 1e9}[to%3]
					room := to - from + Slack
					wantArcs, wantSlopes := make([]int32, room), make([]float64, room)
					want := a.eligiblePlain(from, to, dual, weight, limit, wantArcs, wantSlopes)
					arcs, slopes := slices.Repeat([]int32{guard}, room+1), slices.Repeat([]float64{guard}, room+1)
					got := a.eligible(k, from, to, lookAhead, dual, weight, limit, arcs[:room], slopes[:room])
					if !slices.Equal(arcs[:got], wantArcs[:want]) || !slices.Equal(slopes[:got], wantSlopes[:want]) {
						t.Fatalf("%v on [%d, %d): got %v %v, want %v %v", k, from, to,
							arcs[:got], slopes[:got], wantArcs[:want], wantSlopes[:want])
					}
					if arcs[got+Slack] != guard || slopes[got+Slack] != guard {
						t.Fatalf("%v on [%d, %d) wrote past its slack", k, from, to)
					}
				}
			}
		}
	}
}

func BenchmarkEligible(b *testing.B) {
	const block = 512
	arcs, slopes := make([]int32, block+Slack), make([]float64, block+Slack)
	for _, size := range [][2]int{{2000, 1 << 14}, {60000, 1 << 19}, {4000, 1 << 22}} {
		a, dual := randomArcs(size[0], size[1], true)
		for k := plain; k <= best(); k++ {
			b.Run(fmt.Sprintf("%v/%d", k, size[1]), func(b *testing.B) {
				for b.Loop() {
					for from := 0; from < size[1]; from += block {
						a.eligible(k, from, from+block, lookAhead, dual, 1, -400, arcs, slopes)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size[1]), "ns/arc")
			})
		}
	}
}
