package randnet

import (
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

// Layout is a way to scatter points.
type Layout struct {
	Name string
	// coordinate returns one coordinate of point v.
	coordinate func(rng *rand.Rand, v int) float64
}

// Layouts returns an ordinary cloud, and then those that defeat careless arithmetic.
func Layouts() []Layout {
	return []Layout{
		{"normal", func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() }},
		{"far from the origin", func(rng *rand.Rand, _ int) float64 { return 1e9 + rng.NormFloat64() }},
		{"nearly equal", func(rng *rand.Rand, _ int) float64 { return 1 + 1e-9*rng.NormFloat64() }},
		{"the same", func(*rand.Rand, int) float64 { return 3.7 }},
		{"on a grid", func(rng *rand.Rand, _ int) float64 { return float64(1 + rng.IntN(3)) }},
		{"tight clusters far apart", func(rng *rand.Rand, v int) float64 { return 1e4*float64(1+v/2%3) + 1e-2*rng.NormFloat64() }},
		{"two outliers", func(rng *rand.Rand, v int) float64 { return rng.NormFloat64() + 1e6*float64(1-min(v/2, 1)) }},
		{"tiny", func(rng *rand.Rand, _ int) float64 { return 1e-30 * rng.NormFloat64() }},
		{"huge", func(rng *rand.Rand, _ int) float64 { return 1e30 * rng.NormFloat64() }},
	}
}

// Metrics lists them all.
func Metrics() []network.Metric {
	return []network.Metric{network.SquaredEuclidean, network.Euclidean, network.Cityblock, network.Cosine, network.Haversine}
}

// Points scatters so many points. Under Haversine they have two dimensions, and are wrapped round the globe.
func (l Layout) Points(rng *rand.Rand, count, dimensions int, metric network.Metric) network.Points {
	if metric == network.Haversine {
		dimensions = 2
	}
	p := network.Points{Dimensions: dimensions, Travel: network.Travel{Metric: metric}}
	for k := range count * dimensions {
		x := l.coordinate(rng, k/dimensions)
		if metric == network.Haversine {
			x = math.Remainder(50*x, float64(180*(1+k%2)))
		}
		p.Coordinates = append(p.Coordinates, x)
	}
	return p
}

// Assignment returns the network in which points with even numbers each supply 1, and the others each demand 1.
func Assignment(points network.Points) (*network.Network, error) {
	net := new(network.Network)
	for v := range len(points.Coordinates) / points.Dimensions {
		supply := float64(1 - v%2*2)
		net.SupplyLower, net.SupplyUpper = append(net.SupplyLower, supply), append(net.SupplyUpper, supply)
	}
	return net, net.Connect(points)
}
