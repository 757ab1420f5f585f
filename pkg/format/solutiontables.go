package format

import (
	"cmp"
	"io"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/format/internal/xlsx"
	"github.com/gainflow/gainflow/pkg/network"
)

// result is a solution beside its model.
type result struct {
	*Model
	sol         *network.Solution
	nonzeroOnly bool
}

// arcResult is all that is reported of one arc.
type arcResult struct {
	network.Arc
	index                             int
	flow, reducedCost, ray, violation float64
}

// eachArc visits the arcs in order while visit returns true. A solution without flows has none.
func (r result) eachArc(visit func(*arcResult) bool) (err error) {
	if r.sol.Status != network.Optimal && r.sol.Status != network.Unbounded {
		return nil
	}
	flow, ray := arcColumn{r.sol.Flow, r.sol.Support, 0}, arcColumn{r.sol.Ray, r.sol.Support, 0}
	if arcs := r.CountArcs(); arcs != flow.numArcs() && (arcs > 0 || r.Stream == nil) {
		return errMisfit
	}
	violations, _ := r.violations()
	rows := r.boundRows
	var a arcResult
	for j, arc := range r.listedArcs(&err) {
		a = arcResult{Arc: arc, index: j, flow: flow.at(j), ray: ray.at(j), violation: violations[j]}
		if r.sol.Dual != nil {
			a.reducedCost = r.reducedCost(j, arc, a.flow)
		}
		for ; len(rows) > 0 && rows[0].Index == j; rows = rows[1:] {
			if rows[0].Dual(a.reducedCost, r.Maximize) != 0 {
				a.reducedCost = 0 // the row's dual has taken it over
			}
		}
		if (a.flow != 0 || a.ray != 0 || a.violation != 0 || !r.nonzeroOnly) && !visit(&a) {
			break
		}
	}
	return err
}

func (r result) violations() (arcs map[int]float64, nodes map[network.Node]float64) {
	if r.sol.Relaxation == nil {
		return nil, nil
	}
	arcs, nodes = map[int]float64{}, map[network.Node]float64{}
	for _, v := range r.sol.Relaxation.Violations {
		if v.Arc == network.Slack {
			nodes[v.Node] = v.Amount
		} else {
			arcs[v.Arc] = v.Amount
		}
	}
	return arcs, nodes
}

// numRows counts the nodes and the rows that became bounds, which are reported after them.
func (m *Model) numRows() int { return m.NumNodes() + len(m.boundRows) }

func (m *Model) rowName(i int) string {
	if i < m.NumNodes() {
		return m.NodeName(network.Node(i))
	}
	return m.boundRows[i-m.NumNodes()].Name
}

func (r result) dual(i int) float64 {
	if i < r.NumNodes() {
		return r.sol.Dual[i]
	}
	row := &r.boundRows[i-r.NumNodes()]
	return row.Dual(r.reducedCost(row.Index, row.Arc, flowOn(r.sol, row.Index)), r.Maximize)
}

// flowOn returns the flow on arc j of a solution that is dense or sparse.
func flowOn(sol *network.Solution, j int) float64 {
	listed := j < len(sol.Flow)
	if sol.Support != nil {
		j, listed = slices.BinarySearch(sol.Support.Arcs, j)
	}
	if !listed {
		return 0
	}
	return sol.Flow[j]
}

func (r result) farkas(i int) float64 {
	if i < r.NumNodes() {
		return r.sol.Farkas[i]
	}
	row := &r.boundRows[i-r.NumNodes()]
	return row.Farkas(linear.Dot(row.Arc, r.sol.Farkas) + r.moved(row.Index, r.farkas))
}

// column is a column of a table with a row for each T. One that is not wanted has no heading.
type column[T any] struct {
	heading string
	write   func(T)
}

func when(wanted bool, heading string) string {
	if wanted {
		return heading
	}
	return ""
}

// startTable writes the header, and returns a function that writes a row and says whether all is well.
func startTable[T any](out cells.Writer, title string, all []column[T]) func(T) bool {
	var headings []string
	var writers []func(T)
	for _, c := range all {
		if c.heading != "" {
			headings, writers = append(headings, c.heading), append(writers, c.write)
		}
	}
	out.Header(title, headings)
	return func(row T) bool {
		for _, write := range writers {
			write(row)
		}
		out.EndRow()
		return out.Err() == nil
	}
}

