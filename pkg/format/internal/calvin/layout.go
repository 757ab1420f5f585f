package calvin

import (
	"bytes"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// The fields of a link, in their usual order.
const (
	fieldTail = iota
	fieldHead
	fieldPiece
	fieldCost
	fieldAmplitude
	fieldLower
	fieldUpper
	numFields
)

// MaxTitleLines is how far down a header is looked for.
const MaxTitleLines = 50

// layout is how one file arranges its links.
type layout struct {
	delimiter byte
	style     number.Style
	// skip is the number of lines above the first link.
	skip int
	// column places each field. Only the piece may be missing, at -1.
	column [numFields]int
	width  int
	// header is nil if the file has none.
	header []string
}

// Recognize reports whether head begins CALVIN links.
func Recognize(head []byte) bool {
	_, ok := findLayout(head)
	return ok
}

// findLayout looks for the header or, if there is none, for the first link.
func findLayout(head []byte) (layout, bool) {
	n, headless := 0, true
	for line := range bytes.Lines(head) {
		widest := 0
		for _, delimiter := range []byte(cells.Delimiters) {
			row, _ := split(nil, string(line), delimiter) // a title may hold a stray quote
			widest = max(widest, len(row))
			if l, ok := fromHeader(row); ok {
				l.delimiter, l.skip = delimiter, n+1
				return l, true
			}
			if headless && isLink(row) {
				l := layout{delimiter: delimiter, skip: n, width: len(row)}
				for f := range l.column {
					l.column[f] = len(row) - numFields + f
				}
				return l, true
			}
		}
		// A wide row that is no link is the header of some other table.
		headless = headless && (widest < 3 || line[0] == '#')
		if n++; n == MaxTitleLines {
			break
		}
	}
	return layout{}, false
}

// IsHeader reports whether a row holds the headings of links.
func IsHeader(row []string) bool {
	_, ok := fromHeader(row)
	return ok
}

func fromHeader(row []string) (layout, bool) {
	l := layout{header: row, width: len(row), column: [numFields]int{-1, -1, -1, -1, -1, -1, -1}}
	for c, heading := range row {
		if f := fieldOf(heading); f >= 0 {
			if l.column[f] >= 0 {
				return l, false
			}
			l.column[f] = c
		}
	}
	for f, c := range l.column {
		if c < 0 && f != fieldPiece {
			return l, false
		}
	}
	return l, true
}

func fieldOf(heading string) int {
	switch cells.Key(heading) {
	case "i":
		return fieldTail
	case "j":
		return fieldHead
	case "k":
		return fieldPiece
	case "cost", "c":
		return fieldCost
	case "amplitude", "a":
		return fieldAmplitude
	case "lowerbound", "lower", "lb", "l":
		return fieldLower
	case "upperbound", "upper", "ub", "u":
		return fieldUpper
	}
	return -1
}

// isLink allows a leading column that names the link.
func isLink(row []string) bool {
	if len(row) != numFields && len(row) != numFields+1 {
		return false
	}
	return !slices.ContainsFunc(row[len(row)-numFields+fieldPiece:], func(cell string) bool {
		_, pointErr := number.Style{Mark: '.'}.Parse(cell)
		_, commaErr := number.Style{Mark: ','}.Parse(cell)
		return pointErr != nil && commaErr != nil
	})
}

// split drops the semicolon that ends the links in files written for AMPL.
func split(dst []string, line string, delimiter byte) ([]string, error) {
	row, _, err := cells.Next(dst, strings.TrimSuffix(strings.TrimRight(line, " \r\n\x1a"), ";"), delimiter)
	return row, err
}

// chooseStyle takes the decimal mark from the user, or else from the first links.
func (l *layout) chooseStyle(head []byte, mark byte) {
	l.style = cells.Style(mark, l.delimiter)
	var row []string
	for line := range bytes.Lines(head) {
		if l.style.Mark != 0 && !l.style.Assumed {
			return
		}
		row, _ = split(row[:0], string(line), l.delimiter) // the parser reports a bad line
		for _, c := range l.column[fieldCost:] {
			if c < len(row) {
				l.style.Observe(row[c])
			}
		}
	}
}

// isUsual reports whether the last seven columns are the fields in their usual order, with decimal points.
func (l *layout) isUsual() bool {
	for f, c := range l.column {
		if c != l.width-numFields+f || c < 0 {
			return false
		}
	}
	return l.style.Mark == '.'
}

func (l *layout) note(log *text.Log) {
	if l.header == nil {
		log.Notef("there is no header, so the columns were read as CALVIN's i, j, k, cost, amplitude, lower_bound, upper_bound")
	}
	var ignored []string
	for c, heading := range l.header {
		if heading != "" && !slices.Contains(l.column[:], c) {
			ignored = append(ignored, text.Quote(heading))
		}
	}
	if ignored != nil {
		log.Notef("ignored columns: %s", strings.Join(ignored, ", "))
	}
}
