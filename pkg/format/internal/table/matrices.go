package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// findMatrices finds the tables that are matrices: by their margins, their titles, or the nodes along their top.
func (s *survey) findMatrices() error {
	var candidates []*matrix
	for _, t := range s.tables {
		if !s.mayBeMatrix(t) {
			continue
		}
		m, err := newMatrix(t, s.choices)
		if err != nil && s.routes == nil {
			return err
		} else if err == nil && len(m.using(across, forNode)) > 0 {
			m.readTitle(s.choices)
			candidates = append(candidates, m)
		}
	}
	if candidates == nil {
		return nil
	}
	sides := map[string]heading.Role{} // of the nodes that are known so far
	for _, t := range s.tables {
		if !slices.ContainsFunc(candidates, func(m *matrix) bool { return m.table == t }) && t.kind != ofArcs {
			s.learnSides(t, sides)
		}
	}
	for range 2 { // a matrix may be known by the nodes of a later one
		for _, m := range marginsFirst(candidates) {
			if m.kind != ofMatrix && s.isMatrix(m, sides, len(candidates)) {
				m.kind = ofMatrix
				m.learn(sides)
			}
		}
	}
	s.matrices = slices.DeleteFunc(candidates, func(m *matrix) bool { return m.kind != ofMatrix })
	return s.settleMatrices(sides)
}

// learnSides notes whether each node of a list supplies or demands, or None if it does both or neither.
func (s *survey) learnSides(t *table, sides map[string]heading.Role) {
	key, whole := max(t.column[heading.Name], firstFilled(t.headings)), s.sideOfList(t)
	for row, err := range t.rows() {
		if err != nil {
			continue // the reading that follows reports it
		}
		side := whole
		for role := heading.Supply; role <= heading.MinDemand && whole == heading.None && t.kind == ofNodes; role++ {
			_, x := (&sample{cells: []string{t.cell(row, role)}}).span()
			switch {
			case x == 0 || math.IsInf(x, -1):
			case isDemand(role) == (x > 0):
				side = heading.Demand
			default:
				side = heading.Supply
			}
		}
		label, _ := row.At(key)
		addSide(sides, label, side)
	}
}

func addSide(sides map[string]heading.Role, label string, side heading.Role) {
	if other, known := sides[fold(label)]; known && other != side {
		side = heading.None
	}
	sides[fold(label)] = side
}

// marginsFirst orders matrices by how much they say of themselves.
func marginsFirst(matrices []*matrix) []*matrix {
	margins := func(m *matrix) int { return len(m.using(down, forMargin)) + len(m.using(across, forMargin)) }
	return slices.SortedStableFunc(slices.Values(matrices), func(a, b *matrix) int { return margins(b) - margins(a) })
}

// mayBeMatrix spares the work on a table whose numbers all have a role.
func (s *survey) mayBeMatrix(t *table) bool {
	if t.exact || t.seen == 0 || s.routes != nil && t.firm() && t.kind == ofNodes && t.sample(t.column[heading.Name]).texts > 0 ||
		t.kind == ofArcs && (t.hasPrice() || t.sample(t.column[heading.To]).texts > 0) {
		return false
	}
	first := t.firstSampled()
	for c := first + 1; c < len(t.samples); c++ {
		if t.samples[c].figures > 0 && t.roleAt(c) < heading.Cost {
			return true
		}
	}
	return false
}

