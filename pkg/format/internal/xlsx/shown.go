package xlsx

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
)

// dateOf writes a count of days as the date, the time of day or both, so that a node that is named so keeps its name.
func (w *workbook) dateOf(serial string) string {
	const lastDay, secondsPerDay = 2958466, 86400 // the year 10000
	days, ok := number.Parse(serial)
	if !ok || !(days >= 0 && days < lastDay) {
		return serial
	}
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 61 { // Excel counts a 29 February 1900
		start = start.AddDate(0, 0, 1)
	}
	seconds := int64(math.Round(days * secondsPerDay))
	layout := "2006-01-02 15:04"
	switch {
	case seconds < secondsPerDay:
		layout = "15:04"
	case seconds%secondsPerDay == 0:
		layout = time.DateOnly
	}
	if seconds%60 != 0 {
		layout += ":05"
	}
	return time.Unix(start.Unix()+seconds, 0).UTC().Format(layout)
}

// rowCells returns the cells of the row with this index.
func (g *grid) rowCells(i int) []cell {
	if i == 0 {
		return g.cells[:g.rows[0].end]
	}
	return g.cells[g.rows[i-1].end:g.rows[i].end]
}

// fillMerged repeats a cell that is merged downwards in the rows of numbers that it spans, as the sheet shows it.
// pandas writes an index of two levels so.
func (s *sheetReader) fillMerged() error {
	rowOf := func(reference string) int {
		n, _ := strconv.Atoi(strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) // 0 is no row
		return n
	}
	added := map[int][]cell{}
	for _, area := range s.merged {
		first, last, _ := strings.Cut(area, ":")
		i, found := slices.BinarySearchFunc(s.rows, rowOf(first), func(r gridRow, n int) int { return cmp.Compare(r.number, n) })
		column := int32(columnOf(first, -1))
		if !found || int(column) != columnOf(last, -1) {
			continue
		}
		top := slices.IndexFunc(s.rowCells(i), func(c cell) bool { return c.column == column })
		for below := i + 1; top >= 0 && below < len(s.rows) && s.rows[below].number <= rowOf(last); below++ {
			if err := s.source.Charge(cellBytes * (len(s.rowCells(below)) + len(s.rowCells(i)) + int(column))); err != nil {
				return err
			}
			if slices.ContainsFunc(s.rowCells(below), func(c cell) bool { return c.kind != cells.Text }) {
				added[below] = append(added[below], s.rowCells(i)[top])
			}
		}
	}
	if len(added) == 0 {
		return nil
	}
	var filled grid
	for i, r := range s.rows {
		filled.cells = append(append(filled.cells, s.rowCells(i)...), added[i]...)
		filled.rows = append(filled.rows, gridRow{r.number, len(filled.cells)})
	}
	s.grid = filled
	return nil
}
