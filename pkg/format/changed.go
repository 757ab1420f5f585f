package format

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/table"
	"github.com/gainflow/gainflow/pkg/network"
)

// With returns the model with other numbers: net has the same nodes and arcs, but perhaps other costs, bounds, gains
// and supplies, and other routes if it is of points. Its solutions are written in the terms of m's file.
func (m *Model) With(net *network.Network) *Model {
	changed := *m
	changed.Network, changed.boundRows = net, slices.Clone(m.boundRows)
	if routes := changed.Routes(); routes != nil && routes != m.Routes() {
		changed.Stream, changed.StreamedArcs = nil, routes.Count()
	}
	for i := range changed.boundRows {
		if row := &changed.boundRows[i]; row.Index < net.NumArcs() {
			arc := net.Arc(row.Index)
			// A bound that has changed is no longer the row's.
			row.SetsLower = row.SetsLower && arc.Lower == row.Arc.Lower
			row.SetsUpper = row.SetsUpper && arc.Upper == row.Arc.Upper
			row.Arc = arc
		}
	}
	return &changed
}

// Rewritten lists, in ascending order, the arcs and nodes whose numbers are not their file's, and so cannot be changed in
// its terms: the columns that were taken out of MPS or LP to leave a network, and the rows that fixed ones were in.
func (m *Model) Rewritten() (arcs []int, nodes []network.Node) {
	if m.disguise == nil {
		return nil, nil
	}
	for _, d := range m.disguise.Definitions {
		arcs = append(arcs, d.Column)
	}
	for j, terms := range m.disguise.Fixed {
		arcs = append(arcs, j)
		for _, term := range terms {
			if term.Index < m.NumNodes() && m.Arc(j).Lower != 0 {
				nodes = append(nodes, network.Node(term.Index))
			}
		}
	}
	slices.Sort(arcs)
	slices.Sort(nodes)
	return arcs, slices.Compact(nodes)
}

// Unbound lists the defined variables whose bounds were left out, because they cannot matter in the model as it was read.
// They may once its numbers change.
func (m *Model) Unbound() (arcs []int) {
	for i := 0; m.disguise != nil && i < len(m.disguise.Definitions); i++ {
		if d := m.disguise.Definitions[i]; d.Bounded {
			arcs = append(arcs, d.Column)
		}
	}
	return arcs
}

// ColumnFor says what a heading means in a table that goes with the model: what it meant in the model's own tables,
// or else what it would mean in one. The Role is "" if it has no meaning.
func (m *Model) ColumnFor(heading string) Column {
	ignored := Column{}
	for _, c := range m.Columns {
		switch {
		case !strings.EqualFold(c.Heading, heading):
		case c.Role == "ignore":
			ignored = c
		default:
			return c
		}
	}
	c := ignored
	for _, ofTable := range []string{"arcs", "nodes"} {
		role, percent := table.RoleOf(ofTable, heading)
		if role != "" {
			c = cmp.Or(c, Column{Table: ofTable, Heading: heading, Role: role, Percent: percent})
		}
	}
	return c
}
