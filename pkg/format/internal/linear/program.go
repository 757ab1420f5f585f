// Package linear turns a linear program, as MPS, LP and .nl files state it, into a generalized network.
package linear

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// Infinity is the size from which a bound in MPS or LP means no bound, as in CPLEX and HiGHS.
const Infinity = 1e20

// Row is a constraint.
type Row struct {
	Name         string
	Lower, Upper float64
	Line         int
	// Accounted marks a free row whose content is elsewhere, such as the one that MPS keeps the costs in.
	Accounted bool
	// defines marks a row that has become a Definition, and tried one that was looked at for that.
	defines, tried bool
}

// Column is a variable.
type Column struct {
	Cost, Lower, Upper float64
	// Line is where it was last bounded, or else first named.
	Line    int
	Integer bool
	// LowerGiven and Bounded are set once the file has stated the lower bound, and any bound.
	LowerGiven, Bounded bool
}

type entry struct {
	row, column, line int32
	value             float64
}

// Program is a linear program as a reader meets it.
type Program struct {
	Rows     []Row
	Columns  []Column
	Offset   float64
	Maximize bool
	// Disguise is set by Network if the program was not one as it stood.
	Disguise *Disguise

	// unfree names the objective's variable, if only its bounds kept it from being defined.
	unfree  string
	names   *build.Names
	recent  int // the column that was last named
	entries []entry
	log     *text.Log
}

// NewProgram returns an empty program.
func NewProgram(log *text.Log) *Program { return &Program{names: build.NewNames(), log: log} }

// Column returns the index of the named column, which it adds if it is new.
func (p *Program) Column(name []byte, line int) int {
	// Files mostly name a column again straight away, or name the one after it.
	for j := p.recent; j < min(p.recent+2, len(p.Columns)); j++ {
		if string(p.names.Bytes(int32(j))) == string(name) {
			p.recent = j
			return j
		}
	}
	j := int(p.names.Add(name))
	p.recent = j
	if j == len(p.Columns) {
		p.Columns = build.Append(p.Columns, Column{Upper: math.Inf(1), Line: line})
	}
	return j
}

// HasColumn reports whether the name has been met.
func (p *Program) HasColumn(name []byte) bool { return p.names.Find(name) >= 0 }

// ColumnName returns the name of column j.
func (p *Program) ColumnName(j int) string { return p.log.Decode(p.names.Bytes(int32(j))) }

// AddEntry adds value to a coefficient.
func (p *Program) AddEntry(row, column int, value float64, line int) {
	p.entries = build.Append(p.entries, entry{int32(row), int32(column), int32(line), value})
}

// Bound returns x, or an infinity if x stands for one.
func (p *Program) Bound(x float64) float64 {
	if math.Abs(x) < Infinity {
		return x
	}
	if math.Abs(x) < 1e30 {
		p.log.Notef("bounds of 1e20 and beyond were read as infinite")
	}
	return math.Copysign(math.Inf(1), x)
}

