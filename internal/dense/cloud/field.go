package cloud

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// rounding is more than the relative error of the dozen float64 operations behind a bound.
const rounding = 4e-15

// shape is a metric, as a function of the difference between two places. Each is convex.
type shape int8

const (
	square shape = iota
	halfSquare
	straight
	blocks
	greatCircle
)

func shapeOf(metric network.Metric) shape {
	switch metric {
	case network.Cosine:
		return halfSquare
	case network.Euclidean:
		return straight
	case network.Cityblock:
		return blocks
	case network.Haversine:
		return greatCircle
	case network.SquaredEuclidean:
	}
	return square
}

// tangent returns a plane that the distance is nowhere below: its height at the difference d, where it all but
// touches, and its gradient.
func (s shape) tangent(d vector) (distance float64, gradient vector) {
	squared := d.dot(d)
	switch {
	case s == square:
		return squared, d.times(2)
	case s == halfSquare:
		return squared / 2, d
	case s == blocks:
		return d.abs().total(), vector{math.Copysign(1, d.x), math.Copysign(1, d.y), math.Copysign(1, d.z)}
	case squared < 1e-290: // underflow would spoil the direction
		return 0, vector{}
	}
	chord := math.Sqrt(squared)
	if s == straight {
		return chord, d.times(1 / chord)
	}
	// Nearer the antipode the arcsine is too steep to trust.
	const longestChord, radius = 1.999, network.EarthRadius * (1 - 1e-13)
	touch := min(chord, longestChord)
	steepness := radius / math.Sqrt(1-touch*touch/4)
	return 2*radius*math.Asin(touch/2) + steepness*(chord-touch), d.times(steepness / chord)
}

// most returns a distance that no difference within ±d exceeds.
func (s shape) most(d vector) float64 {
	if s == greatCircle {
		return 2 * network.EarthRadius * math.Asin(min(1, math.Sqrt(d.dot(d))/2*(1+rounding)))
	}
	if s == straight {
		return math.Sqrt(d.dot(d))
	}
	distance, _ := s.tangent(d)
	return distance
}

// field is the duals over a tree. It bounds rate·distance + value from below in each box, where a point's value is
// its term in a slope.
//
// Near an optimum the values fall just as fast as the distance grows, so the least of each would be a poor bound.
// A plane under the values and a tangent plane under the distance cancel instead, and leave only their curvature.
type field struct {
	*tree
	shape shape
	lossy bool
	// values and rates are by point. Rates is nil if the rate is the query's.
	values, rates []float64
	floors        []floor
	// A squared distance is exactly its tangent plane plus curve·|point − centre|², if all routes have one rate.
	// That term then goes with the values, whose curvature it offsets.
	curve float64
}

// floor is what is known of the values and rates in a box.
type floor struct {
	// No value, with its share of the curve, is below height + tilt·(point − centre).
	height float64
	tilt   vector
	least  float64
	rate   float64 // the least
}

// newField lays the duals of the sources, or of the sinks, over their tree.
func newField(p *pass, t *tree, ofSinks bool) *field {
	f := &field{tree: t, shape: shapeOf(p.Metric), lossy: p.Loss != 0}
	f.values, f.floors = make([]float64, len(t.points)), make([]floor, len(t.boxes))
	if ofSinks && p.Loss != 0 {
		f.rates = make([]float64, len(t.points))
	}
	for k, at := range t.points {
		if f.values[k] = p.dual(at.node); !ofSinks {
			f.values[k] = -f.values[k]
		} else if f.rates != nil {
			f.rates[k] = p.rate(at.node)
		}
	}
	if f.shape <= halfSquare && p.Loss == 0 {
		f.curve = p.prices.Weight / float64(1+f.shape)
	}
	for k := 1; k < len(t.boxes); k++ {
		f.fit(k)
	}
	return f
}

// fit tilts the floor of box k by least squares on a sample, and then lowers it under every point.
func (f *field) fit(k int) {
	const samples = 32
	b := &f.boxes[k]
	points, values := f.points[b.from:b.to], f.values[b.from:b.to]
	var m moments
	for i := 0; i < len(points); i += 1 + len(points)/samples {
		d := points[i].minus(b.centre)
		m.add(d, values[i]-values[0]+f.curve*d.dot(d))
	}
	tilt, height, least := m.tilt(), math.Inf(1), math.Inf(1)
	for i, value := range values {
		d := points[i].minus(b.centre)
		if under := value + f.curve*d.dot(d) - tilt.dot(d); under < height {
			height = under
		}
		if value < least {
			least = value
		}
	}
	largest := math.Abs(height) + math.Abs(least) + math.Abs(f.curve)*b.half.dot(b.half) + tilt.abs().dot(b.half)
	f.floors[k] = floor{height: height - rounding*largest, tilt: tilt, least: least}
	if f.rates != nil {
		f.floors[k].rate = slices.Min(f.rates[b.from:b.to])
	}
}

// moments are the sums from which a plane is fitted.
type moments struct {
	count, value        float64
	place, weighted     vector
	withX, withY, withZ vector
}

func (m *moments) add(d vector, value float64) {
	m.count, m.value, m.place, m.weighted = m.count+1, m.value+value, m.place.plus(d), m.weighted.plus(d.times(value))
	m.withX, m.withY, m.withZ = m.withX.plus(d.times(d.x)), m.withY.plus(d.times(d.y)), m.withZ.plus(d.times(d.z))
}

// tilt solves the normal equations by elimination. Any finite answer is sound, and a good one saves time.
func (m *moments) tilt() (t vector) {
	mean := m.place.times(1 / m.count)
	x, y, z := m.withX.minus(mean.times(m.place.x)), m.withY.minus(mean.times(m.place.y)), m.withZ.minus(mean.times(m.place.z))
	r, ridge := m.weighted.minus(mean.times(m.value)), 1e-9*(x.x+y.y+z.z)
	x.x, y.y, z.z = x.x+ridge, y.y+ridge, z.z+ridge
	y, r.y = y.minus(x.times(y.x/x.x)), r.y-r.x*(y.x/x.x)
	z, r.z = z.minus(x.times(z.x/x.x)), r.z-r.x*(z.x/x.x)
	z, r.z = z.minus(y.times(z.y/y.y)), r.z-r.y*(z.y/y.y)
	t.z = r.z / z.z
	t.y = (r.y - y.z*t.z) / y.y
	t.x = (r.x - x.y*t.y - x.z*t.z) / x.x
	if !(t.dot(t) <= math.MaxFloat64) {
		return vector{}
	}
	return t
}
