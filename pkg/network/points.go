package network

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Metric is a way to measure the distance between two points.
type Metric string

// The metrics. All but Haversine take any number of dimensions.
const (
	SquaredEuclidean Metric = "sqeuclidean"
	Euclidean        Metric = "euclidean"
	Cityblock        Metric = "cityblock"
	// Cosine is 1 less the cosine of the angle between two vectors.
	Cosine Metric = "cosine"
	// Haversine is in kilometres along a sphere, between points given as latitude and longitude in degrees.
	Haversine Metric = "haversine"
)

// EarthRadius is the mean radius in kilometres, which Haversine uses.
const EarthRadius = 6371.0088

// mostCoordinate keeps a squared distance, and its product with any sensible flow, finite.
const mostCoordinate = 1e100

// Travel says what a route between two points costs, loses and may span. A distance is the value of the Metric,
// and so a square under SquaredEuclidean.
type Travel struct {
	// Metric gives the cost of each unit that is sent.
	Metric Metric
	// Loss is the share of what is sent that each unit of distance loses: a route delivers 1 − Loss·distance.
	// A route that would deliver nothing is closed.
	Loss float64
	// MaxDistance closes the routes that are longer. 0 is no limit.
	MaxDistance float64
}

// Validate returns an error that names the first setting that makes no sense.
func (t Travel) Validate() error {
	switch {
	case !slices.Contains([]Metric{SquaredEuclidean, Euclidean, Cityblock, Cosine, Haversine}, t.Metric):
		return fmt.Errorf("unknown metric %q: use sqeuclidean, euclidean, cityblock, cosine or haversine", t.Metric)
	case !(t.Loss >= 0) || math.IsInf(t.Loss, 1):
		return fmt.Errorf("the loss per unit of distance is %v, and must be a number from 0 up", t.Loss)
	case !(t.MaxDistance >= 0):
		return fmt.Errorf("the longest route is %v, and must be positive, or 0 for no limit", t.MaxDistance)
	}
	return nil
}

// Gain returns what a route of this length delivers of each unit, or 0 if it is closed.
func (t Travel) Gain(distance float64) float64 {
	if t.MaxDistance > 0 && distance > t.MaxDistance {
		return 0
	}
	return max(0, 1-float64(t.Loss*distance))
}

// Points places the nodes of a network.
type Points struct {
	// Coordinates has Dimensions numbers for the first node, then for the second, and so on.
	Coordinates []float64
	Dimensions  int
	Travel
}

// At returns the coordinates of node v.
func (p *Points) At(v Node) []float64 {
	return p.Coordinates[int(v)*p.Dimensions:][:p.Dimensions]
}

// PointError says what is wrong with one node's place or supply.
type PointError struct {
	Node Node
	Err  error
}

func (e *PointError) Error() string { return fmt.Sprintf("point %d: %v", e.Node+1, e.Err) }

func (e *PointError) Unwrap() error { return e.Err }

func (p *Points) validate(nodes int) error {
	if err := p.Validate(); err != nil {
		return err
	}
	switch {
	case p.Dimensions < 1:
		return errors.New("the points have no coordinates")
	case len(p.Coordinates)%p.Dimensions != 0 || len(p.Coordinates)/p.Dimensions != nodes:
		return fmt.Errorf("there are %d coordinates, and %d nodes need %d each", len(p.Coordinates), nodes, p.Dimensions)
	case p.Metric == Haversine && p.Dimensions != 2:
		return fmt.Errorf("haversine needs a latitude and a longitude, but each point has %d coordinates", p.Dimensions)
	}
	for v := range Node(nodes) {
		if err := p.Metric.check(p.At(v)); err != nil {
			return &PointError{v, err}
		}
	}
	return nil
}

func (m Metric) check(point []float64) error {
	for k, x := range point {
		if !(math.Abs(x) <= mostCoordinate) {
			return fmt.Errorf("coordinate %d is %v, and must be a number between -%[3]g and %[3]g", k+1, x, mostCoordinate)
		}
	}
	switch {
	case m == Cosine && !slices.ContainsFunc(point, func(x float64) bool { return x != 0 }):
		return errors.New("every coordinate is 0, so there is no direction for cosine to compare")
	case m == Haversine && math.Abs(point[0]) > 90:
		return fmt.Errorf("the latitude is %v, and must be from -90 to 90: it comes before the longitude", point[0])
	case m == Haversine && math.Abs(point[1]) > 360:
		return fmt.Errorf("the longitude is %v, and must be from -360 to 360", point[1])
	}
	return nil
}
