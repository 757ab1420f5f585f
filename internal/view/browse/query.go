package browse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format"
)

const (
	maxLimit = 1000
	// sortedReach is how deep a sorted table can be paged, since all the rows before a page must be held to find it.
	sortedReach = 100_000
)

// ErrQuery is wrapped by the error for a query that makes no sense.
var ErrQuery = errors.New("bad query")

// Filter selects rows by what the solution does with them.
type Filter string

// Only All and Marked apply to nodes.
const (
	All       Filter = "all"
	Flowing   Filter = "flowing"
	Saturated Filter = "saturated"
	Marked    Filter = "marked"
	active    Filter = "active"
)

// Query asks for one page of a table.
type Query struct {
	// Search is words that a row's names must all contain, in any letter case, or one whole name in double quotes.
	Search string
	Show   Filter
	// Sort is the JSON name of a column of numbers. Without it, the rows are in the file's order.
	Sort          string
	Descending    bool
	Offset, Limit int
}

// Page is a part of a table.
type Page[Row any] struct {
	Rows []Row `json:"rows"`
	// Total counts the rows that match. The first Reach of them can be paged to.
	Total int `json:"total"`
	Reach int `json:"reach"`
}

// Arcs returns a page of the table of arcs.
func (r *Result) Arcs(ctx context.Context, q Query) (*Page[Arc], error) {
	counts := r.overview.Counts
	total, known := map[Filter]int{All: counts.Arcs, Flowing: counts.Flowing, Saturated: counts.Saturated, Marked: counts.Marked}[q.Show]
	w, err := newWindow(q, known, r.arcKeys())
	if err != nil {
		return nil, err
	}
	search := r.newSearch(q.Search)
	countKnown := search == nil && w.key == nil
	err = r.eachShown(ctx, q.Show, func(a *format.ArcResult) bool {
		if search == nil || search.findsArc(a) {
			w.add(a)
		}
		return !countKnown || len(w.kept) < w.limit
	})
	if !countKnown {
		total = w.seen
	}
	return &Page[Arc]{r.arcRows(w.rows()), total, w.reach(total)}, err
}

// Nodes returns a page of the table of nodes.
func (r *Result) Nodes(q Query) (*Page[Node], error) {
	w, err := newWindow(q, q.Show == All || q.Show == Marked, nodeKeys())
	if err != nil {
		return nil, err
	}
	search := r.newSearch(q.Search)
	for i := range r.nodes {
		if n := &r.nodes[i]; (q.Show == All || n.Marked) && (search == nil || search.findsNode(i)) {
			w.add(n)
		}
	}
	return &Page[Node]{w.rows(), w.seen, w.reach(w.seen)}, nil
}

// eachShown visits the arcs that pass a filter, in order, while visit returns true.
func (r *Result) eachShown(ctx context.Context, show Filter, visit func(*format.ArcResult) bool) error {
	passes := map[Filter]func(*format.ArcResult) bool{
		Flowing: func(a *format.ArcResult) bool { return a.Flow != 0 }, Saturated: r.saturated, Marked: r.marked, active: r.active,
	}[show]
	switch {
	case show == All:
		return r.eachArc(ctx, visit)
	case len(r.activeArcs) < r.overview.Counts.Active:
		return r.eachArc(ctx, func(a *format.ArcResult) bool { return !passes(a) || visit(a) })
	}
	for i := range r.activeArcs {
		if a := &r.activeArcs[i]; passes(a) && !visit(a) {
			break
		}
	}
	return nil
}

func (r *Result) arcRows(arcs []format.ArcResult) []Arc {
	rows := make([]Arc, len(arcs))
	for i := range arcs {
		rows[i] = r.arcRow(&arcs[i])
	}
	return rows
}

