package format

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/network"
)

// mostNamed is how many constraints or variables a sentence lists.
const mostNamed = 8

// explainProgram words an explanation for someone who wrote constraints and variables, and may see no network in them.
func (m *Model) explainProgram(sol *network.Solution, s *ProgramSolution) string {
	switch {
	case sol.Explanation == nil:
		return ""
	case s.Farkas != nil:
		return m.explainConflict(sol, s.Farkas)
	case s.Ray == nil: // a relaxed solution keeps no proof of the conflict
		return sol.Explanation.Text
	}
	var moves []string
	for j, step := range s.Ray {
		if step > 0 {
			moves = append(moves, m.Arc(j).Name+" rises")
		} else if step < 0 {
			moves = append(moves, m.Arc(j).Name+" falls")
		}
	}
	return "The objective improves for ever as " + listed(moves) + "."
}

func (m *Model) explainConflict(sol *network.Solution, ofRows []float64) string {
	var rows, bounds []string
	named := map[string]bool{}
	addRow := func(name string) {
		if !named[name] {
			named[name], rows = true, append(rows, m.origin.describeRow(name, ofRows))
		}
	}
	y := make([]float64, m.NumNodes())
	for _, v := range sol.Explanation.Nodes {
		y[v] = sol.Farkas[v]
		addRow(m.NodeName(v))
	}
	for _, j := range sol.Explanation.Arcs {
		arc := m.Arc(j)
		atUpper := linear.Dot(arc, y) > 0
		switch row := m.boundRowOf(j, atUpper); {
		case row != "":
			addRow(row)
		case named[arc.Name] && j >= len(m.origin.Cost): // a link, which is the row itself
		case atUpper:
			bounds = append(bounds, arc.Name+" <= "+plain(arc.Upper))
		default:
			bounds = append(bounds, arc.Name+" >= "+plain(arc.Lower))
		}
	}
	sentence := "The constraint " + listed(rows) + " cannot hold"
	if len(rows) > 1 {
		sentence = "The constraints " + listed(rows) + " cannot all hold"
	}
	if len(bounds) > 0 {
		sentence += " with " + listed(bounds)
	}
	return fmt.Sprintf("%s. The shortfall is %.7g.", sentence, sol.Explanation.Amount)
}

// boundRowOf returns the name of the row that one of arc j's bounds comes from, or "".
func (m *Model) boundRowOf(j int, upper bool) string {
	first, _ := slices.BinarySearchFunc(m.boundRows, j, func(row linear.BoundRow, j int) int { return row.Index - j })
	for _, row := range m.boundRows[first:] {
		if row.Index != j {
			break
		}
		if (upper && row.SetsUpper) || (!upper && row.SetsLower) {
			return row.Name
		}
	}
	return ""
}

// describeRow adds to a row's name the bound that a proof rests on.
func (o *origin) describeRow(name string, farkas []float64) string {
	i := int(o.rows.Find([]byte(name)))
	if i < 0 || i >= len(farkas) {
		return name
	}
	if _, joined := slices.BinarySearch(o.joined, i+1); joined && farkas[i] == 0 {
		i++
		name = string(o.rows.Bytes(int32(i)))
	}
	switch lower, upper := o.RowLower[i], o.RowUpper[i]; {
	case lower == upper:
		return name + " (= " + plain(lower) + ")"
	case math.IsInf(upper, 1) || (farkas[i] > 0 && !math.IsInf(lower, -1)):
		return name + " (>= " + plain(lower) + ")"
	default:
		return name + " (<= " + plain(upper) + ")"
	}
}

func plain(x float64) string { return strconv.FormatFloat(x+0, 'g', 14, 64) }

// listed gives "a, b and c", or "a, b and 7 more".
func listed(things []string) string {
	if len(things) > mostNamed {
		things = append(things[:mostNamed:mostNamed], strconv.Itoa(len(things)-mostNamed)+" more")
	}
	if last := len(things) - 1; last > 0 {
		return strings.Join(things[:last], ", ") + " and " + things[last]
	}
	return strings.Join(things, "")
}
