package format

import (
	"iter"
	"math"
	"strconv"

	"github.com/gainflow/gainflow/pkg/network"
)

// ArcResult is an arc with what a solution says of it. What the solution's status does not give is 0.
type ArcResult struct {
	network.Arc
	// Index counts from 0.
	Index                  int
	Flow, ReducedCost, Ray float64
	// Violation is how far a relaxed solution is above the upper bound or, if negative, below the lower.
	Violation float64
}

// NodeResult is a node with what a solution says of it. What the solution's status does not give is 0.
type NodeResult struct {
	Name string
	// SupplyLower and SupplyUpper are NaN for a row of MPS or LP that has a single entry, and so became a bound.
	SupplyLower, SupplyUpper float64
	Dual, Farkas, Violation  float64
}

// EachArc visits every arc in order while visit returns true, whether the arcs are held or streamed and the
// solution dense or sparse. The ArcResult is overwritten after each call. Of routes between points it visits only
// those in use.
func (m *Model) EachArc(sol *network.Solution, visit func(*ArcResult) bool) (err error) {
	var out ArcResult
	if sol.Status == network.Optimal || sol.Status == network.Unbounded {
		return result{Model: m, sol: m.Restate(sol)}.eachArc(func(a *arcResult) bool {
			out = ArcResult{a.Arc, a.index, a.flow, a.reducedCost, a.ray, a.violation}
			return visit(&out)
		})
	}
	if m.Routes() != nil {
		return nil
	}
	for out.Index, out.Arc = range m.source(&err).All {
		if !visit(&out) {
			break
		}
	}
	return err
}

// ArcLabels returns an arc's ends and its name as its file has them. An end that is Outside is "", except that
// CALVIN has SOURCE and SINK. A CALVIN link is named by its piece, as in "k=2".
func (m *Model) ArcLabels(a *ArcResult) (from, to, name string) {
	from, to = m.endNames(a.Index, a.Arc)
	if m.links != nil {
		return from, to, "k=" + strconv.Itoa(m.links.Piece(a.Index))
	}
	return from, to, a.Name
}

// NodeResults yields the nodes in order, and after them the rows of MPS or LP that became bounds.
func (m *Model) NodeResults(sol *network.Solution) iter.Seq2[int, NodeResult] {
	return func(yield func(int, NodeResult) bool) {
		r := result{Model: m, sol: sol}
		_, violations := r.violations()
		for i := range m.numRows() {
			out := NodeResult{Name: m.rowName(i), SupplyLower: math.NaN(), SupplyUpper: math.NaN(), Violation: violations[network.Node(i)]}
			if i < m.NumNodes() {
				out.SupplyLower, out.SupplyUpper = m.SupplyLower[i], m.SupplyUpper[i]
			}
			if sol.Dual != nil {
				out.Dual = r.dual(i)
			}
			if sol.Farkas != nil {
				out.Farkas = r.farkas(i)
			}
			if !yield(i, out) {
				return
			}
		}
	}
}
