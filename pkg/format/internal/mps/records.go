package mps

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// record is one line of ROWS, COLUMNS, RHS, RANGES or BOUNDS, parsed but not yet applied.
type record struct {
	// kind is the type of a row or bound, or what a marker marks.
	kind string
	// owner is the column in COLUMNS, and the set elsewhere.
	owner []byte
	// name is the row in ROWS, and the column in BOUNDS.
	name   []byte
	pairs  int
	rows   [2]int
	values [2]float64
}

// readRecord cuts a line at its spaces or, if that makes no sense, at the fixed columns, where names may hold spaces.
func (r *reader) readRecord(line []byte) error {
	const nameEnd = 12
	var rec record
	r.continues = r.section == columnsSection && len(r.column) > 0 && len(line) > nameEnd && line[4] == ' ' &&
		len(bytes.TrimLeft(line[:nameEnd], " ")) == 0
	err := r.parse(&rec, r.withoutComment(r.fields))
	if (err != nil || r.spaced) && r.cutFixed(line) {
		var fixed record
		if r.parse(&fixed, r.withoutComment(r.fixed)) == nil {
			r.spaced = r.spaced || len(r.fixed) != len(r.fields)
			rec, err = fixed, nil
		}
	}
	if err != nil {
		return err
	}
	switch r.section {
	case rowsSection:
		return r.addRow(&rec)
	case columnsSection:
		return r.addEntries(&rec)
	case boundsSection:
		return r.addBound(&rec)
	default:
		return r.addSides(&rec)
	}
}

// cutFixed sets r.fixed to the fields that are not blank, and returns false if the line does not fit the columns.
func (r *reader) cutFixed(line []byte) bool {
	r.fixed = r.fixed[:0]
	at := 0
	for _, span := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}, {72, 80}} {
		start, end := min(span[0], len(line)), min(span[1], len(line))
		if len(bytes.TrimSpace(line[at:start])) > 0 {
			return false
		}
		// Columns 73 to 80 held a card's number.
		if field := bytes.TrimSpace(line[start:end]); len(field) > 0 && span[0] < 72 {
			r.fixed = append(r.fixed, field)
		}
		at = end
	}
	return true
}

// withoutComment drops what follows a $ that stands where a line could end.
func (r *reader) withoutComment(fields [][]byte) [][]byte {
	for i := 2; i < len(fields); i++ {
		if fields[i][0] == '$' && r.rowNames.Find(fields[i]) < 0 && !r.HasColumn(fields[i]) {
			return fields[:i]
		}
	}
	return fields
}

func (r *reader) parse(rec *record, fields [][]byte) error {
	switch n := len(fields); {
	case n < 2:
		return fmt.Errorf("%s is neither a section nor a whole line of %s", text.Quote(bytes.Join(fields, nil)), r.heading)
	case r.section == rowsSection:
		rec.kind, rec.name = strings.ToUpper(string(fields[0])), fields[1]
		if n != 2 || len(rec.kind) != 1 || !strings.ContainsAny(rec.kind, "NLGE") {
			return errors.New("a line of ROWS must be N, L, G or E, and a name")
		}
		return nil
	case r.section == boundsSection:
		return r.parseBound(rec, fields)
	case r.section == columnsSection && n >= 3 && bytes.EqualFold(fields[n-2], []byte("'MARKER'")):
		rec.kind = strings.ToUpper(string(fields[n-1]))
		return nil
	case r.continues && (n == 2 || n == 4):
		rec.owner = r.column
	case n > 5 || (r.section == columnsSection && n%2 == 0):
		return fmt.Errorf("a line of %s must be a name, and then one or two rows each with a number", r.heading)
	case n%2 == 1:
		rec.owner, fields = fields[0], fields[1:]
	}
	for ; len(fields) > 0; fields = fields[2:] {
		i := int(r.rowNames.Find(fields[0]))
		if i < 0 {
			return fmt.Errorf("the row %s is not in ROWS", text.Quote(fields[0]))
		}
		x, err := parseNumber(fields[1])
		if err != nil {
			return err
		}
		if r.pulpMaximizes {
			r.observeNumber(fields[1])
		}
		rec.rows[rec.pairs], rec.values[rec.pairs] = i, x
		rec.pairs++
	}
	return nil
}

// parseBound allows the set's name to be missing, and a value after a type that needs none.
func (r *reader) parseBound(rec *record, fields [][]byte) (err error) {
	rec.kind, fields = strings.ToUpper(string(fields[0])), fields[1:]
	last := fields[len(fields)-1]
	switch rec.kind {
	case "UP", "LO", "FX", "LI", "UI":
		rec.values[0], err = parseNumber(last)
		fields = fields[:len(fields)-1]
	case "FR", "MI", "PL", "BV":
		_, isNumber := number.Parse(last)
		if len(fields) == 3 && isNumber || len(fields) == 2 && isNumber && !r.HasColumn(last) && r.HasColumn(fields[0]) {
			fields = fields[:len(fields)-1]
		}
	case "SC", "SI":
		return errors.New("the column is semi-continuous, which gainflow cannot solve")
	default:
		return fmt.Errorf("%s is not a type of bound", text.Quote(rec.kind))
	}
	switch len(fields) {
	case 1:
		rec.name = fields[0]
		if !r.HasColumn(rec.name) && err == nil {
			err = fmt.Errorf("the column %s is not in COLUMNS", text.Quote(rec.name))
		}
	case 2:
		rec.owner, rec.name = fields[0], fields[1]
	default:
		return errors.New("a line of BOUNDS must be a type, a set, a column and a number")
	}
	// "UP  X 1  5" may bound the column "X 1" of a set with no name.
	if spaced := bytes.Join(fields, []byte(" ")); r.spaced && len(fields) == 2 && r.HasColumn(spaced) && !r.HasColumn(rec.name) {
		rec.owner, rec.name = nil, spaced
	}
	return err
}

