package simplex

import (
	"github.com/gainflow/gainflow/internal/engine/basis"
)

const (
	// parallelColumns is the size below which a solve is over before other threads have paid for their start.
	parallelColumns = 400_000
	// smallTrees is how many nodes a pivot may visit, on average, for two threads seldom to want one quasi-tree.
	smallTrees = 4
	// pricedPerVisit is how many columns must be priced for each node visited for tpgrnet to pay.
	pricedPerVisit = 5
	// uncachedNodes is the size from which the duals do not stay in a core's own cache anyway.
	uncachedNodes = 200_000
	// fewBarred is the share of the columns that may join two parts for mpgrnet to pay.
	fewBarred = 0.06
	// lookEvery is how many pivots are averaged for a choice.
	lookEvery = 2 * batch
)

// auto picks the engine from what recent pivots say of the forest. Every node that a pivot writes must travel to
// the other cores, so threads pay only while those are few beside the columns that are priced.
type auto struct {
	engine Engine
	seen   basis.Work
	priced int64
	// looked is true once the network has been searched for periods.
	looked bool
}

// local reports whether the network has periods, whose parts have work to do that is worth cutting the seams for.
func (a *auto) local(s *Simplex) bool {
	if !a.looked {
		a.looked = true
		n := s.b.NumNodes()
		if s.pace.cold && s.team != nil && n >= 2*partNodes && spanning(s.b, partSize(n, s.team.size, partNodes)) <= fewBarred {
			s.mpgrnet = newMpgrnet(s)
		}
	}
	return s.mpgrnet != nil && s.phase == gradual && s.mpgrnet.wanted()
}

func (a *auto) pick(s *Simplex) Engine {
	if !s.config.mayShare(s.b.NumColumns()) {
		return Serial
	}
	if a.local(s) {
		return MPGRNET
	}
	work := s.pivot.Work
	pivots := work.Pivots - a.seen.Pivots
	if work.Pivots == 0 {
		return Serial // there is nothing to go by yet
	}
	if a.engine != "" && pivots < lookEvery {
		return a.engine
	}
	visited, priced := work.PathArcs-a.seen.PathArcs+work.Duals-a.seen.Duals, s.priced()-a.priced
	needed := int64(pricedPerVisit)
	if s.b.NumNodes() > uncachedNodes {
		needed /= 2
	}
	if a.engine == TPGRNET {
		needed = needed * 3 / 4 // a switch costs the caches' contents
	}
	switch {
	case visited <= smallTrees*pivots && s.view.block <= smallBlock:
		a.engine = PGRNET
	case priced >= needed*visited:
		a.engine = TPGRNET
	default:
		a.engine = Serial
	}
	a.seen, a.priced = work, s.priced()
	return a.engine
}
