package lp

import (
	"strings"
	"unicode/utf8"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	word
	numeral
	sign     // value is 1 or -1
	relation // value is -1 for ≤, 0 for = and 1 for ≥
	colon
	symbol // any other single character, or the arrow of an indicator
)

type token struct {
	kind  tokenKind
	text  string
	value float64
	line  int
	// first is set on the first token of a line.
	first bool
	// indent counts the blanks before it.
	indent int
}

// separators end a name.
const separators = "+-<>=:*^[]\\"

// scanner cuts LP text into tokens. Copying it saves its place.
type scanner struct {
	rest string
	line int
	// lastLine is the line of the token before.
	lastLine int
}

func (s *scanner) skipBlanks() {
	for s.rest != "" {
		switch c := s.rest[0]; {
		case c == '\\':
			end := strings.IndexByte(s.rest, '\n')
			if end < 0 {
				end = len(s.rest)
			}
			s.rest = s.rest[end:]
		case c == '\n':
			s.line++
			fallthrough
		case c <= ' ':
			s.rest = s.rest[1:]
		case strings.HasPrefix(s.rest, "\u00a0"):
			s.rest = s.rest[len("\u00a0"):]
		default:
			return
		}
	}
}

func (s *scanner) next() token {
	before := s.rest
	s.skipBlanks()
	t := token{line: s.line, first: s.line != s.lastLine}
	if skipped := before[:len(before)-len(s.rest)]; t.first {
		t.indent = len(skipped) - strings.LastIndexByte(skipped, '\n') - 1
	}
	if s.rest == "" {
		t.line = max(s.lastLine, 1)
		return t
	}
	s.lastLine = s.line
	n := 1
	switch c := s.rest[0]; {
	case strings.HasPrefix(s.rest, "->"):
		t.kind, n = symbol, 2
	case c == '+' || c == '-':
		t.kind, t.value = sign, float64(',')-float64(c) // the comma lies between the two in ASCII
	case strings.HasPrefix(s.rest, "−") || strings.HasPrefix(s.rest, "–"): // pasted from a document
		t.kind, t.value, n = sign, -1, len("−")
	case strings.HasPrefix(s.rest, "≤"):
		t.kind, t.value, n = relation, -1, len("≤")
	case strings.HasPrefix(s.rest, "≥"):
		t.kind, t.value, n = relation, 1, len("≥")
	case c == '<' || c == '=' || c == '>':
		t.kind = relation
		t.value, n = scanRelation(s.rest)
	case c == ':':
		t.kind = colon
	case strings.IndexByte(separators, c) >= 0:
		t.kind = symbol
	case isDigit(c) || (c == '.' && len(s.rest) > 1 && isDigit(s.rest[1])):
		t.kind, n = numeral, numberLength(s.rest)
		var ok bool
		if t.value, ok = number.Parse(s.rest[:n]); !ok || (n < len(s.rest) && strings.IndexByte(".,", s.rest[n]) >= 0) {
			t.kind, n = symbol, n+nameLength(s.rest[n:])
		}
	default:
		t.kind, n = word, nameLength(s.rest)
	}
	t.text, s.rest = s.rest[:n], s.rest[n:]
	return t
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// scanRelation reads <, <=, =<, =, ==, =>, >= or >.
func scanRelation(s string) (direction float64, n int) {
	c, n := s[0], 1
	if len(s) > 1 && (s[1] == '=' || (c == '=' && (s[1] == '<' || s[1] == '>'))) {
		if n = 2; c == '=' {
			c = s[1]
		}
	}
	return float64(c) - '=', n
}

// numberLength leaves an e that no exponent follows to the name after the number.
func numberLength(s string) int {
	digits := func(i int) int {
		for i < len(s) && isDigit(s[i]) {
			i++
		}
		return i
	}
	n := digits(0)
	if n < len(s) && s[n] == '.' {
		n = digits(n + 1)
	}
	if n+1 < len(s) && s[n]|0x20 == 'e' {
		start := n + 1
		if s[start] == '+' || s[start] == '-' {
			start++
		}
		if end := digits(start); end > start {
			return end
		}
	}
	return n
}

// nameLength takes an index in brackets as part of the name, whatever it holds: x[a-b,2].
func nameLength(s string) int {
	const longestIndex = 255
	n := 0
	for n < len(s) && s[n] > ' ' && (s[n] < utf8.RuneSelf || !endsName(s[n:])) {
		if c := s[n]; c == '[' || (c == '(' && n > 0) {
			index := s[n:min(len(s), n+longestIndex)]
			if end := strings.IndexAny(index, "]) \t\r\n"); end > 0 && index[end] > ' ' {
				n += end + 1
				continue
			}
		}
		if strings.IndexByte(separators, s[n]) >= 0 {
			break
		}
		n++
	}
	return n
}

// endsName reports whether s begins with a typeset space, minus or relation.
func endsName(s string) bool {
	r, _ := utf8.DecodeRuneInString(s)
	return strings.ContainsRune("\u00a0−≤≥", r)
}
