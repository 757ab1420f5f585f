package cells

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	streamChunk = 256 << 10
	// maxRecord bounds the memory that a line without an end, or a quote that is never closed, can take.
	maxRecord = 4 << 20
)

// Streamed is a row, with what may have been learnt of its cells while they were cut.
type Streamed struct {
	Row
	// Numbers is nil, or holds for each cell the number that it is as programs write one, or else NaN.
	Numbers []float64
}

// Stream is Rows for text that is too long to hold. It can be ranged over once, and ends at its first error.
// One chunk is cut on another core while the rows of the one before are used.
func Stream(in *text.Input, delimiter byte) iter.Seq2[*Streamed, error] {
	return func(yield func(*Streamed, error) bool) {
		current, next := &chunk{delimiter: delimiter}, &chunk{delimiter: delimiter}
		current.fill(in, &chunk{line: 1})
		current.cut()
		done := make(chan struct{}, 1)
		for !current.ended && current.err == nil {
			next.fill(in, current)
			go func(c *chunk) {
				c.cut()
				done <- struct{}{}
			}(next)
			if !current.each(yield) {
				return
			}
			<-done
			current, next = next, current
		}
		if current.each(yield) && current.err != nil {
			yield(&Streamed{Row: Row{Line: current.line}}, current.err)
		}
	}
}

// chunk is a piece of a stream, and the rows that end in it.
type chunk struct {
	delimiter byte
	// raw is as it was read. Its whole lines are in text, decoded, and in padded, which number.Scan can read.
	raw    []byte
	text   string
	padded []byte
	ended  bool
	// line is that of the next row, and at first was firstLine. err is about that row.
	firstLine, line int
	err             error

	rows    []rowSpan
	cells   []string
	numbers []float64
}

// rowSpan is a row whose cells end at this place in chunk.cells.
type rowSpan struct{ line, end int }

// fill reads on from the first line that the previous chunk left uncut.
func (c *chunk) fill(in *text.Input, previous *chunk) {
	left := previous.raw[bytes.LastIndexByte(previous.raw, '\n')+1:]
	if cut := previous.line - previous.firstLine; cut < bytes.Count(previous.raw, []byte("\n")) {
		for left = previous.raw; cut > 0 && len(left) > 0; cut-- {
			_, left, _ = bytes.Cut(left, []byte("\n"))
		}
	}
	c.firstLine, c.line, c.text, c.err = previous.line, previous.line, "", nil
	c.raw = slices.Grow(append(c.raw[:0], left...), streamChunk+1)
	n, err := io.ReadFull(in, c.raw[len(left):len(left)+streamChunk])
	c.raw, c.ended = c.raw[:len(left)+n], errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	if c.ended {
		c.raw = append(bytes.TrimRight(c.raw, "\x1a"), '\n')
	} else {
		c.err = err
	}
	if c.text = in.Decode(c.raw[:bytes.LastIndexByte(c.raw, '\n')+1]); c.text == "" && len(c.raw) > maxRecord {
		c.err = errors.New("the line is longer than 4 MiB")
	}
}

func (c *chunk) cut() {
	c.rows, c.cells, c.numbers = c.rows[:0], c.cells[:0], c.numbers[:0]
	c.padded = append(append(c.padded[:0], c.text...), make([]byte, number.Padding)...)
	for at := 0; at < len(c.text); {
		first := len(c.cells)
		end, lines := c.cutPlain(at), 1
		if end == 0 {
			record, rest, err := Next(c.cells[first:first], c.text[at:], c.delimiter)
			if c.cells, c.numbers = c.cells[:first], c.numbers[:first]; err != nil {
				if c.err == nil && (c.ended || len(c.raw) > maxRecord) { // or else the quote may close in the next chunk
					c.err = err
				}
				return
			}
			for _, cell := range record {
				if strings.HasPrefix(cell, "'") && isFormula(cell) {
					cell = cell[1:]
				}
				c.cells, c.numbers = append(c.cells, cell), append(c.numbers, math.NaN())
			}
			end = len(c.text) - len(rest)
			lines = strings.Count(c.text[at:end], "\n")
		}
		c.rows = append(c.rows, rowSpan{c.line, len(c.cells)})
		c.line, at = c.line+lines, end
	}
}

// cutPlain cuts a line as programs write it, and returns where the next begins. It gives up, with 0, on a cell that may
// need unquoting or trimming.
func (c *chunk) cutPlain(i int) int {
	b, kept := c.padded, len(c.cells)
	for {
		x, end := math.NaN(), i
		if b[i]-'0' <= 9 || b[i] == '-' {
			x, end = number.Scan(b, i)
		}
		if next := b[end]; next != c.delimiter && next != '\n' && next != '\r' {
			for x = math.NaN(); b[end] != c.delimiter && b[end] != '\n' && b[end] != '\r'; {
				end++
			}
			if b[i] <= '\'' || b[i] >= 0x7f || b[end-1] <= ' ' || b[end-1] >= 0x7f {
				return 0
			}
		}
		if c.cells, c.numbers = append(c.cells, c.text[i:end]), append(c.numbers, x); end > i {
			kept = len(c.cells)
		}
		if i = end + 1; b[end] == c.delimiter {
			continue
		}
		c.cells, c.numbers = c.cells[:kept], c.numbers[:kept]
		switch {
		case b[end] == '\n':
			return i
		case b[i] == '\n':
			return i + 1
		}
		return 0
	}
}

func (c *chunk) each(yield func(*Streamed, error) bool) bool {
	var row Streamed
	start := 0
	for _, span := range c.rows {
		row.Line, row.Cells, row.Numbers = span.line, c.cells[start:span.end], c.numbers[start:span.end]
		if start = span.end; !yield(&row, nil) {
			return false
		}
	}
	return true
}
