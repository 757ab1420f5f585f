package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
)

// These were found by trial on networks of many shapes. Halving or doubling one changes little.
const (
	// leastBlock is how many columns are priced for even the cheapest pivot, beyond a node's share of them.
	leastBlock = 64
	// Beyond cachedColumns, pricing one takes twice as long.
	cachedColumns = 600_000
	// pathWeight is what an arc on a pivot's path costs, in columns priced. A dual costs one.
	pathWeight = 4
	// roughSlope is the slope, relative to the penalty, that a gradual step may leave for the next.
	roughSlope = 0.02
	// patientBlocks is how many blocks a gradual step prices in vain before it ends, at least.
	patientBlocks = 16
	// renumberEvery is how many times as much work as renumbering takes must come between.
	renumberEvery = 8
)

// pace is what the solve has learnt of its own costs. It counts work, not time, so that it is reproducible.
type pace struct {
	// seen is the work at the last look.
	seen basis.Work
	// block is how many columns to price for each pivot.
	block float64
	// path is how many arcs recent pivots had on their paths.
	path float64
	// renumbered is how many nodes had been visited when they were last put in order.
	renumbered int64
	// growth is the penalty's last factor, and the others count what came before its current step.
	growth                   float64
	stagePivots, stagePriced int64
	// cold is true if the solve began with no basis.
	cold, mayAdopt bool
	// nextSounding is the effort at which the depth of the forest is next looked at.
	nextSounding int64
	// straggling is true if the last sweep found a column.
	straggling bool
}

// tend comes before each batch of pivots.
func (s *Simplex) tend() {
	s.watchForStall()
	s.adoptIdle()
	s.keepInOrder()
	s.b.AimFree()
	s.view = view{
		arcs: s.b.Arcs, dual: s.b.Dual, weight: s.b.Weight, block: s.fitBlock(), basis: s.b,
		floor: -clearSlope * s.guard.slopes * s.dualScale(), patience: math.MaxInt32,
	}
	if s.phase == gradual {
		s.view.floor, s.view.patience = -roughSlope*min(s.penalty, s.scale), s.patience()
	}
}

// patience returns how many columns may be priced in vain before a gradual step counts as done. It is the paper's
// list threshold, relative to how hard columns have been to find in this step.
func (s *Simplex) patience() int {
	const gaps = 4
	usual := s.b.NumNodes() / 2
	if pivots := s.Pivots() - s.pace.stagePivots; pivots > 0 {
		usual = gaps * int((s.priced()-s.pace.stagePriced)/pivots)
	}
	return max(usual, patientBlocks*s.view.block)
}

// adoptIdle crashes a cold basis with shortest paths, if paths are long. That shows at once in a very sparse
// network, and in another by most nodes being idle still when the penalty has passed the costs.
func (s *Simplex) adoptIdle() {
	const sparse = 6 // columns per node
	n := s.b.NumNodes()
	if s.pace.mayAdopt && (s.b.NumColumns() <= sparse*n || s.penalty > s.scale) {
		if s.pace.mayAdopt = false; 2*s.b.Idle() > n && s.phase != optimality {
			s.b.Adopt()
		}
	}
}

// dualScale is the size that duals are expected to have under the current objective.
func (s *Simplex) dualScale() float64 {
	if s.phase == feasibility {
		return 1
	}
	return max(s.scale, s.penalty)
}

// fitBlock returns how many columns to price for each pivot. A better choice saves pivots, so the more they
// have cost of late, the more pricing pays.
func (s *Simplex) fitBlock() int {
	p, work := &s.pace, s.pivot.Work
	least := leastBlock + float64(s.b.NumColumns())/float64(s.b.NumNodes()+1)
	if pivots := work.Pivots - p.seen.Pivots; pivots >= batch/8 {
		cost := (pathWeight*float64(work.PathArcs-p.seen.PathArcs) + float64(work.Duals-p.seen.Duals)) / float64(pivots)
		p.path = (p.path + float64(work.PathArcs-p.seen.PathArcs)/float64(pivots)) / 2
		p.block, p.seen = (p.block+cost)/2, work
	}
	if s.b.NumColumns() > cachedColumns {
		return int(least + p.block/2)
	}
	return int(least + p.block)
}

// keepInOrder renumbers the nodes once pivots have visited so many that renumbering is cheap beside them.
func (s *Simplex) keepInOrder() {
	const cachedNodes = 2000 // fewer lie in the nearest caches in any order
	n, visited := s.b.NumNodes(), s.pivot.Work.PathArcs+s.pivot.Work.Duals
	if n > cachedNodes && float64(visited-s.pace.renumbered) > renumberEvery*float64(8*n+s.b.NumColumns()) {
		s.b.Renumber()
		s.pace.renumbered = visited
	}
}

// Laboured reports whether there have been more pivots than most solves take, and such costly ones that a few passes
// over the columns are cheap beside them.
func (s *Simplex) Laboured() bool {
	const pivotsPerNode, visitsPerColumn = 3, 64
	w := s.pivot.Work
	return w.Pivots > pivotsPerNode*int64(s.b.NumNodes()) && w.PathArcs+w.Duals > visitsPerColumn*int64(s.b.NumColumns())
}

// watchForStall checks, after more pivots than a whole solve mostly takes, that the objective has fallen.
func (s *Simplex) watchForStall() {
	if s.Pivots() < s.guard.checked+int64(4*s.b.NumNodes()+s.b.NumColumns()+2*batch) {
		return
	}
	s.guard.checked = s.Pivots()
	s.refresh()
	if cost, _, penalty := s.b.Objective(); s.guard.check(s.b.Weight*cost+penalty) && s.pivot.Shuffle == 0 {
		s.pivot.Shuffle = uint64(s.Pivots())*0x9e3779b97f4a7c15 | 1
	} else {
		s.pivot.Shuffle = 0 // random ties end a cycle, but are slow to end a mere stall
	}
}
