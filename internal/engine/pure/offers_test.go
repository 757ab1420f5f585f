package pure

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOffersComeOutNearestFirstUnlessOvertaken(t *testing.T) {
	const heads = 20_000
	var q offers
	for seed := range uint64(3) {
		rng, marks := rand.New(rand.NewPCG(seed, 1)), slices.Repeat([]uint8{unsettled}, heads)
		var waiting []offer
		for range 100 {
			level := math.Float64frombits(q.level)
			for range rng.IntN(200) {
				o := offer{way{head: rng.Int32N(heads)}, math.Float64bits(level + float64(rng.IntN(3000))/4)}
				q.fresh, waiting = append(q.fresh, o), append(waiting, o)
				marks[rng.IntN(heads)] = 0
			}
			waiting = slices.DeleteFunc(waiting, func(o offer) bool { return marks[o.head] == 0 })
			got, left := q.nearest(marks), len(waiting)
			waiting = slices.DeleteFunc(waiting, func(o offer) bool { return o.distance <= q.level })
			if len(got) != left-len(waiting) || (len(got) == 0 && left > 0) || slices.ContainsFunc(got, func(o offer) bool { return o.distance != q.level }) {
				t.Fatalf("seed %d: took %v at the level %v, which %d of %d offers are within", seed, got, q.level, left-len(waiting), left)
			}
		}
		q.reset()
	}
}
