package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// axis is the rows of a matrix, or its columns.
type axis int

const (
	down axis = iota
	across
)

func (a axis) other() axis { return 1 - a }

// use is what a row or a column of a matrix is for.
type use uint8

const (
	forNode     use = iota
	forMargin       // the supplies or the demands of the nodes that it crosses
	forRelation     // how those are to be met
	forSum
	forNothing
)

// line is a row or a column of a matrix.
type line struct {
	label string
	// index is the row of the grid, or the column of the table.
	index  int
	spot   spot
	use    use
	role   heading.Role // of a margin
	chosen *choice
}

// matrix is a table with a node for each row and each column, and a route in each cell.
type matrix struct {
	*table
	grid []cells.Row
	// labels is the column with the names of the rows.
	labels int
	lines  [2][]*line
	// sources is the axis whose nodes send.
	sources axis
	meaning heading.Meaning
	// name is the title or the corner that the meaning came from, or else the nearest.
	name   string
	chosen *choice
	// finding says what the cells were read as.
	finding *finding
}

func (m *matrix) corner() spot { return m.spot(m.labels) }

// at returns the cell where line p of the axis crosses line q of the other.
func (m *matrix) at(a axis, p, q *line) (string, cells.Kind) {
	if a == across {
		p, q = q, p
	}
	return m.grid[p.index].At(q.index)
}

// using lists the lines of an axis that have a use.
func (m *matrix) using(a axis, u use) []*line {
	return slices.DeleteFunc(slices.Clone(m.lines[a]), func(l *line) bool { return l.use != u })
}

func (m *matrix) nodeLabels(a axis) []string { return labelsOf(m.using(a, forNode)) }

func labelsOf(lines []*line) []string {
	labels := make([]string, len(lines))
	for i, l := range lines {
		labels[i] = l.label
	}
	return labels
}

// newMatrix holds a table in memory, and says what its rows and columns would be for if it were a matrix.
func newMatrix(t *table, choices *Choices) (*matrix, error) {
	m := &matrix{table: t, labels: t.firstSampled()}
	// A word such as "From" may stand to the left of the names.
	for next := m.labels + 1; next < len(t.headings) && t.headings[next] == "" && len(t.sample(next).cells) > 0; next++ {
		m.labels = next
	}
	width := len(t.headings)
	for row, err := range t.rows() {
		if err != nil {
			return nil, err
		}
		if len(row.Cells) <= m.labels+1 || isFootnote(row) && !isMarks(row) {
			continue
		}
		l := &line{index: len(m.grid), spot: spot{t.sheet, row.Line, t.lo + m.labels}}
		for c := m.labels; c >= 0 && l.label == ""; c-- {
			l.label = row.Cells[c]
		}
		m.lines[down], width = append(m.lines[down], l), max(width, len(row.Cells))
		m.grid = append(m.grid, cells.Row{Line: row.Line, Cells: slices.Clone(row.Cells), Kinds: slices.Clone(row.Kinds)})
	}
	if err := checkArea(len(m.grid), width, m.grid); err != nil {
		return nil, t.sheet.At(t.first, err)
	}
	for c := m.labels + 1; c < width; c++ {
		label, _ := cells.Row{Cells: t.headings}.At(c)
		m.lines[across] = append(m.lines[across], &line{label: label, index: c, spot: t.spot(c)})
	}
	for _, a := range [...]axis{down, across} {
		m.sortLines(a, choices)
	}
	for _, a := range [...]axis{down, across} {
		m.findMargins(a)
	}
	return m, nil
}

// checkArea refuses a grid that is nearly all beyond the ends of its rows, since work on it is not bounded by its text.
func checkArea(rows, width int, grid []cells.Row) error {
	held := width
	for _, row := range grid {
		held += len(row.Cells)
	}
	if rows*width > 1<<20+64*held {
		return errors.New("the table is too wide and too empty for a matrix")
	}
	return nil
}

// sortLines finds the lines that the user named, and those that hold no numbers or only sums.
func (m *matrix) sortLines(a axis, choices *Choices) {
	lines := m.lines[a]
	for i, chosen := range choices.of(ofNodes, labelsOf(lines), func(i int) spot { return lines[i].spot }) {
		l := lines[i]
		figures, relations, words := m.tally(a, l)
		switch role := chosen.over(ofNodes, heading.Meaning{}).Role; {
		case chosen != nil && role >= heading.Cost:
			l.use, l.role, l.chosen = forMargin, role, chosen
		case chosen != nil && role == heading.None:
			l.use, l.chosen = forNothing, chosen
		case figures == 0 && relations > 0:
			l.use = forRelation
		case figures == 0 && (words > 0 || l.label == ""):
			l.use = forNothing
		case !isMargin(l.label) && (isTotal(l.label) || heading.IsFlow(l.label)):
			l.use = forSum
		}
	}
}

func (m *matrix) tally(a axis, l *line) (figures, relations, words int) {
	for _, crossing := range m.lines[a.other()] {
		switch cell, _ := m.at(a, l, crossing); {
		case isFigure(cell):
			return 1, 0, 0
		case isRelation(cell):
			relations++
		case !isNoRoute(cell):
			words++
		}
	}
	return 0, relations, words
}

func isDemand(role heading.Role) bool {
	return role == heading.Demand || role == heading.MaxDemand || role == heading.MinDemand
}

func isSupply(role heading.Role) bool {
	return role == heading.Supply || role == heading.MaxSupply || role == heading.MinSupply
}

// orient finds the axis of the sources: by the margins, by what other tables say of the nodes, or by the corner.
func (m *matrix) orient(sides map[string]heading.Role) {
	votes := 0 // for sources across
	count := func(a axis, role heading.Role) {
		if isSupply(role) == (a == across) && (isSupply(role) || isDemand(role)) {
			votes++
		} else if isSupply(role) || isDemand(role) {
			votes--
		}
	}
	for _, a := range [...]axis{down, across} {
		for _, l := range m.using(a, forMargin) {
			count(a.other(), l.role)
		}
	}
	corner, _ := cells.Row{Cells: m.headings}.At(m.labels)
	if ends := heading.Ends(corner); votes == 0 && len(ends) == 2 {
		count(down, map[heading.Role]heading.Role{heading.From: heading.Supply, heading.To: heading.Demand}[ends[0]])
	}
	if votes == 0 {
		for _, a := range [...]axis{down, across} {
			for _, label := range m.nodeLabels(a) {
				count(a, sides[fold(label)])
			}
		}
	}
	if votes > 0 {
		m.sources = across
	}
}

// checkLabels refuses a node without a name, or with that of another.
func (m *matrix) checkLabels() error {
	for _, a := range [...]axis{down, across} {
		met := map[string]bool{}
		for _, l := range m.using(a, forNode) {
			switch {
			case l.label == "":
				return m.sheet.At(l.spot.line, fmt.Errorf("the matrix has numbers but no name at %s: write one, or give %s or %s or %s",
					l.spot.reference(), flag("supply", l.spot.String()), flag("demand", l.spot.String()), flag(ignore, l.spot.String())))
			case met[l.label]:
				return m.sheet.At(l.spot.line, fmt.Errorf("the matrix has %s twice on one side", text.Quote(l.label)))
			}
			met[l.label] = true
		}
	}
	return nil
}
