package format

import (
	"slices"

	"github.com/gainflow/gainflow/pkg/format/internal/linear"
	"github.com/gainflow/gainflow/pkg/network"
)

// setProgram takes the network of a linear program.
func (m *Model) setProgram(program *linear.Program, err error) error {
	if err == nil {
		m.Network, m.boundRows, err = program.Network()
		m.disguise = program.Disguise
	}
	return err
}

// Restate returns the solution with the values of the variables that MPS or LP defined by a row, such as the z of
// "min z". The solver leaves those at 0, since they are no part of the network. The writers call it by themselves.
func (m *Model) Restate(sol *network.Solution) *network.Solution {
	if m.disguise == nil || m.disguise.Definitions == nil || sol.Flow == nil {
		return sol
	}
	restated := *sol
	restated.Support = nil
	for i, values := range [...]*[]float64{&restated.Flow, &restated.Ray} {
		if column := (arcColumn{*values, sol.Support, 0}); *values != nil {
			if column.numArcs() != m.CountArcs() {
				return sol // which the writers refuse
			}
			*values = make([]float64, column.numArcs())
			for j := range *values {
				(*values)[j] = column.at(j)
			}
			m.disguise.Complete(*values, i == 1)
		}
	}
	return &restated
}

// isRestated reports whether arc j stands for a column whose entries are not in the network, so that its numbers
// cannot be changed there.
func (m *Model) isRestated(j int) bool {
	return m.disguise != nil && (m.disguise.Fixed[j] != nil ||
		slices.ContainsFunc(m.disguise.Definitions, func(d linear.Definition) bool { return d.Column == j }))
}

// moved returns the product of the entries that column j lost to the right-hand sides, and their rows' multipliers.
func (m *Model) moved(j int, multiplier func(row int) float64) (sum float64) {
	if m.disguise != nil {
		for _, term := range m.disguise.Fixed[j] {
			sum += term.Value * multiplier(term.Index)
		}
	}
	return sum
}

// reducedCost is that of the file's column.
func (r result) reducedCost(j int, arc network.Arc, flow float64) float64 {
	if r.disguise != nil {
		arc.Cost -= r.moved(j, r.dual)
	}
	return r.ReducedCost(arc, flow, r.sol.Dual)
}
