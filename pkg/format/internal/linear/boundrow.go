package linear

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// sameBound is the relative difference within which two bounds differ only by the rounding of a division.
const sameBound = 1e-12

// BoundRow is a row with a single entry, which became a bound of its column's arc, or one that defines that column.
type BoundRow struct {
	Name string
	// Index is the arc's, and Arc is a copy, so that the row's dual can be had when the arcs are on disk.
	Index       int
	Arc         network.Arc
	Coefficient float64
	// SetsLower and SetsUpper say that the arc has that bound from this row. At most one row sets each.
	SetsLower, SetsUpper bool
	// fixedDual is the dual of a definition, and row the index in the program.
	fixedDual float64
	row       int
}

// Dual returns the row's dual, given its arc's reduced cost, which it takes over when the arc is held by the row's bound.
func (r *BoundRow) Dual(reduced float64, maximize bool) float64 {
	heldBelow := (reduced > 0) != maximize
	if reduced != 0 && ((heldBelow && r.SetsLower) || (!heldBelow && r.SetsUpper)) {
		return reduced / r.Coefficient
	}
	return r.fixedDual
}

// Farkas returns the row's part in a proof of infeasibility, given what the other rows make of the arc's column:
// it cancels that when the proof rests on the row's bound.
func (r *BoundRow) Farkas(sum float64) float64 {
	if (sum < 0 && r.SetsLower) || (sum > 0 && r.SetsUpper) {
		return -sum / r.Coefficient
	}
	return 0
}

// Dot returns the product of y and the arc's column.
func Dot(arc network.Arc, y []float64) float64 {
	sum := 0.0
	if arc.Tail != network.Outside {
		sum += arc.Take * y[arc.Tail]
	}
	if arc.Head != network.Outside {
		sum -= arc.Gain * y[arc.Head]
	}
	return sum
}

// folder adds arcs with their single-entry rows as bounds.
type folder struct {
	net  *network.Network
	rows []BoundRow
	// links follow all the columns' arcs.
	links []link
}

// link is an arc that stands for a row which contradicts its column's bounds.
type link struct {
	network.Arc
	row         int
	coefficient float64
}

func (f *folder) addArc(arc network.Arc, bounds []entry, rows []Row) {
	first, lowerRow, upperRow := len(f.rows), -1, -1
	for _, e := range bounds {
		row := rows[e.row]
		lower, upper := min(row.Lower/e.value, row.Upper/e.value), max(row.Lower/e.value, row.Upper/e.value)
		if isAbove(lower, arc.Upper) || isAbove(arc.Lower, upper) {
			f.links = append(f.links, link{f.splitAt(&arc, row.Name, lower, upper), int(e.row), e.value})
			continue
		}
		if lower >= arc.Lower && !math.IsInf(lower, -1) {
			arc.Lower, lowerRow = min(lower, arc.Upper), len(f.rows)
		}
		if upper <= arc.Upper && !math.IsInf(upper, 1) {
			arc.Upper, upperRow = max(upper, arc.Lower), len(f.rows)
		}
		f.rows = append(f.rows, BoundRow{Name: row.Name, Coefficient: e.value, row: int(e.row)})
	}
	j := f.net.AddArc(arc)
	for i := first; i < len(f.rows); i++ {
		r := &f.rows[i]
		r.Index, r.Arc, r.SetsLower, r.SetsUpper = j, arc, i == lowerRow, i == upperRow
	}
}

func isAbove(a, b float64) bool {
	return a-b > tolerance.Near(sameBound, min(math.Abs(a), math.Abs(b)))
}

// splitAt keeps a row that contradicts the arc's bounds, so that the model is infeasible and not malformed.
// The arc now ends at a node named after the row, and a link with the row's bounds carries its flow on.
func (f *folder) splitAt(arc *network.Arc, name string, lower, upper float64) network.Arc {
	middle := f.net.AddNode(name, 0)
	onward := network.NewArc(middle, arc.Head, 0).WithGain(arc.Gain).WithBounds(lower, upper)
	onward.Name = name
	arc.Head, arc.Gain = middle, 1
	return onward
}

func (f *folder) finish() {
	for _, l := range f.links {
		f.net.AddArc(l.Arc)
	}
}
