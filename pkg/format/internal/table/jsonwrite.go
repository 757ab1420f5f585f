package table

import (
	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
	"github.com/gainflow/gainflow/pkg/format/internal/cells"
	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// WriteJSON writes a network with one node or arc to a line, leaving out the defaults.
func WriteJSON(out *text.Writer, src *build.Source) {
	label := nodeLabels(src, cells.Trim)
	field := func(key string, x float64) {
		if out.Text(`, "`).Text(key).Text(`": `); tolerance.IsFinite(x) {
			out.Float(x)
		} else {
			out.Text(`"`).Float(x).Text(`"`)
		}
	}
	sense := "min"
	if src.Maximize {
		sense = "max"
	}
	out.Text(`{"gainflow": `).Int(jsonVersion).Text(`, "sense": "`).Text(sense).Text(`"`)
	if src.Offset != 0 {
		field("offset", src.Offset)
	}
	out.Text(",\n\"nodes\": [")
	for v, lower := range src.SupplyLower {
		out.Text(beforeEntry(v)).Text(`{"name": `).JSONString(label(network.Node(v)))
		upper := src.SupplyUpper[v]
		hasMin, hasMax := limitsOf(lower, upper)
		if lower == upper {
			field("supply", lower)
		}
		if hasMin {
			field("min_supply", lower)
		}
		if hasMax {
			field("max_supply", upper)
		}
		out.Text("}")
	}
	out.Text("\n],\n\"arcs\": [")
	columns := optionalColumns()
	for j, arc := range src.All {
		out.Text(beforeEntry(j)).Text(`{"from": `).JSONString(label(arc.Tail)).Text(`, "to": `).JSONString(label(arc.Head))
		field("cost", build.WrittenCost(arc))
		for _, c := range columns {
			if x := c.value(arc); x != c.usual {
				field(c.heading, x)
			}
		}
		if arc.Name != "" {
			out.Text(`, "name": `).JSONString(arc.Name)
		}
		if out.Text("}").Err() != nil {
			return
		}
	}
	out.Text("\n]}\n")
}

func beforeEntry(i int) string {
	if i == 0 {
		return "\n  "
	}
	return ",\n  "
}