func (s *survey) isMatrix(m *matrix, sides map[string]heading.Role, candidates int) bool {
	known := func(a axis) bool {
		labels, n := m.nodeLabels(a), 0
		for _, label := range labels {
			if _, listed := sides[fold(label)]; listed || s.touched(label) {
				n++
			}
		}
		return n > 0 && 2*n >= min(len(labels), sampleSize)
	}
	rows, columns := len(m.using(down, forNode)), len(m.using(across, forNode))
	hasRow, hasColumn := len(m.using(down, forMargin)) > 0, len(m.using(across, forMargin)) > 0
	unheaded := !slices.ContainsFunc(m.nodeLabels(across), func(label string) bool {
		meaning := heading.OfArcs(label)
		return meaning.Fits() && meaning.Role >= heading.Cost
	})
	switch {
	case known(across) && (known(down) || rows == 0 && hasRow || s.routes == nil && unheaded):
		return true
	case s.routes != nil:
		return hasRow && hasColumn && rows > 0 && known(down)
	case hasRow && (hasColumn || rows > 0) || m.chosen != nil && m.meaning.Fits():
		return true
	}
	// With nothing else to give the routes, a grid of numbers is taken for one, and its margins are then asked for.
	return unheaded && rows > 0 && (m.meaning.Fits() && m.kind == unsorted || columns > 1 && candidates == 1 && m.isDense())
}

// isDense reports whether no column but the labels holds words.
func (m *matrix) isDense() bool {
	return !slices.ContainsFunc(m.using(across, forNothing), func(l *line) bool { return l.label != "" && l.chosen == nil }) &&
		!slices.ContainsFunc(m.nodeLabels(across), func(label string) bool { return isAnyOf(label, "lat", "latitude", "x") })
}

// learn adds the matrix's nodes to those that are known.
func (m *matrix) learn(sides map[string]heading.Role) {
	m.orient(sides)
	for a, side := range map[axis]heading.Role{m.sources: heading.Supply, m.sources.other(): heading.Demand} {
		for _, label := range m.nodeLabels(a) {
			addSide(sides, label, side)
		}
	}
}

// names lists the corner, the titles and the sheet's name, and last a blank.
func (m *matrix) names() []string {
	names := slices.Concat(m.headings[:min(m.labels+1, len(m.headings))], m.titles, []string{m.sheet.Title})
	return append(slices.DeleteFunc(names, isBlank), "")
}

// readTitle takes what the cells hold from the user, or else from the first of its names that says.
func (m *matrix) readTitle(choices *Choices) {
	names := m.names()
	isCorner := func(name string) bool {
		return heading.OfNodes(name).Role == heading.Name || len(heading.Ends(name)) == 2
	}
	if m.name = names[0]; isCorner(m.name) && len(m.titles) > 0 {
		m.name = m.titles[0]
	}
	for _, name := range names {
		if m.meaning = heading.OfMatrix(name); m.meaning.Fit != heading.Unknown {
			m.name = name
			break
		}
	}
	for _, c := range choices.of(ofMatrix, names, func(int) spot { return m.corner() }) {
		if c != nil {
			m.chosen, m.meaning = c, c.over(ofMatrix, m.meaning)
		}
	}
}

// settleMatrices gives each matrix its meaning and its findings.
func (s *survey) settleMatrices(sides map[string]heading.Role) error {
	listed := slices.ContainsFunc(s.tables, func(t *table) bool {
		return t.kind != ofMatrix && t.kind != ofArcs &&
			s.sideOfList(t) != heading.None
	})
	for _, m := range s.matrices {
		if len(s.matrices) == 1 && !listed || m.meaning.Fit != heading.Unrelated && !listed && !s.otherHasMargins(m) {
			m.inferMargins(s.log)
		}
		m.orient(sides)
		if len(m.using(down, forNode)) == 0 || m.chosen == nil && m.meaning.Fit == heading.Unknown && m.isIdle() && len(s.matrices) > 1 {
			m.meaning = heading.Meaning{Fit: heading.Unrelated} // a list on its side, or the cells that Excel's Solver fills
		}
	}
	for _, m := range marginsFirst(s.matrices) {
		// A title such as "Shipping plan" does not count against the only matrix.
		alone := len(s.matrices) == 1 && s.routes == nil && m.chosen == nil && !heading.IsFlow(m.name)
		if (m.meaning.Fit == heading.Unknown || alone && m.meaning.Fit == heading.Unrelated) && !s.hasPriceFor(m) {
			m.meaning = heading.Meaning{Role: heading.Cost, Fit: heading.Loose}
		}
	}
	for _, m := range s.matrices {
		if err := m.checkLabels(); err != nil && m.meaning.Fits() {
			return err
		}
		s.auditMatrix(m)
	}
	return nil
}

