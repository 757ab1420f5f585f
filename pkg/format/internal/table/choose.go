package table

import (
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

// isProper reports whether a heading is its role's own word, with nothing else but units.
func isProper(m heading.Meaning) bool { return m.Fit == heading.Plain && m.Rank < 4 }

// choosePrice keeps the better of a cost and a profit. If neither is better, both stay, and the audit refuses them.
func (t *table) choosePrice() {
	switch cost, profit := t.of(heading.Cost), t.of(heading.Profit); {
	case !cost.Fits() || !profit.Fits() || cost.Rank == chosenRank && profit.Rank == chosenRank:
	case cost.StandIn, profit.Rank == chosenRank, isProper(profit) && !isProper(cost):
		t.column[heading.Cost] = -1
	case cost.Rank == chosenRank, isProper(cost) && !isProper(profit):
		t.column[heading.Profit] = -1
	}
}

// chooseGain does the same for a gain and a loss.
func (t *table) chooseGain() {
	switch gain, loss := t.of(heading.Gain), t.of(heading.Loss); {
	case !gain.Fits() || !loss.Fits() || gain.Rank == chosenRank && loss.Rank == chosenRank:
	case loss.Rank == chosenRank, isProper(loss) && gain.Fit == heading.Loose:
		t.column[heading.Gain] = -1
	case gain.Rank == chosenRank, isProper(gain) && loss.Fit == heading.Loose:
		t.column[heading.Loss] = -1
	}
}

// chooseEnds keeps one pair of ends where a table has both their ids and their names: that which the nodes have.
func (s *survey) chooseEnds(t *table) {
	var ids, names []int
	for c, m := range t.meanings {
		if (m.Role == heading.From || m.Role == heading.To) && m.Rank == t.of(m.Role).Rank && t.chosen[c] == nil {
			if strings.Contains(cells.Key(t.headings[c]), "name") {
				names = append(names, c)
			} else {
				ids = append(ids, c)
			}
		}
	}
	if len(ids) != 2 || len(names) != 2 || t.meanings[ids[0]].Role == t.meanings[ids[1]].Role {
		return
	}
	listed := func(columns []int) (n int) {
		for _, list := range s.having(func(t *table) bool { return t.kind == ofNodes }) {
			for _, known := range list.samples {
				for _, label := range slices.Concat(t.sample(columns[0]).cells, t.sample(columns[1]).cells) {
					if slices.Contains(known.cells, label) && !known.numeric() {
						n++
					}
				}
			}
		}
		return n
	}
	spare := names
	if listed(names) > listed(ids) {
		spare = ids
	}
	for _, c := range spare {
		t.meanings[c] = heading.Meaning{Fit: heading.Unrelated}
	}
	t.assign()
}

// side returns Supply or Demand if what surrounds a table's figures says which they are, and otherwise None.
// It is firm if a title has the very word.
func (t *table) side() (side heading.Role, firm bool) {
	titles := append(slices.Clone(t.titles[:min(len(t.titles), 1)]), t.sheet.Title)
	if side, firm = heading.SideOf(titles[0]); firm {
		return side, true
	}
	key := max(t.column[heading.Name], firstFilled(t.headings))
	if key >= 0 {
		if side, firm := heading.SideOf(t.headings[key]); side != heading.None {
			last, named := heading.SideOf(t.sheet.Title)
			return side, firm || named && last == side
		}
	}
	for _, title := range titles {
		if side, firm = heading.SideOf(title); side != heading.None {
			break
		}
	}
	return side, firm
}

// chooseAmounts settles the columns of nodes whose meaning depends on the others.
func (t *table) chooseAmounts() {
	side, _ := t.side()
	t.ofDemand = side == heading.Demand && !t.hasSupplies()
	signed := t.sample(t.column[heading.Supply]).signed() || t.sample(t.column[heading.Demand]).signed()
	for c := range t.meanings {
		m, negative := &t.meanings[c], t.sample(c).signed()
		if (m.Role == heading.AtMost || m.Role == heading.AtLeast) && negative {
			t.ofDemand = false
		}
		switch {
		case !m.Fits():
		case m.Bare && !negative && t.has(heading.Demand) && side == heading.Demand:
			m.Fit = heading.Doubtful
		case m.Bare && !negative && side == heading.Demand:
			m.Role = heading.Demand
		case m.Role == heading.Capacity && m.Rank != chosenRank && heading.OfNodes(t.keyHeading()).Tier == heading.Middle && t.hasSupplies():
			m.Role = heading.Throughput
		case m.Weak && m.Role == heading.Capacity && (signed || t.hasSupplies()):
			m.Fit, m.Charge = heading.Doubtful, true
		case (m.Weak || m.Fit == heading.Loose) && m.Role >= heading.Supply && m.Role != heading.Throughput && !negative && signed:
			m.Fit = heading.Doubtful // the supplies and the demands are all there, so this is a third thing
		}
	}
	t.assign()
}

func (t *table) keyHeading() string {
	if c := t.column[heading.Name]; c >= 0 {
		return t.headings[c]
	}
	return ""
}

// sortNodes finds the tables of nodes, now that the arcs are known.
func (s *survey) sortNodes() {
	if s.routes == nil {
		return
	}
	for _, t := range s.tables {
		if t.kind == unsorted && len(t.headings) <= maxHeadings {
			s.adopt(t)
		}
		if t.kind == ofNodes {
			s.chooseKey(t)
		}
	}
	lists := s.having(func(t *table) bool { return t.kind == ofNodes })
	for _, t := range lists {
		// "Truck, Capacity" lists something else, unlike "Node, Supply" with its names misspelt.
		casual := !t.exact && (!t.firm() || !t.hasSupplies() && !t.hasDemands() || t.of(heading.Supply).Bare || t.of(heading.Supply).Weak)
		if casual && (len(lists) > 1 || s.matrices != nil || !t.firm()) &&
			!slices.ContainsFunc(t.sample(t.column[heading.Name]).cells, s.touched) {
			t.readAs(unsorted, s.choices)
		} else {
			s.nodes = append(s.nodes, t)
		}
	}
	for _, m := range s.matrices {
		s.nodes = append(s.nodes, m.margins()...)
	}
	for _, t := range s.routes {
		s.takeAmountsFromArcs(t)
	}
}

// adopt makes a table of nodes of one whose first column names nodes. Its one column of numbers is their supply or
// demand if the title says which. The audit judges any other.
func (s *survey) adopt(t *table) {
	key := t.firstSampled()
	if key < 0 || hasNumber(t.headings) && !s.choices.Any() || !s.namesNodes(t.samples[key].cells) {
		return
	}
	t.readAs(ofNodes, s.choices)
	if key >= len(t.meanings) || t.meanings[key].Role > heading.Name || t.samples[key].numeric() && t.meanings[key].Role != heading.Name {
		t.readAs(unsorted, s.choices)
		return
	}
	t.meanings[key] = heading.Meaning{Role: heading.Name, Fit: heading.Plain}
	t.assign()
	var figures []int
	for c, m := range t.meanings {
		if c != key && t.sample(c).numeric() && (m.Bare || m.Fit == heading.Unknown) {
			figures = append(figures, c)
		}
	}
	if side, firm := t.side(); side != heading.None && len(figures) == 1 && (firm || t.meanings[figures[0]].Bare) {
		t.meanings[figures[0]] = heading.Meaning{Role: side, Fit: heading.Loose}
		if m := heading.OfNodes(t.title()); m.Fits() && m.Role >= heading.Capacity && !m.Bare { // "Capacities", "Max supply"
			t.meanings[figures[0]].Role = m.Role
		}
	}
	t.assign()
	t.chooseAmounts()
}

func (t *table) title() string {
	if len(t.titles) > 0 {
		return t.titles[0]
	}
	return t.sheet.Title
}

// chooseKey names the nodes by the column that the arcs use, where there is a choice such as "id" and "name".
func (s *survey) chooseKey(t *table) {
	best := t.column[heading.Name]
	var others []int
	for c, m := range t.meanings {
		if c != best && t.roleAt(c) == heading.None && t.chosen[c] == nil && t.sample(c).cells != nil &&
			(m.Role == heading.Name || t.headings[c] == "" || m.Role == heading.None && !t.sample(c).numeric()) {
			others = append(others, c)
		}
	}
	if others == nil || t.of(heading.Name).Rank == chosenRank {
		return
	}
	matches := s.countEnds(t, append(others, best))
	for _, c := range others {
		if matches[c] > matches[best] && (t.meanings[c].Role == heading.Name || matches[best] == 0) {
			best = c
		}
	}
	t.column[heading.Name] = best
}

// countEnds counts, for each of the columns, how many of a sample of the arcs' ends it holds.
func (s *survey) countEnds(t *table, columns []int) map[int]int {
	ends := map[string]bool{}
	for _, arcs := range s.routes {
		for _, label := range slices.Concat(arcs.sample(arcs.column[heading.From]).cells, arcs.sample(arcs.column[heading.To]).cells) {
			ends[withoutPointZero(label)] = true
		}
	}
	type match struct {
		column int
		label  string
	}
	met, matches := map[match]bool{}, map[int]int{}
	for row, err := range t.rows() {
		if err != nil {
			continue // the reading that follows reports it
		}
		for _, c := range columns {
			cell, _ := row.At(c)
			if m := (match{c, withoutPointZero(cell)}); ends[m.label] && !met[m] {
				met[m] = true
				matches[c]++
			}
		}
	}
	return matches
}

// takeAmountsFromArcs reads one flat table, whose rows repeat the supply of their tail and the demand of their head.
// Beside a table of nodes such columns are copies.
func (s *survey) takeAmountsFromArcs(t *table) {
	flat := t.hasSupplies() && t.hasDemands() && !slices.ContainsFunc(s.nodes, func(t *table) bool { return !t.repeats })
	for _, side := range [...]struct {
		end   heading.Role
		roles []heading.Role
	}{
		{heading.From, []heading.Role{heading.Supply, heading.MaxSupply, heading.MinSupply}},
		{heading.To, []heading.Role{heading.Demand, heading.MaxDemand, heading.MinDemand}},
	} {
		view := *t
		view.kind, view.repeats, view.added = ofNodes, true, nil
		for role := range view.column {
			view.column[role] = -1
		}
		view.column[heading.Name] = t.column[side.end]
		for _, role := range side.roles {
			if flat || t.of(role).Rank == chosenRank {
				view.column[role] = t.column[role]
			} else if t.has(role) {
				t.meanings[t.column[role]].Fit, t.column[role] = heading.Doubtful, -1
			}
		}
		if view.hasAmounts() {
			s.nodes = append(s.nodes, &view)
		}
	}
}

// findRelation gives the role to the first spare column that says "at most" or "at least", whatever its heading.
func (t *table) findRelation() {
	for row, err := range t.rows() {
		if err != nil || t.has(heading.Relation) {
			break
		}
		for c, cell := range row.Cells {
			if s, _, _ := cutSense(cell); s != exactly && isRelation(cell) && t.roleAt(c) == heading.None &&
				(c >= len(t.chosen) || t.chosen[c] == nil) {
				t.column[heading.Relation] = c
			}
		}
	}
	for len(t.headings) <= t.column[heading.Relation] {
		t.headings, t.meanings, t.chosen = append(slices.Clip(t.headings), ""), append(t.meanings, heading.Meaning{}), append(t.chosen, nil)
	}
}

// isAmplitude reports whether a heading is CALVIN's, whose flows are measured differently.
func isAmplitude(written string) bool { return cells.Key(written) == "amplitude" }
