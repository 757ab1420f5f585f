package network_test

import (
	"math"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

func route(t *testing.T, travel network.Travel, coordinates ...float64) network.Arc {
	var net network.Network
	net.AddNode("a", 1)
	net.AddNode("b", -1)
	if err := net.Connect(network.Points{Coordinates: coordinates, Dimensions: len(coordinates) / 2, Travel: travel}); err != nil {
		t.Fatal(err)
	}
	return net.Store.(*network.Routes).Arc(0)
}

func TestDistances(t *testing.T) {
	const quarter = network.EarthRadius * math.Pi / 2
	for _, c := range []struct {
		metric      network.Metric
		coordinates []float64
		want        float64
	}{
		{network.SquaredEuclidean, []float64{1, 1, 1, 1, 1, 2, 3, 4, 5, 6}, 55},
		{network.Euclidean, []float64{1e15, 0, 1e15 + 3, -4}, 5},
		{network.Cityblock, []float64{0, 0, 0, 1, -2, 3}, 6},
		{network.Cosine, []float64{1e-200, 0, -3, 3}, 1 + math.Sqrt2/2},
		{network.Cosine, []float64{1, 0, 1, 1e-10}, 5e-21},
		{network.Haversine, []float64{0, 170, 0, -100}, quarter},
		{network.Haversine, []float64{30, 20, -30, -160}, 2 * quarter},
		{network.Haversine, []float64{45, 7, 45.001, 7}, quarter / 90_000},
	} {
		if got := route(t, network.Travel{Metric: c.metric}, c.coordinates...).Cost; math.Abs(got-c.want) > 1e-10*c.want {
			t.Errorf("%s of %v: got %v, want %v", c.metric, c.coordinates, got, c.want)
		}
	}
}

func TestRoutesLoseAndClose(t *testing.T) {
	for _, c := range []struct{ loss, longest, gain, upper float64 }{
		{0.125, 4, 0.5, math.Inf(1)}, {0, 3.99, 1, 0}, {0.25, 0, 1, 0},
	} {
		if arc := route(t, network.Travel{Metric: network.Cityblock, Loss: c.loss, MaxDistance: c.longest}, 0, 4); arc.Gain != c.gain || arc.Upper != c.upper {
			t.Errorf("%+v: got %+v", c, arc)
		}
	}
}
