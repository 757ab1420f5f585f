package format

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// maxRowsAboveHeader is how far down a sheet its header is looked for.
const maxRowsAboveHeader = 100

// TableScan reads a table that goes with a model, such as one of scenarios: CSV, TSV, xlsx, a JSON list of objects or
// JSON lines, plain or compressed. Only a workbook is held in memory.
type TableScan struct {
	// Options gives Encoding, Decimal and MaxBytes. The others concern a model, and are passed over.
	Options ReadOptions
	// Needs completes "expected a header with", for the error when there is none.
	Needs string
	// IsHeader recognises the header. Rows above it are titles, and a sheet that has none is left out.
	// It is asked again of a row that Row refuses, since one table may follow another.
	IsHeader func(cells []string) bool
	// HoldsNumbers picks the columns whose first rows may show the decimal mark. It may be nil.
	HoldsNumbers func(heading string) bool
	// Header is called before the first row under a header.
	Header func(*TableHeader) error
	// Row is called for each row but blank ones, comments that begin with "#", and repeats of the header.
	Row func(*TableRow) error

	// Warnings and Notes are left by Read.
	Warnings, Notes []string
}

// Read scans r. Its errors, and those of Header and Row, begin with the name and the line.
func (s *TableScan) Read(ctx context.Context, r io.Reader, name string) error {
	options := ReadOptions{Encoding: s.Options.Encoding, Decimal: s.Options.Decimal, MaxBytes: s.Options.MaxBytes}
	if err := options.Validate(); err != nil {
		return err
	}
	source := &reading{ctx: ctx, ReadOptions: options}
	defer source.release()
	scan := &scanning{TableScan: s, tableInput: &tableInput{reading: source, styles: map[byte]*number.Style{}}}
	err := scan.parts(source.open(r, name))
	s.Warnings, s.Notes = source.log.Warnings, source.log.Notes
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// scanning is one call of TableScan.Read.
type scanning struct {
	*TableScan
	*tableInput
	current TableRow
}

func (s *scanning) parts(input *part) error {
	parts, err := s.unpack(input, 0)
	if err != nil {
		return err
	}
	for _, p := range parts {
		prefix := ""
		if p.inArchive {
			prefix = p.name + ": "
		}
		if p.workbook != nil {
			err = s.workbook(p, prefix)
		} else {
			err = s.text(p, prefix)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var errNoHeader = errors.New("expected a header")

func (s *scanning) workbook(p *part, prefix string) error {
	s.sheets = nil
	if err := s.addWorkbook(p.workbook); err != nil {
		return err
	}
	found, missing := false, errors.New("the workbook is empty")
	for _, sheet := range slices.Clone(s.sheets) {
		sheet.Place = prefix + sheet.Place
		s.observe(sheet)
		switch err := s.sheet(sheet, held(sheet)); {
		case errors.Is(err, errNoHeader):
			s.log.Notef("ignored %s, which has no header with %s", sheet.Name, s.Needs)
			missing = err
		case err != nil:
			return err
		default:
			found = true
		}
	}
	if !found {
		return missing
	}
	return nil
}

func (s *scanning) text(p *part, prefix string) error {
	in, err := text.NewInput(p.r, p.size, s.Encoding, &s.log)
	if err != nil {
		return err
	}
	if isJSON(in.Head()) {
		return s.objects(in, prefix)
	}
	head := string(in.Head())
	delimiter := s.delimiter(head)
	sheet := &cells.Sheet{Place: prefix + "line", Rows: cells.Rows(head, delimiter), Style: s.style(delimiter)}
	s.observe(sheet)
	return s.sheet(sheet, cells.Stream(in, delimiter))
}

// delimiter returns the one that makes the widest header, or else the widest row.
func (s *scanning) delimiter(head string) byte {
	best, bestScore := byte(','), 0
	for _, d := range []byte(cells.Delimiters) {
		for row, err := range cells.Rows(head, d) {
			if err != nil {
				continue
			} else if row.Line > maxRowsAboveHeader {
				break
			}
			score := len(row.Cells)
			if score+len(head) > bestScore && s.IsHeader(row.Cells) {
				score += len(head)
			}
			if score > bestScore {
				best, bestScore = d, score
			}
		}
	}
	return best
}

// observe learns the decimal mark from the first rows. It passes over names, since a node may be called "3,4".
func (s *scanning) observe(sheet *cells.Sheet) {
	const enough = 10_000
	var numeric []int
	for row, err := range sheet.Rows {
		if err != nil || row.Line > enough || s.HoldsNumbers == nil || (numeric == nil && row.Line > maxRowsAboveHeader) {
			return
		}
		for _, c := range numeric {
			if cell, kind := row.At(c); kind == cells.Text {
				sheet.Style.Observe(strings.TrimLeft(cell, "* "))
			}
		}
		if numeric != nil || !s.IsHeader(row.Cells) {
			continue
		}
		for c, heading := range row.Cells {
			if s.HoldsNumbers(heading) {
				numeric = append(numeric, c)
			}
		}
	}
}

func held(sheet *cells.Sheet) iter.Seq2[*cells.Streamed, error] {
	return func(yield func(*cells.Streamed, error) bool) {
		sheet.Rows(func(row cells.Row, err error) bool { return yield(&cells.Streamed{Row: row}, err) })
	}
}

func (s *scanning) sheet(sheet *cells.Sheet, rows iter.Seq2[*cells.Streamed, error]) error {
	s.current = TableRow{style: sheet.Style}
	missing := error(nil)
	for row, err := range rows {
		switch {
		case err != nil:
		case len(row.Cells) == 0 || isRemark(row.Cells):
		case s.current.Header != nil:
			if err = s.row(row); err != nil && s.IsHeader(row.Cells) {
				err = s.header(sheet.Place, row.Line, row.Cells)
			}
		case s.IsHeader(row.Cells):
			if missing != nil {
				s.log.Warnf("%s %d is the header, and the rows above it were not read", sheet.Place, row.Line)
			}
			err = s.header(sheet.Place, row.Line, row.Cells)
		case missing == nil && (len(row.Cells) > 1 || row.Line > maxRowsAboveHeader):
			missing = sheet.At(row.Line, fmt.Errorf("%w with %s, but found %s", errNoHeader, s.Needs, text.Quote(strings.Join(row.Cells, ", "))))
		case row.Line > maxRowsAboveHeader:
			return missing
		}
		if err != nil {
			return sheet.At(row.Line, err)
		}
	}
	if s.current.Header == nil {
		return cmp.Or(missing, fmt.Errorf("%w with %s", errNoHeader, s.Needs))
	}
	return nil
}

// isRemark spares a row that begins with a name such as "#1".
func isRemark(row []string) bool {
	return strings.HasPrefix(row[0], "#") && (len(row) == 1 || strings.HasPrefix(row[0], "# "))
}

func (s *scanning) header(place string, line int, headings []string) error {
	s.current.Header = &TableHeader{Headings: slices.Clone(headings), Place: place, Line: line}
	return s.Header(s.current.Header)
}

func (s *scanning) row(row *cells.Streamed) error {
	headings := s.current.Header.Headings
	switch {
	case len(row.Cells) > len(headings):
		return fmt.Errorf("the row has %d cells and its header %d: a cell that holds the delimiter needs quotes", len(row.Cells), len(headings))
	case row.Kinds != nil && slices.Contains(row.Cells, cells.Uncalculated):
		return errors.New("a formula has no value: open and save the workbook")
	case slices.Equal(row.Cells, headings):
		return nil
	}
	s.current.Line, s.current.row = row.Line, row
	return s.Row(&s.current)
}

func (s *scanning) objects(in *text.Input, prefix string) error {
	sheet := &cells.Sheet{Place: prefix + "line"}
	s.current = TableRow{style: s.style(',')}
	return table.StreamJSON(in, func(headings []string, row cells.Row) (err error) {
		switch h := s.current.Header; {
		case h != nil && len(h.Headings) == len(headings):
		case !s.IsHeader(headings):
			err = fmt.Errorf("expected objects with %s, but found %s", s.Needs, text.Quote(strings.Join(headings, ", ")))
		default:
			err = s.header(sheet.Place, row.Line, headings)
		}
		if err == nil {
			err = s.row(&cells.Streamed{Row: row})
		}
		if err != nil {
			return sheet.At(row.Line, err)
		}
		return nil
	})
}
