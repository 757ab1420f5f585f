// Package cells cuts delimited text into cells, as spreadsheets and people write it.
package cells

import (
	"errors"
	"strings"
	"unicode"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

// Delimiters are the characters that may part cells.
const Delimiters = ",\t;|"

// Next appends the first record of text to dst, and returns the text after it. A quoted cell may span lines.
// Cells are trimmed, within their quotes too, and empty cells at the record's end are dropped.
//
// encoding/csv cannot serve: it keeps spaces around quotes, and cannot start in the middle of a stream.
func Next(dst []string, text string, delimiter byte) (record []string, rest string, err error) {
	for last := false; !last; {
		var cell string
		if opened := skipBlanks(text, delimiter); strings.HasPrefix(opened, `"`) {
			if cell, text, err = unquote(opened[1:]); err != nil {
				return nil, "", err
			}
		}
		end := 0
		for end < len(text) && text[end] != delimiter && text[end] != '\n' {
			end++
		}
		dst = append(dst, Trim(cell+text[:end]))
		last = end == len(text) || text[end] == '\n'
		text = text[min(end+1, len(text)):]
	}
	for len(dst) > 0 && dst[len(dst)-1] == "" {
		dst = dst[:len(dst)-1]
	}
	return dst, text, nil
}

func skipBlanks(text string, delimiter byte) string {
	for text != "" && text[0] != delimiter && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// unquote reads up to the closing quote.
func unquote(text string) (cell, rest string, err error) {
	for end := 0; ; end += 2 {
		n := strings.IndexByte(text[end:], '"')
		if n < 0 {
			return "", "", errors.New("a quote is never closed")
		}
		if end += n; !strings.HasPrefix(text[end:], `""`) {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:], nil
		}
	}
}

// Trim removes the spaces around a cell, the invisible ones too.
func Trim(cell string) string {
	if n := len(cell); n == 0 || (cell[0] > ' ' && cell[0] < 0x7f && cell[n-1] > ' ' && cell[n-1] < 0x7f) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return r <= ' ' || unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// Key reduces a heading to its letters and digits in lower case, without a unit in brackets.
// "Unit Cost ($/t)" becomes "unitcost".
func Key(heading string) string {
	if unit := strings.IndexAny(heading, "(["); unit > 0 {
		heading = heading[:unit]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// Style returns how to read numbers before any has been seen: by the user's decimal mark, if that is not 0.
// Semicolons are what spreadsheets use where the comma is the decimal mark, so with them nothing is assumed.
func Style(mark, delimiter byte) number.Style {
	if mark != 0 || delimiter == ';' {
		return number.Style{Mark: mark}
	}
	return number.Style{Mark: '.', Assumed: true}
}
