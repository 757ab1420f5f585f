// Package text is the one place where input is decoded and cut into lines, and where output is buffered.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	// HeadSize is how much of an input is looked at to recognise it.
	HeadSize = 64 << 10
	// maxLine bounds the memory that a file without line ends can take.
	maxLine = 4 << 20
	// maxWhole bounds the formats that are parsed from one copy of their whole text.
	maxWhole = 2<<30 - 1
)

var errLongLine = errors.New("the line is longer than 4 MiB")

// Input is a stream of text whose lines end in LF or CRLF, with no byte-order mark.
// It is UTF-8 or a code page: take names from it with Log.Decode.
type Input struct {
	*Log
	// Size is a guess at the text's length in bytes, or 0. It sizes allocations, and is never relied on.
	Size int64
	// Line counts the lines consumed so far.
	Line int

	r    *bufio.Reader
	long []byte
}

// Head returns the first whole lines, up to HeadSize bytes, without consuming them.
// If the first line is longer than that, it returns the line's start.
func (in *Input) Head() []byte {
	head, err := in.r.Peek(HeadSize)
	if end := bytes.LastIndexByte(head, '\n'); !errors.Is(err, io.EOF) && end >= 0 {
		return head[:end+1]
	}
	return head
}

// Read implements io.Reader. It does not count lines.
func (in *Input) Read(p []byte) (int, error) { return in.r.Read(p) }

// ReadLine returns the next line without its end, or io.EOF. The line is valid until the next call.
func (in *Input) ReadLine() ([]byte, error) {
	line, err := in.r.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		in.long = append(in.long[:0], line...)
		for errors.Is(err, bufio.ErrBufferFull) {
			if len(in.long) > maxLine {
				return nil, At(in.Line+1, errLongLine)
			}
			line, err = in.r.ReadSlice('\n')
			in.long = append(in.long, line...)
		}
		line = in.long
	}
	if err != nil && (len(line) == 0 || !errors.Is(err, io.EOF)) {
		return nil, err
	}
	in.Line++
	return bytes.TrimRight(line, "\r\n\x1a"), nil
}

// ReadAll returns the rest of the text, as UTF-8.
func (in *Input) ReadAll() (string, error) {
	var all bytes.Buffer
	all.Grow(int(min(in.Size, 256<<20)) + bytes.MinRead)
	if _, err := all.ReadFrom(io.LimitReader(in.r, maxWhole)); err != nil {
		return "", err
	}
	if all.Len() == maxWhole {
		return "", errors.New("a file of this format must be smaller than 2 GiB")
	}
	return in.Decode(bytes.TrimRight(all.Bytes(), "\x1a")), nil
}

// At places an error on a line. An input that has no lines gives 0.
func At(line int, err error) error {
	if line == 0 {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// Quote returns a piece of the user's text as it is safe and short enough to show in a message.
func Quote[T string | []byte](s T) string {
	if start := shown(s); len(start) < len(s) {
		return strconv.Quote(start) + "…"
	}
	return strconv.Quote(string(s))
}

// Shorten cuts the user's text as Quote does, to a copy.
func Shorten(s string) string {
	if start := shown(s); len(start) < len(s) {
		return start + "…"
	}
	return strings.Clone(s)
}

func shown[T string | []byte](s T) string {
	const longest = 80
	end := min(len(s), longest)
	for end > 0 && end < len(s) && !utf8.RuneStart(s[end]) {
		end--
	}
	return string(s[:end])
}

// Fields appends to dst the runs of line between spaces and tabs.
func Fields(dst [][]byte, line []byte) [][]byte {
	for i := 0; i < len(line); i++ {
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		if i > start {
			dst = append(dst, line[start:i])
		}
	}
	return dst
}
