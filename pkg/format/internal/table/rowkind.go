package table

import (
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

// isHeadedBy reports whether a row with numbers, after a break, is a header: of a matrix with numbers or dates for names.
func (l *lane) isHeadedBy(row cells.Row) bool {
	t := l.table
	return !t.firm() && t.hasTop(row) || t.isUnlike(row) ||
		(l.spaced && l.titled > 0 || !t.fits(row)) && headsNumberedMatrix(row, l.titled > 0)
}

// hasTop reports whether a row repeats the table's headings after the first, as the header of a second matrix does.
func (t *table) hasTop(row cells.Row) bool {
	return len(row.Cells) > 2 && len(row.Cells) <= len(t.written) && slices.Equal(row.Cells[1:], t.written[1:len(row.Cells)])
}

// isUnlike reports whether a row has words where the table has so far had only numbers, or has no columns.
// In a firm table one such word may be a name or a remark, unless its column is read as numbers.
func (t *table) isUnlike(row cells.Row) bool {
	first, odd := t.firstSampled(), 0
	for c, cell := range row.Cells[:min(len(row.Cells), maxHeadings)] {
		_, isTick := parseTick(cell)
		s := t.sample(c)
		switch {
		case c <= first || isNoRoute(cell) || isRelation(cell) || isTick || isFigure(cell) || s.texts > 0:
		case isTotal(cell) || isTotal(row.Cells[firstFilled(row.Cells)]):
			return false
		case t.roleAt(c) >= heading.Cost || !t.firm() && s.cells != nil:
			return true
		case s.cells != nil || c >= len(t.headings) && row.Cells[c-1] != "":
			odd++
		}
	}
	price, _ := row.At(t.priceColumn())
	return odd > 1 && !isFigure(price)
}

// mayHeadList reports whether a row has a word for nodes, such as "Well", and then what may be figures of theirs.
func mayHeadList(row []string) bool {
	first := firstFilled(row)
	if first < 0 || len(row) > maxHeadings || hasNumber(row) {
		return false
	}
	key, rest := heading.OfNodes(row[first]), row[first+1:]
	mayBeFigure := func(written string) bool { return written != "" && heading.OfNodes(written).Role != heading.Name }
	isTermOfArcs := func(written string) bool {
		m := heading.OfArcs(written)
		return m.Fit == heading.Plain && m.Role >= heading.Cost
	}
	return key.Role == heading.Name && key.Fit == heading.Plain &&
		slices.ContainsFunc(rest, mayBeFigure) && !slices.ContainsFunc(rest, isTermOfArcs)
}

// headsSeries reports whether the title above a row is the heading of its last cell, beside a blank one for the names.
func (l *lane) headsSeries(row cells.Row) bool {
	n := len(l.lone.Cells)
	if l.titled == 0 || n < 2 || len(row.Cells) != n || firstFilled(row.Cells) != n-2 || !isFigure(row.Cells[n-1]) {
		return false
	}
	m := heading.OfNodes(l.lone.Cells[n-1])
	return m.Role > heading.Relation || m.Fit == heading.Unknown && l.table == nil
}

// fits reports whether a row could be one of a firm table.
func (t *table) fits(row cells.Row) bool {
	return t.firm() && row.Cells[firstFilled(t.headings)%len(row.Cells)] != "" && !t.hasWords(row) &&
		(len(row.Cells) <= len(t.headings) || isRelation(row.Cells[len(row.Cells)-1]))
}

// hasWords reports whether a row has words where the table has its numbers.
func (t *table) hasWords(row cells.Row) bool {
	return slices.ContainsFunc(t.numberColumns(), func(c int) bool {
		cell, _ := row.At(c)
		_, isTick := parseTick(cell)
		return !isBlank(cell) && !isTick && !isFigure(cell)
	})
}

// isMarks reports whether all that follows a row's label is signs of no route, or relations, as in a matrix.
func isMarks(row cells.Row) bool {
	return !slices.ContainsFunc(row.Cells[firstFilled(row.Cells)+1:], func(cell string) bool { return !isNoRoute(cell) && !isRelation(cell) })
}

// isForeign reports whether a row without numbers cannot be one of the table.
func (t *table) isForeign(row cells.Row) bool {
	return t.kind == ofArcs || t.cell(row, heading.Name) == "" || t.hasWords(row) || t.isUnlike(row)
}

// headsNumberedMatrix reports whether a row is the header of a matrix whose destinations are numbers or dates.
func headsNumberedMatrix(row cells.Row, titled bool) bool {
	corner, last := row.Cells[firstFilled(row.Cells)], row.Cells[len(row.Cells)-1]
	if isFigure(corner) {
		return row.Cells[0] == "" && (titled || isMargin(last))
	}
	// A row of another matrix may end in a word too, but not in the name of a margin.
	price := heading.OfArcs(corner)
	return len(row.Cells) > 2 && (isMargin(last) || strings.ContainsAny(corner, `\/`) && len(heading.Ends(corner)) == 2 ||
		price.Fit == heading.Plain && (price.Role == heading.Cost || price.Role >= heading.Gain && price.Role <= heading.Loss))
}

func isMargin(label string) bool {
	m := heading.OfNodes(label)
	return m.Fits() && m.Role > heading.Relation && !m.Bare && !isFigure(label) &&
		(!isRelation(label) || isAnyOf(label, "min", "max", "minimum", "maximum")) &&
		len(label) > 1
}

// takeUnits joins a row of units, or the lower row of a header that has two, to the headings.
func (t *table) takeUnits(row cells.Row) bool {
	first, units := firstFilled(row.Cells), 0
	// Without a name or an end, the row can be nothing else.
	nameless := t.firm() && t.cell(row, heading.From) == "" && t.cell(row, heading.To) == "" &&
		(t.kind == ofArcs || t.cell(row, heading.Name) == "")
	for _, cell := range row.Cells {
		if isSheetError(cell) || !isBlank(cell) && !nameless && !heading.IsUnit(cell) {
			return false
		}
		if !isNoRoute(cell) || first > firstFilled(t.headings) {
			units++
		}
	}
	if units == 0 || len(row.Cells) > maxHeadings {
		return false
	}
	t.body, t.headings = row.Line, slices.Clone(t.headings)
	above := ""
	for c, cell := range row.Cells {
		if c == len(t.headings) {
			t.headings = append(t.headings, "")
		}
		if t.headings[c] != "" || isBlank(cell) {
			above = t.headings[c]
		}
		if !isBlank(cell) && above != "" && !isAnyOf(cell, "unit", "units") {
			t.headings[c] = above + " (" + strings.Trim(cell, "()[]") + ")"
		}
	}
	return true
}

// inherit takes what a row of group headings says: titles, and the headings that are missing below it.
func (t *table) inherit(upper *table) {
	t.titles = upper.titles
	for c := max(t.lo, upper.lo); c < min(upper.lo+len(upper.written), t.lo+maxHeadings); c++ {
		above := upper.written[c-upper.lo]
		for above != "" && len(t.headings) <= c-t.lo && isMargin(above) {
			t.headings = append(slices.Clip(t.headings), "")
		}
		switch {
		case above == "":
		case c-t.lo < len(t.headings) && t.headings[c-t.lo] == "" && c-t.lo != firstFilled(t.headings)-1:
			t.headings = slices.Clone(t.headings)
			t.headings[c-t.lo] = above
		case len(t.titles) < maxTitles && !isMargin(above):
			t.titles = append([]string{above}, t.titles...)
		}
	}
}
