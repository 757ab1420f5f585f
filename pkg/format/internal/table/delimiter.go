package table

import (
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

// maxTitleRows is how far down the first header is looked for when the delimiter is chosen.
const maxTitleRows = 100

// Delimiter returns the delimiter under which a header comes first in the text, and false if there is none.
// It then returns the likeliest, so that the message about the header can show its cells.
func Delimiter(head string) (delimiter byte, found bool) {
	if delimiter, found = firstHeader(head, (*table).firm); found {
		return delimiter, true
	}
	if delimiter, found = firstHeader(head, headsMatrix); found {
		return delimiter, true
	}
	// A decimal comma is in fewer lines than the delimiter, since it is in no header.
	most := 0
	for _, d := range []byte("\t;|,") {
		lines := 0
		for line := range strings.Lines(head) {
			lines += min(strings.Count(line, string(rune(d))), 1)
		}
		if lines > most || most == 0 {
			delimiter, most = d, lines
		}
	}
	return delimiter, false
}

// MayHold reports whether a text that is of no other format has anything like a header.
func MayHold(head string) bool {
	_, found := firstHeader(head, func(t *table) bool { return t.kind != unsorted || len(t.written) > 2 && t.written[0] == "" })
	return found
}

func headsMatrix(t *table) bool {
	last := t.written[len(t.written)-1]
	return len(t.written) > 2 && isMargin(last) && heading.OfNodes(last).Fit == heading.Plain && !strings.ContainsAny(last, "<=>")
}

func firstHeader(head string, is func(*table) bool) (delimiter byte, found bool) {
	f, line := &finder{sheet: &cells.Sheet{}, choices: &Choices{}}, math.MaxInt
	for _, d := range []byte(cells.Delimiters) {
		if strings.IndexByte(head, d) < 0 {
			continue
		}
		for row, err := range cells.Rows(head, d) {
			if row.Line > min(maxTitleRows, line-1) {
				break
			}
			if err == nil && len(row.Cells) > 1 && !isFigure(row.Cells[len(row.Cells)-1]) && !holdsDelimiters(row) &&
				slices.ContainsFunc(f.headers(row, 0, 1), is) {
				delimiter, line, found = d, row.Line, true
			}
		}
	}
	return delimiter, found
}

// holdsDelimiters reports whether a row was cut at a comma within one of its headings, or is a line of JSON.
func holdsDelimiters(row cells.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.Count(cell, ";") > 1 || strings.ContainsAny(cell, "\t{") })
}
