// Package table reads and writes a network as a table of arcs and a table of nodes, in sheets of cells or in JSON.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// outside stands at the end of an arc that has no node there. An empty cell is more likely a mistake.
const outside = "(outside)"

// reader builds one network from its tables.
type reader struct {
	net   *network.Network
	log   *text.Log
	nodes map[string]network.Node
	// listed is the number of nodes in the table of nodes, which come first.
	listed int
	// folded finds a node by its name in lower case.
	folded map[string]network.Node
	// total is the last row of the nodes if it is named as a sum is. It is a node only if an arc touches it.
	total *listedNode
}

// Read finds the tables in the sheets, and returns their network.
func Read(sheets []*cells.Sheet, log *text.Log) (*network.Network, error) {
	tables, err := findAll(sheets, log)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(tables, func(t *table) bool { return t.isArcs }) {
		return nil, noArcs(sheets, tables)
	}
	if err := checkRequired(sheets, tables); err != nil {
		return nil, err
	}
	return assemble(tables, log)
}

func findAll(sheets []*cells.Sheet, log *text.Log) ([]*table, error) {
	var tables []*table
	for _, sheet := range sheets {
		found, err := find(sheet, log)
		if err != nil {
			return nil, err
		}
		if tables = append(tables, found...); found == nil {
			log.Notef("ignored %s, which has no header of arcs or nodes", sheet.Name)
		}
	}
	return tables, nil
}

func hasTable(sheet *cells.Sheet, tables []*table) bool {
	return slices.ContainsFunc(tables, func(t *table) bool { return t.sheet == sheet })
}

func checkRequired(sheets []*cells.Sheet, tables []*table) error {
	for _, sheet := range sheets {
		if sheet.Required && !hasTable(sheet, tables) {
			return fmt.Errorf(`%s: a table of nodes needs a header with the columns "name" and "supply"`, sheet.Name)
		}
	}
	return nil
}

func assemble(tables []*table, log *text.Log) (*network.Network, error) {
	var arcs, nodes *table
	for _, t := range tables {
		slot, what := &nodes, "nodes"
		if t.isArcs {
			slot, what = &arcs, "arcs"
		}
		if other := *slot; other != nil {
			return nil, t.sheet.At(t.first, fmt.Errorf("a second table of %s: the first is at %s %d", what, other.sheet.Place, other.first))
		}
		if *slot = t; t.clash != nil {
			return nil, t.sheet.At(t.first, t.clash)
		}
		t.observeNumbers()
	}
	r := &reader{net: &network.Network{}, log: log, nodes: map[string]network.Node{}, folded: map[string]network.Node{}}
	if nodes != nil {
		if err := r.readNodes(nodes); err != nil {
			return nil, err
		}
	}
	if r.total != nil && arcs.touches(r.total.label) {
		r.admitTotal()
	}
	r.listed = r.net.NumNodes()
	if err := r.readArcs(arcs); err != nil {
		return nil, err
	}
	r.remark(arcs, nodes)
	return r.net, r.net.Validate()
}

func (t *table) touches(label string) bool {
	for row, err := range t.rows() {
		if tail, head := t.cell(row, from), t.cell(row, to); err == nil && tail != "" && head != "" && (tail == label || head == label) {
			return true
		}
	}
	return false
}

// observeNumbers learns the decimal mark before any number is read.
func (t *table) observeNumbers() {
	style := t.sheet.Style
	for row, err := range t.rows() {
		if err != nil || (style.Mark != 0 && !style.Assumed) {
			return
		}
		for _, c := range t.column[cost:] {
			if cell, kind := row.At(c); kind == cells.Text {
				style.Observe(cell)
			}
		}
	}
}

// eachRow places the errors of read, and refuses cells under no heading.
func (t *table) eachRow(read func(cells.Row) error) error {
	for row, err := range t.rows() {
		if err != nil {
			return err
		}
		if len(row.Cells) > len(t.headings) && row.Kinds == nil {
			err = fmt.Errorf("the row has %d cells and its header %d: a cell that holds the delimiter needs quotes",
				len(row.Cells), len(t.headings))
		}
		if err == nil {
			err = read(row)
		}
		if err != nil {
			return t.sheet.At(row.Line, err)
		}
	}
	return nil
}

