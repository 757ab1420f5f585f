package study

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// Quantiles and histograms are of a sample once there are more scenarios than maxSample, or more values than
	// maxSampledValues.
	maxSample        = 100_000
	maxSampledValues = 1 << 20
	maxBins          = 40
)

// Spread is how one value varies over the scenarios that have an optimum.
type Spread struct {
	// Heading is that of its column in the table of results.
	Heading string `json:"heading"`
	// Base is its value in the model as given, if that has an optimum.
	Base *float64 `json:"base,omitempty"`
	Min  float64  `json:"min"`
	Max  float64  `json:"max"`
	Mean float64  `json:"mean"`
	// Sample is how many scenarios the rest is of. They are a random choice if they are not all.
	Sample int     `json:"sample"`
	P5     float64 `json:"p5"`
	P25    float64 `json:"p25"`
	Median float64 `json:"median"`
	P75    float64 `json:"p75"`
	P95    float64 `json:"p95"`
	// Bins counts those in equal steps from Min to Max.
	Bins []int `json:"bins"`
}

// series gathers the objective, and after it the first watched values, in steady memory.
type series struct {
	count   int
	of      []Spread
	samples [][]float64
	room    int
	random  *rand.Rand
}

func newSeries(n int) *series {
	return &series{
		of: make([]Spread, n), samples: make([][]float64, n), room: min(maxSample, maxSampledValues/n),
		random: rand.New(rand.NewPCG(1, 1)), // so that a study's summary is always the same
	}
}

func (o *Outcome) value(i int) float64 {
	if i == 0 {
		return o.Objective
	}
	return o.Watched[i-1]
}

func (s *series) add(o *Outcome) {
	place := s.count
	if s.count++; s.count > s.room {
		place = s.random.IntN(s.count)
	}
	for i := range s.of {
		x, spread := o.value(i), &s.of[i]
		if s.count == 1 {
			spread.Min, spread.Max = x, x
		}
		spread.Min, spread.Max = min(spread.Min, x), max(spread.Max, x)
		spread.Mean += x/float64(s.count) - spread.Mean/float64(s.count)
		if s.count <= s.room {
			s.samples[i] = append(s.samples[i], x)
		} else if place < s.room {
			s.samples[i][place] = x
		}
	}
}

// spreads needs at least one outcome to have been added.
func (s *series) spreads(base *Outcome) []Spread {
	for i, sample := range s.samples {
		spread := &s.of[i]
		if base != nil && base.Status == network.Optimal {
			spread.Base = new(base.value(i))
		}
		slices.Sort(sample)
		at := func(share float64) float64 { return quantile(sample, share) }
		spread.Sample, spread.P5, spread.P25, spread.Median, spread.P75, spread.P95 = len(sample), at(.05), at(.25), at(.5), at(.75), at(.95)
		width := spread.Max/2 - spread.Min/2 // halves cannot overflow
		if width <= sameFlow*math.Abs(spread.Max) {
			spread.Bins = []int{len(sample)}
			continue
		}
		spread.Bins = make([]int, min(maxBins, 8+int(math.Sqrt(float64(len(sample))))))
		for _, x := range sample {
			spread.Bins[min(len(spread.Bins)-1, int((x/2-spread.Min/2)/width*float64(len(spread.Bins))))]++
		}
	}
	return s.of
}

// quantile interpolates between the sorted values, as numpy and spreadsheets do.
func quantile(sorted []float64, share float64) float64 {
	place, fraction := math.Modf(share * float64(len(sorted)-1))
	low := sorted[int(place)]
	if fraction == 0 || sorted[int(place)+1] == low {
		return low
	}
	return low*(1-fraction) + sorted[int(place)+1]*fraction
}
