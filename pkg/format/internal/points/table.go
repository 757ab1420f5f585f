package points

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// maxTitleRows is how far down a header is looked for.
const maxTitleRows = 100

// ReadTables reads the sheets that have a header with a supply or a demand, so sources and sinks may come apart.
// Choices gives roles to columns, one ROLE=HEADING to a line.
func ReadTables(sheets []*cells.Sheet, metric network.Metric, choices string, log *text.Log) (*Set, error) {
	tables, err := findTables(sheets, choices, log)
	if err != nil {
		return nil, err
	}
	for _, t := range tables {
		if err := cmp.Or(t.settle(metric, log), t.match(tables[0])); err != nil {
			return nil, t.sheet.At(t.header, err)
		}
		t.observe() // before any is read, since the sheets share their decimal mark
	}
	r := &tableReader{log: log}
	for _, t := range tables {
		r.pointTable, r.Dimensions = t, len(t.coordinates)
		if err := r.readRows(); err != nil {
			return nil, err
		}
	}
	if r.NumNodes() == 0 {
		return nil, errors.New(`there are no points: a table of them has a header with coordinates and "supply" or "demand", and a row for each`)
	}
	r.place = func(v network.Node) string { return fmt.Sprintf("%s %d", r.origins[v].sheet.Place, r.origins[v].line) }
	return &r.Set, nil
}

// pointTable is the rows of a sheet below the line header.
type pointTable struct {
	*layout
	sheet  *cells.Sheet
	header int
	// wholeCoordinates and wholeAmounts say that some have no decimals. They hold only while the decimal mark is assumed.
	wholeCoordinates, wholeAmounts bool
}

// findTables refuses a choice that suits none of the sheets.
func findTables(sheets []*cells.Sheet, lines string, log *text.Log) (tables []*pointTable, err error) {
	choices, err := parseChoices(lines)
	if err != nil {
		return nil, err
	}
	for _, sheet := range sheets {
		switch t := findTable(sheet, choices); {
		case t != nil:
			tables = append(tables, t)
		case sheet.Required || len(sheets) == 1:
			err = cmp.Or(err, sheet.At(1, errors.New(`a table of points needs a header with coordinates and "supply" or "demand"`)))
		default:
			log.Notef("%s has no table of points, and was not read", sheet.Name)
		}
	}
	if i := slices.IndexFunc(choices, func(c *choice) bool { return !c.used }); i >= 0 {
		return nil, fmt.Errorf("--column names the heading %s, and there is none", text.Quote(choices[i].heading))
	}
	return tables, err
}

// findTable returns nil if no row names an amount. One that names no coordinate may be a title, until numbers follow it.
func findTable(sheet *cells.Sheet, choices []*choice) (found *pointTable) {
	for row, err := range sheet.Rows {
		if row.Line > maxTitleRows || found != nil && slices.ContainsFunc(row.Cells, isNumber) {
			break
		}
		if err != nil || len(row.Cells) < 2 || !slices.ContainsFunc(row.Cells, isWord) {
			continue
		}
		if l := newLayout(row.Cells, choices); l.hasAmounts() {
			if found = (&pointTable{layout: l, sheet: sheet, header: row.Line}); l.hasCoordinates() {
				break
			}
		}
	}
	return found
}

func isNumber(cell string) bool {
	_, ok := number.Parse(cell)
	return ok
}

func isWord(cell string) bool { return cell != "" && !isNumber(cell) }

type tableReader struct {
	Set
	log     *text.Log
	origins []origin
	// pointTable is the one that is being read.
	*pointTable
	warnedOfThousands bool
}

type origin struct {
	sheet *cells.Sheet
	line  int
}

// match refuses a table whose points cannot join those of the first.
func (t *pointTable) match(first *pointTable) error {
	same := func(a, b int) bool {
		return cells.Key(first.headings[a]) == cells.Key(t.headings[b]) || (first.roles[a] != "" && first.roles[a] == t.roles[b])
	}
	if !slices.EqualFunc(first.coordinates, t.coordinates, same) || (first.column(node) < 0) != (t.column(node) < 0) {
		return fmt.Errorf("this table and that of %s must have the same coordinates, and both or neither a column of names", first.sheet.Name)
	}
	return nil
}

// observe learns the decimal mark from the first number that shows it.
func (t *pointTable) observe() {
	style, numeric := t.sheet.Style, slices.Concat(t.coordinates, t.columns(amounts[:]...))
	for row, err := range t.sheet.Rows {
		if style.Mark != 0 && !style.Assumed {
			return
		}
		if err != nil || row.Line <= t.header {
			continue // the reading that follows reports an error
		}
		for i, c := range numeric {
			cell, kind := row.At(c)
			if _, cell = table.CutRelation(cell); kind == cells.Text {
				style.Observe(cell)
			}
			switch {
			case cell == "" || cell[len(cell)-1]-'0' > 9 || strings.Contains(cell, "."):
			case i < len(t.coordinates):
				t.wholeCoordinates = true
			default:
				t.wholeAmounts = true
			}
		}
	}
}