func (t *table) cell(row cells.Row, f field) string {
	cell, _ := row.At(t.column[f])
	return cell
}

func isBlank(cell string) bool {
	if len(cell) > len("none") || (cell != "" && cell[0] >= '0' && cell[0] <= '9') {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "–", "—", "na", "n/a", "none", "null":
		return true
	}
	return false
}

// number returns the field's value, or usual if the cell is blank or there is no such column.
func (t *table) number(row cells.Row, f field, usual float64) (float64, error) {
	cell, kind := row.At(t.column[f])
	if isBlank(cell) {
		return usual, nil
	}
	heading, style := t.headings[t.column[f]], *t.sheet.Style
	if kind != cells.Text {
		style = number.Style{Mark: '.'}
	}
	x, err := style.Parse(cell)
	switch {
	case kind == cells.Date:
		return 0, fmt.Errorf("the cell under %s is a date, not a number", text.Quote(heading))
	case err != nil:
		return 0, fmt.Errorf("%s under %s %w", text.Quote(cell), text.Quote(heading), err)
	case (f == gain || f == loss) && strings.Contains(heading, "%") && kind != cells.Percent && !strings.Contains(cell, "%"):
		return x / 100, nil
	}
	return x, nil
}

func (r *reader) readArcs(t *table) error {
	switch {
	case !t.has(cost, profit):
		return t.sheet.At(t.first, fmt.Errorf(`the table of arcs has no column "cost", only %s`, text.Quote(strings.Join(t.headings, ", "))))
	case t.has(cost) && t.has(profit):
		return t.sheet.At(t.first, errors.New("the table has both a cost and a profit: keep the one to minimise or maximise"))
	case t.has(gain) && t.has(loss):
		return t.sheet.At(t.first, errors.New("the table has both a gain and a loss: keep one"))
	case slices.ContainsFunc(t.headings, func(heading string) bool { return cells.Key(heading) == "amplitude" }):
		return t.sheet.At(t.first, errors.New("an amplitude measures flow on arrival, as CALVIN does: "+
			`save the table as CSV with the columns i, j, k, cost, amplitude, lower_bound, upper_bound, or call it "gain"`))
	}
	price := cost
	if r.net.Maximize = t.has(profit); r.net.Maximize {
		price = profit
		if !t.exact {
			r.log.Notef("maximising the column %s", text.Quote(t.headings[t.column[profit]]))
		}
	}
	return t.eachRow(func(row cells.Row) error {
		if isTotal(row) && (t.cell(row, from) == "" || t.cell(row, to) == "") {
			r.log.Notef("ignored the row of totals at %s %d", t.sheet.Place, row.Line)
			return nil
		}
		arc, err := r.parseArc(t, row, price)
		if err == nil {
			arcs := r.net.AddArc(arc) + 1
			build.Reserve(&r.net.Arcs, 1<<bits.Len(uint(arcs)))
		}
		return err
	})
}

func (r *reader) parseArc(t *table, row cells.Row, price field) (network.Arc, error) {
	arc := network.Arc{Name: strings.Clone(t.cell(row, name))}
	var errs [8]error
	var lost float64
	arc.Tail, errs[0] = r.end(t, row, from)
	arc.Head, errs[1] = r.end(t, row, to)
	arc.Cost, errs[2] = t.number(row, price, math.NaN())
	arc.Lower, errs[3] = t.number(row, lower, 0)
	arc.Upper, errs[4] = t.number(row, capacity, math.Inf(1))
	arc.Take, errs[5] = t.number(row, take, 1)
	arc.Gain, errs[6] = t.number(row, gain, 1)
	lost, errs[7] = t.number(row, loss, 0)
	if err := cmp.Or(errs[:]...); err != nil {
		return arc, err
	}
	switch arc.Gain -= lost; {
	case math.IsNaN(arc.Cost):
		return arc, fmt.Errorf("there is no number under %s: write 0 if that is meant", text.Quote(t.headings[t.column[price]]))
	case lost > 1:
		return arc, fmt.Errorf("the loss is %s, which is more than all: write it as a fraction, or with %%", number.String(lost))
	}
	return arc, cmp.Or(build.CheckFinite("cost", arc.Cost), build.CheckFinite("gain", arc.Gain), build.CheckFinite("take", arc.Take),
		build.CheckBounds(arc.Lower, arc.Upper))
}

