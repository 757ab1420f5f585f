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
	"github.com/gainflow/gainflow/pkg/network"
)

// Solve returns the relaxed solution of net, or the status Limit. solve must check the proofs that it returns.
// The relaxed solution is Unbounded if the cost of the least violating flows has no limit.
func Solve(net *network.Network, solve func(*network.Network) (*network.Solution, error)) (*network.Solution, error) {
	e := newElastic(net)
	if err := e.Validate(); err != nil {
		return nil, fmt.Errorf("the network is too large to relax: %w", err)
	}
	least, err := solve(e.Network)
	if err != nil || least.Status == network.Limit {
		return least, err
	}
	if least.Status != network.Optimal {
		return nil, fmt.Errorf("the search for the least violation ended %s", least.Status)
	}
	y := least.Dual
	face := newFace(net, y, e.merge(least.Flow))
	sol, err := solve(face)
	if err != nil || sol.Status == network.Limit {
		return sol, err
	}
	if sol.Status == network.Infeasible {
		return nil, errors.New("rounding has left no flow with the least violation")
	}
	sol.Farkas, sol.Relaxation = y, violations(net, face, sol.Flow)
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

// violations lists where flow leaves the bounds of net. Outside the face's bounds too, it does so only by rounding.
func violations(net, face *network.Network, flow []float64) *network.Relaxation {
	r := &network.Relaxation{Violations: []network.Violation{}}
	add := func(arc int, node network.Node, x value, given, allowed interval) {
		amount := allowed.nearest(x.total)
		if amount -= given.nearest(amount); math.Abs(amount) > flowRounding*x.size {
			r.Violations = append(r.Violations, network.Violation{Arc: arc, Node: node, Amount: amount})
			r.Total += math.Abs(amount)
		}
	}
	for j, x := range flow {
		add(j, network.Outside, value{x, math.Abs(x)}, boundsOf(net, j), boundsOf(face, j))
	}
	for v, sent := range balances(net, flow) {
		add(network.Slack, network.Node(v), sent, supplyOf(net, v), supplyOf(face, v))
	}
	return r
}
