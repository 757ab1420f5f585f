package change

import (
	"strings"

	"github.com/gainflow/gainflow/pkg/format"
)

// maxHabit is how many rows of a scenario are remembered.
const maxHabit = 1 << 17

// habit saves looking names up. A program writes each scenario's rows alike, so the nth row of one is mostly about the
// same thing as the nth of the one before.
type habit struct {
	// at counts the rows since the scenario changed.
	at   int
	rows []habitRow
	// cells holds each row's cells under layout.addresses.
	cells []string
}

type habitRow struct {
	target               Target
	known, ofArc, ofNode bool
}

func (h *habit) advance(otherScenario bool) {
	if h.at++; otherScenario {
		h.at = 0
	}
}

// recall returns the target of a row that repeats the one remembered in its place, and has values of the same kind.
func (h *habit) recall(l *layout, row *format.TableRow, ofArc, ofNode bool) (t Target, known bool) {
	if h.at >= len(h.rows) {
		return 0, false
	}
	for i, cell := range h.cells[h.at*len(l.addresses):][:len(l.addresses)] {
		if cell != row.Text(l.addresses[i]) {
			return 0, false
		}
	}
	old := h.rows[h.at]
	return old.target, old.known && old.ofArc == ofArc && old.ofNode == ofNode
}

func (h *habit) remember(l *layout, row *format.TableRow, ofArc, ofNode bool, t Target) {
	if h.at >= maxHabit {
		return
	}
	for len(h.rows) <= h.at {
		h.rows, h.cells = append(h.rows, habitRow{}), append(h.cells, make([]string, len(l.addresses))...)
	}
	h.rows[h.at] = habitRow{t, true, ofArc, ofNode}
	for i, c := range l.addresses {
		h.cells[h.at*len(l.addresses)+i] = strings.Clone(row.Text(c))
	}
}
