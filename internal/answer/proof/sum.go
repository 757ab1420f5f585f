package proof

import (
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// sum adds terms without losing the small ones, and remembers the size of the largest.
type sum struct{ high, low, largest float64 }

// add is Knuth's two-sum: low collects exactly what rounding drops from high.
func (s *sum) add(term float64) {
	total := s.high + term
	part := total - s.high
	s.low += (s.high - (total - part)) + (term - part)
	s.high = total
	if size := math.Abs(term); size > s.largest {
		s.largest = size
	}
}

func (s *sum) merge(other sum) {
	largest := max(s.largest, other.largest)
	s.add(other.high)
	s.low, s.largest = s.low+other.low, largest
}

func (s *sum) value() float64 { return s.high + s.low }

// Objective returns offset + Σ cost·flow, rounded once at the end rather than at every term.
func Objective(cost, flow []float64, offset float64) float64 {
	total := sum{high: offset}
	for j, x := range flow {
		if x != 0 {
			total.add(float64(cost[j] * x))
		}
	}
	return total.value()
}

// LargestSize returns the largest absolute value, or NaN if there is one.
func LargestSize(values []float64) float64 {
	var largest uint64 // without their signs, floats are ordered as their bits are, with NaN on top
	for _, x := range values {
		largest = max(largest, math.Float64bits(x)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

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
