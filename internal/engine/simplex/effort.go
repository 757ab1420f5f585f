package simplex

import "github.com/gainflow/gainflow/internal/engine/basis"

// effort is what pivots have cost, in columns priced.
func effort(w basis.Work) int64 { return pathWeight*w.PathArcs + w.Duals }

// Effort returns what the solve has cost so far, in columns priced.
func (s *Simplex) Effort() int64 { return effort(s.pivot.Work) + s.priced() }

// Wandering reports whether the pivots on a network without gains go round such long cycles that a method which is not
// tied to a tree would do better. In a random network cycles grow long too, but only near the end. If nearly all arcs
// cost nothing, as in maximum flow, pricing is so poor a guide that shorter cycles count.
func (s *Simplex) Wandering(isPure func() bool) bool {
	const (
		longPath, longFreePath = 100, 30
		// A cold solve is still early below this effort per column, or with this share of its infeasibility left.
		early, mostLeft = 32, 0.5
		// Any solve is worth giving up after this effort per column.
		endless = 2000
	)
	w, perColumn := s.pivot.Work, s.Effort()/int64(s.b.NumColumns()+1)
	if w.Pivots < batch || w.PathArcs < longFreePath*w.Pivots || !isPure() {
		return false
	}
	if s.pace.cold && s.nearlyFree() {
		return true
	}
	if w.PathArcs < longPath*w.Pivots {
		return false
	}
	return perColumn > endless || (s.pace.cold && (perColumn < early || s.b.Infeasibility() > mostLeft*s.firstInfeasibility))
}

// nearlyFree reports whether none of a sample of the columns has a cost.
func (s *Simplex) nearlyFree() bool {
	const samples = 64
	for j := range basis.Sample(s.b.NumColumns(), samples) {
		if s.b.Cost[j] != 0 {
			return false
		}
	}
	return true
}
