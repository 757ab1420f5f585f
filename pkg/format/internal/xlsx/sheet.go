package xlsx

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	maxRows    = 1 << 20 // Excel's own limit
	maxColumns = 1 << 14 // likewise
	// freeColumns is how wide a row may be before its empty cells count as input.
	freeColumns = 256
)

// grid holds only the cells that are not empty, so that its size follows that of the XML.
type grid struct {
	cells []cell
	rows  []gridRow
}

type cell struct {
	text   string
	column int32
	kind   cells.Kind
}

// gridRow owns the cells up to end.
type gridRow struct{ number, end int }

func (g *grid) all(yield func(cells.Row, error) bool) {
	row, start := cells.Row{Kinds: []cells.Kind{}}, 0
	for _, r := range g.rows {
		row.Line, row.Cells, row.Kinds = r.number, row.Cells[:0], row.Kinds[:0]
		for _, c := range g.cells[start:r.end] {
			for len(row.Cells) <= int(c.column) {
				row.Cells, row.Kinds = append(row.Cells, ""), append(row.Kinds, cells.Text)
			}
			row.Cells[c.column], row.Kinds[c.column] = c.text, c.kind
		}
		if start = r.end; !yield(row, nil) {
			return
		}
	}
}

// sheetReader is the state within a worksheet's XML.
type sheetReader struct {
	*workbook
	grid
	row, column int
	// zeros are the cells with a formula whose value is 0 in a stale workbook, and computed the columns with another value.
	zeros    []int
	computed map[int32]bool
	merged   []string
	// The rest describe the current cell.
	content           []byte
	cellType          string
	style             int
	formula, hasValue bool
}

func (w *workbook) readSheet(name string) (*grid, error) {
	s := &sheetReader{workbook: w, computed: map[int32]bool{}}
	if err := w.walk(name, &s.content, visitor{s.start, s.end}); err != nil {
		return nil, err
	}
	// XlsxWriter stores 0 unless it is given a value. An author who gave some gave all of that column.
	for _, i := range s.zeros {
		if c := &s.cells[i]; !s.computed[c.column] {
			c.text, c.kind = cells.Uncalculated, cells.Text
		}
	}
	return &s.grid, s.fillMerged()
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *sheetReader) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "row":
		given, _ := strconv.Atoi(attribute(e, "r")) // a row without a number follows the last
		s.row, s.column = max(s.row+1, min(given, maxRows)), -1
	case "c":
		s.column = columnOf(attribute(e, "r"), s.column+1)
		s.style, _ = strconv.Atoi(attribute(e, "s")) // the default is 0
		s.content, s.cellType, s.formula, s.hasValue = s.content[:0], attribute(e, "t"), false, false
	case "mergeCell":
		s.merged = append(s.merged, attribute(e, "ref"))
	case "f":
		s.formula = true
	case "v":
		s.hasValue = true
	}
	return nil
}

// columnOf returns the column of a reference such as "AB12", counted from 0.
func columnOf(reference string, otherwise int) int {
	column := 0
	for i := 0; i < len(reference) && reference[i] >= 'A' && column <= maxColumns; i++ {
		column = 26*column + int(reference[i]&0x1f)
	}
	if column == 0 {
		return otherwise
	}
	return column - 1
}

func (s *sheetReader) end(element string) error {
	switch element {
	case "c":
		c, err := s.currentCell()
		if c.text != "" && s.column >= 0 && s.column < maxColumns {
			if s.formula && s.stale && c.text != cells.Uncalculated {
				if x, isNumber := number.Parse(s.content); isNumber && x == 0 {
					s.zeros = append(s.zeros, len(s.cells))
				} else {
					s.computed[c.column] = true
				}
			}
			s.cells = append(s.cells, c)
		}
		return err
	case "row":
		if n := len(s.rows); len(s.cells) > 0 && (n == 0 || s.rows[n-1].end < len(s.cells)) {
			s.rows = append(s.rows, gridRow{s.row, len(s.cells)})
			return s.source.Charge(cellBytes * max(s.gaps()-freeColumns, 0))
		}
	}
	return nil
}

// cellBytes is what a cell takes in a row.
const cellBytes = 16

// gaps counts the empty cells of the latest row.
func (s *sheetReader) gaps() int {
	start, last := 0, int32(0)
	if n := len(s.rows); n > 1 {
		start = s.rows[n-2].end
	}
	for _, c := range s.cells[start:] {
		last = max(last, c.column)
	}
	return int(last) - len(s.cells[start:])
}

func (s *sheetReader) currentCell() (cell, error) {
	c := cell{text: string(s.content), column: int32(s.column)}
	switch {
	case s.formula && c.text == "" && (s.cellType != "str" || !s.hasValue):
		c.text = cells.Uncalculated
	case s.cellType == "s" && c.text != "":
		i, err := strconv.Atoi(c.text)
		if err != nil || i < 0 || i >= len(s.shared) {
			return c, fmt.Errorf("row %d: the workbook is damaged: it has no string %s", s.row, text.Quote(c.text))
		}
		c.text = s.shared[i]
		if err := s.source.Charge(len(c.text)); err != nil {
			return c, err
		}
	case s.cellType == "b":
		c.text = strconv.FormatBool(c.text == "1")
	case s.cellType == "d":
		c.kind, c.text = cells.Date, strings.Replace(strings.TrimSuffix(strings.TrimSuffix(c.text, "Z"), "T00:00:00"), "T", " ", 1)
	case s.cellType == "" || s.cellType == "n":
		if c.kind = cells.Number; s.style >= 0 && s.style < len(s.kinds) {
			c.kind = s.kinds[s.style]
		}
		c.text = strings.TrimSuffix(c.text, ".0") // so that a node is 7 in both tables
		if c.kind == cells.Date {
			c.text = s.dateOf(c.text)
		}
	default:
		c.text = unescape(c.text)
	}
	c.text = cells.Trim(c.text)
	return c, nil
}

// escapeAt returns the character that an escape such as "_x000D_" at the start of s stands for.
func escapeAt(s string) (rune, bool) {
	if len(s) < len("_x000D_") || s[:2] != "_x" || s[6] != '_' {
		return 0, false
	}
	code, err := strconv.ParseUint(s[2:6], 16, 16)
	return rune(code), err == nil
}

func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	var plain strings.Builder
	for i := 0; i < len(s); i++ {
		if r, ok := escapeAt(s[i:]); ok {
			plain.WriteRune(r)
			i += len("_x000D_") - 1
		} else {
			plain.WriteByte(s[i])
		}
	}
	return plain.String()
}
