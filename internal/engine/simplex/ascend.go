package simplex

import "runtime"

// care says how far a gradual step is taken.
type care int8

const (
	rough care = iota
	// A thorough step leaves next to no column eligible. It is then ripe, and waits one Step for Ascend.
	thorough
	ripe
)

// Deep reports whether a cold solve with gains has grown quasi-trees whose stems are so long that Ascend would do better.
//
// A few very long stems are worth that at once. Many that lie side by side, as with dozens of reservoirs, agree on their
// values only if the ascent starts from nearly feasible duals. So for those it first has the step solved thoroughly.
func (s *Simplex) Deep(isPure func() bool) bool {
	const (
		// Stems count from these depths and these mean paths of the pivots on: if they are few, and if they are many.
		fewDepth, fewPath, manyDepth, manyPath = 2000, 40, 500, 100
		// mostWidth is the most nodes for each arc of the longest stem, if stems are few.
		mostWidth = 160
		// leastLeft is the share of the first infeasibility below which a rough step is not given up.
		leastLeft = 0.01
	)
	p, n := &s.pace, s.b.NumNodes()
	if !p.cold || s.phase != gradual {
		return false
	}
	if n < fewDepth || p.path < fewPath || s.Effort() < p.nextSounding || isPure() {
		return p.care == ripe
	}
	p.nextSounding = s.Effort()*9/8 + 32*int64(n)
	depth := s.b.Depth()
	// A large random network grows as deep, but as a bush, whose pivots move more duals than they have arcs on their paths.
	if w := s.pivot.Work; depth >= manyDepth && p.path >= manyPath && w.Duals < w.PathArcs {
		p.care = max(p.care, thorough)
	}
	return p.care == ripe || (s.b.Infeasibility() > leastLeft*s.firstInfeasibility && depth >= max(fewDepth, n/mostWidth))
}

// Ascend goes on by a dual method, which mostly leaves Step nothing to do. It calls watch every few milliseconds with
// how far flows are beyond their bounds, and stops early if that returns false. The objective must have the costs in it.
func (s *Simplex) Ascend(watch func(imbalance float64) bool) {
	s.b.Shed()
	s.focus = focus{allowed: s.focus.allowed}
	s.collect()
	work, looked := s.b.Ascend(watch)
	s.collect()
	s.pivot.Work.Add(&work)
	s.scan.priced, s.scan.size = s.scan.priced+looked, 0
	s.pace = pace{seen: s.pivot.Work, renumbered: s.pivot.Work.PathArcs + s.pivot.Work.Duals}
	s.guard.reset()
	s.guard.checked, s.penalty = s.Pivots(), 0
	s.settle(Start{})
}

// collect frees what one method has left for the next, if that is enough to be worth a collection.
func (s *Simplex) collect() {
	if s.b.NumColumns() > 1<<20 {
		runtime.GC()
	}
}
