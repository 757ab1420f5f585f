package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	maxJSONDepth = 64
	// nested stands in a cell for an object or array.
	nested = "{…}"
)

// jsonScanner walks JSON without building it. Unlike encoding/json it knows its line,
// and it accepts Python's Infinity and a comma before a closing bracket. Copying it saves its place.
type jsonScanner struct {
	rest        string
	line, depth int
}

// peek skips blanks and returns the next byte, or 0 at the end.
func (s *jsonScanner) peek() byte {
	for ; s.rest != ""; s.rest = s.rest[1:] {
		if c := s.rest[0]; c > ' ' {
			return c
		} else if c == '\n' {
			s.line++
		}
	}
	return 0
}

func (s *jsonScanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *jsonScanner) expected(what string) error {
	if s.peek() == 0 {
		return fmt.Errorf("expected %s, but the file ends", what)
	}
	found, _, _ := strings.Cut(s.rest[:min(len(s.rest), 24)], "\n")
	return fmt.Errorf("expected %s, but found %s", what, text.Quote(found))
}

// list calls item at each entry between the brackets.
func (s *jsonScanner) list(brackets string, item func() error) error {
	if !s.take(brackets[0]) {
		return s.expected(brackets[:1])
	}
	if s.depth++; s.depth > maxJSONDepth {
		return errors.New("the JSON is nested too deeply")
	}
	for !s.take(brackets[1]) {
		if err := item(); err != nil {
			return err
		}
		if !s.take(',') && s.peek() != brackets[1] {
			return s.expected("a comma or " + brackets[1:])
		}
	}
	s.depth--
	return nil
}

// object calls member at each value, which it must consume.
func (s *jsonScanner) object(member func(key string) error) error {
	return s.list("{}", func() error {
		key, err := s.string()
		if err != nil {
			return err
		}
		if !s.take(':') {
			return s.expected("a colon")
		}
		return member(key)
	})
}

func (s *jsonScanner) string() (string, error) {
	if s.peek() != '"' {
		return "", s.expected("a string in double quotes")
	}
	escaped := false
	for i := 1; i < len(s.rest) && s.rest[i] != '\n'; i++ {
		switch s.rest[i] {
		case '\\':
			escaped = true
			i++
		case '"':
			quoted := s.rest[:i+1]
			if s.rest = s.rest[i+1:]; !escaped {
				return quoted[1:i], nil
			}
			var plain string
			err := json.Unmarshal([]byte(quoted), &plain)
			return plain, err
		}
	}
	return "", errors.New("a string is never closed")
}

// cell consumes any value. It gives null as the empty cell.
func (s *jsonScanner) cell() (string, cells.Kind, error) {
	skip := func() error {
		_, _, err := s.cell()
		return err
	}
	switch s.peek() {
	case '"':
		value, err := s.string()
		return value, cells.Text, err
	case '{':
		return nested, cells.Text, s.object(func(string) error { return skip() })
	case '[':
		return nested, cells.Text, s.list("[]", skip)
	}
	end := 0
	for end < len(s.rest) && s.rest[end] > ' ' && s.rest[end] != ',' && s.rest[end] != '}' && s.rest[end] != ']' {
		end++
	}
	value, kind := s.rest[:end], cells.Number
	switch value {
	case "null":
		value = ""
	case "true", "false":
		kind = cells.Text
	case "Infinity", "-Infinity", "NaN":
	default:
		if end == 0 || strings.Trim(value, "0123456789+-.eE") != "" {
			return "", kind, s.expected("a value")
		}
	}
	s.rest = s.rest[end:]
	return value, kind, nil
}
