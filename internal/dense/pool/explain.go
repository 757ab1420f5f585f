package pool

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/pkg/network"
)

// explain says why a checked solution is infeasible or unbounded.
func (r *run) explain(sol *network.Solution) (*network.Explanation, error) {
	if sol.Status == network.Unbounded {
		return r.explainRay(sol)
	}
	if sol.Status != network.Infeasible {
		return explain.Solution(r.net, sol), nil
	}
	if !loadable(r.file) {
		return r.listConflict(sol.Farkas), nil
	}
	whole, err := r.file.Network()
	if err != nil {
		return nil, err
	}
	return explain.Solution(whole, sol), nil
}

// explainRay needs only the arcs of the support, each labelled with its place in the file.
func (r *run) explainRay(sol *network.Solution) (*network.Explanation, error) {
	arcs, err := r.file.Lookup(sol.Support.Arcs)
	if err != nil {
		return nil, err
	}
	part, onPart := *r.net, *sol
	part.Arcs, onPart.Support = network.Arcs{}, nil
	for k, arc := range arcs {
		arc.Name = "#" + strconv.Itoa(sol.Support.Arcs[k]+1)
		part.AddArc(arc)
	}
	e := explain.Solution(&part, &onPart)
	for k, j := range e.Arcs {
		e.Arcs[k] = sol.Support.Arcs[j]
	}
	return e, nil
}

// listConflict names the nodes and the full arcs that the proof rests on, though fewer might do.
func (r *run) listConflict(farkas []float64) *network.Explanation {
	e, p := &network.Explanation{Nodes: []network.Node{}, Arcs: []int{}}, r.pool
	for v, y := range farkas {
		if y != 0 {
			e.Nodes = append(e.Nodes, network.Node(v))
		}
	}
	y := append([]float64{0}, farkas...)
	for j, m := range p.members {
		arc := p.arcs.Arc(j)
		if p.master.State(j) != network.Basic && arc.Take*y[arc.Tail+1] != arc.Gain*y[arc.Head+1] &&
			(p.isLifted(j) || p.master.State(j) == network.AtUpper) {
			e.Arcs = append(e.Arcs, m.index)
		}
	}
	slices.Sort(e.Arcs)
	_, e.Amount, _ = p.master.Progress()
	e.Text = fmt.Sprintf("The supplies and demands of %d nodes cannot all be met within the arcs' bounds: %.6g is left unbalanced.",
		len(e.Nodes), e.Amount)
	return e
}
