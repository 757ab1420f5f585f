package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// maxJSONRow bounds the memory that an object without an end can take.
const maxJSONRow = 4 << 20

// StreamJSON calls visit on each object of a list, or of a text with one object after another, without holding the
// text. The headings are the keys so far, in order of appearance. Errors of its own have their line.
func StreamJSON(in *text.Input, visit func(headings []string, row cells.Row) error) error {
	s := &objectStream{r: bufio.NewReader(in), line: 1}
	rows := &jsonTable{columns: map[string]int{}}
	for {
		first, err := s.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return text.At(s.line, err)
		}
		var visitErr error
		scanner := jsonScanner{rest: in.Decode(s.object), line: first}
		err = rows.walk(&scanner, func(row cells.Row) bool {
			visitErr = visit(rows.headings, row)
			return true
		})
		if err != nil {
			return text.At(scanner.line, err)
		} else if visitErr != nil {
			return visitErr
		}
	}
}

// objectStream cuts JSON into its outermost objects.
type objectStream struct {
	r      *bufio.Reader
	line   int
	inList bool
	// object is the latest, as a list of one.
	object []byte
}

func (s *objectStream) read() (byte, error) {
	c, err := s.r.ReadByte()
	if c == '\n' {
		s.line++
	}
	return c, err
}

// next finds an object, and returns the line on which it begins.
func (s *objectStream) next() (line int, err error) {
	for {
		c, err := s.read()
		switch {
		case errors.Is(err, io.EOF) && s.inList:
			return 0, errors.New("expected ], but the file ends")
		case err != nil:
			return 0, err
		case c == '{':
			line = s.line
			return line, s.finishObject()
		case c == '[' && !s.inList, c == ']' && s.inList:
			s.inList = !s.inList
		case c > ' ' && c != ',':
			return 0, fmt.Errorf("expected an object with named fields, but found %s", text.Quote([]byte{c}))
		}
	}
}

func (s *objectStream) finishObject() error {
	s.object = append(s.object[:0], "[{"...)
	for quoted, escaped := false, false; len(s.object) < maxJSONRow; {
		c, err := s.read()
		if errors.Is(err, io.EOF) {
			return errors.New("expected }, but the file ends")
		} else if err != nil {
			return err
		}
		switch s.object = append(s.object, c); {
		case escaped:
			escaped = false
		case c == '"':
			quoted = !quoted
		case quoted:
			escaped = c == '\\'
		case c == '{' || c == '[':
			return errors.New("a row holds a list or an object: the table must be a list of flat objects, or one such object to a line")
		case c == '}':
			s.object = append(s.object, ']')
			return nil
		}
	}
	return errors.New("the object is longer than 4 MiB")
}

// IsBlank reports whether a cell holds no number, and says so as people do: by nothing, a dash or "n/a".
func IsBlank(cell string) bool { return isBlank(cell) }

// IsRelation reports whether a cell says "at most" or the like, and no more.
func IsRelation(cell string) bool { return isRelation(cell) }

// CutRelation takes "at most" or the like off the start of a cell, and gives it as "<=", ">=" or "=", or else "".
func CutRelation(cell string) (relation, rest string) {
	s, rest, found := cutSense(cell)
	if !found {
		return "", cell
	}
	return [...]string{exactly: "=", orLess: "<=", orMore: ">="}[s], rest
}