// parseNumber allows Fortran's D for the exponent, and a typeset minus.
func parseNumber(field []byte) (float64, error) {
	x, ok := number.Parse(field)
	if !ok {
		x, ok = number.Parse(strings.NewReplacer("d", "e", "D", "e", "−", "-").Replace(string(field)))
	}
	if !ok {
		return 0, fmt.Errorf("%s is not a number", text.Quote(field))
	}
	return x, nil
}

func (r *reader) addRow(rec *record) error {
	i := int(r.rowNames.Add(rec.name))
	if i < len(r.rows) {
		return fmt.Errorf("the row %s is already in ROWS, on line %d", text.Quote(rec.name), r.Rows[i].Line)
	}
	if rec.kind == "N" && r.objective < 0 && (r.objectiveName == "" || r.objectiveName == string(rec.name)) {
		r.objective = i
	}
	r.rows = append(r.rows, row{kind: rec.kind[0]})
	r.Rows = append(r.Rows, linear.Row{Name: r.in.Decode(rec.name), Line: r.in.Line})
	return nil
}

func (r *reader) addEntries(rec *record) error {
	switch rec.kind {
	case "":
	case "'INTORG'", "'INTEND'":
		r.integer = rec.kind == "'INTORG'"
		return nil
	case "'SOSORG'", "'SOSEND'":
		return errors.New("the marker begins an SOS constraint, which gainflow cannot solve")
	default:
		return fmt.Errorf("%s is not a kind of marker", text.Quote(rec.kind))
	}
	j := r.Column(rec.owner, r.in.Line)
	column := &r.Columns[j]
	r.column = append(r.column[:0], rec.owner...)
	column.Integer = column.Integer || r.integer
	for p, i := range rec.rows[:rec.pairs] {
		if r.rows[i].lastColumn == j+1 {
			return fmt.Errorf("the column %s has a second entry in the row %s", text.Quote(rec.owner), text.Quote(r.Rows[i].Name))
		}
		if err := build.CheckFinite("coefficient", rec.values[p]); err != nil && i != r.objective {
			return err
		}
		if r.rows[i].lastColumn = j + 1; i == r.objective {
			column.Cost += rec.values[p]
		} else {
			r.AddEntry(i, j, rec.values[p], r.in.Line)
		}
	}
	return nil
}

// inFirstSet reports whether a line belongs to the set that counts. A line that names no set always does.
func (r *reader) inFirstSet(set []byte) bool {
	first, known := r.sets[r.section]
	switch {
	case len(set) == 0 || first == string(set):
	case !known:
		r.sets[r.section] = string(set)
	default:
		r.in.Warnf("%s holds several sets, and only the first, %s, was read", r.heading, text.Quote(first))
		return false
	}
	return true
}

// addSides applies a line of RHS or RANGES.
func (r *reader) addSides(rec *record) error {
	if !r.inFirstSet(rec.owner) {
		return nil
	}
	for p, i := range rec.rows[:rec.pairs] {
		target, given := &r.rows[i].rhs, &r.rows[i].hasRHS
		if r.section == rangesSection {
			target, given = &r.rows[i].span, &r.rows[i].hasRange
		}
		if *given {
			return fmt.Errorf("the row %s has a second entry in %s", text.Quote(r.Rows[i].Name), r.heading)
		}
		*target, *given, r.Rows[i].Line = rec.values[p], true, r.in.Line
		if i != r.objective {
			*target = r.Bound(*target)
		} else if err := build.CheckFinite("objective's constant", *target); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addBound(rec *record) error {
	if !r.inFirstSet(rec.owner) {
		return nil
	}
	known := len(r.Columns)
	j := r.Column(rec.name, r.in.Line)
	if j == known {
		r.strays.Add(string(rec.name))
	}
	c, x := &r.Columns[j], r.Bound(rec.values[0])
	c.Line, c.Bounded = r.in.Line, true
	c.Integer = c.Integer || rec.kind == "LI" || rec.kind == "UI" || rec.kind == "BV"
	c.LowerGiven = c.LowerGiven || (rec.kind != "UP" && rec.kind != "UI" && rec.kind != "PL")
	switch rec.kind {
	case "UP", "UI":
		c.Upper = x
	case "LO", "LI":
		c.Lower = x
	case "FX":
		c.Lower, c.Upper = x, x
	case "FR":
		c.Lower, c.Upper = math.Inf(-1), math.Inf(1)
	case "MI":
		c.Lower = math.Inf(-1)
	case "PL":
		c.Upper = math.Inf(1)
	case "BV":
		c.Lower, c.Upper = 0, 1
	}
	return nil
}
