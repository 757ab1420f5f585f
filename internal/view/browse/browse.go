// Package browse presents a solved network to people: an overview, and tables of arcs and nodes that are searched,
// sorted and read a page at a time. The arcs may be too many to hold.
package browse

import (
	"context"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// maxActive bounds the active arcs that are kept to save reading all arcs again: about 30 MB of them.
	maxActive = 250_000
	// checkEvery is how many arcs are read between looks at the context.
	checkEvery = 1 << 16
)

// Result is a model beside its solution. It is safe for concurrent use, for as long as the model can be read.
type Result struct {
	model     *format.Model
	sol       *network.Solution
	hasFlows  bool
	explained map[int]bool
	nodes     []Node
	// activeArcs holds the first maxActive active arcs, of overview.Counts.Active.
	activeArcs []format.ArcResult
	// inner holds the unmarked arcs between marked nodes, until they are too many to draw.
	inner    []format.ArcResult
	overview Overview
}

// Overview is all that is shown of a result but its tables.
type Overview struct {
	Status    network.Status `json:"status"`
	Objective *float64       `json:"objective,omitempty"`
	Maximize  bool           `json:"maximize"`
	Format    format.Format  `json:"format"`
	Stats     network.Stats  `json:"stats"`
	Warnings  []string       `json:"warnings,omitempty"`
	// Columns say which column of the model's tables was read as what.
	Columns     []format.Column `json:"columns,omitempty"`
	Explanation string          `json:"explanation,omitempty"`
	// Forgiven and Warning are the solution's.
	Forgiven float64 `json:"forgiven,omitempty"`
	Warning  string  `json:"warning,omitempty"`
	// RelaxedBy is the total violation of a relaxed solution.
	RelaxedBy *float64 `json:"relaxed_by,omitempty"`
	Counts    Counts   `json:"counts"`
	Has       Columns  `json:"has"`
	Drawing   *Drawing `json:"drawing,omitempty"`
	// Routes counts those of a model of points, of which only the ones in use are listed as arcs.
	Routes *int  `json:"routes,omitempty"`
	Plan   *Plan `json:"plan,omitempty"`
}

// Counts are the sizes of the tables under each Filter.
type Counts struct {
	Nodes       int `json:"nodes"`
	MarkedNodes int `json:"marked_nodes"`
	Arcs        int `json:"arcs"`
	Active      int `json:"active"`
	Flowing     int `json:"flowing"`
	Saturated   int `json:"saturated"`
	Marked      int `json:"marked"`
}

// Columns says which of the optional columns tell anything.
type Columns struct {
	Flows  bool `json:"flows"`
	Duals  bool `json:"duals"`
	Farkas bool `json:"farkas"`
	Names  bool `json:"names"`
	Takes  bool `json:"takes"`
	Gains  bool `json:"gains"`
	Lowers bool `json:"lowers"`
	Uppers bool `json:"uppers"`
}

// Open reads the model's arcs once.
func Open(ctx context.Context, m *format.Model, sol *network.Solution) (*Result, error) {
	r := &Result{model: m, sol: sol, hasFlows: sol.Status == network.Optimal || sol.Status == network.Unbounded}
	r.overview = Overview{
		Status: sol.Status, Objective: format.Summarize(sol).Objective, Maximize: m.Maximize, Format: m.Format, Stats: sol.Stats,
		Warnings: m.Warnings, Columns: m.Columns, Forgiven: sol.Forgiven, Warning: sol.Warning,
		Has: Columns{Flows: r.hasFlows, Duals: sol.Dual != nil, Farkas: sol.Status == network.Infeasible, Names: m.Format == format.CALVIN},
	}
	for i, n := range m.NodeResults(sol) {
		r.nodes = append(r.nodes, Node{
			Number: i + 1, Name: n.Name, Lower: Number(n.SupplyLower), Upper: Number(n.SupplyUpper),
			Dual: Number(n.Dual), Farkas: Number(n.Farkas), Violation: Number(n.Violation), Marked: n.Violation != 0,
		})
	}
	r.explain()
	r.overview.Counts.Nodes = len(r.nodes)
	for _, n := range r.nodes {
		r.overview.Counts.MarkedNodes += one(n.Marked)
	}
	if err := r.eachArc(ctx, r.tally); err != nil {
		return nil, err
	}
	err := r.draw(ctx)
	r.plot()
	return r, err
}

