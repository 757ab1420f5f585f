package simplex

import (
	"runtime"
	"runtime/debug"
)

// Deep reports whether a cold solve with gains has grown quasi-trees whose stems are so long that Ascend would do better:
// a few that are very long, or many side by side, as with dozens of reservoirs. Those grow only after a cheap pivot for
// each node. Where paths are long from the start, as in a map, the simplex has few pivots to make and keeps them.
func (s *Simplex) Deep(isPure func() bool) bool {
	const (
		// Stems count from these mean paths of the pivots on: if they are few, and if they are many.
		fewPath, manyPath = 40, 50
		// Few stems must have fewDepth arcs, and at most mostWidth nodes for each.
		fewDepth, mostWidth = 2000, 160
		// A random network grows long paths too, but mostly in one quasi-tree, or as a bush. So no quasi-tree may have more
		// than one node in leastStems, and pivots may move at most bushy duals for each arc on their paths.
		leastStems, bushy = 8, 2
		// leastLeft is the share of the first infeasibility below which the simplex is left to finish.
		leastLeft = 0.01
	)
	p, n := &s.pace, s.b.NumNodes()
	if !p.cold || s.phase != gradual || n < fewDepth || p.path < fewPath || s.Effort() < p.nextSounding || isPure() {
		return false
	}
	p.nextSounding = s.Effort()*9/8 + 32*int64(n)
	if s.Pivots() > int64(n) && p.path >= manyPath && p.block <= (pathWeight+bushy)*p.path {
		if _, largest := s.b.QuasiTrees(); largest <= n/leastStems {
			return true
		}
	}
	return s.b.Infeasibility() > leastLeft*s.firstInfeasibility && s.b.Depth() >= max(fewDepth, n/mostWidth)
}

// Ascend goes on by a dual method, which mostly leaves Step nothing to do. It calls watch every few milliseconds with
// how far flows are beyond their bounds, and stops early if that returns false. The objective must have the costs in it.
func (s *Simplex) Ascend(watch func(imbalance float64) bool) {
	s.shed(debug.FreeOSMemory) // the ascent's bundles would fit none of the gaps
	work, looked := s.b.Ascend(-clearSlope*s.dualScale(), watch)
	s.shed(runtime.GC)
	s.pivot.Work.Add(&work)
	s.scan.priced, s.scan.size = s.scan.priced+looked, 0
	s.pace = pace{seen: s.pivot.Work, renumbered: s.pivot.Work.PathArcs + s.pivot.Work.Duals}
	s.guard.reset()
	s.guard.checked, s.penalty = s.Pivots(), 0
	s.settle(Start{})
}

// shed frees one method's working memory for the next, if that is enough to be worth a collection.
func (s *Simplex) shed(free func()) {
	if s.b.NumNodes() > 1<<16 && s.b.NumColumns() > 1<<19 {
		s.b.Shed()
		s.focus = focus{allowed: s.focus.allowed}
		free()
	}
}