// Network returns the program as a network, and the rows that became bounds in it.
func (p *Program) Network() (*network.Network, []BoundRow, error) {
	if err := p.check(); err != nil {
		return nil, nil, err
	}
	columns, err := p.byColumn()
	if err == nil && p.joinRanges(columns) {
		p.entries = columns.entries
		columns, err = p.byColumn()
	}
	if err != nil {
		return nil, nil, err
	}
	folded, err := p.chooseBoundRows(columns)
	if err != nil {
		p.Disguise = p.unmask(columns)
		if columns, err = p.byColumn(); err == nil {
			folded, err = p.chooseBoundRows(columns)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return p.assemble(columns, folded)
}

func (p *Program) assemble(columns matrix, folded []bool) (*network.Network, []BoundRow, error) {
	defined := map[int]*Definition{}
	if p.Disguise != nil {
		for i := range p.Disguise.Definitions {
			defined[p.Disguise.Definitions[i].Column] = &p.Disguise.Definitions[i]
		}
	}
	net := &network.Network{Offset: p.Offset, Maximize: p.Maximize}
	nodes := p.addNodes(net, folded)
	f := folder{net: net}
	var ends []build.Entry
	var bounds []entry
	for j, name := range p.names.Strings(p.log)[:len(p.Columns)] {
		ends, bounds = ends[:0], bounds[:0]
		for _, e := range columns.of(j) {
			if folded[e.row] {
				bounds = append(bounds, e)
			} else {
				ends = append(ends, build.Entry{Node: nodes[e.row], Value: e.value})
			}
		}
		c := p.Columns[j]
		arc := arcOf(ends).WithBounds(c.Lower, c.Upper)
		arc.Cost, arc.Name = c.Cost, name
		f.addArc(arc, bounds, p.Rows)
		if def := defined[j]; def != nil {
			f.rows = append(f.rows, BoundRow{Name: p.Rows[def.row].Name, Index: j, Arc: arc, fixedDual: def.dual, row: def.row})
		}
		build.Reserve(&net.Arcs, len(p.Columns))
	}
	f.finish()
	if bounds := len(f.rows) - len(defined); bounds > 0 {
		p.log.Notef("%d rows with a single entry became bounds; their duals are reported after the other rows'", bounds)
	}
	if p.Disguise != nil {
		p.Disguise.renumber(nodes, &f)
	}
	return net, f.rows, net.Validate()
}

func (p *Program) check() error {
	var integers text.Tally
	for j := range p.Columns {
		c := &p.Columns[j]
		if p.Maximize && math.IsInf(c.Cost, -1) {
			c.Cost = math.Inf(1)
		}
		err := build.CheckBounds(c.Lower, c.Upper)
		if err == nil {
			err = build.CheckCost(&c.Cost, &c.Lower, &c.Upper)
		}
		if err != nil {
			return text.At(c.Line, fmt.Errorf("column %s: %w", text.Quote(p.ColumnName(j)), err))
		}
		if c.Integer {
			integers.Add(p.ColumnName(j))
		}
	}
	if integers.Count > 0 {
		p.log.Warnf("integer variables were relaxed, and may take fractional values: %s", &integers)
	}
	for _, row := range p.Rows {
		if err := build.CheckBounds(row.Lower, row.Upper); err != nil {
			return text.At(row.Line, fmt.Errorf("row %s: %w", text.Quote(row.Name), err))
		}
	}
	return build.CheckSize(len(p.Rows), len(p.Columns))
}

func (r Row) isFree() bool { return math.IsInf(r.Lower, -1) && math.IsInf(r.Upper, 1) }

// matrix holds column j's entries in entries[start[j]:start[j+1]].
type matrix struct {
	entries []entry
	start   []int
}

func (m matrix) of(j int) []entry { return m.entries[m.start[j]:m.start[j+1]] }

// sortEntries orders the entries by column, and then by row.
func (p *Program) sortEntries() {
	next := make([]int, len(p.Columns)+1)
	for _, e := range p.entries {
		next[e.column+1]++
	}
	for j := range p.Columns {
		next[j+1] += next[j]
	}
	sorted := mem.Make[entry](len(p.entries))
	for _, e := range p.entries {
		sorted[next[e.column]] = e
		next[e.column]++
	}
	start := 0
	for _, end := range next[:len(p.Columns)] {
		slices.SortStableFunc(sorted[start:end], func(a, b entry) int { return int(a.row - b.row) })
		start = end
	}
	p.entries = sorted
}

// byColumn sorts the entries, sums those of one row and column, and drops zeros and free rows.
func (p *Program) byColumn() (matrix, error) {
	p.sortEntries()
	m := matrix{entries: p.entries[:0], start: make([]int, len(p.Columns)+1)}
	for i := 0; i < len(p.entries); {
		e := p.entries[i]
		for i++; i < len(p.entries) && p.entries[i].column == e.column && p.entries[i].row == e.row; i++ {
			e.value += p.entries[i].value
		}
		if !tolerance.IsFinite(e.value) {
			return m, text.At(int(e.line), fmt.Errorf("column %s has an infinite coefficient", text.Quote(p.ColumnName(int(e.column)))))
		}
		if e.value != 0 && !p.Rows[e.row].isFree() {
			m.entries = append(m.entries, e)
			m.start[e.column+1]++
		}
	}
	for j := range p.Columns {
		m.start[j+1] += m.start[j]
	}
	return m, nil
}

// chooseBoundRows marks the single-entry rows of the columns that have more than two entries.
// Other such rows stay nodes, which changes nothing and keeps the network closest to its file.
func (p *Program) chooseBoundRows(m matrix) ([]bool, error) {
	length, folded := p.rowLengths(m), make([]bool, len(p.Rows))
	for j := range p.Columns {
		if len(m.of(j)) <= 2 && (p.Disguise == nil || p.Disguise.Fixed[j] == nil) {
			continue
		}
		var shared []entry
		for _, e := range m.of(j) {
			if folded[e.row] = length[e.row] == 1; !folded[e.row] {
				shared = append(shared, e)
			}
		}
		if len(shared) > 2 {
			return nil, p.notANetwork(j, shared)
		}
	}
	return folded, nil
}

func (p *Program) notANetwork(j int, entries []entry) error {
	const shown = 8
	var rows []string
	for _, e := range entries[:min(len(entries), shown)] {
		rows = append(rows, text.Quote(p.Rows[e.row].Name))
	}
	if len(entries) > shown {
		rows = append(rows, "…")
	}
	hint := ""
	if p.unfree != "" {
		hint = fmt.Sprintf("; if a row only defines the objective %s, declare that variable free", text.Quote(p.unfree))
	}
	return text.At(int(entries[2].line), fmt.Errorf(
		"not a generalized network: column %s has entries in the %d rows %s, and may have two at most%s",
		text.Quote(p.ColumnName(j)), len(entries), strings.Join(rows, ", "), hint))
}

// addNodes returns the node of each row, or Outside.
func (p *Program) addNodes(net *network.Network, folded []bool) []network.Node {
	nodes := make([]network.Node, len(p.Rows))
	var free text.Tally
	for i, row := range p.Rows {
		switch nodes[i] = network.Outside; {
		case row.Accounted || row.defines:
		case row.isFree():
			free.Add(row.Name)
		case !folded[i]:
			nodes[i] = net.AddRangedNode(row.Name, row.Lower, row.Upper)
		}
	}
	if free.Count > 0 {
		p.log.Notef("rows that constrain nothing were left out: %s", &free)
	}
	return nodes
}

// arcOf makes a positive entry the tail and a negative one the head, where the signs allow.
func arcOf(ends []build.Entry) network.Arc {
	arc := network.NewArc(network.Outside, network.Outside, 0)
	if len(ends) == 2 && ends[0].Value < 0 && ends[1].Value > 0 {
		ends[0], ends[1] = ends[1], ends[0]
	}
	for i, e := range ends {
		if i == 0 && (e.Value > 0 || len(ends) == 2) {
			arc.Tail, arc.Take = e.Node, e.Value
		} else {
			arc.Head, arc.Gain = e.Node, -e.Value
		}
	}
	return arc
}