func (r *Result) arcKeys() map[string]func(*format.ArcResult) float64 {
	type arc = format.ArcResult
	return map[string]func(*arc) float64{
		"flow":         func(a *arc) float64 { return a.Flow },
		"lower":        func(a *arc) float64 { return a.Lower },
		"upper":        func(a *arc) float64 { return a.Upper },
		"take":         func(a *arc) float64 { take, _ := r.factors(a); return take },
		"gain":         func(a *arc) float64 { _, gain := r.factors(a); return gain },
		"cost":         func(a *arc) float64 { return a.Cost },
		"reduced_cost": r.reducedCost,
		"ray":          func(a *arc) float64 { return a.Ray },
		"violation":    func(a *arc) float64 { return a.Violation },
	}
}

func nodeKeys() map[string]func(*Node) float64 {
	return map[string]func(*Node) float64{
		"sent":      func(n *Node) float64 { return float64(n.Sent) },
		"received":  func(n *Node) float64 { return float64(n.Received) },
		"dual":      func(n *Node) float64 { return float64(n.Dual) },
		"farkas":    func(n *Node) float64 { return float64(n.Farkas) },
		"violation": func(n *Node) float64 { return float64(n.Violation) },
	}
}

// window picks a page out of a stream of rows: in their order or, if key is set, by rising key with ties in their order.
type window[T any] struct {
	offset, limit int
	key           func(*T) float64

	seen int
	kept []keyed[T]
	// Once trimmed, kept holds enough rows with keys up to bar.
	trimmed bool
	bar     float64
}

type keyed[T any] struct {
	key   float64
	place int
	row   T
}

func newWindow[T any](q Query, filterKnown bool, keys map[string]func(*T) float64) (*window[T], error) {
	key := keys[q.Sort]
	switch {
	case !filterKnown:
		return nil, fmt.Errorf("%w: this table cannot show %q", ErrQuery, q.Show)
	case key == nil && q.Sort != "":
		return nil, fmt.Errorf("%w: this table cannot be sorted by %q", ErrQuery, q.Sort)
	case q.Offset < 0 || q.Offset > math.MaxInt-maxLimit || q.Limit < 1 || q.Limit > maxLimit:
		return nil, fmt.Errorf("%w: the offset must be 0 or more, and the limit from 1 to %d", ErrQuery, maxLimit)
	case key != nil && q.Offset >= sortedReach:
		return nil, fmt.Errorf("%w: a sorted table ends after %d rows", ErrQuery, sortedReach)
	case key != nil && q.Descending:
		return &window[T]{offset: q.Offset, limit: q.Limit, key: func(row *T) float64 { return -key(row) }}, nil
	}
	return &window[T]{offset: q.Offset, limit: q.Limit, key: key}, nil
}

// add always returns true, which makes it a visitor.
func (w *window[T]) add(row *T) bool {
	w.seen++
	if w.key == nil {
		if w.seen > w.offset && len(w.kept) < w.limit {
			w.kept = append(w.kept, keyed[T]{row: *row})
		}
	} else if key := w.key(row); !w.trimmed || key < w.bar {
		if w.kept = append(w.kept, keyed[T]{key, w.seen, *row}); len(w.kept) >= 2*(w.offset+w.limit) {
			w.trim()
			w.trimmed, w.bar = true, w.kept[len(w.kept)-1].key
		}
	}
	return true
}

func (w *window[T]) trim() {
	slices.SortFunc(w.kept, func(a, b keyed[T]) int { return cmp.Or(cmp.Compare(a.key, b.key), a.place-b.place) })
	w.kept = w.kept[:min(len(w.kept), w.offset+w.limit)]
}

// rows ends the stream.
func (w *window[T]) rows() []T {
	if w.key != nil {
		w.trim()
		w.kept = w.kept[min(len(w.kept), w.offset):]
	}
	rows := make([]T, len(w.kept))
	for i, k := range w.kept {
		rows[i] = k.row
	}
	return rows
}

func (w *window[T]) reach(total int) int {
	if w.key != nil {
		return min(total, sortedReach)
	}
	return total
}