func (r result) writeArcs(out cells.Writer) error {
	var tail, head string
	return r.eachArc(startTable(out, "Arcs", []column[*arcResult]{
		{"arc", func(a *arcResult) { out.Number(float64(a.index + 1)) }},
		{when(r.hasArcNames(), "name"), func(a *arcResult) { out.Text(a.Name) }},
		{"from", func(a *arcResult) { tail, head = r.endNames(a.index, a.Arc); out.Text(tail) }},
		{"to", func(*arcResult) { out.Text(head) }},
		{when(r.links != nil, "k"), func(a *arcResult) { out.Number(float64(r.links.Piece(a.index))) }},
		{"flow", func(a *arcResult) { out.Number(a.flow) }},
		{when(r.sol.Dual != nil, "reduced_cost"), func(a *arcResult) { out.Number(a.reducedCost) }},
		{when(r.sol.Ray != nil, "ray"), func(a *arcResult) { out.Number(a.ray) }},
		{when(r.sol.Relaxation != nil, "relaxed_by"), func(a *arcResult) { out.Number(a.violation) }},
	}))
}

// hasArcNames looks no further than the first run of arcs that are streamed.
func (m *Model) hasArcNames() (named bool) {
	_ = m.eachRun(func(_ int, arcs *network.Arcs) error { // a failure comes again when the arcs are written
		named = arcs.ArcNames != nil
		return errEnough
	})
	return named
}

func (r result) writeNodes(out cells.Writer) {
	_, violations := r.violations()
	writeRow := startTable(out, "Nodes", []column[int]{
		{"node", func(i int) { out.Text(r.rowName(i)) }},
		{when(r.sol.Dual != nil, "dual"), func(i int) { out.Number(r.dual(i)) }},
		{when(r.sol.Farkas != nil && r.sol.Relaxation == nil, "farkas"), func(i int) { out.Number(r.farkas(i)) }},
		{when(r.sol.Relaxation != nil, "relaxed_by"), func(i int) { out.Number(violations[network.Node(i)]) }},
	})
	for i := range r.numRows() {
		if !writeRow(i) {
			return
		}
	}
}

func (r result) writeDelimited(w io.Writer, opts SolutionOptions) (err error) {
	out := text.NewWriter(w)
	switch table := cells.NewDelimited(out, opts.Format.delimiter()); {
	case opts.Nodes:
		r.writeNodes(table)
	case opts.Matrix:
		err = r.writeMatrix(table)
	default:
		err = r.writeArcs(table)
	}
	return cmp.Or(err, out.Flush())
}

func (f Format) delimiter() byte {
	if f == TSV {
		return '\t'
	}
	return ','
}

func (r result) writeWorkbook(w io.Writer, matrix bool) error {
	out := xlsx.NewWriter(w)
	out.Continue = true
	out.Header("Summary", []string{"status", r.status()})
	row := func(label string, value func()) {
		out.Text(label)
		value()
		out.EndRow()
	}
	if r.sol.Status == network.Optimal {
		row("objective", func() { out.Number(r.sol.Objective) })
	}
	if r.sol.Relaxation != nil {
		row("total violation", func() { out.Number(r.sol.Relaxation.Total) })
	}
	if r.sol.Explanation != nil {
		row("why", func() { out.Text(r.sol.Explanation.Text) })
	}
	for _, warning := range r.Warnings {
		row("warning", func() { out.Text(warning) })
	}
	err := r.writeArcs(out)
	r.writeNodes(out)
	if matrix || r.isMatrix && r.NumNodes() <= maxMatrixColumns && r.NumNodes()*r.NumNodes() <= maxMatrixCells {
		err = cmp.Or(err, r.writeMatrix(out))
	}
	return cmp.Or(err, out.Close())
}

func (r result) status() string {
	if r.sol.Relaxation != nil {
		return string(r.sol.Status) + ", RELAXED: the network as given is infeasible"
	}
	return string(r.sol.Status)
}

// writeDIMACS numbers the nodes from 1, and so gives 0 for an end that has no node.
func (r result) writeDIMACS(w io.Writer) error {
	out := text.NewWriter(w)
	out.Text("c ").Text(r.status()).Text("\n")
	if r.sol.Status != network.Optimal {
		return out.Flush()
	}
	out.Text("s ").Float(r.sol.Objective).Text("\n")
	err := r.eachArc(func(a *arcResult) bool {
		return out.Text("f ").Int(int(a.Tail)+1).Text(" ").Int(int(a.Head)+1).Text(" ").Float(a.flow).Text("\n").Err() == nil
	})
	return cmp.Or(err, out.Flush())
}
