package linear

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/format/internal/build"
)

// longestName leaves room for a suffix below the 160 bytes at which Clp stops.
const longestName = 128

// Export is a network about to be written as a linear program.
type Export struct {
	*build.Source
	RowNames      []string
	ObjectiveName string

	renamer     build.Renamer
	columnNames []string // nil when no arc has a name
}

// NewExport names the rows and columns, and refuses bounds that would be read back as infinite.
// Names keep the characters that allowed accepts, and pass through fix.
func NewExport(src *build.Source, allowed func(rune) bool, fix func(string) string) (*Export, error) {
	legal := func(name string) string {
		return fix(strings.Map(func(r rune) rune {
			if allowed(r) {
				return r
			}
			return '_'
		}, name[:min(len(name), longestName)]))
	}
	x := &Export{Source: src, renamer: build.Renamer{Legal: legal}}
	for v, lower := range src.SupplyLower {
		if looksInfinite(lower) || looksInfinite(src.SupplyUpper[v]) {
			return nil, fmt.Errorf("node %s: MPS and LP cannot hold a finite supply of 1e20 or more", src.NodeName(int32(v)))
		}
	}
	named := false
	for j, arc := range src.All {
		if looksInfinite(arc.Lower) || looksInfinite(arc.Upper) {
			return nil, fmt.Errorf("arc %d: MPS and LP cannot hold a finite bound of 1e20 or more", j+1)
		}
		named = named || arc.Name != ""
	}
	rows := build.Renamer{Legal: legal}
	x.RowNames, x.ObjectiveName = rows.Nodes(&src.Nodes), rows.Rename("", "cost")
	rows.Warn(src.Log)
	if named {
		for j, arc := range src.All {
			x.columnNames = append(x.columnNames, x.renamer.Rename(arc.Name, plainName(j)))
		}
		x.renamer.Warn(src.Log)
	}
	return x, nil
}

func looksInfinite(x float64) bool { return tolerance.IsFinite(x) && math.Abs(x) >= Infinity }

func plainName(j int) string { return "a" + strconv.Itoa(j+1) }

// ColumnName returns the name of arc j.
func (x *Export) ColumnName(j int) string {
	if j >= len(x.columnNames) {
		return plainName(j)
	}
	return x.columnNames[j]
}

// SlackName returns a name that no other column has, for the slack of node v.
func (x *Export) SlackName(v int) string { return x.renamer.Rename("", "slack"+strconv.Itoa(v+1)) }

// ConstantName returns such a name for the column that holds the objective's constant, or "" if there is none.
func (x *Export) ConstantName() string {
	if x.Offset == 0 {
		return ""
	}
	return x.renamer.Rename("", "constant")
}
