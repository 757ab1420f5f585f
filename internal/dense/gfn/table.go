package gfn

import (
	"encoding/binary"
	"errors"
	"slices"
)

// padding follows the records, so that the last field can be read with an 8-byte load.
const padding = 8

var errShape = errors.New("its parts do not fit together")

// layout is the head of a table: a segment or a block of nodes. After it come one fixed-width record per row, so
// that an arc can be looked up with one small read, then the padding, and last the rows' names, if any.
type layout struct {
	rows    int
	columns []column
	firsts  []int // each column's first bit in a record
	stride  int   // bytes in a record
}

func layoutSize(columns int) int { return 4 + columns*columnSize }

// newLayout puts the raw fields first, where they start on a byte.
func newLayout(rows int, columns []column) *layout {
	l := &layout{rows: rows, columns: columns, firsts: make([]int, len(columns))}
	bit := 0
	for _, wide := range [...]bool{true, false} {
		for i, c := range columns {
			if (c.Encoding == raw) == wide && c.Bits > 0 {
				l.firsts[i] = bit
				bit += int(c.Bits)
			}
		}
	}
	l.stride = (bit + 7) / 8
	return l
}

func (l *layout) recordsAt() int { return layoutSize(len(l.columns)) }
func (l *layout) namesAt() int   { return l.recordsAt() + l.rows*l.stride + padding }

func (l *layout) fields(records []byte, column int) fields {
	return fields{records[l.firsts[column]/8:], l.stride, uint(l.firsts[column] % 8)}
}

// parseLayout reads the head of a table that is size bytes long.
func parseLayout(data []byte, columns, size int) (*layout, error) {
	if len(data) < layoutSize(columns) {
		return nil, errShape
	}
	rows, parsed := le.Uint32(data), make([]column, columns)
	if _, err := binary.Decode(data[4:], le, parsed); err != nil {
		return nil, err
	}
	if rows == 0 || rows > SegmentArcs || slices.ContainsFunc(parsed, func(c column) bool { return !c.valid() }) {
		return nil, errShape
	}
	l := newLayout(int(rows), parsed)
	if l.namesAt() > size {
		return nil, errShape
	}
	return l, nil
}

// appendTable encodes columns of equal length. Names is nil or has one entry per row.
func appendTable(out []byte, values [][]float64, names []string) ([]byte, error) {
	columns := make([]column, len(values))
	for i := range values {
		columns[i] = chooseColumn(values[i])
	}
	l := newLayout(len(values[0]), columns)
	out, err := binary.Append(le.AppendUint32(out, uint32(l.rows)), le, columns)
	if err != nil {
		return nil, err
	}
	start := len(out)
	out = append(out, make([]byte, l.rows*l.stride+padding)...)
	for i := range columns {
		columns[i].encode(values[i], l.fields(out[start:], i))
	}
	for _, name := range names {
		out = append(binary.AppendUvarint(out, uint64(len(name))), name...)
	}
	return out, nil
}

// names returns the names in a table, or nil if it has none.
func (l *layout) names(table []byte) ([]string, error) {
	data := table[l.namesAt():]
	if len(data) == 0 {
		return nil, nil
	}
	text, names, at := string(data), make([]string, l.rows), 0
	for i := range names {
		length, width := binary.Uvarint(data[at:])
		if width <= 0 || length > uint64(len(data)-at-width) {
			return nil, errShape
		}
		at += width + int(length)
		names[i] = text[at-int(length) : at]
	}
	if at != len(data) {
		return nil, errShape
	}
	return names, nil
}