// Overview returns what Open found.
func (r *Result) Overview() Overview { return r.overview }

// explain marks what the explanation names. A relaxed solution marks what it breaks instead.
func (r *Result) explain() {
	why := r.sol.Explanation
	if why != nil {
		r.overview.Explanation = why.Text
	}
	if r.sol.Relaxation != nil {
		r.overview.RelaxedBy = &r.sol.Relaxation.Total
	} else if why != nil {
		r.explained = map[int]bool{}
		for _, j := range why.Arcs {
			r.explained[j] = true
		}
		for _, v := range why.Nodes {
			if v >= 0 && int(v) < len(r.nodes) {
				r.nodes[v].Marked = true
			}
		}
	}
}

func (r *Result) tally(a *format.ArcResult) bool {
	counts, has := &r.overview.Counts, &r.overview.Has
	take, gain := r.factors(a)
	has.Names = has.Names || a.Name != ""
	has.Takes = has.Takes || (take != 1 && a.Tail != network.Outside)
	has.Gains = has.Gains || (gain != 1 && a.Head != network.Outside)
	has.Lowers = has.Lowers || a.Lower != 0
	has.Uppers = has.Uppers || !math.IsInf(a.Upper, 1)
	counts.Arcs++
	if counts.MarkedNodes > 0 && len(r.inner) <= maxDrawnArcs && r.isInner(a) {
		r.inner = append(r.inner, *a)
	}
	if !r.active(a) {
		return true
	}
	counts.Active++
	counts.Flowing += one(a.Flow != 0)
	counts.Saturated += one(r.saturated(a))
	counts.Marked += one(r.marked(a))
	if len(r.activeArcs) < maxActive {
		r.activeArcs = append(r.activeArcs, *a)
	}
	if a.Tail != network.Outside {
		r.nodes[a.Tail].Sent += Number(a.Take * a.Flow)
	}
	if a.Head != network.Outside {
		r.nodes[a.Head].Received += Number(a.Gain * a.Flow)
	}
	return true
}

func one(counts bool) int {
	if counts {
		return 1
	}
	return 0
}

func (r *Result) eachArc(ctx context.Context, visit func(*format.ArcResult) bool) error {
	err := r.model.EachArc(r.sol, func(a *format.ArcResult) bool {
		return (a.Index%checkEvery != 0 || ctx.Err() == nil) && visit(a)
	})
	if err != nil {
		return err
	}
	return ctx.Err()
}

// Extract is a result cut down to what one file can hold.
type Extract struct {
	Overview Overview `json:"overview"`
	Arcs     []Arc    `json:"arcs"`
	Nodes    []Node   `json:"nodes"`
}

// Extract returns at most limit arcs and limit nodes. If it must choose, it takes what is marked, and then the
// largest flows and the nodes that they pass through. With activeOnly it leaves out idle arcs however few they are.
func (r *Result) Extract(ctx context.Context, limit int, activeOnly bool) (*Extract, error) {
	show := All
	if activeOnly || (r.overview.Counts.Arcs > limit && r.overview.Counts.Active > 0) {
		show = active
	}
	importance := func(marked bool, size float64) float64 {
		if marked {
			return math.Inf(-1)
		}
		return -math.Abs(size)
	}
	arcs := window[format.ArcResult]{limit: limit, key: func(a *format.ArcResult) float64 { return importance(r.marked(a), a.Flow) }}
	if err := r.eachShown(ctx, show, arcs.add); err != nil {
		return nil, err
	}
	nodes := window[Node]{limit: limit, key: func(n *Node) float64 { return importance(n.Marked, float64(n.Sent+n.Received)) }}
	for i := range r.nodes {
		nodes.add(&r.nodes[i])
	}
	extract := &Extract{r.overview, r.arcRows(arcs.rows()), nodes.rows()}
	slices.SortFunc(extract.Arcs, func(a, b Arc) int { return a.Number - b.Number })
	slices.SortFunc(extract.Nodes, func(a, b Node) int { return a.Number - b.Number })
	return extract, nil
}
