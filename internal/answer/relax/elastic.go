package relax

import (
	"fmt"
	"math"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/pkg/network"
)

// elastic is a network at no cost, followed by one arc that costs 1 for each finite bound, whose flow is the violation
// of that bound.
type elastic struct {
	*network.Network
	given *network.Network
	// breach says which bound each of the added arcs breaks.
	breach []breach
}

// breach is a bound of an arc or, when arc is Slack, of a node's supply.
type breach struct {
	arc   int32
	node  network.Node
	above bool
}

func newElastic(net *network.Network) *elastic {
	e := &elastic{Network: &network.Network{Nodes: net.Nodes}, given: net}
	for j := range net.NumArcs() {
		arc := net.Arc(j)
		arc.Cost, arc.Name = 0, ""
		e.AddArc(arc)
	}
	for j := range net.NumArcs() {
		if arc := net.Arc(j); !arc.Forbidden() {
			e.addPair(arc, breach{arc: int32(j), node: network.Outside}, interval{arc.Lower, arc.Upper})
		}
	}
	for v := range net.NumNodes() {
		// What a node gets from outside lets it send more than its supply.
		node := network.Node(v)
		e.addPair(network.NewArc(network.Outside, node, 0), breach{arc: network.Slack, node: node}, supplyOf(net, v))
	}
	return e
}

// addPair adds an arc like the one given, to exceed the upper bound, and its reverse, to fall below the lower.
func (e *elastic) addPair(like network.Arc, b breach, bounds interval) {
	add := func(tail, head network.Node, take, gain float64, above bool) {
		e.AddArc(network.Arc{Tail: tail, Head: head, Take: take, Gain: gain, Cost: 1, Upper: math.Inf(1)})
		e.breach = append(e.breach, breach{b.arc, b.node, above})
	}
	if !math.IsInf(bounds.upper, 1) {
		add(like.Tail, like.Head, like.Take, like.Gain, true)
	}
	if !math.IsInf(bounds.lower, -1) {
		add(like.Head, like.Tail, like.Gain, like.Take, false)
	}
}

// merge returns the flow on the given network's arcs, violations included.
func (e *elastic) merge(flow []float64) []float64 {
	merged, added := flow[:e.given.NumArcs()], flow[e.given.NumArcs():]
	for i, b := range e.breach {
		switch {
		case b.arc == network.Slack:
		case b.above:
			merged[b.arc] += added[i]
		default:
			merged[b.arc] -= added[i]
		}
	}
	return merged
}

// checkLeast undoes merge by the solution's own list of violations. That flow is feasible only if the list is
// complete, and optimal only if their total is the least.
func (e *elastic) checkLeast(sol *network.Solution) error {
	listed := make(map[breach]float64, len(sol.Relaxation.Violations))
	for _, v := range sol.Relaxation.Violations {
		if v.Arc != network.Slack {
			v.Node = network.Outside
		}
		if v.Arc < network.Slack || v.Arc >= e.given.NumArcs() {
			return fmt.Errorf("a violation names arc %d, which does not exist", v.Arc+1)
		}
		listed[breach{int32(v.Arc), v.Node, v.Amount > 0}] += v.Amount
	}
	flow := make([]float64, e.NumArcs())
	added := flow[copy(flow, sol.Flow):]
	for i, b := range e.breach {
		amount, ok := listed[b]
		if !ok {
			continue
		}
		delete(listed, b)
		added[i] = math.Abs(amount)
		if b.arc != network.Slack {
			flow[b.arc] = undo(flow[b.arc], amount, boundsOf(e.given, int(b.arc)))
		}
	}
	if len(listed) > 0 {
		return fmt.Errorf("%d violations name bounds that do not exist", len(listed))
	}
	least := &network.Solution{Status: network.Optimal, Objective: sol.Relaxation.Total, Flow: flow, Dual: sol.Farkas}
	if err := proof.Check(e.Network, least); err != nil {
		return fmt.Errorf("the violations listed are not the flow's, or not the least: %w", err)
	}
	return nil
}

// undo takes a violation off a flow. A large violation of a small bound must not round that bound away.
func undo(flow, violation float64, bounds interval) float64 {
	if bound := bounds.nearest(flow); math.Abs(flow-violation-bound) <= noViolation(math.Abs(flow)) {
		return bound
	}
	return flow - violation
}
