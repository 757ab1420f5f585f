package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

var infinity = math.Inf(1)

// number returns the value that a row has for a role, or usual if the cell is blank or there is no such column.
func (r *reader) number(t *table, row cells.Row, role heading.Role, usual float64) (float64, error) {
	if t.column[role] < 0 {
		return usual, nil
	}
	return r.numberAt(t, row, t.column[role], usual)
}

func (r *reader) numberAt(t *table, row cells.Row, c int, usual float64) (float64, error) {
	cell, kind := row.At(c)
	if isBlank(cell) {
		return usual, nil
	}
	style, m := number.Style{Mark: '.'}, &t.meanings[c]
	isShare := m.Role == heading.Gain || m.Role == heading.Loss || m.Role == heading.Take
	if kind == cells.Text {
		if !r.observed && strings.ContainsAny(cell, ".,") {
			r.observeNumbers()
		}
		style = *t.sheet.Style
	}
	x, err := style.Parse(cell)
	if err == nil && style.Assumed && t.sheet.Delimiter != ',' && !isShare && t.sheet.Delimiter != 0 {
		err = r.checkThousands(t, cell)
	}
	switch {
	case kind == cells.Date:
		return 0, fmt.Errorf("the cell under %s is a date, not a number", text.Quote(t.headings[c]))
	case err != nil && m.Role == heading.Capacity && isInfinity(cell):
		return infinity, nil
	case err != nil:
		return 0, t.badCell(row, c, err)
	case isShare && m.Divisor > 1 && kind != cells.Percent && !strings.Contains(cell, "%"):
		return x / m.Divisor, nil
	}
	return x, nil
}

// badCell completes the sentence of err.
func (t *table) badCell(row cells.Row, c int, err error) error {
	if cell, _ := row.At(c); cell != cells.Uncalculated {
		return fmt.Errorf("%s under %s %w", text.Quote(cell), text.Quote(t.headings[c]), err)
	}
	return fmt.Errorf("the cell %s, under %s, is a formula with no value, since it was never computed: "+
		"open the workbook in a spreadsheet, recalculate it and save it", spot{t.sheet, row.Line, t.lo + t.shift + c}.reference(),
		text.Quote(t.headings[c]))
}

// observeNumbers learns the decimal marks, before the first number that has one is read.
func (r *reader) observeNumbers() {
	r.observed = true
	for _, t := range slices.Concat(r.routes, r.overlays, r.nodes) {
		style, columns, headings, shift := t.sheet.Style, t.numberColumns(), slices.Clone(t.headings), t.shift
		for row, err := range t.rows() {
			if err != nil || (style.Mark != 0 && !style.Assumed) {
				break
			}
			for _, c := range columns {
				if cell, kind := row.At(c); kind == cells.Text {
					_, cell, _ = cutSense(cell)
					style.Observe(cell)
				}
			}
		}
		t.headings, t.shift = headings, shift // which a view changes as it goes
	}
}

// checkThousands looks at a number between tabs, where nothing has shown the decimal mark. Programs leave no 0 at the end
// of 1.200 unless they give every number three decimals, so that is more likely a German thousand.
func (r *reader) checkThousands(t *table, cell string) error {
	if !number.MayBeGrouped(cell) {
		return nil
	}
	isWhole := func(cell string) bool { return isFigure(cell) && !strings.Contains(cell, ".") && !isInfinity(cell) }
	if strings.HasSuffix(cell, "0") && slices.ContainsFunc(t.numberColumns(), func(c int) bool { return t.sample(c).holds(isWhole) }) ||
		strings.HasSuffix(cell, "0") && t.kind == ofNodes && !r.routes[0].sample(r.routes[0].priceColumn()).holds(number.MayBeGrouped) {
		return number.ErrAmbiguous
	}
	if !r.warnedOfThousands {
		r.warnedOfThousands = true
		r.log.Warnf("%s %s", text.Quote(cell), number.PointAssumed)
	}
	return nil
}

func (h *header) priceColumn() int { return max(h.column[heading.Cost], h.column[heading.Profit]) }
