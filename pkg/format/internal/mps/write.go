package mps

import (
	"math"
	"strings"
	"unicode"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
)

// Write writes free MPS that Clp, GLPK and HiGHS all read alike.
// Clp ignores OBJSENSE and GLPK refuses it, so a model that maximises has its costs negated.
func Write(out *text.Writer, src *build.Source) error {
	x, err := linear.NewExport(src, func(r rune) bool { return unicode.IsGraphic(r) && !unicode.IsSpace(r) }, fixName)
	if err != nil {
		return err
	}
	sign := 1.0
	if src.Maximize {
		sign = -1
		out.Text(negatedComment).Text("\n")
		src.Warnf("solvers disagree on OBJSENSE, so the costs were negated: others find the same flows, and minus the objective")
	}
	constant := x.ConstantName()
	if constant != "" {
		out.Text("* " + linear.ConstantComment).Text(constant).Text("\n")
	}
	out.Text("NAME gainflow FREE\nROWS\n N ").Text(x.ObjectiveName).Text("\n")
	for v, name := range x.RowNames {
		out.Text(" ").Text(string(rowOf(x, v).kind)).Text(" ").Text(name).Text("\n")
	}
	out.Text("COLUMNS\n")
	var entries []build.Entry
	for j, arc := range src.All {
		name := x.ColumnName(j)
		writeEntry(out, name, x.ObjectiveName, sign*arc.Cost)
		entries = build.Entries(entries[:0], arc)
		for _, e := range entries {
			writeEntry(out, name, x.RowNames[e.Node], e.Value)
		}
	}
	if constant != "" {
		writeEntry(out, constant, x.ObjectiveName, sign*src.Offset)
	}
	writeSides(out, x)
	writeBounds(out, x, constant)
	out.Text("ENDATA\n")
	return nil
}

// fixName keeps a name from passing for a comment or a marker, or, as Clp has it, for the sign of a number.
func fixName(name string) string {
	if strings.IndexByte("$*'", name[0]) >= 0 || name == "-" || name == "+" {
		return "_" + name
	}
	return name
}

func writeEntry(out *text.Writer, owner, row string, value float64) {
	out.Text(" ").Text(owner).Text(" ").Text(row).Text(" ").Float(value).Text("\n")
}

// rowOf puts the smaller end of a range on the right-hand side, since the other end is rounded.
func rowOf(x *linear.Export, v int) row {
	lower, upper := x.SupplyLower[v], x.SupplyUpper[v]
	ranged := tolerance.IsFinite(upper - lower)
	switch {
	case lower == upper:
		return row{kind: 'E', rhs: lower}
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return row{kind: 'N'}
	case math.Abs(lower) <= math.Abs(upper):
		return row{kind: 'G', rhs: lower, span: upper - lower, hasRange: ranged}
	}
	return row{kind: 'L', rhs: upper, span: upper - lower, hasRange: ranged}
}

func writeSides(out *text.Writer, x *linear.Export) {
	out.Text("RHS\n")
	for v, name := range x.RowNames {
		if r := rowOf(x, v); r.rhs != 0 {
			writeEntry(out, "rhs", name, r.rhs)
		}
	}
	heading := "RANGES\n"
	for v, name := range x.RowNames {
		if r := rowOf(x, v); r.hasRange {
			out.Text(heading)
			heading = ""
			writeEntry(out, "range", name, r.span)
		}
	}
}

func writeBounds(out *text.Writer, x *linear.Export, constant string) {
	heading := "BOUNDS\n"
	bound := func(kind string, j int, value float64) {
		out.Text(heading).Text(kind).Text(" bound ").Text(x.ColumnName(j))
		if heading = ""; tolerance.IsFinite(value) {
			out.Text(" ").Float(value)
		}
		out.Text("\n")
	}
	for j, arc := range x.All {
		switch {
		case arc.Lower == arc.Upper:
			bound(" FX", j, arc.Lower)
			continue
		case math.IsInf(arc.Lower, -1) && math.IsInf(arc.Upper, 1):
			bound(" FR", j, arc.Lower)
		case math.IsInf(arc.Lower, -1):
			bound(" MI", j, arc.Lower)
		case arc.Lower != 0:
			bound(" LO", j, arc.Lower)
		}
		if tolerance.IsFinite(arc.Upper) {
			bound(" UP", j, arc.Upper)
		}
	}
	if constant != "" {
		out.Text(heading).Text(" FX bound ").Text(constant).Text(" 1\n")
	}
}
