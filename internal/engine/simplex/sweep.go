package simplex

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/price"
)

const (
	// clearSlope is the slope, relative to the size of the duals, that is surely no rounding.
	// The engines enter only such columns, and leave the rest to sweep.
	clearSlope = 1e-9
	// leastSlope is the slope, relative to its own terms, below which a column does not enter.
	leastSlope = 2e-12
	// blur is the rounding in a reduced cost, relative to its terms.
	blur = 1e-14
	// hidingDual is the size of dual, relative to the cost scale, from which its rounding may hide a real slope.
	hidingDual = lastPenalty * steepGrowth * steepGrowth
	// A thread takes sweepStretch columns at a time, and prices them sweepChunk at a time.
	sweepStretch, sweepChunk = 32 << 10, 1 << 10
)

// sweep is stage 2, the last word on whether a column improves the objective. On fresh flows and duals, all
// threads look for doubtful columns. Each is then priced along its path, and enters if it passes.
// sweep returns true if none did.
func (s *Simplex) sweep() bool {
	if !s.fresh && !s.refresh() {
		return false
	}
	if s.phase == steep {
		return true
	}
	s.b.AimFree()
	s.clock.start()
	doubtful := s.doubtful()
	s.clock.lap(&s.clock.price)
	entered := 0
	for _, j := range doubtful {
		if s.b.Sign[j] == 0 || !s.improves(s.pivot, int(j)) {
			continue
		}
		if s.fresh = false; !s.enter(int(j)) {
			s.unblocked(int(j))
			return false
		}
		if entered++; entered == batch {
			break
		}
	}
	return entered == 0
}

// doubtful lists, in order, the columns that the duals do not rule out.
func (s *Simplex) doubtful() []int32 {
	b := s.b
	limit, hiding := 0.0, math.Inf(1)
	if b.Weight > 0 {
		hiding = hidingDual * s.scale
	}
	for _, dual := range b.Dual {
		if math.Abs(dual) > hiding {
			limit = max(limit, blur*math.Abs(dual))
		}
	}
	found := make([][]int32, (b.NumColumns()+sweepStretch-1)/sweepStretch)
	s.team.each(b.NumColumns(), sweepStretch, func(first, last int) {
		var columns [sweepChunk + price.Slack]int32
		var slopes [sweepChunk + price.Slack]float64
		for from := first; from < last; from += sweepChunk {
			count := b.Eligible(from, min(from+sweepChunk, last), b.Dual, b.Weight, limit, columns[:], slopes[:])
			for k, j := range columns[:count] {
				terms := b.Terms(int(j))
				if slopes[k] < -blur*terms || (terms > hiding && slopes[k] < blur*terms && b.Sign[j] != 0) {
					found[first/sweepStretch] = append(found[first/sweepStretch], j)
				}
			}
		}
	})
	s.scan.priced += int64(b.NumColumns())
	return slices.Concat(found...)
}

// improves prices column j along its path.
func (s *Simplex) improves(p *basis.Pivot, j int) bool {
	slope, size := p.ExactSlope(j)
	return slope < -leastSlope*s.guard.slopes*size
}
