package cloud

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/dense/tile"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// A route's span is norm(source) + norm(sink) − 2·sum. With squares for norms and products for the sum that is the
// squared distance. With the coordinates' totals for norms and minima for the sum it is the city-block distance.
// The points are first centred and scaled to within ±1, since the error of a span grows with their sizes.
const (
	// roundoff is the relative error of one float32 operation.
	roundoff = 0x1p-24
	// underflow is more than all that a span or a slope can lose to numbers too small for float32.
	underflow = 0x1p-100
	// leastSide keeps underflow, in the points' own units, above what float64 loses in the same way.
	leastSide = 0x1p-400
)

// matrix holds the points in float32, as the kernels read them.
type matrix struct {
	kernel     tile.Kernel
	dimensions int
	// Coordinates are taken from centre, and divided by side.
	centre []float64
	side   float64
	// Each tile's coordinates lie together. The last tile is filled up with zeros.
	sources []tile.Across
	sinks   []tile.Along
	// sourceNorms and sinkNorms have an entry for each point.
	sourceNorms, sinkNorms []norm
	// mostError is the largest error among the sources.
	mostError float64
	// A distance is unit times the span or, if root is set, its square root.
	unit         float64
	root, minima bool
}

// norm is a point's term in a span, and its share of the most by which the span can be off.
type norm struct{ value, err float64 }

func newMatrix(r *network.Routes, kernel tile.Kernel) *matrix {
	m := &matrix{kernel: kernel, dimensions: r.Dimensions, root: r.Metric == network.Euclidean, minima: r.Metric == network.Cityblock}
	m.centre, m.side = frame(r)
	switch m.unit = m.side; r.Metric {
	case network.SquaredEuclidean:
		m.unit = m.side * m.side
	case network.Cosine:
		m.unit = m.side * m.side / 2
	case network.Euclidean, network.Cityblock, network.Haversine:
	}
	m.packSources(r)
	m.packSinks(r)
	return m
}

func (m *matrix) packSources(r *network.Routes) {
	d, scaled := m.dimensions, make([]float32, m.dimensions)
	m.sources, m.sourceNorms = mem.Make[tile.Across](tiles(len(r.Sources), tile.Rows)*d), make([]norm, len(r.Sources))
	for i, v := range r.Sources {
		m.sourceNorms[i] = m.convert(r.Place(v), scaled)
		m.mostError = max(m.mostError, m.sourceNorms[i].err)
		into, row := m.sources[i/tile.Rows*d:][:len(scaled)], uint(i)%tile.Rows
		for k, x := range scaled {
			into[k][row] = x
		}
	}
}

func (m *matrix) packSinks(r *network.Routes) {
	d, scaled := m.dimensions, make([]float32, m.dimensions)
	m.sinks, m.sinkNorms = mem.Make[tile.Along](tiles(len(r.Sinks), tile.Columns)*d), make([]norm, len(r.Sinks))
	for j, v := range r.Sinks {
		m.sinkNorms[j] = m.convert(r.Place(v), scaled)
		into, column := m.sinks[j/tile.Columns*d:][:len(scaled)], uint(j)%tile.Columns
		for k, x := range scaled {
			into[k][column] = x
		}
	}
}

// convert centres and scales a point, and returns its norm.
func (m *matrix) convert(place []float64, scaled []float32) norm {
	var total, sizes, squares float64
	centre, scale := m.centre[:len(place)], 1/m.side
	for k, x := range place {
		x = (x - centre[k]) * scale
		if scaled[k] = float32(x); m.minima {
			total, sizes = total+x, sizes+math.Abs(x)
		} else {
			squares += x * x
		}
	}
	// Summing d terms in any order, converting them and forming the span are d + 8 roundings at most, each of no
	// more than the two points' sizes together. A sum of minima counts twice.
	share := 1.01 * math.Expm1(float64(m.dimensions+8)*roundoff)
	if m.minima {
		return norm{total, 2*share*sizes + underflow}
	}
	return norm{squares, share*squares + underflow}
}

func tiles(points, each int) int { return (points + each - 1) / each }

// frame returns a centre that outliers do not move, and a power of two beyond which no coordinate is from it.
func frame(r *network.Routes) (centre []float64, side float64) {
	const samples = 64
	centre = make([]float64, r.Dimensions)
	var sample []float64
	for k := range centre {
		sample = sample[:0]
		for _, side := range [...][]network.Node{r.Sources, r.Sinks} {
			for i := 0; i < len(side); i += 1 + len(side)/samples {
				sample = append(sample, r.Place(side[i])[k])
			}
		}
		slices.Sort(sample)
		centre[k] = sample[len(sample)/2]
	}
	furthest := leastSide
	for _, v := range slices.Concat(r.Sources, r.Sinks) {
		for k, x := range r.Place(v) {
			if away := math.Abs(x - centre[k]); away > furthest {
				furthest = away
			}
		}
	}
	return centre, powerAbove(furthest)
}

func powerAbove(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent)
}

// distance converts a span.
func (m *matrix) distance(span float64) float64 {
	switch {
	case span <= 0:
		return 0
	case m.root:
		return m.unit * math.Sqrt(span)
	}
	return m.unit * span
}

// span is the inverse of distance.
func (m *matrix) span(distance float64) float64 {
	if distance /= m.unit; m.root {
		return distance * distance
	}
	return distance
}

// below and above round to float32 in one direction, with room for the few operations of a slope.
func below(x float64) float32 { return -above(-x) }

func above(x float64) float32 {
	const huge = 0x1p100
	x = min(max(x, -huge), huge)
	return float32(x + 8*roundoff*math.Abs(x) + underflow)
}
