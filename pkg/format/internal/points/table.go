package points

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// maxTitleRows is how far down a header is looked for.
const maxTitleRows = 100

// ReadTables reads the sheets that have a header with a supply or a demand, so sources and sinks may come apart.
// Choices gives roles to columns, one ROLE=HEADING to a line.
func ReadTables(sheets []*cells.Sheet, metric network.Metric, choices string, log *text.Log) (*Set, error) {
	r := &tableReader{log: log}
	for _, sheet := range sheets {
		l, line, unmet := findHeader(sheet, choices)
		switch {
		case unmet != nil && len(sheets) == 1:
			return nil, unmet
		case l == nil && (sheet.Required || len(sheets) == 1):
			return nil, sheet.At(1, errors.New(`a table of points needs a header with coordinates and "supply" or "demand"`))
		case l == nil:
			log.Notef("%s has no table of points, and was not read", sheet.Name)
			continue
		}
		if err := cmp.Or(l.settle(metric, log), r.begin(sheet, l)); err != nil {
			return nil, sheet.At(line, err)
		}
		if err := r.readRows(line); err != nil {
			return nil, err
		}
	}
	if r.NumNodes() == 0 {
		return nil, errors.New(`there are no points: a table of them has a header with coordinates and "supply" or "demand", and a row for each`)
	}
	r.place = func(v network.Node) string { return fmt.Sprintf("%s %d", r.origins[v].sheet.Place, r.origins[v].line) }
	return &r.Set, nil
}

func findHeader(sheet *cells.Sheet, choices string) (_ *layout, line int, unmet error) {
	for row, err := range sheet.Rows {
		if row.Line > maxTitleRows {
			break
		}
		if err != nil || len(row.Cells) < 2 || !slices.ContainsFunc(row.Cells, isWord) {
			continue
		}
		l, missing := newLayout(row.Cells, choices)
		if l.hasAmounts() {
			return l, row.Line, missing
		}
		unmet = cmp.Or(unmet, missing)
	}
	return nil, 0, unmet
}

func isWord(cell string) bool {
	_, isNumber := number.Parse(cell)
	return cell != "" && !isNumber
}

type tableReader struct {
	Set
	log     *text.Log
	origins []origin
	// These are of the table that is being read.
	sheet *cells.Sheet
	*layout
}

type origin struct {
	sheet *cells.Sheet
	line  int
}

func (r *tableReader) begin(sheet *cells.Sheet, l *layout) error {
	if first := r.layout; first != nil {
		same := func(a, b int) bool {
			return cells.Key(first.headings[a]) == cells.Key(l.headings[b]) || (first.roles[a] != "" && first.roles[a] == l.roles[b])
		}
		if !slices.EqualFunc(first.coordinates, l.coordinates, same) || (first.column(node) < 0) != (l.column(node) < 0) {
			return fmt.Errorf("this table and that of %s must have the same coordinates, and both or neither a column of names", r.sheet.Name)
		}
	}
	r.sheet, r.layout, r.Dimensions = sheet, l, len(l.coordinates)
	return nil
}

func (r *tableReader) readRows(header int) error {
	if style := r.sheet.Style; style.Mark == 0 || style.Assumed {
		r.observe(header)
	}
	first := true
	for row, err := range r.sheet.Rows {
		if row.Line <= header || (err == nil && (len(row.Cells) == 0 || (len(row.Cells) == 1 && strings.HasPrefix(row.Cells[0], "#")))) {
			continue
		}
		if err == nil {
			err = r.readRow(row)
		}
		if err != nil {
			return r.sheet.At(row.Line, err)
		}
		if first {
			r.remarkOnUnused(row)
			first = false
		}
	}
	return nil
}

// observe learns the decimal mark from the first number that shows it.
func (r *tableReader) observe(header int) {
	style, numeric := r.sheet.Style, slices.Concat(r.coordinates, r.columns(amounts[:]...))
	for row, err := range r.sheet.Rows {
		if err != nil {
			continue // the reading that follows reports it
		}
		for _, c := range numeric {
			if cell, kind := row.At(c); row.Line > header && kind == cells.Text {
				style.Observe(cell)
			}
		}
		if style.Mark != 0 && !style.Assumed {
			return
		}
	}
}

