package cells

import (
	"fmt"
	"iter"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

// Kind is what a workbook or JSON says that a cell holds.
type Kind uint8

// A cell of any kind but Text holds a number as programs write it, whatever the user's decimal mark.
const (
	Text Kind = iota
	Number
	Percent // shown as a percentage, so 95% is held as 0.95
	Date
)

// Uncalculated is the text of a cell whose formula has no saved value.
const Uncalculated = "=(a formula with no value: open and save the workbook)"

// Row is a row of cells, with none that is empty at its end. It is valid until the next row is had.
type Row struct {
	Line  int
	Cells []string
	// Kinds is nil when all are Text.
	Kinds []Kind
}

// At returns cell c, which is empty if c is negative or past the end.
func (r Row) At(c int) (string, Kind) {
	switch {
	case c < 0 || c >= len(r.Cells):
		return "", Text
	case r.Kinds == nil:
		return r.Cells[c], Text
	}
	return r.Cells[c], r.Kinds[c]
}

// Slice returns the cells from column lo up to hi.
func (r Row) Slice(lo, hi int) Row {
	for hi = min(hi, len(r.Cells)); hi > lo && r.Cells[hi-1] == ""; {
		hi--
	}
	lo = min(lo, hi)
	if r.Cells = r.Cells[lo:hi]; r.Kinds != nil {
		r.Kinds = r.Kinds[lo:hi]
	}
	return r
}

// Sheet is a grid of cells that may hold tables.
type Sheet struct {
	// Name is the file's or the worksheet's, for messages.
	Name string
	// Title is the worksheet's bare name, or the file's if it is one of several. It may say what the sheet holds.
	Title string
	// Hidden names the sheets of the same workbook that were not read.
	Hidden []string
	// Delimiter parts the cells of a text, and is otherwise 0.
	Delimiter byte
	// Required is set for a file that was given for its table, and so must hold one.
	Required bool
	// Place goes before a row's number in messages: "line", or `sheet "Arcs", row`.
	Place string
	// Rows may be ranged over many times.
	Rows  iter.Seq2[Row, error]
	Style *number.Style
}

// At places an error on a row.
func (s *Sheet) At(line int, err error) error { return fmt.Errorf("%s %d: %w", s.Place, line, err) }

// Rows cuts delimited text into rows, and undoes Defuse. A row that comes with an error has only its line.
func Rows(text string, delimiter byte) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var record []string
		for line, rest := 1, text; rest != ""; {
			before := rest
			var err error
			if record, rest, err = Next(record[:0], rest, delimiter); err != nil {
				_, rest, _ = strings.Cut(before, "\n")
			}
			for c, cell := range record {
				if strings.HasPrefix(cell, "'") && isFormula(cell) {
					record[c] = cell[1:]
				}
			}
			if !yield(Row{Line: line, Cells: record}, err) {
				return
			}
			line += strings.Count(before[:len(before)-len(rest)], "\n")
		}
	}
}

// isFormula reports whether a spreadsheet would run the cell, once any apostrophes and blanks before it were gone.
func isFormula(cell string) bool {
	cell = strings.TrimLeft(cell, "' \t\r\n")
	return cell != "" && strings.IndexByte("=+-@", cell[0]) >= 0
}

// Defuse puts an apostrophe before text that a spreadsheet would take for a formula.
func Defuse(cell string) string {
	if isFormula(cell) {
		return "'" + cell
	}
	return cell
}
