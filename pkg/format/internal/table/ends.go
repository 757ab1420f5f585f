package table

import (
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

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
		(t.meanings[from].Tier > 0 || t.meanings[from].Fit == heading.Unknown) &&
		(t.meanings[to].Tier > 0 || t.meanings[to].Fit == heading.Unknown) {
		t.meanings[from], t.meanings[to] = plain(heading.From), plain(heading.To)
		t.assign()
	}
}
