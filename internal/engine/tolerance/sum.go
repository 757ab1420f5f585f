package tolerance

import "math"

// Sum adds terms without losing the small ones: it has about 32 digits.
type Sum struct{ high, low float64 }

// Add is Knuth's two-sum: low collects exactly what rounding drops from high.
func (s *Sum) Add(term float64) {
	total := s.high + term
	part := total - s.high
	s.low += (s.high - (total - part)) + (term - part)
	s.high = total
}

// AddProduct adds x·y unrounded.
func (s *Sum) AddProduct(x, y float64) {
	product := float64(x * y)
	s.Add(product)
	s.low += math.FMA(x, y, -product)
}

// AddTimes adds another sum, times a factor.
func (s *Sum) AddTimes(other Sum, factor float64) {
	s.AddProduct(other.high, factor)
	s.low += other.low * factor
}

// Value rounds the sum.
func (s Sum) Value() float64 { return s.high + s.low }

// Less returns the sum less x, which may cancel nearly all of it.
func (s Sum) Less(x float64) float64 { return (s.high - x) + s.low }
