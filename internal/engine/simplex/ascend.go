package simplex

import "runtime"

// Deep reports whether a cold solve has grown quasi-trees whose stems are so long, and so few, that Ascend would do
// better. Where many stems lie side by side, as with dozens of reservoirs, they are slow to agree on their values.
func (s *Simplex) Deep() bool {
	const (
		leastDepth, mostWidth = 2000, 160
		// longPath is the pivots' mean path from which the stems have begun to count.
		longPath = 40
		// leastLeft is the share of the first infeasibility below which the simplex is left to finish.
		leastLeft = 0.01
	)
	p, n := &s.pace, s.b.NumNodes()
	if !p.cold || s.phase != gradual || n < leastDepth || p.path < longPath || s.Effort() < p.nextSounding {
		return false
	}
	p.nextSounding = s.Effort()*9/8 + 32*int64(n)
	return s.b.Infeasibility() > leastLeft*s.firstInfeasibility && s.b.Depth() >= max(leastDepth, n/mostWidth)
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