// remarkOnUnused warns of a column of numbers, which may be a coordinate that was not recognised.
func (r *tableReader) remarkOnUnused(row cells.Row) {
	var numbers, others text.Tally
	for _, c := range r.unused() {
		if cell, _ := row.At(c); cell != "" && r.roles[c] == "" && strings.Trim(cell, "0123456789.,+-eE") == "" {
			numbers.Add(r.headings[c])
		} else {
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
			return fmt.Errorf("there is no number under %s: the row has %d cells and its header %d",
				text.Quote(r.headings[c]), len(row.Cells), len(r.headings))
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
	}
	if err != nil {
		return 0, fmt.Errorf("%s under %s %w", text.Quote(cell), text.Quote(r.headings[c]), err)
	}
	return x, nil
}

// cutSense takes "at most" or the like off the start of a cell. The sense is +1 for a most and −1 for a least.
func cutSense(cell string) (sense int, rest string) {
	if cell == "" || (cell[0] >= '-' && cell[0] <= '9') {
		return 0, cell
	}
	for k, words := range [...]string{"at least|at_least|minimum|min|>=|≥", "exactly|==|=", "at most|at_most|up to|maximum|max|<=|≤"} {
		for word := range strings.SplitSeq(words, "|") {
			if len(cell) >= len(word) && strings.EqualFold(cell[:len(word)], word) {
				return k - 1, cells.Trim(cell[len(word):])
			}
		}
	}
	return 0, cell
}

// span is the least and the most that a point supplies, or demands.
type span struct {
	least, most float64
	given       bool
}

// supplyRange reads a row's supply or demand: an amount, which may be "at most" or "at least", or limits.
func (r *tableReader) supplyRange(row cells.Row) (lower, upper float64, err error) {
	word, _ := row.At(r.column(relation))
	sense, rest := cutSense(word)
	if rest != "" {
		return 0, 0, fmt.Errorf(`%s must be "at most", "at least", "exactly" or blank`, text.Quote(word))
	}
	out, outErr := r.span(row, sense, supply, minSupply, maxSupply)
	in, inErr := r.span(row, sense, demand, minDemand, maxDemand)
	switch {
	case outErr != nil || inErr != nil:
		return 0, 0, cmp.Or(outErr, inErr)
	case !out.given && !in.given:
		return 0, 0, errors.New("the point has no supply or demand: write 0 if that is meant")
	case (out.least != 0 || out.most != 0) && (in.least != 0 || in.most != 0):
		return 0, 0, errors.New("the point has both a supply and a demand: give each a row of its own")
	}
	return out.least - in.most, out.most - in.least, nil
}

func (r *tableReader) span(row cells.Row, sense int, amount, least, most role) (s span, err error) {
	var values [3]float64
	var given [3]bool
	for k, of := range [...]role{amount, least, most} {
		c := r.column(of)
		cell, kind := row.At(c)
		if given[k] = cell != ""; !given[k] {
			continue
		}
		own, rest := cutSense(cell)
		if k == 0 {
			sense, cell = cmp.Or(own, sense), rest
		}
		if values[k], err = r.number(cell, kind, c); err != nil {
			return s, err
		}
	}
	x, limited := values[0], given[1] || given[2]
	switch {
	case limited && x != 0:
		return s, errors.New("the point has both an amount and a limit: give it one or the other")
	case limited && !given[2]:
		return span{values[1], math.Inf(1), true}, nil
	case limited && !given[1] && values[2] < 0:
		return span{math.Inf(-1), values[2], true}, nil
	case limited:
		return span{values[1], values[2], true}, nil
	case !given[0]:
		return s, nil
	case sense != 0 && x < 0:
		return s, errors.New(`"at most" or "at least" of a negative amount could mean either: put it under "demand" or "supply", as it is`)
	case sense > 0 || math.IsInf(x, 0):
		return span{min(x, 0), max(x, 0), true}, nil
	case sense < 0:
		return span{x, math.Inf(1), true}, nil
	}
	return span{x, x, true}, nil
}
