package text

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Log collects what a reader or writer has to say besides errors.
type Log struct {
	Warnings, Notes []string
	guessedCodePage bool
}

// Warnf adds a warning: the result may differ from what the user meant.
func (l *Log) Warnf(format string, args ...any) {
	l.Warnings = appendNew(l.Warnings, fmt.Sprintf(format, args...))
}

// Notef adds a note: something was left out or restated.
func (l *Log) Notef(format string, args ...any) {
	l.Notes = appendNew(l.Notes, fmt.Sprintf(format, args...))
}

func appendNew(list []string, s string) []string {
	const most = 100
	if len(list) == most || slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}

// Decode returns text as UTF-8. Lines that are not are taken to be Windows-1252, with a warning.
// A wrong guess misspells names but keeps them apart, since every byte gets a character of its own.
func (l *Log) Decode(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	if !l.guessedCodePage {
		l.guessedCodePage = true
		l.Warnf("the text is not UTF-8, and was read as Windows-1252: if names look wrong, set --encoding")
	}
	var decoded strings.Builder
	for line := range strings.Lines(string(text)) {
		if utf8.ValidString(line) {
			decoded.WriteString(line)
			continue
		}
		for i := range len(line) {
			r := charmap.Windows1252.DecodeByte(line[i])
			if r == utf8.RuneError {
				r = rune(line[i])
			}
			decoded.WriteRune(r)
		}
	}
	return decoded.String()
}

// Tally counts the things of one kind that a message is about, and keeps the first few as examples.
type Tally struct {
	Count    int
	examples []string
}

// Add counts one more.
func (t *Tally) Add(name string) {
	const shown = 3
	if t.Count++; len(t.examples) < shown {
		t.examples = append(t.examples, Quote(name))
	}
}

// String lists the examples, and how many others there are.
func (t *Tally) String() string {
	list := strings.Join(t.examples, ", ")
	if others := t.Count - len(t.examples); others > 0 {
		return fmt.Sprintf("%s and %d more", list, others)
	}
	return list
}
