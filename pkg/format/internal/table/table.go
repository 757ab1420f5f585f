// Package table reads and writes a network as tables of arcs and of nodes, or as matrices, in sheets of cells or in JSON.
//
// Reading has three steps. find cuts the sheets into tables. A survey then says what each table and column is, from the
// headings and a sample of the cells, and refuses what is in doubt. Last, a reader builds the network. A matrix reaches
// the reader as a table of arcs and tables of nodes, so there is one way to read a number and one to state a supply.
package table

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	// maxHeadings bounds the work of finding that a row is no header. A matrix may be wider.
	maxHeadings = 1024
	// sampleSize is how many cells of a column are looked at to tell what it holds.
	sampleSize = 64
)

// kind is what a table holds.
type kind uint8

const (
	unsorted kind = iota
	ofArcs
	ofNodes
	ofMatrix
)

func (k kind) String() string { return [...]string{"sheet", "arcs", "nodes", "matrix"}[k] }

// table is a header, and the part of a sheet that it governs.
type table struct {
	header
	sheet *cells.Sheet
	// The header is on the line first. The rows come after the line body and before the line end, in the columns lo up to hi.
	first, body, end, lo, hi int
	// titles are the lines above the header, the nearest first.
	titles []string
	// samples has the first cells of each column that are not empty, and seen counts the rows.
	samples []sample
	seen    int
	// follows is set if the table begins with numbers below one of arcs or nodes, whose rows these might be.
	follows bool
	// exact is set where no row is a comment, a footnote, a sum or a repeat of the header: in JSON, and in a view of a matrix.
	exact bool
	// matrix is set in a view of one.
	matrix *matrix
	// ofDemand makes a limit that names no side one on the demand.
	ofDemand bool
	// repeats lets rows repeat a node with the same figures, as a table of arcs does that has supplies too.
	repeats bool
	// unpriced is set for a graph whose edges have no weights, which all cost nothing.
	unpriced bool
	// shift is added to a column of a view, to place the cell that it has just yielded.
	shift int
}

// rows yields the rows that are not blank, and stops after an error.
func (t *table) rows() iter.Seq2[cells.Row, error] {
	return func(yield func(cells.Row, error) bool) {
		for row, err := range t.sheet.Rows {
			if row.Line <= t.body && !t.exact {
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
			skip := !t.exact && (len(row.Cells) == 0 || isComment(row) || slices.Equal(row.Cells, t.written))
			if !skip && !yield(row, nil) {
				return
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
		if len(row.Cells) > len(t.headings) && row.Kinds == nil && !isRemark(row, len(t.headings)) {
			err = fmt.Errorf("the row has %d cells and its header %d: a cell that holds the delimiter needs quotes",
				len(row.Cells), len(t.headings))
		}
		if err == nil {
			err = read(row)
		}
		if err != nil {
			return t.sheet.At(row.Line, t.blameHeader(row, err))
		}
	}
	return nil
}

// blameHeader adds the likelier cause to the error of a row that looks like a header of nodes. The row cannot simply be
// taken for one, since "Well, Storage" may as well be an arc that lacks its cost.
func (t *table) blameHeader(row cells.Row, err error) error {
	if t.exact || !mayHeadList(row.Cells) {
		return err
	}
	return fmt.Errorf("if %s heads a table of nodes, put a blank row above it; as a row of the %s, %w",
		text.Quote(strings.Join(row.Cells[firstFilled(row.Cells):], ", ")), t.kind, err)
}

// isRemark reports whether a row that is wider than its header is a footnote with commas, or has one beside it.
func isRemark(row cells.Row, width int) bool {
	return isFootnote(row) || row.Cells[width] == "" && !hasNumber(row.Cells[width:])
}

func (t *table) cell(row cells.Row, role heading.Role) string {
	cell, _ := row.At(t.column[role])
	return cell
}

// observe adds a row to the samples.
func (t *table) observe(row cells.Row) {
	t.seen++
	if n := min(len(row.Cells), maxHeadings); len(t.samples) < n {
		t.samples = append(t.samples, make([]sample, n-len(t.samples))...)
	}
	for c := range min(len(row.Cells), maxHeadings) {
		if s := &t.samples[c]; len(s.cells) < sampleSize && row.Cells[c] != "" {
			s.add(row.At(c))
		}
	}
}

func (t *table) sample(c int) *sample {
	if c < 0 || c >= len(t.samples) {
		return &sample{}
	}
	return &t.samples[c]
}

// firstSampled returns the first column that has any cell, or -1.
func (t *table) firstSampled() int {
	return slices.IndexFunc(t.samples, func(s sample) bool { return s.cells != nil })
}

func (t *table) hasFigures() bool {
	return hasNumber(t.headings) || slices.ContainsFunc(t.samples, func(s sample) bool { return s.figures > 0 })
}

// spot is a cell of a sheet. Its column counts from 0.
type spot struct {
	sheet        *cells.Sheet
	line, column int
}

func (t *table) spot(c int) spot { return spot{t.sheet, t.first, t.lo + c} }

// reference names the cell as a spreadsheet does: "B7".
func (s spot) reference() string {
	letters := ""
	for n := s.column + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return letters + strconv.Itoa(s.line)
}

// String names the cell as a choice does: "@B7", or "@Plants!B7".
func (s spot) String() string {
	if s.sheet.Title == "" {
		return "@" + s.reference()
	}
	return "@" + s.sheet.Title + "!" + s.reference()
}
