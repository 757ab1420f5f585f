// Package relax finds, in an infeasible network, the cheapest flow among those that break its bounds and balances
// least in total. It takes two solves, and no penalty that would have to be big enough.
//
// The first solves the elastic network, in which a unit of violation costs 1 and nothing else costs anything. Its
// duals y are a Farkas vector of the given network, whose margin is the least total violation. By complementary
// slackness, the flows with that violation are those of the face: the given network, with the bounds that y dictates.
// The second solves the face. A relaxed solution carries both proofs: y as Farkas, and the face's duals as Dual.
package relax

import (
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// Solve returns the relaxed solution of net, or the status Limit. solve must check the proofs that it returns.
// The relaxed solution is Unbounded if the cost of the least violating flows has no limit.
func Solve(net *network.Network, solve func(stage *network.Network, last bool) (*network.Solution, error)) (*network.Solution, error) {
	e := newElastic(net)
	if err := e.Validate(); err != nil {
		return nil, fmt.Errorf("the network is too large to relax: %w", err)
	}
	least, err := solve(e.Network, false)
	if err != nil || least.Status == network.Limit {
		return least, err
	}
	if least.Status != network.Optimal {
		return nil, fmt.Errorf("the search for the least violation ended %s", least.Status)
	}
	y := least.Dual
	face := newFace(net, y, e.merge(least.Flow))
	sol, err := solve(withVents(net, face), true)
	if err != nil || sol.Status == network.Limit {
		return sol, err
	}
	if sol.Status == network.Infeasible {
		return nil, errors.New("rounding has left no flow with the least violation")
	}
	sol.Farkas, sol.Relaxation = y, violations(net, face, sol.Flow)
	dropVents(sol, net.NumArcs())
	return sol, e.checkLeast(sol)
}

// Check returns nil if sol, which has a Relaxation, lists what it breaks in the valid network net, breaks no more
// than it must, and is the cheapest such flow or proves that there is none.
func Check(net *network.Network, sol *network.Solution) error {
	dense := *sol
	switch {
	case sol.Status != network.Optimal && sol.Status != network.Unbounded:
		return fmt.Errorf("a relaxed solution cannot be %s", sol.Status)
	case len(sol.Farkas) != net.NumNodes():
		return fmt.Errorf("the relaxed solution's farkas has %d entries, and the problem needs %d", len(sol.Farkas), net.NumNodes())
	}
	if _, err := proof.NewChecker(proof.Model{Nodes: &net.Nodes, NumArcs: net.NumArcs()}, sol); err != nil {
		return err // the arrays have the wrong shape
	}
	if sol.Support != nil {
		dense.Flow = make([]float64, net.NumArcs())
		for i, j := range sol.Support.Arcs {
			dense.Flow[j] = sol.Flow[i]
		}
	}
	if err := newElastic(net).checkLeast(&dense); err != nil {
		return err
	}
	if err := proof.Check(newFace(net, sol.Farkas, dense.Flow), sol); err != nil {
		return fmt.Errorf("among the flows with the least violation: %w", err)
	}
	return nil
}

// withVents returns the face with one more arc at each node, which carries the violation of its balance. The sum of
// its row would not tell that, beside a huge flow.
func withVents(net, face *network.Network) *network.Network {
	vented := &network.Network{Offset: face.Offset, Maximize: face.Maximize}
	for j := range face.NumArcs() {
		vented.AddArc(face.Arc(j))
	}
	vented.NodeNames = face.NodeNames
	for v := range face.NumNodes() {
		given, allowed := supplyOf(net, v), supplyOf(face, v)
		vent := network.NewArc(network.Outside, network.Node(v), 0).WithBounds(0, 0)
		if allowed.upper > given.upper {
			allowed.upper, vent.Upper = allowed.lower, math.Inf(1)
		} else if allowed.lower < given.lower {
			allowed.lower, vent.Lower = allowed.upper, math.Inf(-1)
		}
		vented.AddArc(vent)
		vented.SupplyLower, vented.SupplyUpper = append(vented.SupplyLower, allowed.lower), append(vented.SupplyUpper, allowed.upper)
	}
	return vented
}

// dropVents leaves a solution of the face itself, in which a vent is its node's slack.
func dropVents(sol *network.Solution, arcs int) {
	if sol.Flow = sol.Flow[:arcs]; sol.Ray != nil {
		sol.Ray = sol.Ray[:arcs]
	}
	entries := sol.Basis.Entries[:0]
	for _, e := range sol.Basis.Entries {
		if e.Arc >= arcs {
			e.Arc, e.Tail, e.Head = network.Slack, e.Head, network.Outside
		}
		entries = append(entries, e)
	}
	sol.Basis.Entries = entries
}

// violations lists where a flow, with its vents, leaves the bounds of net.
func violations(net, face *network.Network, flow []float64) *network.Relaxation {
	r := &network.Relaxation{Violations: []network.Violation{}}
	add := func(arc int, node network.Node, amount, size float64) {
		if math.Abs(amount) > noViolation(size) {
			r.Violations = append(r.Violations, network.Violation{Arc: arc, Node: node, Amount: amount})
			r.Total += math.Abs(amount)
		}
	}
	flow, vents := flow[:net.NumArcs()], flow[net.NumArcs():]
	for j, x := range flow {
		x = boundsOf(face, j).nearest(x)
		add(j, network.Outside, x-boundsOf(net, j).nearest(x), math.Abs(x))
	}
	ordinary := tolerance.AmountsOf(net).Ordinary()
	for v, sent := range balances(net, flow) {
		add(network.Slack, network.Node(v), vents[v], min(sent.size, ordinary))
	}
	return r
}
