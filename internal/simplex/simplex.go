// Package simplex is the primal simplex method on a forest of quasi-trees: the penalties that lead it from
// artificial arcs to an answer, and the engines that say who prices and who pivots.
package simplex

import (
	"fmt"
	"math"
	"os"
	"time"

	"github.com/gainflow/gainflow/internal/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// Outcome is why Improve returned.
type Outcome int

const (
	// Paused means that there is more to do.
	Paused Outcome = iota
	// Priced means that no column improves the current objective, so Advance is next.
	Priced
	// Unbounded means that the solve is over, with a ray.
	Unbounded
)

const (
	// clearSlope is the slope, relative to the size of the duals, that is surely no rounding.
	// The engines enter only such columns, and leave the rest to sweep.
	clearSlope = 1e-9
	// leastSlope is the slope, relative to its own terms, below which a column does not enter.
	leastSlope = 2e-12
	// blur is the rounding in a reduced cost, relative to its terms.
	blur = 1e-14
)

// Simplex is one solve in progress.
type Simplex struct {
	b     *basis.Basis
	net   *network.Network
	pivot *basis.Pivot
	scan  *scanner
	// OnEnter, if set, is told each arc that the serial engine enters.
	OnEnter func(arc int)

	phase phase
	// scale is the size of the largest ordinary cost, and penalty what a unit of artificial flow costs.
	scale, penalty     float64
	firstInfeasibility float64
	// fresh is true if nothing has pivoted since flows and duals were recomputed.
	fresh bool
	guard guard
	// ray is set once a direction without limit is known, and status when the solve is over.
	ray    []float64
	status network.Status

	// renumbered is the work done when the nodes were last put in order.
	renumbered int64
	seen       basis.Work
	t0         time.Time
}

// Start is where a solve begins. The zero value is a cold start.
type Start struct {
	// Entries is a basis whose Arc fields are valid for the network.
	Entries []network.BasisEntry
	// Anchors, if not nil, are duals that suit Entries.
	Anchors []float64
	// Penalty is the first penalty, or 0 to begin gradually.
	Penalty float64
	// BigPenalty begins with the highest penalty.
	BigPenalty bool
}

// New begins a solve of a valid network.
func New(net *network.Network, start Start) *Simplex {
	s := newSimplex(net)
	s.scale = knob("SCALE", costScale(s.b.Cost))
	s.begin(start)
	return s
}

func newSimplex(net *network.Network) *Simplex {
	t0 := time.Now()
	b := basis.New(net)
	return &Simplex{b: b, net: net, pivot: b.NewPivot(), scan: newScanner(b, 0, b.NumColumns()), guard: newGuard(), t0: t0}
}

func (s *Simplex) begin(start Start) {
	if start.Entries != nil {
		s.b.Load(start.Entries, start.Anchors)
	} else if knob("FILL", 1) > 0 {
		s.b.FillGainful()
	}
	s.b.Refresh(basis.Rounding)
	s.fresh, s.firstInfeasibility = true, s.b.Infeasibility()
	switch {
	case start.BigPenalty:
		s.raisePenalty(lastPenalty * s.scale)
	case start.Penalty > kStart*s.scale:
		s.raisePenalty(min(start.Penalty, lastPenalty*s.scale))
	default:
		s.raisePenalty(kStart * s.scale)
	}
	if s.firstInfeasibility == 0 {
		s.phase = optimality
	} else if kOpen != 0 && start.Entries == nil {
		s.b.OpenEmpty(kOpen * s.penalty)
	}
	s.scan.block = int(kBlock)
	if kLog {
		fmt.Fprintf(os.Stderr, "begin n %d m %d scale %g t %.3f\n", s.b.NumNodes(), s.b.NumColumns(), s.scale, time.Since(s.t0).Seconds())
	}
}

// Step does a few milliseconds' work. It returns false once the solve is over.
func (s *Simplex) Step() (more bool, err error) {
	if s.improve(math.MaxInt) == Priced {
		if kLog {
			w := s.pivot.Work
			fmt.Fprintf(os.Stderr, "phase %d pen %9.4g pivots %8d priced %10d path %10d duals %10d block %5d infeas %9.3g t %.3f\n", s.phase, s.penalty, w.Pivots, s.scan.priced, w.PathArcs, w.Duals, s.scan.block, s.b.Infeasibility(), time.Since(s.t0).Seconds())
		}
		s.Advance()
	}
	if s.guard.exhausted() {
		return false, ErrNumerical
	}
	return s.status == "", nil
}

// batch is how many pivots the serial engine makes between looks at the whole.
const batch = 512

// improve makes a batch of pivots, at most limit.
func (s *Simplex) improve(limit int) Outcome {
	if s.status != "" {
		return s.ended()
	}
	s.tend()
	pivots := s.Pivots()
	j, done := s.serial(min(limit, batch))
	s.fresh = s.fresh && pivots == s.Pivots()
	switch {
	case j >= 0:
		s.unblocked(j)
	case done && (s.phase == gradual || s.sweep()):
		return Priced
	}
	if s.status != "" {
		return s.ended()
	}
	return Paused
}

func (s *Simplex) ended() Outcome {
	if s.status == network.Unbounded {
		return Unbounded
	}
	return Priced
}

// serial is the engine GRNET2. It stops after limit pivots, at a column that nothing blocks, which it returns,
// or when it is done: it found no column to enter.
func (s *Simplex) serial(limit int) (unblocked int, done bool) {
	for range limit {
		j := s.scan.next()
		if j < 0 || !s.sure(s.pivot, j) {
			return -1, true
		}
		if !s.enter(j) {
			return j, false
		}
	}
	return -1, false
}

// enter pivots column j in, unless nothing blocks it.
func (s *Simplex) enter(j int) bool {
	if !s.pivot.Ratio(j) {
		return false
	}
	s.pivot.Reprice(s.pivot.Update())
	if s.OnEnter != nil && j >= s.b.NumSlacks() {
		s.OnEnter(j - s.b.NumSlacks())
	}
	return true
}

// sure reports whether a column that is below the floor improves the objective, however large its duals are.
func (s *Simplex) sure(p *basis.Pivot, j int) bool {
	return s.b.Slope(j, s.b.Dual, s.b.Weight) < -clearSlope*s.b.Terms(j) || s.improves(p, j)
}

func (s *Simplex) improves(p *basis.Pivot, j int) bool {
	slope, size := p.ExactSlope(j)
	return slope < -leastSlope*s.guard.looseness*size
}

// dualScale is the size that duals are expected to have under the current objective.
func (s *Simplex) dualScale() float64 {
	if s.phase == feasibility {
		return 1
	}
	return max(s.scale, s.penalty)
}

// tend fits the pricing to what pivots cost of late, keeps the nodes in order, and watches for stalls.
func (s *Simplex) tend() {
	b, work := s.b, s.pivot.Work
	n, m := b.NumNodes(), b.NumColumns()
	if period := int64(4*n + m + 1000); work.Pivots >= s.guard.checked+period {
		s.guard.checked = work.Pivots
		s.refresh()
		if cost, _, penalty := b.Objective(); s.guard.check(b.Weight*cost + penalty) {
			s.pivot.Shuffle |= 0x9e3779b97f4a7c15
		}
	}
	if pivots := work.Pivots - s.seen.Pivots; pivots >= 64 {
		cost := (kPath*float64(work.PathArcs-s.seen.PathArcs) + float64(work.Duals-s.seen.Duals)) / float64(pivots)
		s.scan.block = (s.scan.block + int(kBlock+kBalance*cost+kDense*float64(m)/float64(n+1))) / 2
		s.seen = work
	}
	s.scan.block = max(1, min(s.scan.block, m))
	s.scan.floor, s.scan.patience = -clearSlope*s.guard.looseness*s.dualScale(), s.scan.chunks*s.scan.chunk
	if s.phase == gradual {
		s.scan.floor, s.scan.patience = -kEps*s.penalty, min(s.scan.patience, int(kPatience*float64(s.scan.block)))
	}
	b.AimFree()
	if walked := work.PathArcs + work.Duals; n > 2000 && float64(walked-s.renumbered) > kRenum*float64(8*n+m) {
		b.Renumber()
		s.renumbered = walked
	}
}

// sweep is the last word on whether a column improves the objective. On fresh flows and duals, it prices every
// doubtful column along its path, and enters those that pass. It returns true if none did.
func (s *Simplex) sweep() bool {
	if !s.fresh && !s.refresh() {
		return false
	}
	if s.phase == steep {
		return true
	}
	b, scan, entered := s.b, s.scan, 0
	b.AimFree()
	// Duals far above the costs can hide a slope altogether.
	limit, hiding := 0.0, lastPenalty*steepGrowth*steepGrowth*s.scale
	for _, dual := range b.Dual {
		if b.Weight > 0 && math.Abs(dual) > hiding {
			limit = max(limit, blur*math.Abs(dual))
		}
	}
	for from := 0; from < b.NumColumns() && entered < batch; from += maxChunk {
		found := b.Eligible(from, min(from+maxChunk, b.NumColumns()), b.Dual, b.Weight, limit, scan.columns[:], scan.slopes[:])
		for _, column := range scan.columns[:found] {
			j := int(column)
			slope, terms := b.Slope(j, b.Dual, b.Weight), b.Terms(j)
			doubtful := slope < -blur*terms || (b.Weight > 0 && terms > hiding && slope < blur*terms)
			if !doubtful || b.Sign[j] == 0 || !s.improves(s.pivot, j) {
				continue
			}
			s.fresh = false
			if entered++; !s.enter(j) {
				s.unblocked(j)
				return false
			}
		}
	}
	scan.priced += int64(b.NumColumns())
	return entered == 0
}

// Pivots returns how many pivots were made.
func (s *Simplex) Pivots() int64 { return s.pivot.Work.Pivots }

// Penalty returns what a unit of artificial flow costs.
func (s *Simplex) Penalty() float64 { return s.penalty }

// Entries describes the basis.
func (s *Simplex) Entries() []network.BasisEntry { return s.b.Entries() }

// Progress returns the objective and the artificial flow of the current basis, and counts its quasi-trees.
func (s *Simplex) Progress() (objective, infeasibility float64, quasiTrees int) {
	objective, infeasibility, _ = s.b.Objective()
	if s.net.Maximize {
		objective = -objective
	}
	quasiTrees, _ = s.b.QuasiTrees()
	return objective + s.net.Offset, infeasibility, quasiTrees
}

// Solution returns the status with its proof, which has not been checked. Before the solve is over that is Limit.
func (s *Simplex) Solution() *network.Solution {
	sol := &network.Solution{Status: s.status}
	sol.Stats.Pivots = s.Pivots()
	sol.Stats.Phases = &network.Phases{ArcsPriced: s.scan.priced, PathArcs: s.pivot.Work.PathArcs, DualsUpdated: s.pivot.Work.Duals}
	sol.Stats.QuasiTrees, _ = s.b.QuasiTrees()
	switch s.status {
	case network.Optimal:
		sol.Flow, sol.Dual = s.b.Flows(), s.duals(s.net.Maximize)
	case network.Infeasible:
		sol.Farkas = s.duals(false)
	case network.Unbounded:
		sol.Flow, sol.Ray = s.b.Flows(), s.ray
	default:
		sol.Status = network.Limit
	}
	return sol
}

func (s *Simplex) duals(negated bool) []float64 {
	duals := make([]float64, s.b.NumNodes())
	s.b.Duals(duals)
	for v, dual := range duals {
		if negated {
			dual = -dual
		}
		duals[v] = dual + 0 // never −0
	}
	return duals
}

// Current returns the flows and duals of the basis, whatever the status. The duals are those of a minimisation.
func (s *Simplex) Current() (flow, dual []float64) { return s.b.Flows(), s.duals(false) }

// Hopeless reports whether the penalty has passed the given one, or stopped mattering, without ending in a feasible flow.
func (s *Simplex) Hopeless(penalty float64) bool {
	return s.phase == feasibility || s.ray != nil || (s.phase != optimality && s.penalty > penalty)
}
