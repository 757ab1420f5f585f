package table

import (
	"math"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

// view returns a table whose rows are made from the matrix, and have a cell for each of the meanings.
func (m *matrix) view(k kind, meanings []heading.Meaning, rows func(t *table, yield func(cells.Row) bool)) *table {
	t := &table{first: m.first, end: math.MaxInt, hi: math.MaxInt, exact: true, matrix: m}
	t.header = header{kind: k, headings: make([]string, len(meanings)), meanings: meanings, chosen: make([]*choice, len(meanings))}
	sheet := *m.sheet
	sheet.Rows = func(yield func(cells.Row, error) bool) { rows(t, func(row cells.Row) bool { return yield(row, nil) }) }
	t.sheet = &sheet
	t.assign()
	for row, err := range sheet.Rows {
		if err != nil {
			continue // the reading that follows reports it
		}
		if t.observe(row); t.seen == sampleSize {
			break
		}
	}
	return t
}

// place makes the messages about column c of a view speak of the cell where two lines cross, and returns its line.
func (t *table) place(c int, p, q *line) int {
	if p.spot.line < q.spot.line {
		p, q = q, p
	}
	t.headings[c], t.shift = q.label, q.spot.column-c
	return p.spot.line
}

func plain(role heading.Role) heading.Meaning { return heading.Meaning{Role: role, Fit: heading.Plain} }

// arcs returns the matrix as a table of arcs, without the cells that close a route or say nothing.
func (m *matrix) arcs() *table {
	return m.view(ofArcs, []heading.Meaning{plain(heading.From), plain(heading.To), m.meaning}, func(t *table, yield func(cells.Row) bool) {
		row := cells.Row{Cells: make([]string, 3), Kinds: make([]cells.Kind, 3)}
		m.eachCell(func(from, to *line, cell string, kind cells.Kind) bool {
			if isNoRoute(cell) {
				return true
			}
			row.Line, row.Cells[0], row.Cells[1], row.Cells[2], row.Kinds[2] = t.place(2, from, to), from.label, to.label, cell, kind
			return yield(row)
		})
	})
}

// margins returns the supplies and the demands as tables of nodes, the sources first.
func (m *matrix) margins() (views []*table) {
	for _, a := range [...]axis{m.sources, m.sources.other()} {
		lines := m.using(a.other(), forMargin)
		if len(lines) == 0 && !(m.meaning.Fits() && m.meaning.Role <= heading.Profit) {
			continue
		}
		meanings := []heading.Meaning{plain(heading.Name)}
		for _, l := range lines {
			if l.role == heading.Capacity && a != m.sources {
				l.role = heading.MaxDemand
			} else if l.role == heading.Capacity {
				l.role = heading.MaxSupply
			}
			meanings = append(meanings, plain(l.role))
		}
		if relations := m.using(a.other(), forRelation); len(relations) > 0 && len(lines) == 1 {
			lines, meanings = append(lines, relations[0]), append(meanings, plain(heading.Relation))
		}
		t := m.view(ofNodes, meanings, func(t *table, yield func(cells.Row) bool) { m.marginRows(a, lines, t, yield) })
		t.ofDemand = a != m.sources
		views = append(views, t)
	}
	return views
}

func (m *matrix) marginRows(a axis, margins []*line, t *table, yield func(cells.Row) bool) {
	for _, node := range m.using(a, forNode) {
		row := cells.Row{Line: node.spot.line, Cells: []string{node.label}, Kinds: []cells.Kind{cells.Text}}
		for i, l := range margins {
			cell, kind := m.at(a, node, l)
			row.Cells, row.Kinds = append(row.Cells, cell), append(row.Kinds, kind)
			if l.use == forMargin {
				row.Line = t.place(i+1, node, l)
			}
		}
		if node.label != "" && !yield(row) {
			return
		}
	}
}
