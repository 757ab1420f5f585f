package table

import (
	"errors"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

const (
	// maxTables bounds the passes over a sheet. At most half of them may have no firm header.
	maxTables = 32
	// maxGaps and maxBeside bound the ways to cut a row into headers.
	maxGaps   = 3
	maxBeside = 4
	maxTitles = 4
)

// lane is a range of a sheet's columns, in which tables come one below another.
type lane struct {
	lo, hi int
	table  *table // the latest, or nil
	// broken is set if a blank row or a title has come since the last row of that table.
	// spaced is set for a blank row.
	broken, spaced bool
	// titles has the rows of one cell since then, the nearest first, and titled the line where they began.
	titles []string
	titled int
	// lone is the latest of those rows.
	lone cells.Row
	// gapped is set if the column lo is empty, and parts this lane from the one before.
	gapped bool
}

// finder cuts a sheet into tables in one pass.
type finder struct {
	sheet   *cells.Sheet
	choices *Choices
	lanes   []*lane
	tables  []*table
}

// find returns the tables of a sheet, with every other block of rows as an unsorted table.
func find(sheet *cells.Sheet, choices *Choices) ([]*table, error) {
	f := &finder{sheet: sheet, choices: choices, lanes: []*lane{{hi: math.MaxInt}}}
	line := 0
	for row, err := range sheet.Rows {
		if err != nil {
			continue // it comes again if the row is in a table that is read
		}
		if row.Line > line+1 && row.Kinds != nil { // a workbook leaves out blank rows
			for _, l := range f.lanes {
				l.broken, l.spaced = true, true
			}
		}
		line = row.Line
		f.joinLanes(row)
		for _, l := range f.lanes { // as they were, if step adds some
			f.step(l, row.Slice(l.lo, l.hi))
		}
		if len(f.tables) > maxTables {
			return nil, sheet.At(row.Line, errors.New("there are too many headers"))
		}
	}
	return f.tables, nil
}

// joinLanes starts afresh at a header that runs across a gap.
func (f *finder) joinLanes(row cells.Row) {
	crosses := func(l *lane) bool { return l.gapped && l.lo < len(row.Cells) && row.Cells[l.lo] != "" }
	if !slices.ContainsFunc(f.lanes, crosses) || isLone(row) {
		return
	}
	unbroken := slices.ContainsFunc(f.lanes, func(l *lane) bool { return !l.broken })
	if unbroken && (hasNumber(row.Cells) || !slices.ContainsFunc(f.headers(row, 0, 1), (*table).firm)) {
		return
	}
	first := f.lanes[0]
	for _, l := range f.lanes[1:] {
		l.close(row.Line)
	}
	first.hi, f.lanes = math.MaxInt, []*lane{first}
}

func (l *lane) close(line int) {
	if l.titled > 0 {
		line = l.titled
	}
	if l.table != nil {
		l.table.end = line
	}
}

func (f *finder) step(l *lane, row cells.Row) {
	t := l.table
	switch {
	case len(row.Cells) == 0:
		l.broken, l.spaced = true, true
		return
	case isLone(row) && t != nil && t.seen == 0 && t.body == t.first && !l.broken && t.roleAt(len(row.Cells)-1) >= heading.Cost &&
		len(row.Cells) > 1 && !hasNumber(row.Cells) && t.takeUnits(row):
		t.sort(f.choices)
		return
	case isLone(row) && (t == nil || !isFigure(row.Cells[len(row.Cells)-1])):
		l.addTitle(row)
		return
	case !hasNumber(row.Cells):
		if f.takeText(l, row) {
			return
		}
	case l.headsSeries(row):
		l.titles = l.titles[min(1, len(l.titles)):]
		f.open(l, l.lone.Line, []*table{f.newTable(l.lone, l.lo)})
		f.step(f.lanes[slices.IndexFunc(f.lanes, func(other *lane) bool { return other.lo == l.lo })], row)
		return
	case l.broken && isFootnote(row):
		return
	case t == nil || l.broken && len(f.tables) < maxTables/2 && l.isHeadedBy(row):
		f.open(l, row.Line, f.headers(row, l.lo, maxBeside))
		return
	default:
		row = f.branch(l, row)
	}
	if len(row.Cells) > 0 {
		l.table.observe(row)
		l.broken, l.spaced, l.titles, l.titled = false, false, nil, 0
	}
}

func (l *lane) addTitle(row cells.Row) {
	if l.broken = true; l.titled == 0 {
		l.titled = row.Line
	}
	title := row.Cells[len(row.Cells)-1]
	l.lone = cells.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}
	if !isMarked(title) {
		l.titles = append([]string{title}, l.titles[:min(len(l.titles), maxTitles-1)]...)
	}
}

