package generate

import (
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// Dense is a transportation problem in which every source may serve every sink. The nodes lie at random in a
// square, and an arc's cost and loss grow with its length. Each source has one more arc, to discard its surplus.
type Dense struct {
	Sources, Sinks int
}

const (
	// Over the length of the square's side, a unit costs 1000 and a tenth of it is lost.
	denseCost = 1000
	denseLoss = 0.1
	// denseYield is less than any arc's gain, so any source can serve its share of the demand.
	denseYield = 0.85
)

// Generate implements Generator.
func (d Dense) Generate(seed uint64) (*Problem, error) {
	numArcs := d.Sources * (d.Sinks + 1)
	if err := firstError(
		checkCount("sources", d.Sources, 1, maxNodes/2),
		checkCount("sinks", d.Sinks, 1, maxNodes/2),
		checkCount("sources times sinks", d.Sources*d.Sinks, 1, network.MaxSize-2*d.Sources-d.Sinks),
	); err != nil {
		return nil, err
	}
	rng := newRand(seed, nodeStream)
	places := make([]point, d.Sources+d.Sinks)
	for v := range places {
		places[v] = point{rng.Float64(), rng.Float64()}
	}
	supply, demand := make([]float64, len(places)), 0.0
	for sink := d.Sources; sink < len(places); sink++ {
		supply[sink] = -drawWhole(rng, Range[int]{10, 100})
		demand -= supply[sink]
	}
	copy(supply, split(rng, int(math.Ceil(demand/denseYield)), d.Sources))

	return newProblem(supply, numArcs, func(yield func(network.Arc) bool) {
		for source := range d.Sources {
			if !yield(disposal(source)) {
				return
			}
			for sink := d.Sources; sink < len(places); sink++ {
				length := places[source].distance(places[sink])
				arc := network.NewArc(network.Node(source), network.Node(sink), 1+math.Round(denseCost*length))
				if !yield(arc.WithGain((1e4 - math.Round(1e4*denseLoss*length)) / 1e4)) {
					return
				}
			}
		}
	}), nil
}

type point struct{ x, y float64 }

// distance rounds the same on every processor: the conversions forbid fused arithmetic.
func (p point) distance(q point) float64 {
	dx, dy := p.x-q.x, p.y-q.y
	return math.Sqrt(float64(dx*dx) + float64(dy*dy))
}
