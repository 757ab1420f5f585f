package simplex

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// Pivots returns how many pivots were made.
func (s *Simplex) Pivots() int64 { return s.pivot.Work.Pivots }

// Solved reports whether the solve has reached a status.
func (s *Simplex) Solved() bool { return s.status != "" }

// Penalty returns what a unit of artificial flow costs.
func (s *Simplex) Penalty() float64 { return s.penalty }

// Entries describes the basis.
func (s *Simplex) Entries() []network.BasisEntry { return s.b.Entries() }

// Current returns the flows and duals of the basis, whatever the status. The duals are those of a minimisation.
func (s *Simplex) Current() (flow, dual []float64) { return s.b.Flows(), s.duals(false) }

// Progress returns the objective and the artificial flow of the current basis, and counts its quasi-trees.
func (s *Simplex) Progress() (objective, infeasibility float64, quasiTrees int) {
	objective, infeasibility, _ = s.b.Objective()
	if s.net.Maximize {
		objective = -objective
	}
	quasiTrees, _ = s.b.QuasiTrees()
	return finite(objective + s.net.Offset), finite(infeasibility), quasiTrees
}

// finite keeps a figure that has overflowed fit for JSON.
func finite(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return min(max(x, -math.MaxFloat64), math.MaxFloat64)
}

// AddPhases adds the pivots' work and times to p.
func (s *Simplex) AddPhases(p *network.Phases) {
	p.Price += s.clock.price.Seconds()
	p.Ratio += s.clock.ratio.Seconds()
	p.Update += s.clock.update.Seconds()
	p.Duals += s.clock.duals.Seconds()
	p.ArcsPriced += s.priced()
	p.PathArcs += s.pivot.Work.PathArcs
	p.DualsUpdated += s.pivot.Work.Duals
}

// Solution returns the status with its proof, which has not been checked. Before the solve is over that is Limit.
func (s *Simplex) Solution() *network.Solution {
	sol := &network.Solution{Status: s.status}
	sol.Stats.Pivots = s.Pivots()
	sol.Stats.QuasiTrees, _ = s.b.QuasiTrees()
	switch s.status {
	case network.Optimal:
		sol.Flow, sol.Dual = s.b.Flows(), s.duals(s.net.Maximize)
		s.b.ClearRoomy(sol.Dual)
	case network.Infeasible:
		sol.Farkas = slices.Clone(s.guard.farkas)
	case network.Unbounded:
		sol.Flow, sol.Ray = s.b.Flows(), s.ray
	default:
		sol.Status = network.Limit
	}
	return sol
}

func (s *Simplex) duals(negated bool) []float64 {
	duals := mem.Make[float64](s.b.NumNodes())
	s.b.Duals(duals)
	for v, dual := range duals {
		if negated {
			dual = -dual
		}
		duals[v] = dual + 0 // never −0
	}
	return duals
}
