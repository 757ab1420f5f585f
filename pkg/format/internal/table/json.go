package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// jsonVersion rises when a reader of the previous version would misread a network. It is written as "gainflow".
	jsonVersion = 1
	maxJSONKeys = 256
)

// jsonDocument is what the top level of a JSON network says.
type jsonDocument struct {
	scanner    jsonScanner
	mark       byte
	tables     []*table
	maximize   bool
	senseGiven bool
	offset     float64
	ignored    text.Tally
	isSolution bool
}

// ReadJSON reads an object with the lists "arcs" and "nodes", or a list of arcs. The keys in the lists are the headings of tables.
// Sheets that come with it, if any, hold the table of nodes.
func ReadJSON(all string, decimalMark byte, sheets []*cells.Sheet, log *text.Log) (*network.Network, error) {
	doc := &jsonDocument{scanner: jsonScanner{rest: all, line: 1}, mark: decimalMark}
	if err := doc.scan(); err != nil {
		return nil, text.At(doc.scanner.line, err)
	}
	switch hasArcs := slices.ContainsFunc(doc.tables, func(t *table) bool { return t.isArcs }); {
	case doc.isSolution && !hasArcs:
		return nil, errors.New("this is a solution, not a network")
	case !hasArcs:
		return nil, errors.New(`the JSON has no list "arcs"`)
	}
	if doc.ignored.Count > 0 {
		log.Notef("ignored keys: %s", &doc.ignored)
	}
	more, err := findAll(sheets, log)
	if err != nil {
		return nil, err
	}
	if err := checkRequired(sheets, more); err != nil {
		return nil, err
	}
	net, err := assemble(append(doc.tables, more...), log)
	if err != nil {
		return nil, err
	}
	if net.Maximize && doc.senseGiven && !doc.maximize {
		return nil, errors.New("the arcs have a profit, but the sense is to minimise")
	}
	net.Maximize, net.Offset = net.Maximize || doc.maximize, doc.offset
	return net, nil
}

func (doc *jsonDocument) scan() (err error) {
	s := &doc.scanner
	if s.peek() == '[' {
		err = doc.scanTable(true)
	} else {
		err = s.object(doc.scanMember)
	}
	if err == nil && s.peek() != 0 {
		return s.expected("the end of the file")
	}
	return err
}

func (doc *jsonDocument) scanMember(key string) error {
	next := doc.scanner.peek()
	switch cells.Key(key) {
	case "arcs", "edges", "links":
		if next == '[' || next == '{' {
			return doc.scanTable(true)
		}
	case "nodes", "vertices", "supply", "supplies":
		if next == '[' || next == '{' {
			return doc.scanTable(false)
		}
	}
	value, _, err := doc.scanner.cell()
	if err != nil {
		return err
	}
	return doc.setScalar(key, value)
}

func (doc *jsonDocument) setScalar(key, value string) error {
	switch word := strings.ToLower(cells.Trim(value)); cells.Key(key) {
	case "sense", "objective", "direction", "maximize", "maximise":
		doc.maximize = strings.HasPrefix(word, "max") || word == "true"
		doc.senseGiven = doc.maximize || strings.HasPrefix(word, "min") || word == "false"
		if !doc.senseGiven && cells.Key(key) != "objective" {
			return fmt.Errorf(`%s is %s: write "sense": "min" or "sense": "max"`, text.Quote(key), text.Quote(value))
		} else if !doc.senseGiven {
			doc.ignored.Add(key)
		}
	case "offset", "constant":
		var ok bool
		if doc.offset, ok = number.Parse(word); !ok {
			return fmt.Errorf("the offset %s is not a number", text.Quote(value))
		}
		return build.CheckFinite("offset", doc.offset)
	case "gainflow":
		if version, err := strconv.ParseFloat(word, 64); err != nil || version > jsonVersion {
			return fmt.Errorf("this is a network of version %s, which needs a newer gainflow", text.Quote(value))
		}
	case "directed":
		if word == "false" {
			return errors.New("the graph is undirected: give an arc for each direction")
		}
	case "demand", "demands":
		return errors.New(`demands belong in "nodes", each with its "name" and its "demand"`)
	default:
		doc.isSolution = doc.isSolution || key == "status"
		doc.ignored.Add(key)
	}
	return nil
}

// jsonTable is a list of objects, or an object whose keys are names. Its columns are the keys in order of appearance.
type jsonTable struct {
	start    jsonScanner
	headings []string
	columns  map[string]int
}

func (doc *jsonDocument) scanTable(isArcs bool) error {
	j := &jsonTable{start: doc.scanner, columns: map[string]int{}}
	rows := 0
	if err := j.walk(&doc.scanner, func(cells.Row) bool { rows++; return true }); err != nil {
		return err
	}
	if rows == 0 && isArcs {
		j.headings = []string{"from", "to", "cost"}
	} else if rows == 0 {
		j.headings = []string{"name"}
	}
	style := cells.Style(doc.mark, ',')
	sheet := &cells.Sheet{Place: "line", Style: &style, Rows: func(yield func(cells.Row, error) bool) {
		s := j.start
		_ = j.walk(&s, func(row cells.Row) bool { return yield(row, nil) }) // the first walk found any error
	}}
	t := &table{header: matchHeader(j.headings, isArcs), sheet: sheet, first: j.start.line, end: math.MaxInt, hi: math.MaxInt, exact: true}
	doc.tables = append(doc.tables, t)
	if (isArcs && t.has(from) && t.has(to)) || (!isArcs && t.has(name)) {
		return nil
	}
	doc.scanner.line = j.start.line
	return fmt.Errorf(`arcs need the keys "from", "to" and "cost", and nodes "name" and "supply", but these have %s`,
		text.Quote(strings.Join(j.headings, ", ")))
}

var errStopped = errors.New("no more rows are wanted")

func (j *jsonTable) walk(s *jsonScanner, yield func(cells.Row) bool) error {
	var row cells.Row
	var given []bool
	set := func(key, value string, kind cells.Kind) error {
		c, known := j.columns[key]
		if !known {
			c, j.columns[key], j.headings = len(j.headings), len(j.headings), append(j.headings, key)
		}
		for len(row.Cells) <= c {
			row.Cells, row.Kinds, given = append(row.Cells, ""), append(row.Kinds, cells.Text), append(given, false)
		}
		if given[c] || c >= maxJSONKeys {
			return fmt.Errorf("the key %s is repeated, or is one of too many", text.Quote(key))
		}
		row.Cells[c], row.Kinds[c], given[c] = cells.Trim(value), kind, true
		return nil
	}
	member := func(key string) error {
		value, kind, err := s.cell()
		return cmp.Or(err, set(key, value, kind))
	}
	// item reads an object, or a lone value that belongs under the key bare.
	item := func(bare string) (err error) {
		if s.peek() == '[' {
			return s.expected("an object with named fields")
		}
		if row.Line = s.line; s.peek() == '{' {
			err = s.object(member)
		} else {
			err = member(bare)
		}
		if err == nil && !yield(row) {
			err = errStopped
		}
		row.Cells, row.Kinds, given = row.Cells[:0], row.Kinds[:0], given[:0]
		return err
	}
	if s.peek() == '[' {
		return s.list("[]", func() error { return item("name") })
	}
	return s.object(func(label string) error { return cmp.Or(set("name", label, cells.Text), item("supply")) })
}
