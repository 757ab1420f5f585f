package cells

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

const (
	streamChunk = 256 << 10
	// maxRecord bounds the memory that a line without an end, or a quote that is never closed, can take.
	maxRecord = 4 << 20
)

// Stream is Rows for text that is too long to hold. It can be ranged over once, and ends at its first error.
func Stream(in *text.Input, delimiter byte) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var held []byte
		for above, ended := 0, false; !ended; {
			held = slices.Grow(held, streamChunk)
			n, err := io.ReadFull(in, held[len(held):len(held)+streamChunk])
			held, ended = held[:len(held)+n], errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
			if err != nil && !ended {
				yield(Row{Line: above + bytes.Count(held, newline) + 1}, err)
				return
			}
			whole := held[:bytes.LastIndexByte(held, '\n')+1]
			if ended {
				whole = bytes.TrimRight(held, "\x1a")
			}
			lines := bytes.Count(whole, newline)
			for row, err := range Rows(in.Decode(whole), delimiter) {
				if err != nil && !ended && len(held) <= maxRecord { // the quote may close in the next chunk
					lines = row.Line - 1
					whole = firstLines(whole, lines)
					break
				}
				if row.Line += above; !yield(row, err) || err != nil {
					return
				}
			}
			if len(whole) == 0 && len(held) > maxRecord {
				yield(Row{Line: above + 1}, errors.New("the line is longer than 4 MiB"))
				return
			}
			above, held = above+lines, held[:copy(held, held[len(whole):])]
		}
	}
}

var newline = []byte("\n")

func firstLines(text []byte, n int) []byte {
	end := 0
	for range n {
		end += bytes.IndexByte(text[end:], '\n') + 1
	}
	return text[:end]
}
