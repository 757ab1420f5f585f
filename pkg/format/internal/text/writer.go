package text

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

const writeBuffer = 64 << 10

// Writer is a buffered writer of strings and numbers whose calls can be chained.
// After the first failure it drops what it is given, and Flush reports the failure.
type Writer struct {
	w   io.Writer
	buf []byte
	err error
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Text writes s as it is.
func (w *Writer) Text(s string) *Writer {
	w.buf = append(w.buf, s...)
	if len(w.buf) >= writeBuffer {
		w.drain()
	}
	return w
}

// Int writes n.
func (w *Writer) Int(n int) *Writer {
	w.buf = strconv.AppendInt(w.buf, int64(n), 10)
	return w
}

// Float writes x so that it reads back exactly.
func (w *Writer) Float(x float64) *Writer {
	w.buf = number.Append(w.buf, x)
	return w
}

// JSONString writes s in quotes, escaped for JSON.
func (w *Writer) JSONString(s string) *Writer {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, err := json.Marshal(s)
			w.Fail(err)
			return w.Text(string(quoted))
		}
	}
	return w.Text(`"`).Text(s).Text(`"`)
}

// Fail makes err, if it is the first, the result of Flush.
func (w *Writer) Fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// Err returns the first failure so far.
func (w *Writer) Err() error { return w.err }

// Flush writes what is buffered, and returns the first failure.
func (w *Writer) Flush() error {
	w.drain()
	return w.err
}

func (w *Writer) drain() {
	if w.err == nil {
		_, w.err = w.w.Write(w.buf)
	}
	w.buf = w.buf[:0]
}