func (r *tableReader) readRows() error {
	unused, numeric := r.unused(), make([]bool, len(r.headings))
	for row, err := range r.sheet.Rows {
		if row.Line <= r.header || (err == nil && (len(row.Cells) == 0 || (len(row.Cells) == 1 && strings.HasPrefix(row.Cells[0], "#")))) {
			continue
		}
		if err == nil {
			err = r.readRow(row)
		}
		if err := cmp.Or(err, r.checkUnused(row, unused, numeric)); err != nil {
			return r.sheet.At(row.Line, err)
		}
	}
	r.remarkOnUnused(unused, numeric)
	return nil
}

// checkUnused refuses an "at most" that would be lost, and marks the columns that hold a number.
func (t *pointTable) checkUnused(row cells.Row, unused []int, numeric []bool) error {
	for _, c := range unused {
		cell, kind := row.At(c)
		if sense, _ := table.CutRelation(cell); sense != "=" && table.IsRelation(cell) {
			return fmt.Errorf(`%s is in a column that is not read: head that "relation", or give --column relation=HEADING or `+
				"--column ignore=HEADING", text.Quote(cell))
		}
		if !numeric[c] && cell != "" && kind != cells.Date {
			_, err := t.sheet.Style.Parse(cell)
			numeric[c] = err == nil || errors.Is(err, number.ErrAmbiguous) || isNumber(cell)
		}
	}
	return nil
}

// remarkOnUnused warns of a column of numbers, which may be a coordinate that was not recognised.
func (r *tableReader) remarkOnUnused(unused []int, numeric []bool) {
	var numbers, others text.Tally
	for _, c := range unused {
		switch {
		case numeric[c] && r.roles[c] == "":
			numbers.Add(cmp.Or(r.headings[c], fmt.Sprint("column ", c+1)))
		case r.headings[c] != "":
			others.Add(r.headings[c])
		}
	}
	if numbers.Count > 0 {
		r.log.Warnf("columns of numbers were left out, and are no coordinates: %s", &numbers)
	}
	if others.Count > 0 {
		r.log.Notef("columns that were left out: %s", &others)
	}
}

func (r *tableReader) readRow(row cells.Row) error {
	if len(row.Cells) > len(r.headings) {
		return fmt.Errorf("the row has %d cells and its header %d", len(row.Cells), len(r.headings))
	}
	for _, c := range r.coordinates {
		cell, kind := row.At(c)
		if cell == "" {
			return fmt.Errorf("there is no number under %s", text.Quote(r.headings[c]))
		}
		x, err := r.number(cell, kind, c)
		if err != nil {
			return err
		}
		r.Coordinates = append(r.Coordinates, x)
	}
	lower, upper, err := r.supplyRange(row)
	r.SupplyLower, r.SupplyUpper = append(r.SupplyLower, lower), append(r.SupplyUpper, upper)
	r.origins = append(r.origins, origin{r.sheet, row.Line})
	if c := r.column(node); c >= 0 {
		name, _ := row.At(c)
		r.NodeNames = append(r.NodeNames, strings.Clone(norm.NFC.String(name)))
	}
	return err
}

func (r *tableReader) number(cell string, kind cells.Kind, c int) (float64, error) {
	style := *r.sheet.Style
	if kind != cells.Text {
		style = number.Style{Mark: '.'}
	}
	x, err := style.Parse(cell)
	if kind == cells.Date {
		err = errors.New("is a date, not a number")
	} else if err == nil && style.Assumed && r.sheet.Delimiter != ',' && r.sheet.Delimiter != 0 {
		err = r.checkThousands(cell, c)
	}
	if err != nil {
		return 0, fmt.Errorf("%s under %s %w", text.Quote(cell), text.Quote(r.headings[c]), err)
	}
	return x, nil
}

// checkThousands looks at a number between tabs, where nothing has shown the decimal mark. Among whole numbers, 1.200 is
// more likely a German thousand, as it is in a table of arcs. Degrees have no thousands.
func (r *tableReader) checkThousands(cell string, c int) error {
	amongWhole := r.wholeCoordinates
	if slices.Contains(amounts[:], r.roles[c]) {
		amongWhole = r.wholeAmounts
	}
	switch {
	case !number.MayBeGrouped(cell) || r.roles[c] == latitude || r.roles[c] == longitude:
	case amongWhole && strings.HasSuffix(cell, "0"):
		return number.ErrAmbiguous
	case !r.warnedOfThousands:
		r.warnedOfThousands = true
		r.log.Warnf("%s %s", text.Quote(cell), number.PointAssumed)
	}
	return nil
}
