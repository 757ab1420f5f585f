package tile

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Small whole numbers make every operation exact, so that all kernels must agree to the bit.
func whole(rng *rand.Rand, into []float32, from, to int) {
	for k := range into {
		into[k] = float32(from + rng.IntN(to-from+1))
	}
}

func TestSumsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, dimensions := range []int{1, 2, 7, 64, 257} {
		sources, sinks := make([]Across, dimensions), make([]Along, dimensions)
		var products, minima Sums
		for k := range dimensions {
			whole(rng, sources[k][:], -99, 99)
			whole(rng, sinks[k][:], -99, 99)
			for i, x := range sources[k] {
				for j, z := range sinks[k] {
					products[i][j], minima[i][j] = products[i][j]+x*z, minima[i][j]+min(x, z)
				}
			}
		}
		for k := Plain; k <= Best(); k++ {
			var got [3]Sums // the outer two are guards
			if k.Products(sources, sinks, &got[1]); got != [3]Sums{1: products} {
				t.Errorf("%v: wrong products in %d dimensions", k, dimensions)
			}
			if k.Minima(sources, sinks, &got[1]); got != [3]Sums{1: minima} {
				t.Errorf("%v: wrong minima in %d dimensions", k, dimensions)
			}
		}
	}
}

func TestSiftMatchesItsTwin(t *testing.T) {
	rng, outcomes := rand.New(rand.NewPCG(2, 2)), map[bool]int{}
	for trial := range 400 {
		var sums Sums
		var sources Sources
		var sinks Sinks
		var bars Along
		root, lowest := trial%2 == 0, -trial
		whole(rng, sources.Norm[:], 0, 20)
		whole(rng, sinks.Norm[:], 0, 20)
		for i := range sums {
			for j := range sums[i] {
				side := float32(rng.IntN(8) - 1)
				sums[i][j] = (sources.Norm[i] + sinks.Norm[j] - side*float32(math.Abs(float64(side)))) / 2
			}
		}
		whole(rng, sources.Dual[:], -9, 9)
		whole(rng, sinks.Dual[:], -9, 9)
		whole(rng, sinks.Rate[:], -2, 2)
		whole(rng, sinks.Reach[:], 0, 50)
		whole(rng, sources.Bar[:], lowest, lowest+20)
		whole(rng, bars[:], lowest, lowest+20)
		sinks.Dual[trial%Columns] = float32(math.Inf(1))
		var want Marks
		found := siftPlain(&sums, &sources, &sinks, &bars, root, &want)
		outcomes[found]++
		for k := Plain; k <= Best(); k++ {
			var got [3]Marks
			if k.Sift(&sums, &sources, &sinks, &bars, root, &got[1]) != found || got != [3]Marks{1: want} {
				t.Fatalf("%v, trial %d: marked %x, want %x", k, trial, got, want)
			}
		}
	}
	if outcomes[true] == 0 || outcomes[false] == 0 {
		t.Errorf("the trials are one-sided: %v", outcomes)
	}
}