// takeText deals with a row of several cells and no number, and returns false if it is a row of the open table.
func (f *finder) takeText(l *lane, row cells.Row) bool {
	t := l.table
	if t != nil && t.kind != unsorted && l.titled == 0 && slices.Equal(row.Cells, t.written) {
		return true
	}
	found := f.headers(row, l.lo, 1)
	switch {
	case slices.ContainsFunc(found, (*table).firm):
	case isComment(row), isFootnote(row) && isMarked(row.Cells[firstFilled(row.Cells)]):
		return true
	case t != nil && !l.broken && t.seen > 0 && found[0].kind == unsorted && isFootnote(row):
		l.broken = true
		return true
	case t == nil:
	case t.seen == 0 && t.body == t.first && t.takeUnits(row):
		t.sort(f.choices)
		return true
	case t.seen == 0 && !t.firm() && !l.broken && !isMarks(row):
		found[0].inherit(t)
		found[0].sort(f.choices)
	case t.kind != ofArcs && t.hasTop(row):
	case isMarks(row), t.kind != unsorted && !(l.broken && t.isForeign(row)), len(f.tables) >= maxTables/2 && t.kind == unsorted:
		return false
	}
	f.open(l, row.Line, found)
	return true
}

// headers returns the tables that a row would head, side by side from the column lo. There is at least one.
func (f *finder) headers(row cells.Row, lo, depth int) []*table {
	whole := f.newTable(row, lo)
	for c, tried := 1, 0; c < len(row.Cells) && tried < maxGaps && depth < maxBeside; c++ {
		isGap := row.Cells[c] == "" && row.Cells[c-1] != ""
		// Nodes may follow arcs with no gap.
		if !isGap && (whole.kind != ofArcs || cells.Key(row.Cells[c]) != "node" || row.Cells[c-1] == "") {
			continue
		}
		tried++
		left, right := f.newTable(row.Slice(0, c), lo), f.headers(row.Slice(c, math.MaxInt), lo+c, depth+1)
		if left.kind != unsorted && right[0].kind != unsorted && (right[0].of(heading.Name).Fits() || right[0].kind == ofArcs || !whole.firm()) ||
			sharesLabels(left.written, right[0].written) || left.isListBeside(right[0]) || right[0].isListBeside(left) {
			left.hi = lo + c
			return append([]*table{left}, right...)
		}
	}
	return []*table{whole}
}

// isListBeside reports whether a header that is not understood is still that of a table of nodes, and not more columns of
// its neighbour, whose rows would otherwise take its figures.
func (t *table) isListBeside(neighbour *table) bool {
	if t.kind != unsorted || !neighbour.firm() || !mayHeadList(t.written) {
		return false
	}
	key := heading.OfArcs(t.written[firstFilled(t.written)]).Role
	return key == heading.None || key != heading.Name && neighbour.kind == ofArcs
}

// sharesLabels reports whether two headers are those of matrices with the same destinations.
func sharesLabels(left, right []string) bool {
	c := firstFilled(left) + 1
	return c+1 < len(left) && slices.Contains(right, left[c]) && (slices.Contains(right, left[c+1]) || isMargin(left[c+1])) &&
		heading.OfArcs(left[c]).Role == heading.None && left[c] != ""
}

func (f *finder) newTable(row cells.Row, lo int) *table {
	t := &table{sheet: f.sheet, first: row.Line, body: row.Line, end: math.MaxInt, lo: lo, hi: math.MaxInt}
	t.written = slices.Clone(row.Cells)
	t.headings = t.written
	t.sort(f.choices)
	return t
}

// open ends the lane's table, and gives each of the new ones a lane.
func (f *finder) open(l *lane, line int, found []*table) {
	above := l.table
	follows := above != nil && above.firm() && hasNumber(found[0].written)
	if l.close(line); above != nil && above.seen == 0 && !above.firm() && !above.hasFigures() {
		f.tables = slices.DeleteFunc(f.tables, func(t *table) bool { return t == above })
	}
	lanes := make([]*lane, len(found))
	for i, t := range found {
		if t.hi, t.follows = min(t.hi, l.hi), follows; t.titles == nil && i == 0 {
			t.titles = l.titles
		}
		lanes[i] = &lane{lo: t.lo, hi: t.hi, table: t, gapped: i == 0 && l.gapped || i > 0 && t.written[0] == ""}
	}
	f.shareTitles(above, found)
	f.tables = append(f.tables, found...)
	i := slices.Index(f.lanes, l)
	f.lanes = slices.Concat(f.lanes[:i], lanes, f.lanes[i+1:])
}

// shareTitles gives tables that stand side by side their titles, which together looked like a header.
func (f *finder) shareTitles(above *table, found []*table) {
	if above == nil || above.seen > 0 || above.firm() || len(found) == 1 {
		return
	}
	for _, t := range found {
		over := cells.Row{Cells: above.written}.Slice(max(t.lo-above.lo, 0), t.hi-above.lo)
		if len(over.Cells) > 0 && isLone(over) {
			t.titles = over.Cells[len(over.Cells)-1:]
		}
	}
}

// branch gives a lane to what begins beside a row of a table, past a gap, and returns the row without it.
func (f *finder) branch(l *lane, row cells.Row) cells.Row {
	width := len(l.table.headings)
	if len(row.Cells) <= width+1 || row.Cells[width] != "" || len(f.lanes) >= maxBeside || l.table.kind == unsorted && l.table.seen == 0 {
		return row
	}
	beside := &lane{lo: l.lo + width, hi: l.hi, gapped: true}
	l.hi, l.table.hi = beside.lo, beside.lo
	i := slices.Index(f.lanes, l) + 1
	f.lanes = slices.Concat(f.lanes[:i], []*lane{beside}, f.lanes[i:])
	f.step(beside, row.Slice(width, math.MaxInt))
	return row.Slice(0, width)
}
