package simplex

import "github.com/gainflow/gainflow/internal/engine/basis"

// effort is what pivots have cost, in columns priced.
func effort(w basis.Work) int64 { return pathWeight*w.PathArcs + w.Duals }

// Effort returns what the solve has cost so far, in columns priced.
func (s *Simplex) Effort() int64 { return effort(s.pivot.Work) + s.priced() }

// Wandering reports whether pivots go round such long cycles that a method which is not tied to a tree would do
// better. In a random network cycles grow long too, but only near the end.
func (s *Simplex) Wandering() bool {
	const (
		longPath = 100
		// A cold solve is still early below this effort per column, or with this share of its infeasibility left.
		early, mostLeft = 32, 0.5
		// Any solve is worth giving up after this effort per column.
		endless = 2000
	)
	w, perColumn := s.pivot.Work, s.Effort()/int64(s.b.NumColumns()+1)
	if w.Pivots < batch || w.PathArcs < longPath*w.Pivots {
		return false
	}
	return perColumn > endless || (s.pace.cold && (perColumn < early || s.b.Infeasibility() > mostLeft*s.firstInfeasibility))
}
