package sweep

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

// naive sorts all eligible arcs, and gives each to those of its ends that have room.
func naive(arcs []network.Arc, p *Prices) (picked []int) {
	var eligible []Candidate
	for j, arc := range arcs {
		slope := p.Weight*arc.Cost - arc.Take*p.Dual[arc.Tail+1] + arc.Gain*p.Dual[arc.Head+1]
		if arc.Take == 0 {
			arc.Tail = network.Outside
		}
		if slope < 0 && arc.Lower == 0 && arc.Upper > 0 && !slices.Contains(p.Saturated, j) {
			eligible = append(eligible, Candidate{p.score(j, slope/cmp.Or(math.Abs(arc.Take), 1)), j, arc.Tail + 1, arc.Head + 1})
		}
	}
	slices.SortFunc(eligible, compare)
	seen := make([]int, len(p.Dual))
	for _, c := range eligible {
		ends := slices.Compact([]int32{max(c.Tail, c.Head), cmp.Or(min(c.Tail, c.Head), max(c.Tail, c.Head))})
		if slices.ContainsFunc(ends, func(v int32) bool { return seen[v] < p.PerNode }) {
			picked = append(picked, c.Arc)
		}
		for _, v := range ends {
			seen[v]++
		}
	}
	slices.Sort(picked)
	return picked
}

func TestBestAgreesWithSorting(t *testing.T) {
	const nodes, segments, length = 12, 4, 1500
	var best Best
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 3))
		pick := func(values ...float64) float64 { return values[r.IntN(1+int(seed)%len(values))] }
		p := &Prices{Epoch: int64(seed), Dual: []float64{0}, Weight: float64(r.IntN(3) - 1), PerNode: 1 + r.IntN(9)}
		for range nodes {
			p.Dual = append(p.Dual, float64(r.IntN(20)))
		}
		var arcs []network.Arc
		parts := make([]network.Arcs, segments)
		for j := range segments * length {
			arcs = append(arcs, network.Arc{
				Tail: r.Int32N(nodes+1) - 1, Head: r.Int32N(nodes+1) - 1, Cost: float64(r.IntN(20)),
				Take: pick(1, 2, -0.5, 0), Gain: pick(1, 0.5, -2), Lower: pick(0, 0, 0, 0, -1), Upper: pick(math.Inf(1), 3, 0),
			})
			if parts[j/length].AddArc(arcs[j]); r.IntN(5) == 0 {
				p.Saturated = append(p.Saturated, j)
			}
		}
		best.Reset(p)
		err := Share(t.Context(), 3, segments, func(_, i int) error {
			var s Segment
			s.Set(&parts[i])
			best.Price(&s, i*length)
			return nil
		})
		var got []int
		for _, c := range best.Take(p.PerNode, p.PerNode) {
			if got = append(got, c.Arc); !p.Confirms(c, arcs[c.Arc], 0) {
				t.Errorf("seed %d: %+v is not confirmed by %+v", seed, c, arcs[c.Arc])
			}
		}
		if want := naive(arcs, p); err != nil || !slices.Equal(got, want) {
			t.Errorf("seed %d: got %v, %v, want %v", seed, got, err, want)
		}
	}
}
