package pipe

import (
	"math"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// Fault says whose an error is, and so which exception Python raises.
type Fault string

// The faults.
const (
	OfOptions Fault = "options"
	OfModel   Fault = "model"
	OfFile    Fault = "file"
	OfSolver  Fault = "solver"
	OfCluster Fault = "cluster"
)

// Reply is a header for Python.
type Reply struct {
	Version int    `json:"version"`
	Error   string `json:"error,omitempty"`
	Fault   Fault  `json:"fault,omitempty"`
	// Errno goes with OfFile.
	Errno    int      `json:"errno,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Notes    []string `json:"notes,omitempty"`

	// Solution lacks its arrays and its basis.
	Solution *network.Solution `json:"solution,omitempty"`
	Offset   float64           `json:"offset,omitempty"`
	Maximize bool              `json:"maximize,omitempty"`
	// Fractional counts a Program's integer variables that are not whole.
	Fractional   int      `json:"fractional,omitempty"`
	Coordinators []string `json:"coordinators,omitempty"`

	Arrays Arrays `json:"arrays,omitempty"`
}

// SetSolution adds a solution of a network that Python has in arrays.
func (r *Reply) SetSolution(net *network.Network, sol *network.Solution) {
	flow := r.setFlows(net, sol)
	Put(&r.Arrays, "dual", sol.Dual)
	Put(&r.Arrays, "farkas", sol.Farkas)
	if sol.Status == network.Optimal {
		Put(&r.Arrays, "reduced_cost", reducedCosts(net, &net.Arcs, flow, sol.Dual))
	}
}

func (r *Reply) setHead(sol *network.Solution) {
	head := *sol
	head.Flow, head.Ray, head.Dual, head.Farkas, head.Support, head.Basis = nil, nil, nil, nil, nil, nil
	r.Solution = &head
}

// setFlows adds the status, and a flow for every arc, which it returns.
func (r *Reply) setFlows(net *network.Network, sol *network.Solution) []float64 {
	dense := func(values []float64) []float64 {
		if sol.Support == nil || values == nil {
			return values
		}
		all := make([]float64, net.NumArcs())
		for k, j := range sol.Support.Arcs {
			all[j] = values[k]
		}
		return all
	}
	flow := dense(sol.Flow)
	r.setHead(sol)
	Put(&r.Arrays, "flow", flow)
	Put(&r.Arrays, "ray", dense(sol.Ray))
	return flow
}

// reducedCosts is Network.ReducedCost for whole columns. Going through an Arc would take a fifth of an easy solve's time.
func reducedCosts(net *network.Network, arcs *network.Arcs, flow, dual []float64) []float64 {
	reduced, unlimited := mem.Make[float64](len(flow)), math.Inf(1)
	for j, x := range flow {
		worth := 0.0
		if tail := arcs.Tail[j]; tail != network.Outside {
			worth += float64(entry(arcs.Take, j, 1) * dual[tail])
		}
		if head := arcs.Head[j]; head != network.Outside {
			worth -= float64(entry(arcs.Gain, j, 1) * dual[head])
		}
		cost := arcs.Cost[j] - worth
		if below := (cost > 0) != net.Maximize; (below && x <= entry(arcs.Lower, j, 0)) || (!below && x >= entry(arcs.Upper, j, unlimited)) {
			reduced[j] = cost + 0
		}
	}
	return reduced
}

func entry(column []float64, j int, usual float64) float64 {
	if column == nil {
		return usual
	}
	return column[j]
}

// SetProgramSolution adds a solution in the terms of a Program, beside the network's own.
func (r *Reply) SetProgramSolution(m *format.Model, sol *network.Solution) error {
	s, err := m.ProgramSolution(sol)
	if err != nil {
		return err
	}
	r.setFlows(m.Network, sol)
	Put(&r.Arrays, "dual", sol.Dual)
	Put(&r.Arrays, "farkas", sol.Farkas)
	Put(&r.Arrays, "program.flow", s.Value)
	Put(&r.Arrays, "program.ray", s.Ray)
	Put(&r.Arrays, "program.reduced_cost", s.ReducedCost)
	Put(&r.Arrays, "program.dual", s.Dual)
	Put(&r.Arrays, "program.farkas", s.Farkas)
	if sol.Explanation != nil {
		reworded := *sol.Explanation
		reworded.Text, r.Solution.Explanation = s.Explanation, &reworded
	}
	if r.Fractional = s.Fractional; sol.Explanation != nil || sol.Relaxation != nil {
		names := []byte{}
		for _, name := range m.NodeNames {
			names = appendString(names, name)
		}
		Put(&r.Arrays, "node_names", names)
	}
	return nil
}

// SetSparseSolution adds only the arcs that are in use, with their columns. The array "arc" has their indices.
func (r *Reply) SetSparseSolution(m *format.Model, sol *network.Solution) error {
	r.setHead(sol)
	indices, listed, flow, ray := []int{}, []int64{}, []float64{}, []float64{}
	for k, x := range sol.Flow {
		if x == 0 && (sol.Ray == nil || sol.Ray[k] == 0) {
			continue
		}
		if flow = append(flow, x); sol.Ray != nil {
			ray = append(ray, sol.Ray[k])
		}
		if sol.Support != nil {
			k = sol.Support.Arcs[k]
		}
		indices, listed = append(indices, k), append(listed, int64(k))
	}
	arcs, err := lookup(m.Network, indices)
	if err != nil {
		return err
	}
	if sol.Status == network.Optimal || sol.Status == network.Unbounded {
		Put(&r.Arrays, "flow", flow)
	}
	if sol.Status == network.Optimal {
		Put(&r.Arrays, "reduced_cost", reducedCosts(m.Network, arcs, flow, sol.Dual))
	}
	if sol.Status == network.Unbounded {
		Put(&r.Arrays, "ray", ray)
	}
	Put(&r.Arrays, "arc", listed)
	r.setArcs(m, arcs, false)
	r.setRows(m, sol)
	return nil
}

func lookup(net *network.Network, indices []int) (*network.Arcs, error) {
	arcs := new(network.Arcs)
	if net.Store == nil {
		for _, j := range indices {
			arcs.AddArc(net.Arc(j))
		}
		return arcs, nil
	}
	found, err := net.Store.Lookup(indices)
	for _, arc := range found {
		arcs.AddArc(arc)
	}
	return arcs, err
}

// SetModel adds a model that was read from a file and, unless it is nil, its solution.
func (r *Reply) SetModel(m *format.Model, sol *network.Solution) error {
	r.Offset, r.Maximize = m.Offset, m.Maximize
	if sol == nil {
		sol = &network.Solution{Status: network.Limit}
	} else if m.Store != nil {
		return r.SetSparseSolution(m, sol)
	}
	if r.setFlows(m.Network, m.Restate(sol)); m.IsRestated() { // a Write needs the network's own
		Put(&r.Arrays, "solution.flow", sol.Flow)
		Put(&r.Arrays, "solution.ray", sol.Ray)
	}
	r.setArcs(m, &m.Arcs, m.Format == format.CALVIN)
	if r.setRows(m, sol); sol.Status != network.Optimal {
		return nil
	}
	reduced := mem.Make[float64](m.NumArcs())
	Put(&r.Arrays, "reduced_cost", reduced)
	return m.EachArc(sol, func(a *format.ArcResult) bool {
		reduced[a.Index] = a.ReducedCost
		return true
	})
}

// setArcs adds the columns. CALVIN's arcs are named by their pieces, and its outside has a name at each end.
func (r *Reply) setArcs(m *format.Model, arcs *network.Arcs, calvin bool) {
	Put(&r.Arrays, "tail", orEmpty(arcs.Tail))
	Put(&r.Arrays, "head", orEmpty(arcs.Head))
	Put(&r.Arrays, "cost", orEmpty(arcs.Cost))
	Put(&r.Arrays, "take", arcs.Take)
	Put(&r.Arrays, "gain", arcs.Gain)
	Put(&r.Arrays, "lower", arcs.Lower)
	Put(&r.Arrays, "upper", arcs.Upper)
	var names []byte
	for j := 0; j < arcs.NumArcs() && (calvin || arcs.ArcNames != nil); j++ {
		arc := format.ArcResult{Arc: arcs.Arc(j), Index: j}
		if calvin {
			_, _, arc.Name = m.ArcLabels(&arc)
		}
		names = appendString(names, arc.Name)
	}
	if Put(&r.Arrays, "arc_names", names); calvin {
		Put(&r.Arrays, "outside_names", appendString(appendString(nil, "SOURCE"), "SINK"))
	}
}

// orEmpty keeps Put from leaving out a column that every model has.
func orEmpty[T item](column []T) []T {
	if column == nil {
		return []T{}
	}
	return column
}

// setRows adds the nodes and, after them, the rows that became bounds. Only the nodes have supplies.
func (r *Reply) setRows(m *format.Model, sol *network.Solution) {
	names, dual, farkas := []byte{}, []float64{}, []float64{}
	for _, row := range m.NodeResults(sol) {
		names, dual, farkas = appendString(names, row.Name), append(dual, row.Dual), append(farkas, row.Farkas)
	}
	Put(&r.Arrays, "node_names", names)
	Put(&r.Arrays, "supply_lower", orEmpty(m.SupplyLower))
	Put(&r.Arrays, "supply_upper", orEmpty(m.SupplyUpper))
	if sol.Status == network.Optimal {
		Put(&r.Arrays, "dual", dual)
	} else if sol.Farkas != nil {
		Put(&r.Arrays, "farkas", farkas)
	}
}
