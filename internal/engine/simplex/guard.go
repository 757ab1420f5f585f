package simplex

import (
	"cmp"
	"errors"
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

// ErrNumerical means that rounding kept the solve from getting anywhere.
var ErrNumerical = errors.New("rounding errors stopped the solve: the numbers in the model span too many orders of magnitude")

const (
	// patientRounds is how many stalls or repairs pass before tolerances give way.
	patientRounds = 4
	// loosest is the factor by which they may, at most. It leaves them below those of the final check.
	loosest = 4096
	// lastRound is how many stalls or repairs end the solve.
	lastRound = 64
)

// guard makes every solve end. It counts the ways in which rounding or degeneracy can keep the simplex in one
// place. At first it answers with random ties, then with looser tolerances, and last by giving up.
type guard struct {
	// rounding and slopes multiply the tolerances on flows and on reduced costs.
	rounding, slopes float64
	stalls, repairs  int
	// best is the lowest value of the current objective at a check, and checked the pivot count at the last.
	best    float64
	checked int64
	// lightened is true once the penalties that are not paid have been taken out of the basis.
	lightened bool
	forgiveness
}

// setTolerances comes first in each solve, before any basis is loaded or changed.
func (s *Simplex) setTolerances(start Start) {
	s.guard = newGuard(cmp.Or(start.Rounding, 1), cmp.Or(start.Slopes, 1))
	if s.b.Unforgive(); start.Distant > 0 {
		s.b.Inherit(start.Amounts, start.Distant)
	}
}

func newGuard(rounding, slopes float64) guard {
	return guard{rounding: rounding, slopes: slopes, best: math.Inf(1)}
}

// reset is called when the objective changes.
func (g *guard) reset() { g.best = math.Inf(1) }

func (g *guard) repaired() {
	g.repairs++
	g.loosen(g.repairs)
}

// check is given the objective after a great many pivots, and reports whether it has failed to fall.
func (g *guard) check(objective float64) (stalled bool) {
	if objective < g.best-tolerance.LeastSlope*math.Abs(objective) {
		g.best = objective
		return false
	}
	g.stalls++
	g.loosen(g.stalls)
	return true
}

func (g *guard) loosen(rounds int) {
	if rounds > patientRounds {
		g.rounding, g.slopes = min(2*g.rounding, loosest), min(2*g.slopes, loosest)
	}
}

func (g *guard) exhausted() bool { return g.stalls > lastRound || g.repairs > lastRound }
