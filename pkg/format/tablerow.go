package format

import (
	"fmt"
	"math"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// TableHeader is the header of a table that is being scanned. It never changes: other headings get another.
type TableHeader struct {
	Headings []string
	// Place goes before a row's number in messages: "line", or `sheet "Dry", row`.
	Place string
	// Line is the header's own.
	Line int
}

// TableRow is a row of a table that is being scanned. It is overwritten by the next, and a text that is kept must be
// cloned, or it holds on to a piece of the file.
type TableRow struct {
	Header *TableHeader
	Line   int

	row   *cells.Streamed
	style *number.Style
}

// Text returns the cell in column c, trimmed. It is "" if there is no such column.
func (r *TableRow) Text(c int) string {
	if c < 0 || c >= len(r.row.Cells) {
		return ""
	}
	return r.row.Cells[c]
}

// Relation reads column c as "at most" or the like, and gives it as Value does an operator. A blank cell gives "".
func (r *TableRow) Relation(c int) (string, error) {
	relation, rest := table.CutRelation(r.Text(c))
	if !table.IsBlank(rest) {
		return "", fmt.Errorf(`%s must be "at most", "at least", "exactly" or blank`, text.Quote(r.Text(c)))
	}
	return relation, nil
}

// Value reads column c as a number, which may follow an operator. That is "*", or "<=", ">=" or "=" however the cell
// spells those, and "" for a bare number. For a cell that is blank, given is false.
// With percent, a number that is neither marked as a percentage nor a factor is in hundredths.
func (r *TableRow) Value(c int, percent bool) (operator string, x float64, given bool, err error) {
	if known := r.row.Numbers; c >= 0 && c < len(known) && !math.IsNaN(known[c]) && r.style.Mark == '.' && !percent {
		return "", known[c], true, nil
	}
	cell, kind := r.row.At(c)
	// "None" is blank in a model, where it leaves a capacity unlimited. It could mean that here too.
	if table.IsBlank(cell) && !strings.EqualFold(cell, "none") {
		return "", 0, false, nil
	}
	operator, figure := table.CutRelation(cell)
	if factor, isFactor := strings.CutPrefix(cell, "*"); isFactor {
		operator, figure = "*", cells.Trim(factor)
	}
	style := number.Style{Mark: '.'}
	if kind == cells.Text {
		if r.style.Mark == 0 {
			r.style.Observe(figure)
		}
		style = *r.style
	}
	x, err = style.Parse(figure)
	switch {
	case kind == cells.Date:
		return "", 0, false, fmt.Errorf("the cell under %s is a date, not a number", text.Quote(r.Header.Headings[c]))
	case err != nil:
		return "", 0, false, fmt.Errorf("%s under %s %w", text.Quote(cell), text.Quote(r.Header.Headings[c]), err)
	case percent && operator != "*" && kind != cells.Percent && !strings.Contains(cell, "%"):
		x /= 100
	}
	return operator, x, true, nil
}
