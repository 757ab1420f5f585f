package table

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isBlank(cell string) bool {
	if len(cell) > len("none") || (cell != "" && isDigit(cell[0])) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", "na", "n/a", "none", "null":
		return true
	}
	return false
}

// isNoRoute reports whether a cell of a matrix closes its route. M is the textbooks' huge cost.
func isNoRoute(cell string) bool {
	return isBlank(cell) || isInfinity(cell) || isAnyOf(cell, "m", "x", "×", "big m", "bigm", "no route", "---", ".")
}

func isInfinity(cell string) bool {
	return isAnyOf(cell, "inf", "+inf", "-inf", "infinity", "-infinity", "infinite", "unlimited", "unbounded", "no limit", "∞")
}

func isAnyOf(cell string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(word) == len(cell) && strings.EqualFold(word, cell) })
}

// isFigure reports whether a cell is meant for a number, without deciding which.
func isFigure(cell string) bool {
	digits := false
	for i, r := range cell {
		switch {
		case '0' <= r && r <= '9':
			digits = true
		case r|0x20 == 'e' && digits:
		case i == 0 && (unicode.IsLetter(r) || strings.ContainsRune("<=>≤≥∞", r)):
			_, rest, found := cutSense(cell)
			return found && rest != "" && (isDigit(rest[0]) || rest[0] == '-') && isFigure(rest) || isInfinity(cell) || cell == cells.Uncalculated
		case !strings.ContainsRune(".,-+% ()'’−–\u00a0\u202f\u2009", r) && !unicode.Is(unicode.Sc, r):
			return isInfinity(cell)
		}
	}
	return digits
}

// hasNumber looks from the right, where the numbers mostly are.
func hasNumber(row []string) bool {
	for _, cell := range slices.Backward(row) {
		if isFigure(cell) {
			return true
		}
	}
	return false
}

// isSheetError reports whether a cell is what a spreadsheet shows for a formula that failed.
func isSheetError(cell string) bool {
	return cell != "" && cell[0] == '#' && isAnyOf(cell, "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")
}

// isComment spares a row that begins with a name such as "#1".
func isComment(row cells.Row) bool {
	first := row.Cells[0]
	if first == "" || first[0] != '#' {
		return false
	}
	isID := len(first) > 1 && isDigit(first[1]) && !strings.Contains(first, " ")
	return len(row.Cells) == 1 || !isID && !isSheetError(first) && !hasNumber(row.Cells)
}

// firstFilled returns the place of the first cell that is not empty, or -1.
func firstFilled(row []string) int {
	return slices.IndexFunc(row, func(cell string) bool { return cell != "" })
}

// isLone reports whether a row that is not blank has one cell.
func isLone(row cells.Row) bool { return firstFilled(row.Cells) == len(row.Cells)-1 }

// isFootnote reports whether a row is prose, which commas may have cut into cells.
func isFootnote(row cells.Row) bool {
	const sentence = 4 // words
	c := firstFilled(row.Cells)
	if c < 0 {
		return false
	}
	first, _, labelled := strings.Cut(row.Cells[c], ":")
	switch {
	case labelled && isAnyOf(first, "note", "notes", "nb", "n.b.", "source", "sources", "remark", "remarks"):
		return true
	case hasNumber(row.Cells[c+1:]):
		return false
	}
	return isMarked(row.Cells[c]) || strings.Contains(row.Cells[c], " ") && strings.Count(strings.Join(row.Cells[c:], ""), " ")+1 >= sentence
}

// hasSmallWord tells prose from a row of long names, such as "New York City Port".
func hasSmallWord(row []string) bool {
	return slices.ContainsFunc(strings.Fields(strings.Join(row, " ")), func(word string) bool { return unicode.IsLower([]rune(word)[0]) })
}

// isMarked reports whether a cell begins as a footnote does.
func isMarked(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	return strings.ContainsRune("*†‡¹²³§", first) || len(cell) > len("(1) ") && cell[0] == '(' && cell[2:4] == ") " ||
		len(cell) > len("note") && strings.EqualFold(cell[:len("note")], "note")
}

// isTotal reports whether a label is that of a sum. It is quick to say no.
func isTotal(label string) bool {
	for i := range len(label) - 2 {
		switch [3]byte{label[i] | 0x20, label[i+1] | 0x20, label[i+2] | 0x20} {
		case [3]byte{'t', 'o', 't'}, [3]byte{'s', 'u', 'm'}, [3]byte{'o', 'b', 'j'}, [3]byte{'c', 'o', 's'}, [3]byte{'f', 'i', 't'}:
			return heading.IsTotal(label)
		}
	}
	return false
}

// sample is the first cells of a column that are not empty.
type sample struct {
	cells []string
	// figures and texts count the cells that are meant for numbers, and those that are neither that nor blank.
	figures, texts int
	// percent is set if a figure is shown as a percentage.
	percent bool
}

func (s *sample) add(cell string, kind cells.Kind) {
	s.cells = append(s.cells, cell)
	amount, unit, _ := strings.Cut(cell, " ")
	switch {
	case isNoRoute(cell) && !isInfinity(cell):
	case kind != cells.Date && (isFigure(cell) && !isDate(cell) || isFigure(amount) && unit != "" && heading.IsUnit(unit)):
		s.figures++
		s.percent = s.percent || kind == cells.Percent || strings.Contains(cell, "%")
	default:
		s.texts++
	}
}

func isDate(cell string) bool { return isDigit(cell[0]) && strings.Count(cell, "-") == 2 }

// numeric reports whether the column is one of numbers, though a few cells may be words.
func (s *sample) numeric() bool { return s.figures > 0 && 4*s.figures >= s.texts }

func (s *sample) holds(is func(string) bool) bool { return slices.ContainsFunc(s.cells, is) }

// span returns the least and the greatest number, whatever the decimal mark. There is none if least > greatest.
func (s *sample) span() (least, greatest float64) {
	least, greatest = infinity, -infinity
	for _, cell := range s.cells {
		_, cell, _ = cutSense(cell)
		x, err := number.Style{Mark: '.'}.Parse(cell)
		if err != nil {
			x, err = number.Style{Mark: ','}.Parse(cell)
		}
		if err == nil {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	return least, greatest
}

func (s *sample) signed() bool {
	least, _ := s.span()
	return least < 0
}

func hasCurrency(cell string) bool {
	return strings.ContainsFunc(cell, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}
