package table

import (
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// survey says what the tables of an input are, before any is read.
type survey struct {
	choices *Choices
	log     *text.Log
	sheets  []*cells.Sheet
	// tables are as they were found, less those that were dropped.
	tables   []*table
	matrices []*matrix
	// routes are the tables of arcs that have a price, and overlays those that add to them. Any of these may be a view.
	routes, overlays, nodes []*table
	// findings has an entry for each column that the user is told of.
	findings []*finding
	// ends is made by touched.
	ends map[string]bool
}

func newSurvey(sheets []*cells.Sheet, given []*table, choices *Choices, log *text.Log) (*survey, error) {
	s := &survey{choices: choices, log: log, sheets: sheets, tables: given}
	for _, t := range given {
		t.readAs(t.kind, choices)
	}
	for _, sheet := range sheets {
		found, err := find(sheet, choices)
		if err != nil {
			return nil, err
		}
		s.tables = append(s.tables, found...)
	}
	s.dropIgnored()
	s.dropEmpty()
	for _, t := range s.tables {
		s.refine(t)
	}
	s.findEnds()
	for _, t := range s.having(isArcs) {
		s.chooseEnds(t)
	}
	s.routes = s.having(func(t *table) bool { return t.kind == ofArcs && (t.hasPrice() || t.unpriced) })
	if err := s.findMatrices(); err != nil {
		return nil, err
	}
	s.sortArcs()
	s.sortNodes()
	for _, t := range s.tables {
		isPrice := func(m heading.Meaning) bool { return m.Role == heading.Cost }
		if s.routes == nil && t.kind == ofNodes && !t.exact && slices.ContainsFunc(t.meanings, isPrice) {
			t.readAs(unsorted, choices) // it is more likely the arcs, whose ends were not found
		}
	}
	for _, t := range s.tables {
		s.audit(t)
	}
	return s, s.check()
}

func (s *survey) having(is func(*table) bool) (found []*table) {
	for _, t := range s.tables {
		if is(t) {
			found = append(found, t)
		}
	}
	return found
}

func isArcs(t *table) bool { return t.kind == ofArcs }

// dropIgnored drops the sheets, and the tables that are no matrix, which the user leaves out by name.
func (s *survey) dropIgnored() {
	for _, c := range s.choices.list {
		isColumn := func(t *table) bool { return c.find(t.headings, t.spot) != nil }
		if c.role != ignore || slices.ContainsFunc(s.tables, isColumn) {
			continue
		}
		for _, sheet := range s.sheets {
			c.used = c.used || sameText(sheet.Title, c.target)
		}
		s.tables = slices.DeleteFunc(s.tables, func(t *table) bool {
			named := sameText(t.sheet.Title, c.target) || sameText(t.whole(), c.target)
			if named {
				c.used = true
				s.findings = append(s.findings, &finding{table: t, heading: c.target, spot: t.spot(0), chosen: true})
			}
			return named
		})
	}
}

// whole names a table as a choice does: by the first cell of its header, and a colon.
func (t *table) whole() string { return t.spot(max(firstFilled(t.headings), 0)).String() + ":" }

// dropEmpty drops prose that passed for a header, and results, where there is another table of the kind.
func (s *survey) dropEmpty() {
	isReport := func(t *table) bool {
		return heading.IsReport(t.sheet.Title) || len(t.titles) > 0 && heading.IsReport(t.titles[0])
	}
	real := map[kind]bool{}
	for _, t := range s.tables {
		real[t.kind] = real[t.kind] || t.firm() && t.hasFigures() && !isReport(t)
	}
	s.tables = slices.DeleteFunc(s.tables, func(t *table) bool {
		if t.kind != unsorted && real[t.kind] && t.hasFigures() && isReport(t) && t.firm() {
			s.log.Warnf("ignored the table at %s %d, whose title says that it holds results", t.sheet.Place, t.first)
			return true
		}
		return !t.exact && !t.hasFigures() && (real[t.kind] || !t.firm())
	})
}

// refine gives the roles again, now that the cells have been seen.
func (s *survey) refine(t *table) {
	if t.kind == unsorted {
		return
	}
	for c := range t.meanings {
		m, cellsOf := &t.meanings[c], t.sample(c)
		proper := isProper(*m) && !m.Weak || m.Fit == heading.Plain && (m.Role == heading.AtMost || m.Role == heading.AtLeast)
		if m.Role >= heading.Cost && cellsOf.figures == 0 && !proper && (cellsOf.texts > 0 || t.hasOther(c)) {
			*m = heading.Meaning{Fit: heading.Unrelated}
		}
	}
	if t.assign(); t.kind == ofArcs {
		t.choosePrice()
		t.chooseGain()
		t.unpriced = t.unpriced && !t.hasPrice()
	} else {
		t.chooseAmounts()
	}
	first := max(firstFilled(t.headings), 0)
	isCorner := t.roleAt(first) >= heading.Cost && t.sample(first).texts > t.sample(first).figures && t.sample(first+1).texts == 0
	if !t.exact && (isCorner || t.kind == ofNodes && !t.hasAmounts()) {
		t.readAs(unsorted, s.choices)
	}
}

// hasOther reports whether another column has numbers for the role of column c.
func (t *table) hasOther(c int) bool {
	for other, m := range t.meanings {
		if other != c && m.Role == t.meanings[c].Role && t.sample(other).figures > 0 {
			return true
		}
	}
	return false
}

// sideOfList returns Supply or Demand for a table that lists only those, and otherwise None.
func (s *survey) sideOfList(t *table) heading.Role {
	if t.kind != ofNodes {
		side, firm := t.side()
		if t.kind == unsorted && firm {
			return side
		}
		return heading.None
	}
	supplies := t.hasSupplies() || t.has(heading.Capacity)
	switch {
	case supplies && !t.hasDemands() && !t.sample(t.column[heading.Supply]).signed():
		return heading.Supply
	case !supplies && (t.hasDemands() || t.ofDemand) && !t.sample(t.column[heading.Demand]).signed():
		return heading.Demand
	}
	return heading.None
}

// sortArcs parts the tables that give routes from those that say more of them. Any cost beats a distance.
func (s *survey) sortArcs() {
	all := s.having(isArcs)
	for _, m := range s.matrices {
		if m.meaning.Fits() {
			all = append(all, m.arcs())
		}
	}
	isMoney := func(t *table) bool { return t.hasPrice() && !t.of(heading.Cost).StandIn }
	money := slices.ContainsFunc(all, isMoney)
	s.routes, s.ends = nil, nil
	for _, t := range all {
		if money && !isMoney(t) && t.hasPrice() {
			if t.column[heading.Cost] = -1; t.matrix != nil {
				t.matrix.meaning = heading.Meaning{Fit: heading.Unrelated}
			}
		}
		if t.hasPrice() || t.unpriced {
			s.routes = append(s.routes, t)
		} else if t.has(heading.Capacity, heading.Lower, heading.Gain, heading.Loss, heading.Take) {
			s.overlays = append(s.overlays, t)
		}
	}
}

// touched reports whether an arc has this end. Its first call reads all the arcs.
func (s *survey) touched(label string) bool {
	if s.ends == nil {
		s.ends = map[string]bool{}
		for _, t := range s.routes {
			for row, err := range t.rows() {
				if tail, head := t.cell(row, heading.From), t.cell(row, heading.To); err == nil && tail != "" && head != "" &&
					(t.unpriced || !isTotal(tail) || !isFigure(head) || len(row.Cells) > t.column[heading.To]+1) {
					s.ends[fold(tail)], s.ends[fold(head)] = true, true
				}
			}
		}
	}
	return s.ends[fold(label)]
}

// namesNodes reports whether at least half of the labels are ends of arcs.
func (s *survey) namesNodes(labels []string) bool {
	known := 0
	for _, label := range labels {
		if s.touched(label) {
			known++
		}
	}
	return known > 0 && 2*known >= len(labels)
}
