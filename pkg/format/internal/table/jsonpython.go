package table

import (
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

// labelOrCell is cell, but it gives a list under a key that names a node as Python writes a tuple: ('A', 0).
// That is also how pandas writes the node in a table.
func (s *jsonScanner) labelOrCell(key string) (string, cells.Kind, error) {
	if s.peek() != '[' || !isAnyOf(key, "id", "name", "node", "source", "target", "from", "to") {
		return s.cell()
	}
	var label strings.Builder
	err := s.tuple(&label)
	return label.String(), cells.Text, err
}

func (s *jsonScanner) tuple(label *strings.Builder) error {
	items := 0
	label.WriteString("(")
	err := s.list("[]", func() error {
		if items++; items > 1 {
			label.WriteString(", ")
		}
		first := s.peek()
		switch first {
		case '[':
			return s.tuple(label)
		case '{':
			return s.expected("a part of a node's name")
		}
		item, _, err := s.cell()
		if first == '"' {
			item = "'" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(item) + "'"
		}
		label.WriteString(item)
		return err
	})
	if items == 1 {
		label.WriteString(",")
	}
	label.WriteString(")")
	return err
}

// jsonColumn is a member of the top level that may be a column: a list of cells, or an object that has them by row.
type jsonColumn struct {
	key   string
	start jsonScanner
}

// takeColumns reads the top level as a table of arcs, column by column, as DataFrame.to_json writes it.
// It reports whether that is one.
func (doc *jsonDocument) takeColumns(choices *Choices) bool {
	var headings []string
	var rows []cells.Row
	byIndex := map[string]int{}
	for c, column := range doc.columns {
		s, next := column.start, 0
		add := func(i int) error {
			if i == len(rows) {
				rows = append(rows, cells.Row{Line: s.line})
			}
			row := &rows[i]
			cell, kind, err := s.labelOrCell(column.key)
			for len(row.Cells) <= c {
				row.Cells, row.Kinds = append(row.Cells, ""), append(row.Kinds, cells.Text)
			}
			row.Cells[c], row.Kinds[c] = cells.Trim(cell), kind
			return err
		}
		var err error
		if headings = append(headings, column.key); s.peek() == '[' {
			err = s.list("[]", func() error { next++; return add(next - 1) })
		} else {
			err = s.object(func(index string) error {
				if _, known := byIndex[index]; !known {
					byIndex[index] = min(len(byIndex), len(rows))
				}
				return add(byIndex[index])
			})
		}
		if err != nil || c == 0 && len(rows)*len(doc.columns) > len(column.start.rest) { // too sparse for a table
			return false
		}
	}
	t := doc.addTable(ofArcs, "arcs", 1, func(yield func(cells.Row, error) bool) {
		_ = slices.ContainsFunc(rows, func(row cells.Row) bool { return !yield(row, nil) })
	})
	t.headings = headings
	for _, row := range rows {
		t.observe(row)
	}
	doc.ignored.Count, doc.leftOut = 0, nil
	t.readAs(ofArcs, choices)
	return t.has(heading.From) && t.has(heading.To)
}
