package lp

import (
	"math"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// termsPerLine keeps lines within the 560 characters that CPLEX reads.
const termsPerLine = 3

type term struct {
	column int
	value  float64
}

// slack is the variable that gives a row two sides, since readers disagree on ranges.
type slack struct {
	name         string
	lower, upper float64
}

// Write writes CPLEX LP. The objective names every arc, which fixes their order.
func Write(out *text.Writer, src *build.Source) error {
	x, err := linear.NewExport(src, isNameCharacter, fixName)
	if err != nil {
		return err
	}
	constant, slacks := x.ConstantName(), slacksOf(x)
	if constant != "" {
		out.Text(`\ ` + linear.ConstantComment).Text(constant).Text("\n")
	}
	if src.Maximize {
		out.Text("Maximize\n ")
	} else {
		out.Text("Minimize\n ")
	}
	out.Text(x.ObjectiveName).Text(":")
	rows, arcs := make([][]term, src.NumNodes()), 0
	var entries []build.Entry
	for j, arc := range src.All {
		writeTerm(out, j, arc.Cost, x.ColumnName(j))
		entries = build.Entries(entries[:0], arc)
		for _, e := range entries {
			rows[e.Node] = append(rows[e.Node], term{j, e.Value})
		}
		arcs++
	}
	if constant != "" { // which must be the last column
		for i, s := range slacks {
			writeTerm(out, arcs+i, 0, s.name)
		}
		writeTerm(out, arcs+len(slacks), src.Offset, constant)
	}
	out.Text("\nSubject To\n")
	writeRows(out, x, rows, slacks, arcs > 0)
	out.Text("Bounds\n")
	for j, arc := range src.All {
		writeBound(out, x.ColumnName(j), arc.Lower, arc.Upper)
	}
	for _, s := range slacks {
		writeBound(out, s.name, s.lower, s.upper)
	}
	if constant != "" {
		writeBound(out, constant, 1, 1)
	}
	out.Text("End\n")
	return nil
}

func isNameCharacter(r rune) bool {
	return 'a' <= r|0x20 && r|0x20 <= 'z' || '0' <= r && r <= '9' || strings.ContainsRune("_.#$%&@~!?,;{}()", r)
}

// fixName keeps a name from passing for a number or a keyword.
func fixName(name string) string {
	lower := strings.ToLower(name)
	switch lower {
	case "free", "inf", "infinity", "nan", "subject", "such", "lazy", "user", "int":
		return "n" + name
	}
	if isDigit(name[0]) || name[0] == '.' || keyword(lower) != noSection {
		return "n" + name
	}
	return name
}

func writeTerm(out *text.Writer, i int, value float64, name string) {
	if i > 0 && i%termsPerLine == 0 {
		out.Text("\n  ")
	}
	if value < 0 {
		out.Text(" - ")
	} else {
		out.Text(" + ")
	}
	out.Float(math.Abs(value)).Text(" ").Text(name)
}

func slacksOf(x *linear.Export) (slacks []slack) {
	for v, lower := range x.SupplyLower {
		if upper := x.SupplyUpper[v]; lower != upper && tolerance.IsFinite(lower) && tolerance.IsFinite(upper) {
			slacks = append(slacks, slack{x.SlackName(v), lower, upper})
		}
	}
	if slacks != nil {
		x.Warnf("solvers disagree on ranges in LP, so %d nodes each got a variable for their supply, after the arcs", len(slacks))
	}
	return slacks
}

func writeRows(out *text.Writer, x *linear.Export, rows [][]term, slacks []slack, hasArcs bool) {
	for v, terms := range rows {
		lower, upper := x.SupplyLower[v], x.SupplyUpper[v]
		if math.IsInf(lower, -1) && math.IsInf(upper, 1) {
			x.Notef("nodes whose supply may be anything got no constraint")
			continue
		}
		if terms == nil && hasArcs {
			terms = []term{{}} // some readers refuse an empty row
		}
		out.Text(" ").Text(x.RowNames[v]).Text(":")
		for i, t := range terms {
			writeTerm(out, i, t.value, x.ColumnName(t.column))
		}
		switch {
		case lower == upper:
			out.Text(" = ").Float(lower)
		case !tolerance.IsFinite(lower):
			out.Text(" <= ").Float(upper)
		case !tolerance.IsFinite(upper):
			out.Text(" >= ").Float(lower)
		default:
			writeTerm(out, len(terms), -1, slacks[0].name)
			slacks = slacks[1:]
			out.Text(" = 0")
		}
		out.Text("\n")
	}
}

func writeBound(out *text.Writer, name string, lower, upper float64) {
	switch unlimited := math.IsInf(upper, 1); {
	case unlimited && lower == 0:
	case unlimited && math.IsInf(lower, -1):
		out.Text(" ").Text(name).Text(" free\n")
	case unlimited:
		out.Text(" ").Text(name).Text(" >= ").Float(lower).Text("\n")
	case lower == upper:
		out.Text(" ").Text(name).Text(" = ").Float(lower).Text("\n")
	default:
		out.Text(" ").Float(lower).Text(" <= ").Text(name).Text(" <= ").Float(upper).Text("\n")
	}
}
