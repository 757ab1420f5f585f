// Package simplex is the primal simplex method on a forest of quasi-trees: the penalties that lead it from
// artificial arcs to an answer, and the engines that say who prices and who pivots.
package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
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

// Simplex is one solve in progress.
type Simplex struct {
	// OnEnter, if set, is told each arc that the serial engine enters.
	OnEnter func(arc int)

	net    *network.Network
	config Config
	b      *basis.Basis
	view   view

	phase phase
	// scale is the size of the largest ordinary cost, and penalty what a unit of artificial flow costs.
	scale, penalty float64
	// cheap is the size of a low cost.
	cheap              float64
	firstInfeasibility float64
	// fresh is true if nothing has pivoted since flows and duals were recomputed.
	fresh bool
	// ray is set once a direction without limit is known, and status when the solve is over.
	ray    []float64
	status network.Status

	engine Engine
	used   []Engine
	// These are made when first needed.
	team     *team
	tpgrnet  *tpgrnet
	pgrnet   *pgrnet
	mpgrnet  *mpgrnet
	nodeScan *nodeScanner

	// pivot belongs to the main goroutine, and its Work counts every thread's.
	pivot *basis.Pivot
	guard guard
	pace  pace
	auto  auto
	focus focus
	_     [cacheLine]byte // the other threads read the fields above, and the main one writes those below
	clock clock
	scan  scanner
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
	// Rounding and Slopes multiply the tolerances on flows and on reduced costs, unless they are 0.
	Rounding, Slopes float64
	// unsettled leaves the call of settle to a Warm.
	unsettled bool
	// Amounts and Distant, unless that is 0, are those of the model of which the network is a part.
	Amounts tolerance.Amounts
	Distant float64
}

// New begins a solve of a valid network. Close must end it.
func New(net *network.Network, config Config, start Start) *Simplex {
	if config.NodeScan {
		config.Engine = Serial
	}
	s := newSimplex(net, config)
	s.clock.on = config.Timed
	s.scale, s.cheap = costScale(s.b.Cost)
	if config.NodeScan {
		s.nodeScan = newNodeScanner(&s.b.Arcs, s.b.NumNodes())
	}
	if start.Entries == nil {
		s.b.FillGainful()
		s.pace.cold, s.pace.mayAdopt = true, true
	}
	s.begin(start)
	return s
}

func newSimplex(net *network.Network, config Config) *Simplex {
	s := &Simplex{net: net, config: config, engine: Serial}
	var spread basis.Spread
	if config.mayShare(net.NumArcs()) {
		s.team = newTeam(config.Threads)
		spread = func(n, stretch int, work func(from, to int)) { s.team.each(n, stretch, work) } // Close drops the team
	}
	s.b = basis.New(net, spread)
	s.pivot = s.b.NewPivot()
	s.scan.cover(newSegment(0, s.b.NumColumns()))
	return s
}

func (s *Simplex) begin(start Start) {
	s.setTolerances(start)
	if start.Entries != nil {
		s.b.Load(start.Entries, start.Anchors)
	}
	if !start.unsettled {
		s.settle(start)
	}
}

// settle computes the flows of the basis as it stands, and sets the first penalty.
func (s *Simplex) settle(start Start) {
	s.b.Refresh(basis.Rounding * s.guard.rounding)
	s.fresh, s.firstInfeasibility = true, s.b.Infeasibility()
	switch first := min(max(s.cheap, leastFirst*s.scale), mostFirst*s.scale); {
	case start.BigPenalty:
		s.raisePenalty(lastPenalty * s.scale)
	case start.Penalty > first:
		s.raisePenalty(min(start.Penalty, lastPenalty*s.scale))
	default:
		s.raisePenalty(first)
	}
	if s.firstInfeasibility == 0 {
		s.phase = optimality
	}
}

// Step does a few milliseconds' work. It returns false once the solve is over.
func (s *Simplex) Step() (more bool, err error) {
	if s.improve(math.MaxInt) == Priced {
		s.Advance()
	}
	if s.guard.exhausted() {
		return false, ErrNumerical
	}
	return s.status == "", nil
}

// improve makes a batch of pivots, at most limit on each thread.
func (s *Simplex) improve(limit int) Outcome {
	if s.status == "" {
		s.tend()
		before := s.Pivots()
		if before == 0 && !s.pace.cold { // the first few tell what pivots cost in the given basis
			limit = min(limit, batch/8)
		}
		stop := s.pivots(min(limit, batch))
		s.fresh = s.fresh && before == s.Pivots()
		if stop.unblocked >= 0 {
			s.unblocked(stop.unblocked)
		} else if stop.done && (s.phase == gradual || s.sweep()) {
			return Priced
		}
	}
	switch s.status {
	case "":
		return Paused
	case network.Unbounded:
		return Unbounded
	default:
		return Priced
	}
}
