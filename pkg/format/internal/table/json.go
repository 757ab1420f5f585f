package table

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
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
	// leftOut lists the ignored keys whose lists or objects hold numbers, and columns has where each such value begins.
	leftOut []string
	columns []jsonColumn
	// isGraph is set by the keys that networkx writes.
	isGraph, isSolution bool
}

// ReadJSON reads an object with the lists "arcs" and "nodes", or a list of arcs. The keys in the lists are the headings of tables.
// Sheets that come with it, if any, hold the table of nodes.
func ReadJSON(all string, sheets []*cells.Sheet, opts Options) (*Model, error) {
	doc := &jsonDocument{scanner: jsonScanner{rest: all, line: 1}, mark: opts.Mark}
	if err := doc.scan(); err != nil {
		return nil, text.At(doc.scanner.line, err)
	}
	switch hasArcs := slices.ContainsFunc(doc.tables, func(t *table) bool { return t.kind == ofArcs }); {
	case doc.isSolution && !hasArcs:
		return nil, errors.New("this is a solution, not a network")
	case !hasArcs && !doc.takeColumns(opts.Choices):
		return nil, errors.New(`the JSON has no list "arcs"`)
	}
	if doc.ignored.Count > 0 {
		opts.Log.Notef("ignored keys: %s", &doc.ignored)
	}
	for _, t := range doc.tables {
		t.readAs(t.kind, opts.Choices)
		if t.unpriced = doc.isGraph && t.kind == ofArcs; t.kind == ofArcs && !(t.has(heading.From) && t.has(heading.To)) ||
			t.kind == ofNodes && !t.has(heading.Name) {
			return nil, text.At(t.first, fmt.Errorf(`arcs need the keys "from", "to" and "cost", and nodes "name" and "supply", but these have %s: `+
				`--column ROLE=KEY says which is what`, text.Quote(strings.Join(t.headings, ", "))))
		}
	}
	overridden := opts.Maximize != nil
	if !overridden && doc.maximize {
		opts.Maximize = &doc.maximize
	}
	m, err := read(sheets, doc.tables, doc.leftOut, opts)
	if err != nil {
		return nil, err
	}
	if m.Maximize && doc.senseGiven && !doc.maximize && !overridden {
		return nil, errors.New("the arcs have a profit, but the sense is to minimise")
	}
	m.Offset = doc.offset
	return m, nil
}

func (doc *jsonDocument) scan() (err error) {
	s := &doc.scanner
	if s.peek() == '[' {
		err = doc.scanTable(ofArcs, "arcs")
	} else {
		err = s.object(doc.scanMember)
	}
	if err == nil && s.peek() != 0 {
		return s.expected("the end of the file")
	}
	return err
}

func (doc *jsonDocument) scanMember(key string) error {
	next, start := doc.scanner.peek(), doc.scanner
	if next == '[' || next == '{' {
		switch cells.Key(key) {
		case "arcs", "edges", "links":
			return doc.scanTable(ofArcs, key)
		case "nodes", "vertices", "supply", "supplies", "demand", "demands":
			return doc.scanTable(ofNodes, key)
		}
	}
	value, _, err := doc.scanner.cell()
	if err != nil {
		return err
	}
	if value == nested && len(doc.columns) < maxJSONKeys {
		doc.columns = append(doc.columns, jsonColumn{key, start})
		if strings.ContainsAny(start.rest[:len(start.rest)-len(doc.scanner.rest)], "0123456789") {
			doc.leftOut = append(doc.leftOut, key)
		}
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
		doc.isGraph = true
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
	// lone is the heading of a value that stands for a node's object.
	lone string
}

func (doc *jsonDocument) scanTable(k kind, key string) error {
	j := &jsonTable{start: doc.scanner, columns: map[string]int{}, lone: "supply"}
	if strings.HasPrefix(cells.Key(key), "demand") {
		j.lone = "demand"
	}
	t := doc.addTable(k, key, j.start.line, func(yield func(cells.Row, error) bool) {
		s := j.start
		_ = j.walk(&s, func(row cells.Row) bool { return yield(row, nil) }) // the first walk found any error
	})
	err := j.walk(&doc.scanner, func(row cells.Row) bool { t.observe(row); return true })
	if t.headings = j.headings; t.seen == 0 && k == ofArcs {
		t.headings = []string{"from", "to", "cost"}
	} else if t.seen == 0 {
		t.headings = []string{"name"}
	}
	return err
}

func (doc *jsonDocument) addTable(k kind, key string, line int, rows iter.Seq2[cells.Row, error]) *table {
	sheet := &cells.Sheet{Title: key, Place: "line", Style: new(cells.Style(doc.mark, ',')), Rows: rows}
	t := &table{header: header{kind: k}, sheet: sheet, first: line, end: math.MaxInt, hi: math.MaxInt, exact: true}
	doc.tables = append(doc.tables, t)
	return t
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
		value, kind, err := s.labelOrCell(key)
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
	return s.object(func(label string) error { return cmp.Or(set("name", label, cells.Text), item(j.lone)) })
}
