package simplex

import (
	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// phase is what the objective is at the moment. Phases only ever advance, unless a repair brings back an
// artificial arc.
type phase int8

const (
	// gradual: the artificial arcs cost a penalty that rises in small steps, each solved roughly.
	gradual phase = iota
	// steep: the penalty is past the costs and rises in large steps.
	steep
	// feasibility: no penalty was enough, so only the artificial arcs count. This is the true phase 1.
	feasibility
	// optimality: the artificial arcs are empty and sealed.
	optimality
)

// negligible is the share of the first infeasibility below which what is left may be only drift.
const negligible = 1e-9

// Stuck reports whether the solve is still not feasible under a penalty above the given one, or has found a ray.
func (s *Simplex) Stuck(penalty float64) bool {
	return s.ray != nil || s.phase == feasibility || (s.phase != optimality && s.penalty > penalty)
}

// Gradual reports whether a rough solution will do before the next Advance.
func (s *Simplex) Gradual() bool { return s.phase == gradual }

// Advance moves on to the next objective, once no arc improves this one. It returns false if there is none.
func (s *Simplex) Advance() bool {
	if s.status != "" {
		return false
	}
	s.guard.reset()
	if left := s.b.Infeasibility(); !s.fresh && left <= negligible*s.firstInfeasibility && (left > 0 || s.ray != nil) {
		s.refresh()
	}
	feasible := s.b.Infeasibility() == 0
	switch {
	case (s.phase == feasibility || (feasible && (s.ray != nil || s.phase == optimality))) && s.b.BreaksHidden():
		s.reveal()
	case feasible && s.ray != nil:
		s.status = network.Unbounded
	case feasible && s.phase == optimality:
		if !s.lighten() {
			s.status = network.Optimal
		}
	case feasible:
		if s.phase == feasibility {
			s.b.Reweigh(1)
		}
		s.penalise(0)
		s.phase = optimality
	case s.phase == feasibility:
		if !s.forgive() {
			s.status = network.Infeasible
		}
	case s.ray != nil || s.penalty > lastPenalty*s.scale:
		s.phase = feasibility
		s.b.Reweigh(0)
	case s.penalty > s.scale && s.b.Infeasibility() <= s.residue():
		s.raisePenalty(2 * lastPenalty * s.scale)
	case s.phase == gradual:
		s.raisePenalty(s.penalty * s.growth())
	default:
		s.raisePenalty(s.penalty * steepGrowth)
	}
	return s.status == ""
}

// refresh recomputes the flows and duals. If that takes repairs, the artificial arcs that they leave get the
// current objective's cost, and it returns false.
func (s *Simplex) refresh() bool {
	s.fresh = true
	if s.b.Refresh(basis.Rounding*s.guard.rounding) == 0 {
		return true
	}
	s.guard.repaired()
	if s.phase == feasibility {
		s.b.Reweigh(0)
	} else {
		penalty := s.penalty
		s.penalty = 0
		s.raisePenalty(penalty)
	}
	return false
}

// unblocked deals with a column that nothing blocks. If it needs an artificial arc, the penalty was too low.
// If not, the network is unbounded provided that it is feasible, which is all that is left to find out.
func (s *Simplex) unblocked(j int) {
	if !s.refresh() || s.b.Sign[j] == 0 || s.pivot.Ratio(j) {
		return
	}
	if s.phase == feasibility || !s.improves(s.pivot, j) {
		s.guard.repaired() // rounding: the sum of the artificial flows, for one, has a floor
		return
	}
	if s.ray = s.pivot.Ray(); s.ray != nil && s.pivot.HitsHidden() {
		s.ray = nil
		s.reveal()
		return
	}
	s.Advance()
}

// reveal goes on with the bounds that were taken for no limit, since one of them matters after all.
func (s *Simplex) reveal() {
	s.b.Reveal()
	s.b.Unforgive() // those bounds may move the shortfall
	s.guard.forgiveness = forgiveness{}
	s.refresh()
}

// lighten takes the penalties that are not paid out of an optimal basis, once, and reports whether there were any.
func (s *Simplex) lighten() bool {
	if s.guard.lightened || s.b.LargestDual() <= s.hidingDual() {
		return false
	}
	if s.guard.lightened = true; !s.b.DropIdle(s.hidingDual() / tolerance.PenaltyGap) {
		return false
	}
	s.b.Reweigh(1)
	s.fresh = false
	return true
}
