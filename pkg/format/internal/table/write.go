package table

import (
	"errors"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/network"
)

// optional is a column of numbers that is written only where it differs from the default.
type optional struct {
	heading string
	value   func(network.Arc) float64
	usual   float64
}

func optionalColumns() []optional {
	return []optional{
		{"lower", func(a network.Arc) float64 { return a.Lower }, 0},
		{"capacity", func(a network.Arc) float64 { return a.Upper }, math.Inf(1)},
		{"gain", func(a network.Arc) float64 { return a.Gain }, 1},
		{"take", func(a network.Arc) float64 { return a.Take }, 1},
	}
}

// nodeLabels returns a function that names the nodes as they can be read back.
func nodeLabels(src *build.Source, legal func(string) string) func(network.Node) string {
	renamer := build.Renamer{Legal: func(name string) string {
		if name = norm.NFC.String(legal(name)); name == "" || strings.EqualFold(name, outside) {
			return "_" + name
		}
		return name
	}}
	nodes := network.Nodes{}
	if src.NodeNames != nil {
		nodes.NodeNames = renamer.Nodes(&src.Nodes)
		renamer.Warn(src.Log)
	}
	return func(v network.Node) string {
		if v == network.Outside {
			return outside
		}
		return nodes.NodeName(v)
	}
}

// legalCell drops what a reader would trim, or a workbook cannot hold.
func legalCell(name string) string {
	return cells.Trim(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, name))
}

// Write writes the table of arcs and then the table of nodes.
func Write(out cells.Writer, src *build.Source) error {
	if src.Offset != 0 {
		return errors.New("a table cannot hold the objective's constant: use MPS, LP, JSON or .gfn")
	}
	label := nodeLabels(src, legalCell)
	writeArcs(out, src, label)
	writeNodes(out, src, label)
	return out.Err()
}

func writeArcs(out cells.Writer, src *build.Source, label func(network.Node) string) {
	columns, named := usedColumns(src)
	headings := []string{"from", "to", "cost"}
	if src.Maximize {
		headings[2] = "profit"
	}
	for _, c := range columns {
		headings = append(headings, c.heading)
	}
	if named {
		headings = append(headings, "name")
	}
	out.Header("Arcs", headings)
	for _, arc := range src.All {
		out.Text(label(arc.Tail))
		out.Text(label(arc.Head))
		out.Number(build.WrittenCost(arc))
		for _, c := range columns {
			if x := c.value(arc); math.IsInf(x, 1) {
				out.Text("")
			} else {
				out.Number(x)
			}
		}
		if named {
			out.Text(legalCell(arc.Name))
		}
		if out.EndRow(); out.Err() != nil {
			return
		}
	}
}

func usedColumns(src *build.Source) (columns []optional, named bool) {
	all := optionalColumns()
	used := make([]bool, len(all))
	for _, arc := range src.All {
		for i, c := range all {
			used[i] = used[i] || c.value(arc) != c.usual
		}
		named = named || arc.Name != ""
	}
	for i, c := range all {
		if used[i] {
			columns = append(columns, c)
		}
	}
	return columns, named
}

// limitsOf returns a ranged node's limits under the headings min_supply and max_supply. An infinite limit is left
// out, unless the node would then have none, and so seem to have a supply of 0.
func limitsOf(lower, upper float64) (hasMin, hasMax bool) {
	return lower != upper && tolerance.IsFinite(lower), lower != upper && (tolerance.IsFinite(upper) || !tolerance.IsFinite(lower))
}

func writeNodes(out cells.Writer, src *build.Source, label func(network.Node) string) {
	headings := []string{"name", "supply"}
	for v, lower := range src.SupplyLower {
		if lower != src.SupplyUpper[v] {
			headings = append(headings, "min_supply", "max_supply")
			break
		}
	}
	out.Header("Nodes", headings)
	for v, lower := range src.SupplyLower {
		upper := src.SupplyUpper[v]
		hasMin, hasMax := limitsOf(lower, upper)
		out.Text(label(network.Node(v)))
		values := [...]float64{lower, lower, upper}
		for i, given := range []bool{lower == upper, hasMin, hasMax}[:len(headings)-1] {
			if given {
				out.Number(values[i])
			} else {
				out.Text("")
			}
		}
		out.EndRow()
	}
}
