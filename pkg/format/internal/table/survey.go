package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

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
		proper := m.Fit == heading.Plain && (m.Rank < 4 && !m.Weak || m.Role == heading.AtMost || m.Role == heading.AtLeast)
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

// findEnds finds the arcs in a table whose headings name no ends, such as "Quarry" and "Site". An end is headed as the
// supplies or the demands are, or holds their names, or is the one column of words beside a plant or a customer.
func (s *survey) findEnds() {
	hasRoutes := slices.ContainsFunc(s.tables, func(t *table) bool { return t.kind == ofArcs && t.hasPrice() })
	for _, t := range s.tables {
		if t.kind == ofArcs || t.exact || t.firm() && hasRoutes || len(t.headings) > maxHeadings || hasNumber(t.headings) {
			continue
		}
		trial := *t
		trial.readAs(ofArcs, s.choices)
		var spare []int
		for c, m := range trial.meanings {
			if words := t.sample(c); trial.roleAt(c) == heading.None && trial.chosen[c] == nil && m.Role == heading.None && words.cells != nil {
				if end := s.endHeldBy(t, c); end != heading.None && !trial.has(end) {
					trial.meanings[c] = heading.Meaning{Role: end, Fit: heading.Loose}
					trial.assign()
				} else if !words.numeric() {
					spare = append(spare, c)
				}
			}
		}
		if !hasRoutes && trial.hasPrice() && !trial.has(heading.From, heading.To) && len(spare) == 2 {
			trial.takeEnds(spare[0], spare[1])
		}
		if trial.has(heading.From) && trial.has(heading.To) {
			*t = trial
			s.refine(t)
		}
	}
}

// endHeldBy returns From if column c is like the names of a list of supplies, and To if of demands.
func (s *survey) endHeldBy(t *table, c int) heading.Role {
	for _, list := range s.tables {
		key := max(list.column[heading.Name], firstFilled(list.headings))
		if list == t || key < 0 {
			continue
		}
		names, own := list.sample(key).cells, t.sample(c)
		unlisted := slices.ContainsFunc(own.cells, func(label string) bool { return !slices.Contains(names, label) })
		if t.headings[c] != "" && cells.Key(t.headings[c]) == cells.Key(list.headings[key]) || !unlisted && !own.numeric() {
			switch s.sideOfList(list) {
			case heading.Supply:
				return heading.From
			case heading.Demand:
				return heading.To
			}
		}
	}
	return heading.None
}

// takeEnds makes ends of two columns, if one is of producers or of consumers.
func (t *table) takeEnds(from, to int) {
	first, second := t.meanings[from].Tier, t.meanings[to].Tier
	if first == heading.Consumer || second == heading.Producer {
		from, to = to, from
	}
	if first != second && (t.meanings[from].Tier == heading.Producer || t.meanings[to].Tier == heading.Consumer) &&
		(t.meanings[from].Tier > 0 || t.meanings[from].Fit == heading.Unknown) && (t.meanings[to].Tier > 0 || t.meanings[to].Fit == heading.Unknown) {
		t.meanings[from], t.meanings[to] = plain(heading.From), plain(heading.To)
		t.assign()
	}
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

// check returns the first reason why the tables make no model.
func (s *survey) check() error {
	if err := s.checkChoices(); err != nil {
		return s.refuse(err)
	}
	if err := s.doubts(); err != nil && (s.routes != nil || s.matrices != nil || s.having(isArcs) != nil) {
		return err
	}
	if s.routes == nil {
		return s.refuse(s.noRoutes())
	}
	for _, sheet := range s.sheets {
		isRead := func(f *finding) bool { return f.table.sheet == sheet && (f.role != heading.None || f.chosen) }
		if sheet.Required && !slices.ContainsFunc(s.findings, isRead) {
			return s.refuse(fmt.Errorf(`%s: a table of nodes needs a header with the columns "name" and "supply", `+
				`or --column node=HEADING and --column supply=HEADING`, sheet.Name))
		}
	}
	return nil
}

func (s *survey) checkChoices() error {
	for _, c := range s.choices.list {
		if c.used {
			continue
		}
		var all []string
		for _, t := range s.tables {
			if c.find(t.headings, t.spot) != nil && s.routes == nil {
				return nil // the table lacks more, which noRoutes says
			} else if c.find(t.headings, t.spot) != nil {
				return t.sheet.At(t.first, fmt.Errorf("%s does not suit this table, whose columns can be %s",
					flag(c.role, c.target), strings.Join(Roles(t.kind.String()), ", ")))
			}
			all = append(all, slices.DeleteFunc(slices.Clone(t.headings[:min(len(t.headings), 20)]), isBlank)...)
		}
		return fmt.Errorf("%s names no column: the headings are %s", flag(c.role, c.target), quoteAll(all[:min(len(all), 40)]))
	}
	return nil
}

func quoteAll(texts []string) string {
	quoted := make([]string, len(texts))
	for i, s := range texts {
		quoted[i] = text.Quote(s)
	}
	return strings.Join(quoted, ", ")
}

// noRoutes explains why no table of arcs was found, by the first row that looks meant for a header.
func (s *survey) noRoutes() error {
	const want = `a table of arcs needs a header with the columns "from", "to" and "cost"`
	const how = "say which is which with --column from=HEADING --column to=HEADING --column cost=HEADING"
	found := func(t *table) string {
		return text.Quote(strings.Join(t.headings[max(firstFilled(t.headings), 0):], ", "))
	}
	if arcs := s.having(isArcs); len(arcs) > 0 {
		return arcs[0].sheet.At(arcs[0].first,
			fmt.Errorf(`the table of arcs has no column "cost", only %s: name one with --column cost=HEADING`, found(arcs[0])))
	}
	if len(s.matrices) > 0 {
		m := s.matrices[0]
		return m.sheet.At(m.first, fmt.Errorf("no matrix holds costs: if this one does, give %s", flag("cost", m.corner().String())))
	}
	if others := s.having(func(t *table) bool { return !t.firm() }); len(others) > 0 {
		return others[0].sheet.At(others[0].first, fmt.Errorf("%s, but found %s: %s", want, found(others[0]), how))
	}
	if len(s.tables) > 0 {
		return fmt.Errorf("this is a table of nodes, which goes after --nodes: %s; or, if these are points, give --metric", want)
	}
	return errors.New(want)
}
