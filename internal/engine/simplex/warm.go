package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// These were found by trial on networks of many shapes, with changes of every size.
const (
	// dualBatch is how many dual pivots are made between looks at the whole. They cost more than primal ones.
	dualBatch = batch / 4
	// pivotsPerAstray is about how many dual pivots each arc that is beyond a bound goes on to take.
	pivotsPerAstray = 2
	// mostTouched is the share of the nodes at which reduced costs may be wrong, for the primal simplex to beat a cold start.
	mostTouched = 1.0 / 3
	// coldWork times the root of the number of nodes is what a cold solve spends on each node and column, in columns
	// priced. That holds to a factor of three on most networks.
	coldWork = 1.5
	// fewNodes is the size up to which either start is over at once.
	fewNodes = 256
)

// Warm is a solve from a basis that was optimal for a similar network. The dual simplex brings the flows within their
// bounds, and then the primal simplex mends the reduced costs. Either has nothing to do if only the other's data changed.
// It can be run again after the network has changed.
type Warm struct {
	*Simplex
	start Start
	dual  *basis.Dual
	basic basis.Marks
	warming
}

// warming is the state of one of a Warm's solves.
type warming struct {
	// mending is true while the dual simplex runs, and poor if the basis is known not to be worth going on from.
	mending, poor bool
	// looked is the work at the last look at the prospects, and lookedPivots the pivots by then.
	looked       float64
	lookedPivots int64
	// tries counts the dual pivots that were begun.
	tries int
}

// NewWarm begins a solve of a valid network from the start's entries. Close must end it.
func NewWarm(net *network.Network, config Config, start Start) *Warm {
	start.unsettled = true
	w := &Warm{Simplex: New(net, config, start), start: start}
	w.start.Entries, w.start.Anchors = nil, nil
	w.dual = w.pivot.NewDual()
	w.restart()
	return w
}

// Again begins another solve, after these arcs and nodes of the network were changed in place. It returns false if
// the changes need a new Warm.
func (w *Warm) Again(arcs []int, nodes []network.Node) bool {
	w.basic = w.b.MarkBasic(w.basic)
	for _, j := range arcs {
		if !w.b.Recast(j, w.basic) {
			return false
		}
	}
	for _, v := range nodes {
		if !w.b.Resupply(v, w.basic) {
			return false
		}
	}
	if len(arcs) > 0 && !w.dual.Holds() {
		return false
	}
	w.keepInOrder()
	w.scale, w.cheap = costScale(w.b.Cost)
	w.pace = pace{renumbered: w.pace.renumbered - w.pivot.Work.PathArcs - w.pivot.Work.Duals}
	w.auto, w.clock, w.warming = auto{}, clock{on: w.clock.on}, warming{}
	w.pivot.Work, w.pivot.Shuffle, w.scan.priced, w.dual.Scanned = basis.Work{}, 0, 0, 0
	w.status, w.ray, w.used, w.penalty = "", nil, nil, 0
	w.setTolerances(w.start)
	w.restart()
	return true
}

func (w *Warm) restart() {
	astray, regular := w.dual.Begin()
	if !regular {
		w.settle(w.start)
		return
	}
	wrong, touched := w.dual.Wrong(clearSlope * w.scale)
	w.poor = float64(touched+astray) > mostTouched*float64(w.b.NumNodes())
	if w.mending = true; astray == 0 {
		w.handOver()
	} else {
		w.dual.Shift(wrong)
	}
}

// handOver ends the dual simplex. An arc that it could not mend gives way to an artificial one, which is then unlikely
// to empty at any penalty.
func (w *Warm) handOver() {
	w.mending = false
	w.dual.End()
	start := w.start
	start.BigPenalty = w.dual.Stuck
	w.settle(start)
}

// Step does a few milliseconds' work. It returns false once the solve is over.
func (w *Warm) Step() (more bool, err error) {
	if !w.mending {
		return w.Simplex.Step()
	}
	w.tries += dualBatch
	for range dualBatch {
		if !w.dual.Pivot() || w.tries > 2*w.b.NumNodes()+batch { // so many mean that it cycles
			w.handOver()
			break
		}
		if w.dual.Conflict != nil {
			break
		}
	}
	return true, nil
}

// Conflict returns, once, what the last step found that may prove the network infeasible. It is mostly nil.
func (w *Warm) Conflict() (farkas []float64) {
	farkas, w.dual.Conflict = w.dual.Conflict, nil
	return farkas
}

// Hopeless reports whether a cold start is likely to be over sooner than this one. It is asked between steps.
func (w *Warm) Hopeless() bool {
	n, pivots := float64(w.b.NumNodes()), w.Pivots()
	if n <= fewNodes || w.poor || pivots == w.lookedPivots {
		return n > fewNodes && w.poor
	}
	// Work is counted in cold solves here.
	work := w.pivot.Work
	cold := coldWork * math.Sqrt(n) * (n + float64(w.b.NumColumns()))
	spent := float64(pathWeight*work.PathArcs+work.Duals+w.priced()+w.dual.Scanned) / cold
	var hopeless bool
	switch {
	case w.dual.Stuck:
		return spent > 0.5 // the search for the least shortfall gains little from the basis
	case w.mending:
		left := pivotsPerAstray * float64(w.dual.Astray()) * (spent - w.looked) / float64(pivots-w.lookedPivots)
		hopeless = left > 4 || (spent > 0.5 && left > 1.5) || (spent > 2 && left > 0.5) // the first pivots cost most
	case spent < max(0.25, 2*w.looked):
		return false
	default:
		_, touched := w.dual.Wrong(clearSlope * w.dualScale())
		hopeless = float64(touched)/n*spent > mostTouched/6 || (w.phase != optimality && spent > 1)
	}
	w.looked, w.lookedPivots = spent, pivots
	return hopeless
}
