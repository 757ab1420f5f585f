package nl

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

var errCutShort = errors.New("the file is cut short")

// longestWord bounds the name of a suffix or a function.
const longestWord = 4 << 10

// scanner reads records, which are lines of text or runs of binary fields. After a failure it returns zeros.
type scanner interface {
	// next starts a record. At the end of the file it returns false, and has not failed.
	next() bool
	// key reads the character that starts a record.
	key() byte
	// whole reads an integer, which has so many bytes in a binary file.
	whole(size int) int
	real() float64
	word() string
	// comment returns what follows the # on the record's line.
	comment() []byte
	// line is 0 in a binary file.
	line() int
	// fail keeps the first error, and says where it was met.
	fail(err error)
	failure() error
}

type textScanner struct {
	in           *text.Input
	rest, remark []byte
	err          error
}

func (s *textScanner) next() bool {
	if extra := bytes.TrimSpace(s.rest); len(extra) > 0 {
		s.fail(fmt.Errorf("%s is one field too many", text.Quote(extra)))
	}
	for s.rest = nil; len(s.rest) == 0 && s.err == nil; {
		line, err := s.in.ReadLine()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				s.err = err
			}
			return false
		}
		if s.remark = nil; bytes.IndexByte(line, '#') >= 0 {
			line, s.remark, _ = bytes.Cut(line, []byte("#"))
		}
		s.rest = bytes.TrimSpace(line)
	}
	return s.err == nil
}

func (s *textScanner) key() (key byte) {
	if len(s.rest) > 0 {
		key, s.rest = s.rest[0], s.rest[1:]
	}
	return key
}

func (s *textScanner) field() []byte {
	start := 0
	for start < len(s.rest) && s.rest[start] <= ' ' {
		start++
	}
	end := start
	for end < len(s.rest) && s.rest[end] > ' ' {
		end++
	}
	field := s.rest[start:end]
	if s.rest = s.rest[end:]; len(field) == 0 {
		s.fail(errors.New("the line ends too soon"))
	}
	return field
}

func (s *textScanner) whole(int) int {
	field := s.field()
	n, err := strconv.Atoi(string(field))
	if err != nil {
		s.fail(fmt.Errorf("%s is not a whole number", text.Quote(field)))
		return 0
	}
	return n
}

func (s *textScanner) real() float64 {
	field := s.field()
	x, ok := number.Parse(field)
	if !ok {
		s.fail(fmt.Errorf("%s is not a number", text.Quote(field)))
		return 0
	}
	return x
}

func (s *textScanner) word() string    { return string(s.field()) }
func (s *textScanner) comment() []byte { return bytes.TrimSpace(s.remark) }
func (s *textScanner) line() int       { return s.in.Line }
func (s *textScanner) failure() error  { return s.err }

func (s *textScanner) fail(err error) {
	if s.err == nil {
		s.err, s.rest = text.At(s.in.Line, err), nil
	}
}

type binaryScanner struct {
	in     *bufio.Reader
	order  binary.ByteOrder
	offset int
	zeros  [longestWord]byte
	err    error
}

func (s *binaryScanner) readLine() ([]byte, error) {
	line, err := s.in.ReadSlice('\n')
	s.offset += len(line)
	return line, err
}

func (s *binaryScanner) take(n int) []byte {
	field, err := s.in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = errCutShort
	}
	if err != nil || s.err != nil {
		s.fail(err)
		return s.zeros[:n]
	}
	s.offset += n
	_, _ = s.in.Discard(n) // the bytes are in the buffer
	return field
}

func (s *binaryScanner) next() bool {
	_, err := s.in.Peek(1)
	if err != nil && !errors.Is(err, io.EOF) {
		s.fail(err)
	}
	return err == nil && s.err == nil
}

func (s *binaryScanner) key() byte { return s.take(1)[0] }

func (s *binaryScanner) whole(size int) int {
	if size == short {
		return int(int16(s.order.Uint16(s.take(short))))
	}
	return int(int32(s.order.Uint32(s.take(long))))
}

func (s *binaryScanner) real() float64 {
	x := math.Float64frombits(s.order.Uint64(s.take(8)))
	if math.IsNaN(x) {
		s.fail(errors.New("NaN is not a number"))
		return 0
	}
	return x
}

func (s *binaryScanner) word() string {
	n := s.whole(long)
	if n < 0 || n > longestWord {
		s.fail(fmt.Errorf("a name cannot have %d bytes", n))
		return ""
	}
	return string(s.take(n))
}

func (s *binaryScanner) comment() []byte { return nil }
func (s *binaryScanner) line() int       { return 0 }
func (s *binaryScanner) failure() error  { return s.err }

func (s *binaryScanner) fail(err error) {
	if s.err == nil {
		s.err = fmt.Errorf("byte %d: %w", s.offset, err)
	}
}

// The sizes of the integers in a binary file.
const (
	short = 2
	long  = 4
)
