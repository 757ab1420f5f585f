package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Routes is the Store of the arcs from every node with a supply to every node with a demand. They are computed where
// they are needed, and never held. They are numbered by source and then by sink, both in the order of the nodes.
// A route that is closed keeps its number, and has the capacity 0.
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
	sources, sinks, err := roles(nodes)
	if err != nil {
		return nil, err
	}
	return &Routes{Points: points, Sources: sources, Sinks: sinks, placed: points.place()}, nil
}

func roles(nodes *Nodes) (sources, sinks []Node, err error) {
	for v := range Node(nodes.NumNodes()) {
		// An infinite bound says nothing of the role: "at most 5" is a supply, whatever it leaves open below.
		switch lower, upper := nodes.SupplyLower[v], nodes.SupplyUpper[v]; {
		case lower == 0 && upper == 0:
		case upper > 0 && (lower >= 0 || (math.IsInf(lower, -1) && !math.IsInf(upper, 1))):
			sources = append(sources, v)
		case lower < 0 && (upper <= 0 || (math.IsInf(upper, 1) && !math.IsInf(lower, -1))):
			sinks = append(sinks, v)
		default:
			return nil, nil, &PointError{v, fmt.Errorf("its supply is from %v to %v, and must be either a supply or a demand", lower, upper)}
		}
	}
	return sources, sinks, nil
}

// Fit returns an error unless these are routes of the nodes: every supply is at a source, and every demand at a sink.
// A source or a sink may have come to 0.
func (r *Routes) Fit(nodes *Nodes) error {
	if r.placed.Dimensions == 0 || len(r.Coordinates) != nodes.NumNodes()*r.Dimensions {
		return errors.New("they were not made by NewRoutes for as many nodes")
	}
	sources, sinks, err := roles(nodes)
	for k, side := range [...][]Node{sources, sinks} {
		for _, v := range side {
			if _, ok := slices.BinarySearch([...][]Node{r.Sources, r.Sinks}[k], v); !ok {
				return &PointError{v, fmt.Errorf("it has a %s now, and had none", [...]string{"supply", "demand"}[k])}
			}
		}
	}
	return err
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

// Count returns the number of routes, open or closed.
func (r *Routes) Count() int { return len(r.Sources) * len(r.Sinks) }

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

// Index returns the number of the route between two nodes, if there is one.
func (r *Routes) Index(from, to Node) (j int, ok bool) {
	source, isSource := slices.BinarySearch(r.Sources, from)
	sink, isSink := slices.BinarySearch(r.Sinks, to)
	return source*len(r.Sinks) + sink, isSource && isSink
}

// Lookup implements Store.
func (r *Routes) Lookup(indices []int) ([]Arc, error) {
	arcs := make([]Arc, len(indices))
	for k, j := range indices {
		if j < 0 || j >= r.Count() {
			return nil, fmt.Errorf("there is no route %d among %d", j+1, r.Count())
		}
		arcs[k] = r.Arc(j)
	}
	return arcs, nil
}

// Each implements Store, on one goroutine. Neither the solver nor the verifier needs it for many routes.
func (r *Routes) Each(ctx context.Context, _ int, visit func(first int, arcs *Arcs) error) error {
	const run = 1 << 14
	var arcs Arcs
	for first := 0; first < r.Count(); first += run {
		arcs = Arcs{Tail: arcs.Tail[:0], Head: arcs.Head[:0], Cost: arcs.Cost[:0]}
		for j := first; j < min(first+run, r.Count()); j++ {
			arcs.AddArc(r.Arc(j))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(first, &arcs); err != nil {
			return err
		}
	}
	return nil
}

// Connect places the nodes at points, and makes the Routes between them the network's arcs. It must have no others.
// Call it again after a change of supplies that gives a node another role.
func (n *Network) Connect(points Points) error {
	routes, err := NewRoutes(&n.Nodes, points)
	if err == nil {
		n.Store = routes
	}
	return err
}