// end returns the node in the field from or to. One that is not in the table of nodes has no supply.
func (r *reader) end(t *table, row cells.Row, f field) (network.Node, error) {
	label := t.cell(row, f)
	if v, known := r.nodes[label]; known {
		return v, nil
	}
	label = norm.NFC.String(label)
	if v, known := r.nodes[label]; known {
		return v, nil
	}
	if label == "" || label == nested || label == cells.Uncalculated {
		return 0, fmt.Errorf("there is no node under %s (an arc with one end has %s there)", text.Quote(t.headings[t.column[f]]), outside)
	}
	if strings.EqualFold(label, outside) {
		return network.Outside, nil
	}
	if v, similar := r.folded[strings.ToLower(label)]; similar {
		both := text.Quote(label) + " and " + text.Quote(r.net.NodeName(v))
		return 0, fmt.Errorf("the nodes %s differ only in letter case: spell them alike, or list both in the table of nodes", both)
	}
	return r.addNode(label, 0, 0), nil
}

func (r *reader) addNode(label string, lower, upper float64) network.Node {
	label = strings.Clone(label) // so that the file's text can be freed
	v := r.net.AddRangedNode(label, lower, upper)
	r.nodes[label], r.folded[strings.ToLower(label)] = v, v
	return v
}

// remark says what was ignored or assumed, and what looks like a misspelt name.
func (r *reader) remark(arcs, nodes *table) {
	if ignored := arcs.ignored(); ignored != nil {
		r.log.Notef("ignored columns of the arcs: %s", strings.Join(ignored, ", "))
	}
	if r.net.NumArcs() == 0 {
		r.log.Warnf("the table of arcs is empty")
	}
	if nodes == nil {
		r.log.Warnf("there is no table of nodes, so every supply is 0: give one with --nodes, or put it in the same file")
		return
	}
	if ignored := nodes.ignored(); ignored != nil {
		r.log.Notef("ignored columns of the nodes: %s", strings.Join(ignored, ", "))
	}
	if r.total != nil {
		r.log.Notef("ignored the last row of the nodes, %s, which no arc touches", text.Quote(r.total.label))
	}
	r.warnOfMisspelling()
}

// warnOfMisspelling points out the nodes that a misspelt name leaves: one that nothing can reach, and a dead end.
func (r *reader) warnOfMisspelling() {
	sends, receives := make([]bool, r.net.NumNodes()+1), make([]bool, r.net.NumNodes()+1)
	for j, tail := range r.net.Tail {
		sends[tail+1], receives[r.net.Head[j]+1] = true, true
	}
	var unlisted, deadEnds, stranded text.Tally
	for v, label := range r.net.NodeNames {
		switch out, in := sends[v+1], receives[v+1]; {
		case v >= r.listed && out && in:
			unlisted.Add(label)
		case v >= r.listed:
			deadEnds.Add(label)
		case !out && !in && (r.net.SupplyLower[v] != 0 || r.net.SupplyUpper[v] != 0):
			stranded.Add(label)
		}
	}
	if unlisted.Count > 0 {
		r.log.Notef("nodes that are not in the table of nodes have no supply: %s", &unlisted)
	}
	if deadEnds.Count > 0 {
		r.log.Warnf("these nodes are not in the table of nodes, and only send or only receive: %s", &deadEnds)
	}
	if stranded.Count > 0 {
		r.log.Warnf("no arc touches these nodes, which have a supply or demand: %s", &stranded)
	}
}

// isTotal reports whether a row begins as a spreadsheet's row of sums does.
func isTotal(row cells.Row) bool {
	for _, cell := range row.Cells {
		if cell != "" {
			return slices.ContainsFunc([]string{"total", "total:", "totals", "grand total", "sum"},
				func(word string) bool { return strings.EqualFold(cell, word) })
		}
	}
	return false
}
