package table

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// findMargins looks at both ends of an axis.
func (m *matrix) findMargins(a axis) {
	const most = 4 // margins, and columns such as "Production cost" among them
	nodes := m.using(a, forNode)
	for _, l := range slices.Backward(nodes[max(len(nodes)-most, 0):]) {
		if !m.takeMargin(a, l) && heading.OfNodes(l.label).Fit != heading.Doubtful {
			break
		}
	}
	for _, l := range nodes[:min(len(nodes), 2)] {
		if l.use != forNode || heading.OfNodes(l.label).Fit != heading.Plain || !m.takeMargin(a, l) {
			break
		}
	}
}

// takeMargin makes a line a margin if its label says so. But "Demand 3" and "Max" may be nodes, which the other margin
// shows by having a figure for them.
func (m *matrix) takeMargin(a axis, l *line) bool {
	meaning, others := heading.OfNodes(l.label), m.using(a, forMargin)
	if !isMargin(l.label) || slices.ContainsFunc(others, func(other *line) bool { return other.role == meaning.Role }) {
		return false
	}
	if !isProper(meaning) || meaning.Role == heading.AtMost || meaning.Role == heading.AtLeast {
		crossing := m.using(a.other(), forMargin)
		if nodes := m.using(a.other(), forNode); len(crossing) == 0 && len(nodes) > 0 && isMargin(nodes[len(nodes)-1].label) {
			crossing = nodes[len(nodes)-1:]
		}
		switch {
		case len(crossing) > 0 && m.isListed(a, l, crossing[0]):
			return false
		case len(crossing) == 0 && (heading.IsNumbered(l.label) || len(others) > 0 && (meaning.Weak || meaning.Fit == heading.Loose)):
			return false
		}
	}
	l.use, l.role = forMargin, meaning.Role
	return true
}

// isListed reports whether a margin has a figure for line l, which is not the grand total of either.
func (m *matrix) isListed(a axis, l, margin *line) bool {
	isSumOf := func(a axis, whole, crossing *line) bool {
		rest := m.value(a, whole, crossing)
		for _, other := range m.using(a.other(), forNode) {
			if other != crossing {
				rest -= m.value(a, whole, other)
			}
		}
		return isNegligible(rest)
	}
	cell, _ := m.at(a, l, margin)
	return isFigure(cell) && (heading.IsNumbered(l.label) || !isSumOf(a, l, margin) && !isSumOf(a.other(), margin, l))
}

// value is a cell's number, as near as it can be had before the decimal mark is known.
func (m *matrix) value(a axis, p, q *line) float64 {
	cell, _ := m.at(a, p, q)
	if _, x := (&sample{cells: []string{cell}}).span(); !math.IsInf(x, 0) {
		return x
	}
	return 0
}

// isNegligible reports whether a total misses its sum by no more than the rounding of figures that people type.
func isNegligible(x float64) bool { return math.Abs(x) < 1e-6 }

// inferMargins takes a last column and a last row that both have no label, or are both totals of something else than the
// cells, for the supplies and the demands. One margin that is known may also show the other.
func (m *matrix) inferMargins(log *text.Log) {
	isMute := func(a axis) bool {
		last := m.lines[a][len(m.lines[a])-1]
		return len(m.lines[a]) > 1 && len(m.using(a, forMargin)) == 0 &&
			(last.use == forSum && !m.holdsSums(a, last) || last.use == forNode && last.label == "")
	}
	if len(m.lines[down]) > 0 && isMute(down) && isMute(across) {
		m.takeLast(across, m.lines[across][len(m.lines[across])-1], heading.Supply, log)
		m.takeLast(down, m.lines[down][len(m.lines[down])-1], heading.Demand, log)
	}
	m.inferMargin(across, log)
	m.inferMargin(down, log)
}

func (m *matrix) takeLast(a axis, last *line, role heading.Role, log *text.Log) {
	last.use, last.role = forMargin, role
	log.Notef("took the last %s of the matrix, %s at %s, for the %s", [...]string{"row", "column"}[a], text.Quote(last.label),
		last.spot.reference(), role)
}

// inferMargin takes the last line of an axis for its margin, whatever its label, if the other axis has a margin that is
// blank there. A line of totals will do too, unless it holds the sums that it says.
func (m *matrix) inferMargin(a axis, log *text.Log) {
	known := m.using(a.other(), forMargin)
	lines := slices.DeleteFunc(slices.Clone(m.lines[a]), func(l *line) bool { return l.use != forNode && l.use != forSum })
	if len(known) == 0 || len(m.using(a, forMargin)) > 0 || len(lines) < 2 {
		return
	}
	last := lines[len(lines)-1]
	crossing, _ := m.at(a, last, known[0])
	if last.use == forSum && m.holdsSums(a, last) || last.use == forNode && !isBlank(crossing) ||
		isFigure(last.label) || slices.Contains(m.nodeLabels(a.other()), last.label) || heading.OfNodes(last.label).Role == heading.Cost {
		return
	}
	if isDemand(known[0].role) {
		m.takeLast(a, last, heading.Supply, log)
	} else {
		m.takeLast(a, last, heading.Demand, log)
	}
}

func (m *matrix) holdsSums(a axis, total *line) bool {
	nodes := m.using(a, forNode)
	for _, crossing := range m.using(a.other(), forNode) {
		rest := m.value(a, total, crossing)
		for _, l := range nodes {
			rest -= m.value(a, l, crossing)
		}
		if !isNegligible(rest) {
			return false
		}
	}
	return true
}
