package network

import (
	"cmp"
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

// Routes is the arcs from every node with a supply to every node with a demand. They are computed where they are
// needed, and never stored. They are numbered by source and then by sink, both in the order of the nodes. A route
// that is closed keeps its number, and has the capacity 0.
type Routes struct {
	Points
	// Sources and Sinks list the nodes with a supply and with a demand, in order.
	Sources, Sinks []Node
	// placed has the points where the metric is a plain function of their differences.
	placed Points
}

// NewRoutes returns the routes between nodes at these points. The coordinates must not change afterwards.
// An error about one node is a *PointError.
func NewRoutes(nodes *Nodes, points Points) (*Routes, error) {
	if len(nodes.SupplyUpper) != nodes.NumNodes() {
		return nil, errors.New("the nodes' lower and upper supplies differ in number")
	}
	if err := points.validate(nodes.NumNodes()); err != nil {
		return nil, err
	}
	r := &Routes{Points: points, placed: points.place()}
	for v := range Node(nodes.NumNodes()) {
		// An infinite bound says nothing of the role: "at most 5" is a supply, whatever it leaves open below.
		switch lower, upper := nodes.SupplyLower[v], nodes.SupplyUpper[v]; {
		case lower == 0 && upper == 0:
		case upper > 0 && (lower >= 0 || (math.IsInf(lower, -1) && !math.IsInf(upper, 1))):
			r.Sources = append(r.Sources, v)
		case lower < 0 && (upper <= 0 || (math.IsInf(upper, 1) && !math.IsInf(lower, -1))):
			r.Sinks = append(r.Sinks, v)
		default:
			return nil, &PointError{v, fmt.Errorf("its supply is from %v to %v, and must be either a supply or a demand", lower, upper)}
		}
	}
	return r, nil
}

// place puts the points of Cosine and Haversine on the unit sphere.
func (p *Points) place() Points {
	out := *p
	switch p.Metric {
	case Cosine:
		out.Coordinates = slices.Clone(p.Coordinates)
		for point := range slices.Chunk(out.Coordinates, p.Dimensions) {
			normalise(point)
		}
	case Haversine:
		out.Dimensions, out.Coordinates = 3, make([]float64, 0, len(p.Coordinates)/2*3)
		for point := range slices.Chunk(p.Coordinates, 2) {
			z, across := math.Sincos(point[0] * (math.Pi / 180))
			y, x := math.Sincos(math.Remainder(point[1], 360) * (math.Pi / 180))
			out.Coordinates = append(out.Coordinates, across*x, across*y, z)
		}
	case SquaredEuclidean, Euclidean, Cityblock:
	}
	return out
}

func normalise(point []float64) {
	largest, squares := max(slices.Max(point), -slices.Min(point)), 0.0
	for k := range point {
		point[k] /= largest // so that no square underflows
		squares += float64(point[k] * point[k])
	}
	for k, length := 0, math.Sqrt(squares); k < len(point); k++ {
		point[k] /= length
	}
}

// Place returns where node v is in the space in which distances are taken: on the unit sphere for Cosine and, in
// three dimensions, for Haversine, and otherwise at its coordinates.
func (r *Routes) Place(v Node) []float64 { return r.placed.At(v) }

// Distance returns the distance between two nodes.
func (r *Routes) Distance(from, to Node) float64 {
	a, b := r.Place(from), r.Place(to)
	switch r.Metric {
	case Cityblock:
		return blocksApart(a, b)
	case Euclidean:
		return math.Sqrt(squaresApart(a, b))
	case Cosine:
		return squaresApart(a, b) / 2 // which, unlike 1 − a·b, keeps its digits at small angles
	case Haversine:
		opposite := [...]float64{-b[0], -b[1], -b[2]} // an arcsine would lose half the digits near the antipode
		return 2 * EarthRadius * math.Atan2(math.Sqrt(squaresApart(a, b)), math.Sqrt(squaresApart(a, opposite[:])))
	case SquaredEuclidean:
	}
	return squaresApart(a, b)
}

// squaresApart rounds each product, so that processors that would fuse it with the sum give the same costs.
func squaresApart(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0, s1, s2, s3 = s0+float64(d0*d0), s1+float64(d1*d1), s2+float64(d2*d2), s3+float64(d3*d3)
	}
	for k, x := range a {
		s0 += float64((x - b[k]) * (x - b[k]))
	}
	return (s0 + s1) + (s2 + s3)
}

func blocksApart(a, b []float64) float64 {
	var even, odd float64
	for ; len(a) >= 2 && len(b) >= 2; a, b = a[2:], b[2:] {
		even, odd = even+math.Abs(a[0]-b[0]), odd+math.Abs(a[1]-b[1])
	}
	if len(a) > 0 {
		even += math.Abs(a[0] - b[0])
	}
	return even + odd
}

// NumArcs returns the number of routes, open or closed.
func (r *Routes) NumArcs() int { return len(r.Sources) * len(r.Sinks) }

// Arc returns route j.
func (r *Routes) Arc(j int) Arc {
	tail, head := r.Sources[j/len(r.Sinks)], r.Sinks[j%len(r.Sinks)]
	arc := NewArc(tail, head, r.Distance(tail, head))
	gain := r.Gain(arc.Cost)
	if arc.Gain = cmp.Or(gain, 1); gain == 0 {
		arc.Upper = 0
	}
	return arc
}
