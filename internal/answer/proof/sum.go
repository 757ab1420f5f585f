package proof

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// sum adds terms without losing the small ones, and remembers the size of the largest.
type sum struct {
	tolerance.Sum
	largest float64
}

func (s *sum) add(term float64) {
	s.Add(term)
	if size := math.Abs(term); size > s.largest {
		s.largest = size
	}
}

func (s *sum) merge(other sum) {
	s.AddTimes(other.Sum, 1)
	s.largest = max(s.largest, other.largest)
}

// products is a sum of unrounded products, that knows whether all were of whole numbers.
type products struct {
	tolerance.Sum
	largest, total float64 // of the terms' sizes
	fractional     bool
}

func (p *products) add(x, y float64) {
	p.AddProduct(x, y)
	size := math.Abs(x * y)
	p.largest, p.total = max(p.largest, size), p.total+size
	p.fractional = p.fractional || size >= tolerance.Exact || !tolerance.IsWhole(x) || !tolerance.IsWhole(y)
}

// Objective returns offset + Σ cost·flow, rounded once at the end rather than at every term.
func Objective(cost, flow []float64, offset float64) float64 {
	var total tolerance.Sum
	total.Add(offset)
	for j, x := range flow {
		if x != 0 {
			total.AddProduct(cost[j], x)
		}
	}
	return total.Value()
}

// LargestSize returns the largest absolute value, or NaN if there is one.
func LargestSize(values []float64) float64 {
	var largest uint64 // without their signs, floats are ordered as their bits are, with NaN on top
	for _, x := range values {
		largest = max(largest, math.Float64bits(x)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

// column is an arc as the rows see it. A loop's one entry is at its tail, and an end with no entry has a zero.
type column struct {
	tail, head     network.Node
	atTail, atHead float64
}

func columnOf(arcs *network.Arcs, j int) column {
	c := column{arcs.Tail[j], arcs.Head[j], entry(arcs.Take, j, 1), -entry(arcs.Gain, j, 1)}
	if c.tail == c.head {
		c.atTail, c.atHead = c.atTail+c.atHead, 0
	}
	if c.tail < 0 {
		c.atTail = 0
	}
	if c.head < 0 {
		c.atHead = 0
	}
	return c
}

// isPure reports whether the column neither gains nor loses.
func (c column) isPure() bool {
	return (c.atTail == 0 || math.Abs(c.atTail) == 1) && (c.atHead == 0 || math.Abs(c.atHead) == 1) && c.atTail*c.atHead <= 0
}

// times returns the two terms of y·column.
func (c column) times(y []float64) (atTail, atHead float64) {
	if c.atTail != 0 {
		atTail = float64(c.atTail * y[c.tail])
	}
	if c.atHead != 0 {
		atHead = float64(c.atHead * y[c.head])
	}
	return atTail, atHead
}

// addTo adds x times the column to the rows.
func (c column) addTo(rows []sum, x float64) {
	if c.atTail != 0 {
		rows[c.tail].add(float64(c.atTail * x))
	}
	if c.atHead != 0 {
		rows[c.head].add(float64(c.atHead * x))
	}
}

func bounds(arcs *network.Arcs, j int) (lower, upper float64) {
	return entry(arcs.Lower, j, 0), entry(arcs.Upper, j, math.Inf(1))
}

func entry(values []float64, j int, usual float64) float64 {
	if values == nil {
		return usual
	}
	return values[j]
}
