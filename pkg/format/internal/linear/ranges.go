package linear

import (
	"math"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// joinRanges finds the ranges that were written as two rows in a row, as Pyomo and HiGHS write them, and makes the
// first of each pair the range and the second free. It does so only where a column has too many entries,
// and reports whether it did.
func (p *Program) joinRanges(m matrix) bool {
	// alike[i] counts the columns with the same entry in rows i and i+1.
	length, alike, needed := p.rowLengths(m), make([]int32, len(p.Rows)), make([]bool, len(p.Rows))
	for j := range p.Columns {
		column, shared := m.of(j), 0
		for _, e := range column {
			if length[e.row] > 1 {
				shared++
			}
		}
		for k := 1; k < len(column); k++ {
			if e, next := column[k-1], column[k]; next.row == e.row+1 && next.value == e.value {
				alike[e.row]++
				needed[e.row] = needed[e.row] || (shared > 2 && length[e.row] > 1)
			}
		}
	}
	var joined text.Tally
	for i := 0; i+1 < len(p.Rows); i++ {
		first, second := &p.Rows[i], &p.Rows[i+1]
		lower, upper := max(first.Lower, second.Lower), min(first.Upper, second.Upper)
		if needed[i] && alike[i] == length[i] && alike[i] == length[i+1] && lower <= upper {
			first.Lower, first.Upper = lower, upper
			second.Lower, second.Upper, second.Accounted = math.Inf(-1), math.Inf(1), true
			joined.Add(first.Name)
			i++
		}
	}
	if joined.Count > 0 {
		p.log.Notef("these rows were each joined with the next into one range, with one dual: %s", &joined)
	}
	return joined.Count > 0
}

func (p *Program) rowLengths(m matrix) []int32 {
	length := make([]int32, len(p.Rows))
	for _, e := range m.entries {
		length[e.row]++
	}
	return length
}
