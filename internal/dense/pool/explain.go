package pool

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/answer/explain"
	"github.com/gainflow/gainflow/pkg/network"
)

// Explain says why a checked solution is infeasible or unbounded.
func (s *Simplex) Explain(ctx context.Context, sol *network.Solution) (*network.Explanation, error) {
	if sol.Status == network.Unbounded {
		return s.explainRay(sol)
	}
	if sol.Status != network.Infeasible {
		return explain.Solution(s.net, sol), nil
	}
	if !Loadable(s.net) {
		return s.listConflict(sol.Farkas), nil
	}
	whole, err := Load(ctx, s.net)
	if err != nil {
		return nil, err
	}
	return explain.Solution(whole, sol), nil
}

// explainRay needs only the arcs of the support, each labelled with its place in the store.
func (s *Simplex) explainRay(sol *network.Solution) (*network.Explanation, error) {
	arcs, err := s.store.Lookup(sol.Support.Arcs)
	if err != nil {
		return nil, err
	}
	part, onPart := *s.net, *sol
	part.Store, onPart.Support = nil, nil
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
func (s *Simplex) listConflict(farkas []float64) *network.Explanation {
	e, p := &network.Explanation{Nodes: []network.Node{}, Arcs: []int{}}, s.pool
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
