package format

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/network"
)

// nearlyWhole is how far from a whole number an integer variable may be, as in most solvers for them.
const nearlyWhole = 1e-6

// ProgramSolution is a solution in the terms of a Program. What its status does not give is nil.
type ProgramSolution struct {
	// Value, ReducedCost and Ray have an entry for each column. The reduced costs are Cost − AᵀDual.
	Value, ReducedCost, Ray []float64
	// Dual and Farkas have an entry for each row, also one that became a bound.
	Dual, Farkas []float64
	// Fractional counts the integer variables whose values are not whole.
	Fractional int
	// Explanation says why the program is infeasible or unbounded, in terms of constraints and variables.
	Explanation string
}

// ProgramSolution restates a solution of a model that was made from a Program, or read from .nl.
func (m *Model) ProgramSolution(sol *network.Solution) (*ProgramSolution, error) {
	if m.origin == nil {
		return nil, errors.New("the model was neither made from a Program nor read from .nl")
	}
	if err := checkFit(m, sol); err != nil {
		return nil, err
	}
	sol = m.Restate(sol)
	o, out := m.origin, &ProgramSolution{}
	out.Value, out.Ray = o.byColumn(sol.Flow, sol.Support), o.byColumn(sol.Ray, sol.Support)
	if out.Value != nil {
		for _, j := range o.Integers {
			if math.Abs(out.Value[j]-math.Round(out.Value[j])) > nearlyWhole {
				out.Fractional++
			}
		}
	}
	switch sol.Status {
	case network.Optimal:
		out.Dual = m.byRow(sol, sol.Dual, m.Maximize, func(r NodeResult) float64 { return r.Dual })
		out.ReducedCost = o.reducedCosts(out.Value, out.Dual, m.Maximize)
	case network.Infeasible:
		out.Farkas = m.byRow(sol, sol.Farkas, false, func(r NodeResult) float64 { return r.Farkas })
	}
	out.Explanation = m.explainProgram(sol, out)
	return out, nil
}

func (o *origin) byColumn(values []float64, support *network.Support) []float64 {
	if values == nil {
		return nil
	}
	column, dense := arcColumn{values, support, 0}, make([]float64, len(o.Cost))
	for j := range min(len(dense), column.numArcs()) {
		dense[j] = column.at(j)
	}
	return dense
}

// byRow returns a multiplier for each row. A positive one rests on the row's lower bound, or if flipped on its upper.
func (m *Model) byRow(sol *network.Solution, ofNodes []float64, flipped bool, of func(NodeResult) float64) []float64 {
	o := m.origin
	y, reported := make([]float64, len(o.RowLower)), make([]bool, len(o.RowLower))
	for _, row := range m.NodeResults(sol) {
		if i := int(o.rows.Find([]byte(row.Name))); i >= 0 && i < len(y) {
			y[i], reported[i] = of(row), true
		}
	}
	m.mendLinks(y, ofNodes)
	for _, i := range o.joined {
		tighter := o.RowUpper[i] < o.RowUpper[i-1]
		if (y[i-1] > 0) != flipped {
			tighter = o.RowLower[i] > o.RowLower[i-1]
		}
		if tighter && !reported[i] {
			y[i-1], y[i] = 0, y[i-1]
		}
	}
	return y
}

// mendLinks sets the multiplier of each row that contradicts its column's bounds. In the network such a row is a link,
// which is named after it and follows the columns' arcs.
func (m *Model) mendLinks(y, ofNodes []float64) {
	o, links := m.origin, map[int32]network.Arc{}
	for j := len(o.Cost); j < m.NumArcs(); j++ {
		if i := o.rows.Find([]byte(m.Arc(j).Name)); i >= 0 && int(i) < len(y) {
			links[i] = m.Arc(j)
		}
	}
	if len(links) == 0 {
		return
	}
	coefficients, ofFixed := make([]float64, len(y)), make([]float64, len(y))
	for k, i := range o.Row {
		if m.isRestated(int(o.Column[k])) { // and so on the right-hand side, unless the row is its own
			ofFixed[i] += o.Value[k]
		} else {
			coefficients[i] += o.Value[k]
		}
	}
	for i, link := range links {
		y[i] = -linear.Dot(link, ofNodes) / cmp.Or(coefficients[i], ofFixed[i])
	}
}

// reducedCosts gives exactly 0 unless a variable is at the bound that it pushes against, since the rest is rounding.
func (o *origin) reducedCosts(value, dual []float64, maximize bool) []float64 {
	reduced := slices.Clone(o.Cost)
	for k, j := range o.Column {
		reduced[j] -= o.Value[k] * dual[o.Row[k]]
	}
	for j, x := range value {
		if down := (reduced[j] > 0) != maximize; (down && x > o.Lower[j]) || (!down && x < o.Upper[j]) {
			reduced[j] = 0
		}
	}
	return reduced
}
