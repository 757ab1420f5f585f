package table

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	// maxTitleRows is how far down the first header is looked for when the delimiter is chosen.
	maxTitleRows = 100
	// maxTables bounds the passes over a sheet.
	maxTables = 16
	// maxHeadings and maxGaps bound the work of finding that a row is no header.
	maxHeadings = 1024
	maxGaps     = 3
)

// table is a header, and the part of a sheet that it governs.
type table struct {
	*header
	sheet *cells.Sheet
	// The header is on the line first, and the rows end before the line end. The columns are lo up to hi.
	first, end, lo, hi int
	// exact is set for JSON, where no row is a comment or a repeat of the header, and no name has another meaning.
	exact bool
}

// rows yields the rows that are not blank, and stops after an error.
func (t *table) rows() iter.Seq2[cells.Row, error] {
	return func(yield func(cells.Row, error) bool) {
		for row, err := range t.sheet.Rows {
			if row.Line <= t.first && !t.exact {
				continue
			}
			if row.Line >= t.end {
				return
			}
			if err != nil {
				yield(row, t.sheet.At(row.Line, err))
				return
			}
			row = row.Slice(t.lo, t.hi)
			skip := !t.exact && (len(row.Cells) == 0 || isComment(row) || slices.Equal(row.Cells, t.headings))
			if !skip && !yield(row, nil) {
				return
			}
		}
	}
}

// isComment spares a row that begins with a name such as "#1".
func isComment(row cells.Row) bool {
	return strings.HasPrefix(row.Cells[0], "#") && (len(row.Cells) == 1 || !hasNumber(row.Cells))
}

func hasNumber(row []string) bool {
	return slices.ContainsFunc(row, func(cell string) bool {
		if cell == "" || cell[0] > '9' {
			return false
		}
		_, ok := number.Parse(cell)
		return ok || strings.Trim(cell, "0123456789.,-+$% ") == ""
	})
}

// headersIn returns the tables that a row heads: none, one, or two side by side.
func headersIn(row cells.Row) []*table {
	if len(row.Cells) < 2 || len(row.Cells) > maxHeadings || hasNumber(row.Cells) {
		return nil
	}
	for gap, tried := 1, 0; gap < len(row.Cells) && tried < maxGaps; gap++ {
		if row.Cells[gap] != "" || row.Cells[gap-1] == "" {
			continue
		}
		tried++
		left, right := parseHeader(row.Cells[:gap]), parseHeader(row.Cells[gap:])
		if left != nil && right != nil {
			return []*table{{header: left, hi: gap}, {header: right, lo: gap, hi: math.MaxInt}}
		}
	}
	if h := parseHeader(row.Cells); h != nil {
		return []*table{{header: h, hi: math.MaxInt}}
	}
	return nil
}

// find returns the tables of a sheet. Rows of one cell just above a header are its title.
func find(sheet *cells.Sheet, log *text.Log) ([]*table, error) {
	var tables, open []*table
	title, stray := 0, 0 // where the title may begin, and a row of data under no header
	for row, err := range sheet.Rows {
		if len(row.Cells) == 0 && err == nil {
			continue
		}
		repeats := len(open) == 1 && slices.Equal(row.Cells, open[0].headings)
		found := headersIn(row)
		switch {
		case found != nil && !repeats:
			if title == 0 {
				title = row.Line
			}
			for _, t := range open {
				t.end = title
			}
			for _, t := range found {
				t.sheet, t.first, t.end = sheet, row.Line, math.MaxInt
			}
			if tables, open, title = append(tables, found...), found, 0; len(tables) > maxTables {
				return nil, sheet.At(row.Line, errors.New("there are too many headers"))
			}
		case isTitle(row) && title == 0:
			title = row.Line
		case !isTitle(row):
			if title = 0; open == nil && stray == 0 && hasNumber(row.Cells[1:]) {
				stray = row.Line
			}
		}
	}
	if stray > 0 && tables != nil {
		log.Warnf("%s %d holds numbers, but is above the first header and was not read", sheet.Place, stray)
	}
	return tables, nil
}

func isTitle(row cells.Row) bool {
	first := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	return first == len(row.Cells)-1
}

// Delimiter returns the delimiter under which a header comes first in the text, and false if there is none.
// It then returns the likeliest, so that the message about the header can show its cells.
func Delimiter(head string) (delimiter byte, found bool) {
	delimiter, line := ',', math.MaxInt
	for _, d := range []byte(cells.Delimiters) {
		if !found && strings.Count(head, string(rune(d))) > strings.Count(head, string(rune(delimiter))) {
			delimiter = d
		}
		for row, err := range cells.Rows(head, d) {
			if row.Line > min(maxTitleRows, line-1) {
				break
			}
			if err == nil && headersIn(row) != nil {
				delimiter, line, found = d, row.Line, true
			}
		}
	}
	return delimiter, found
}

// noArcs explains why no table of arcs was found, by the first row that looks meant for a header.
func noArcs(sheets []*cells.Sheet, tables []*table) error {
	const want = `a table of arcs needs a header with the columns "from", "to" and "cost"`
	for _, sheet := range sheets {
		if hasTable(sheet, tables) {
			continue
		}
		for row, err := range sheet.Rows {
			if err == nil && len(row.Cells) > 0 && !isTitle(row) {
				return sheet.At(row.Line, fmt.Errorf("%s, but found %s", want, text.Quote(strings.Join(row.Cells, ", "))))
			}
		}
	}
	if tables != nil {
		return fmt.Errorf("this is a table of nodes, which goes after --nodes: %s", want)
	}
	return errors.New(want)
}
