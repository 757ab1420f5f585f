package simplex

import (
	"cmp"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

const (
	clearSlope, leastSlope = tolerance.ClearSlope, tolerance.LeastSlope
	// The rounding of a dual may hide a real slope from hidingScales times the cost scale on, or else from mostHiding.
	hidingScales, mostHiding = lastPenalty * steepGrowth * steepGrowth, tolerance.MostSlope / tolerance.SlopeLastDigits / 2
	// A thread takes sweepStretch columns at a time, and prices them sweepChunk at a time.
	sweepStretch, sweepChunk = 32 << 10, 1 << 10
)

// sweep is stage 2, the last word on whether a column improves the objective. All threads look for doubtful columns.
// Each is then priced along its path, and enters if it passes. sweep returns true if none did on fresh flows and duals.
func (s *Simplex) sweep() bool {
	// Columns that only a sweep finds come a few at a time. A refresh costs as much as ten sweeps, so it waits for the last.
	if s.pace.straggling = s.pace.straggling && !s.fresh && s.enterDoubtful(); s.pace.straggling {
		return false
	}
	if !s.fresh && !s.refresh() {
		return false
	}
	s.pace.straggling = s.phase != steep && s.enterDoubtful()
	return !s.pace.straggling
}

// enterDoubtful enters up to a batch of the doubtful columns, and reports whether any improved the objective.
func (s *Simplex) enterDoubtful() bool {
	if s.b.Weight > 0 && s.b.LargestDual() > min(s.plainSlope()/tolerance.Blur, s.hidingDual()) {
		s.b.RepriceFinely()
	}
	s.b.AimFree()
	s.clock.start()
	doubtful := s.doubtful()
	s.clock.lap(&s.clock.price)
	entered := 0
	for _, j := range doubtful {
		if s.b.Sign[j] == 0 || !s.improvesEitherWay(int(j)) {
			continue
		}
		if s.fresh = false; !s.enter(int(j)) {
			s.unblocked(int(j))
			return true
		}
		if entered++; entered == batch {
			break
		}
	}
	return entered > 0
}

// doubtful lists the columns that the duals do not rule out: in order or, if the duals are so large that the engines
// cannot tell good columns from bad, the steepest first.
func (s *Simplex) doubtful() []int32 {
	b := s.b
	limit, plain, hiding := 0.0, s.plainSlope(), s.hidingDual()
	if b.LargestDual() > hiding {
		limit = tolerance.Blur * b.LargestDual()
	} else {
		hiding = math.Inf(1) // a penalty that is not in the duals is no doubt
	}
	found := make([][]candidate, (b.NumColumns()+sweepStretch-1)/sweepStretch)
	s.team.each(b.NumColumns(), sweepStretch, func(first, last int) {
		var columns [sweepChunk + price.Slack]int32
		var slopes [sweepChunk + price.Slack]float64
		for from := first; from < last; from += sweepChunk {
			count := b.Eligible(from, min(from+sweepChunk, last), b.Dual, b.Weight, limit, columns[:], slopes[:])
			for k, j := range columns[:count] {
				slope, terms := slopes[k], b.OwnTerms(int(j))
				least := -min(tolerance.Blur*terms, plain)
				if terms > hiding && b.Sign[j] != 0 {
					slope, least = b.FineSlope(int(j)), tolerance.Blur*tolerance.Blur*terms-plain/2
				}
				if slope < least {
					found[first/sweepStretch] = append(found[first/sweepStretch], candidate{column: j, slope: slope})
				}
			}
		}
	})
	s.scan.priced += int64(b.NumColumns())
	all := slices.Concat(found...)
	if limit > 0 {
		slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.slope, b.slope) })
	}
	columns := make([]int32, len(all))
	for k, c := range all {
		columns[k] = c.column
	}
	return columns
}

// plainSlope returns the slope that counts however large its terms are, unless it is their last digits.
func (s *Simplex) plainSlope() float64 {
	if s.b.Weight == 0 {
		return math.Inf(1)
	}
	return min(tolerance.LeastSlope*tolerance.PenaltyGap*s.scale, tolerance.MostSlope)
}

// hidingDual returns the size of dual from which its rounding may hide a real slope.
func (s *Simplex) hidingDual() float64 {
	if s.b.Weight == 0 {
		return math.Inf(1)
	}
	return min(hidingScales*s.scale, mostHiding)
}

// improvesEitherWay is improves, but also turns a column that can move both ways if the duals may have misled AimFree.
func (s *Simplex) improvesEitherWay(j int) bool {
	return s.improves(s.pivot, j) || (s.b.OwnTerms(j) > s.hidingDual() && s.b.Turn(j) && s.improves(s.pivot, j))
}

// improves prices column j along its path. Each gain on that adds its rounding, like a step of a random walk.
func (s *Simplex) improves(p *basis.Pivot, j int) bool {
	path := p.PathSlope(j)
	lastDigits := tolerance.SlopeLastDigits * path.Total * math.Sqrt(1+float64(path.Scaled)/4)
	return path.Slope < -s.guard.slopes*min(tolerance.LeastSlope*path.Largest, s.plainSlope()+lastDigits)
}

// noSlope returns the slope that counts as none if it is computed from duals, with terms of this size.
func (s *Simplex) noSlope(terms float64) float64 {
	if terms < tolerance.Exact {
		return min(tolerance.LeastSlope*terms, s.plainSlope()+min(tolerance.SlopeLastDigits*terms, tolerance.Fraction))
	}
	return tolerance.SlopeLastDigits * terms
}