func (s *survey) otherHasMargins(m *matrix) bool {
	return slices.ContainsFunc(s.matrices, func(other *matrix) bool {
		return other != m && len(other.using(down, forMargin)) > 0 && len(other.using(across, forMargin)) > 0
	})
}

// hasPriceFor reports whether another table gives the costs of a matrix's routes, or may.
func (s *survey) hasPriceFor(m *matrix) bool {
	shares := func(a, b []string) bool {
		return slices.ContainsFunc(a[:min(len(a), sampleSize)], func(label string) bool { return slices.Contains(b, label) })
	}
	return s.routes != nil || slices.ContainsFunc(s.matrices, func(other *matrix) bool {
		return other != m && other.meaning.Fits() && other.meaning.Role <= heading.Profit && !other.meaning.StandIn &&
			shares(m.nodeLabels(m.sources), other.nodeLabels(other.sources)) &&
			shares(m.nodeLabels(m.sources.other()), other.nodeLabels(other.sources.other()))
	})
}

// eachCell visits the cells of the routes, source by source.
func (m *matrix) eachCell(visit func(from, to *line, cell string, kind cells.Kind) bool) {
	destinations := m.using(m.sources.other(), forNode)
	for _, from := range m.using(m.sources, forNode) {
		for _, to := range destinations {
			if cell, kind := m.at(m.sources, from, to); !visit(from, to, cell, kind) {
				return
			}
		}
	}
}

func (m *matrix) isIdle() bool {
	idle := true
	m.eachCell(func(_, _ *line, cell string, _ cells.Kind) bool {
		idle = isBlank(cell) || cell == "0"
		return idle
	})
	return idle
}

// mayBeAdjacency reports whether a matrix looks like pandas' of a graph, in which 0 stands for no edge.
func (m *matrix) mayBeAdjacency() bool {
	zeros, gaps := false, false
	m.eachCell(func(from, to *line, cell string, _ cells.Kind) bool {
		zeros, gaps = zeros || from.label != to.label && withoutPointZero(cell) == "0", gaps || isNoRoute(cell)
		return !gaps
	})
	return zeros && !gaps && slices.Equal(m.nodeLabels(down), m.nodeLabels(across)) && len(m.using(down, forMargin)) == 0
}

func (s *survey) auditMatrix(m *matrix) {
	f := &finding{table: m.table, kind: ofMatrix, heading: m.name, spot: m.corner(), chosen: m.chosen != nil, numeric: true}
	s.choices.use(ofMatrix, m.names(), func(int) spot { return m.corner() })
	for _, lines := range m.lines {
		s.choices.use(ofNodes, labelsOf(lines), func(i int) spot { return lines[i].spot })
	}
	switch view := m.arcs(); {
	case m.meaning.Fit == heading.Unrelated:
	case !m.meaning.Fits():
		f.doubtAs("what the matrix holds is not understood", "cost", "capacity", "gain")
	case m.meaning.Role == heading.Cost && m.chosen == nil && m.mayBeAdjacency():
		f.doubtAs("a 0 in this matrix may be a free route or none: leave the cell blank for none. If they are free", "cost")
	default:
		f.role, f.percent = m.meaning.Role, m.meaning.Divisor == 100
		view.auditRead(view.column[f.role], f)
	}
	m.finding = f
	s.findings = append(s.findings, f)
	for _, l := range slices.Concat(m.lines[across], m.lines[down]) {
		f := &finding{table: m.table, kind: ofNodes, heading: l.label, spot: l.spot, role: l.role, chosen: l.chosen != nil}
		if l.use == forNode && m.meaning.Fits() && heading.OfNodes(l.label).Role == heading.Cost {
			f.doubtAs(fmt.Sprintf("%s in the matrix is more likely a cost than a node", text.Quote(l.label)), "node_cost")
			l.use = forNothing
		}
		if l.use == forMargin || l.use != forNode && l.use != forRelation && l.label != "" {
			s.findings = append(s.findings, f)
		}
	}
}
