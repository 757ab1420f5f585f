package table

import (
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/heading"
)

// header is a row of headings with their meanings.
type header struct {
	kind kind
	// written is the row as it is, and headings has the row of units joined to it.
	written, headings []string
	// meanings and chosen have an entry for each heading, unless the table is unsorted. A choice is part of its meaning.
	meanings []heading.Meaning
	chosen   []*choice
	// column places each role, at -1 if it is missing. added lists further costs.
	column [heading.NumRoles]int
	added  []int
}

// chosenRank comes before that of any heading.
const chosenRank = -1

func (h *header) has(roles ...heading.Role) bool {
	return slices.ContainsFunc(roles, func(role heading.Role) bool { return h.column[role] >= 0 })
}

func (h *header) hasSupplies() bool {
	return h.has(heading.Supply, heading.MaxSupply, heading.MinSupply)
}
func (h *header) hasDemands() bool {
	return h.has(heading.Demand, heading.MaxDemand, heading.MinDemand)
}
func (h *header) hasPrice() bool { return h.has(heading.Cost, heading.Profit) }

func (h *header) hasAmounts() bool {
	return h.hasSupplies() || h.hasDemands() || h.has(heading.AtMost, heading.AtLeast, heading.Capacity, heading.Throughput)
}

// of returns the meaning of the column that has the role, or none.
func (h *header) of(role heading.Role) heading.Meaning {
	if c := h.column[role]; c >= 0 && c < len(h.meanings) {
		return h.meanings[c]
	}
	return heading.Meaning{}
}

// roleAt returns the role that a column was given.
func (h *header) roleAt(c int) heading.Role {
	if slices.Contains(h.added, c) {
		return heading.Cost
	}
	return heading.Role(max(slices.Index(h.column[:], c), 0))
}

// readAs gives the headings their meanings in a table of kind k, and then their roles.
func (t *table) readAs(k kind, choices *Choices) {
	t.kind, t.meanings, t.chosen = k, nil, nil
	if k != unsorted {
		t.meanings, t.chosen = make([]heading.Meaning, len(t.headings)), choices.of(k, t.headings, t.spot)
	}
	for c := range t.meanings {
		t.meanings[c] = t.chosen[c].over(k, k.meaning(t.headings[c]))
	}
	t.assign()
}

// over returns the meaning that the choice, if there is one, puts in place of m.
func (c *choice) over(k kind, m heading.Meaning) heading.Meaning {
	if c == nil {
		return m
	}
	role, divisor, _ := c.as(k)
	if role == heading.None {
		return heading.Meaning{Fit: heading.Unrelated}
	}
	if divisor == 0 {
		divisor = m.Divisor
	}
	return heading.Meaning{Role: role, Fit: heading.Plain, Rank: chosenRank, Divisor: divisor}
}

// assign gives each role to the first of the columns that fit it best.
func (h *header) assign() {
	h.added = nil
	for role := range h.column {
		h.column[role] = -1
	}
	for c, m := range h.meanings {
		switch best := h.column[m.Role]; {
		case !m.Fits():
		case best < 0 || m.Rank < h.meanings[best].Rank:
			h.column[m.Role] = c
		case m.Role == heading.Cost && h.chosen[c] != nil && h.chosen[c] == h.chosen[best] && h.headings[c] != h.headings[best]:
			h.added = append(h.added, c)
		}
	}
	switch h.kind {
	case ofArcs:
		h.assignSpareU()
		h.assignParties()
	case ofNodes:
		h.assignIndex()
	}
}

// assignSpareU makes u the upper bound where it is not the tail.
func (h *header) assignSpareU() {
	for c, written := range h.headings {
		if !h.has(heading.Capacity) && h.meanings[c].Role == heading.From && cells.Key(written) == "u" &&
			(h.roleAt(c) == heading.None || !h.has(heading.To)) {
			if h.column[heading.From] == c {
				h.column[heading.From] = -1
			}
			h.column[heading.Capacity], h.meanings[c].Role = c, heading.Capacity
		}
	}
}

// assignParties lets "Plant" and "Customer" be the ends that no heading names. Goods go down the tiers.
func (h *header) assignParties() {
	var parties []int
	for c, m := range h.meanings {
		if m.Tier > 0 && m.Role == heading.None && h.chosen[c] == nil && heading.OfNodes(h.headings[c]).Fit == heading.Plain {
			parties = append(parties, c)
		}
	}
	slices.SortStableFunc(parties, func(a, b int) int { return int(h.meanings[a].Tier) - int(h.meanings[b].Tier) })
	switch hasFrom, hasTo := h.has(heading.From), h.has(heading.To); {
	case !h.hasPrice() && (h.hasSupplies() || h.hasDemands()):
	case !hasFrom && !hasTo && len(parties) == 2 && h.meanings[parties[0]].Tier != h.meanings[parties[1]].Tier:
		h.column[heading.From], h.column[heading.To] = parties[0], parties[1]
	case len(parties) != 1 || !h.hasPrice():
	case hasFrom && !hasTo:
		h.column[heading.To] = parties[0]
	case hasTo && !hasFrom:
		h.column[heading.From] = parties[0]
	}
}

// assignIndex takes the names of the nodes from the first column if no heading claims them.
// That column may have no heading, as pandas writes an index.
func (h *header) assignIndex() {
	first := firstFilled(h.headings)
	switch {
	case h.has(heading.Name) || first < 0:
	case h.meanings[first].Role == heading.None && h.chosen[first] == nil:
		h.column[heading.Name] = first
	case first > 0:
		h.column[heading.Name] = first - 1
	}
}

// sort makes the table one of arcs or of nodes, if its headings allow.
func (t *table) sort(choices *Choices) {
	if len(t.headings) <= maxHeadings && !hasNumber(t.headings) || choices.Any() {
		if t.readAs(ofArcs, choices); t.has(heading.From) && t.has(heading.To) {
			return
		}
		if t.readAs(ofNodes, choices); t.has(heading.Name) && t.hasAmounts() {
			return
		}
	}
	t.readAs(unsorted, choices)
}

// firm reports whether the row is a header beyond doubt, and so ends the table above it wherever it stands.
func (h *header) firm() bool {
	plain := func(roles ...heading.Role) bool {
		return slices.ContainsFunc(roles, func(role heading.Role) bool { return h.of(role).Fit == heading.Plain })
	}
	switch h.kind {
	case ofArcs:
		return plain(heading.From) && plain(heading.To) || plain(heading.Cost, heading.Profit)
	case ofNodes:
		return (plain(heading.Name) || slices.ContainsFunc(h.numberColumns(), func(c int) bool { return h.chosen[c] != nil })) &&
			plain(heading.Supply, heading.Demand, heading.AtMost, heading.AtLeast, heading.Capacity,
				heading.MaxSupply, heading.MinSupply, heading.MaxDemand, heading.MinDemand)
	}
	return false
}

// numberColumns lists the columns that are read as numbers.
func (h *header) numberColumns() []int {
	return append(slices.DeleteFunc(slices.Clone(h.column[heading.Cost:]), func(c int) bool { return c < 0 }), h.added...)
}
