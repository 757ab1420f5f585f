package pool

import (
	"context"
	"fmt"
	"math"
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
	if r := routesOf(s.store); r != nil && !Loadable(s.net) {
		if e := r.explainShortage(&s.net.Nodes, sol.Farkas); e != nil {
			return e, nil
		}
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

// explainShortage reads a Farkas vector of routes that lose nothing. Sinks with a negative entry are reached only from
// sources with one, and sources with a positive entry reach only sinks with one. It returns nil if neither set is short.
func (r *routes) explainShortage(nodes *network.Nodes, farkas []float64) *network.Explanation {
	const rounding = 1e-12 // of the two totals, each a plain sum of up to millions of terms
	for _, sign := range [...]float64{-1, 1} {
		e, bound := &network.Explanation{Nodes: []network.Node{}, Arcs: []int{}}, nodes.SupplyUpper
		if sign > 0 {
			bound = nodes.SupplyLower
		}
		var counts [2]int
		var totals [2]float64
		for k, side := range [...][]network.Node{r.Sources, r.Sinks} {
			for _, v := range side {
				if sign*farkas[v] > 0 {
					e.Nodes, counts[k], totals[k] = append(e.Nodes, v), counts[k]+1, totals[k]+bound[v]
				}
			}
		}
		if e.Amount = sign * (totals[0] + totals[1]); r.Loss != 0 || !(e.Amount > rounding*math.Abs(totals[0])) {
			continue
		}
		e.Text = fmt.Sprintf("The demands at %d points come to %.10g, but the %d points that can reach them supply at most %.10g: "+
			"%.6g is missing.", counts[1], -totals[1], counts[0], totals[0], e.Amount)
		if sign > 0 {
			e.Text = fmt.Sprintf(`The supplies at %d points come to %.10g, but the %d points that they can reach take at most %.10g: `+
				`%.6g is left over. Make the supplies "at most" if they need not all be sent.`,
				counts[0], totals[0], counts[1], -totals[1], e.Amount)
		}
		slices.Sort(e.Nodes)
		return e
	}
	return nil
}
