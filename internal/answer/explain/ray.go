package explain

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/pkg/network"
)

// ray is the arcs along which flow can grow for ever.
type ray struct {
	net   *network.Network
	moves []move
	// into and outOf hold the largest move that links another node, or Outside, to each node.
	into, outOf map[network.Node]move
	// slope is the change in the objective along the ray.
	slope float64
}

// move is an arc turned the way that the ray runs: it takes sent from one node and brings received to the other.
// Where an arc's multipliers are not both positive, it links nothing, and received is zero or less.
type move struct {
	arc            int
	from, to       network.Node
	sent, received float64
}

func newRay(net *network.Network, sol *network.Solution) *ray {
	r := &ray{net: net, into: map[network.Node]move{}, outOf: map[network.Node]move{}}
	for j, step := range sol.Ray {
		if step == 0 {
			continue
		}
		if sol.Support != nil {
			j = sol.Support.Arcs[j]
		}
		arc := net.Arc(j)
		r.slope += arc.Cost * step
		m := move{j, arc.Tail, arc.Head, arc.Take * step, arc.Gain * step}
		if m.sent <= 0 && m.received < 0 {
			m = move{j, arc.Head, arc.Tail, -m.received, -m.sent}
		}
		r.moves = append(r.moves, m)
		if m.sent <= 0 || m.received <= 0 || m.from == m.to {
			continue
		}
		if m.to != network.Outside && m.received > r.into[m.to].received {
			r.into[m.to] = m
		}
		if m.from != network.Outside && m.sent > r.outOf[m.from].sent {
			r.outOf[m.from] = m
		}
	}
	return r
}

// route returns the ray's main cycle or path: a cycle, if going upstream finds one, or else the path from where
// going upstream ends.
func (r *ray) route() []move {
	first := slices.IndexFunc(r.moves, func(m move) bool { return m.sent > 0 && (r.into[m.to] == m || r.outOf[m.from] == m) })
	if first < 0 {
		return r.moves[:1]
	}
	return r.routeFrom(r.moves[first])
}

// routeThrough is route, from an arc that the ray moves.
func (r *ray) routeThrough(arc int) []move {
	m := r.moves[slices.IndexFunc(r.moves, func(m move) bool { return m.arc == arc })]
	if m.sent <= 0 || m.received <= 0 || m.from == m.to {
		return []move{m}
	}
	if m.to != network.Outside {
		r.into[m.to] = m
	}
	if m.from != network.Outside {
		r.outOf[m.from] = m
	}
	return r.routeFrom(m)
}

func (r *ray) routeFrom(first move) []move {
	upstream, cycle := follow(first, func(m move) move { return r.into[m.from] })
	if cycle >= 0 {
		slices.Reverse(upstream[cycle:])
		return startAtLeastNode(upstream[cycle:])
	}
	path, _ := follow(upstream[len(upstream)-1], func(m move) move { return r.outOf[m.to] })
	return path
}

// follow goes on from m until there is no next move, or one comes again. Then cycle is that one's place, and else −1.
func follow(m move, next func(move) move) (moves []move, cycle int) {
	place := map[int]int{}
	for ; m.sent > 0; m = next(m) {
		if i, again := place[m.arc]; again {
			return moves, i
		}
		place[m.arc] = len(moves)
		moves = append(moves, m)
	}
	return moves, -1
}

func startAtLeastNode(cycle []move) []move {
	start := 0
	for i, m := range cycle {
		if m.from < cycle[start].from {
			start = i
		}
	}
	return slices.Concat(cycle[start:], cycle[:start])
}

func (r *ray) explanation() *network.Explanation {
	route := r.route()
	e := &network.Explanation{Nodes: []network.Node{}, Amount: 1}
	for _, m := range route {
		if m.sent != 0 {
			e.Amount *= m.received / m.sent
		}
	}
	e.Amount = max(-math.MaxFloat64, min(e.Amount, math.MaxFloat64)) // JSON has no infinity
	listedArc, listedNode := map[int]bool{}, map[network.Node]bool{network.Outside: true}
	for _, m := range slices.Concat(route, r.moves) {
		if !listedArc[m.arc] {
			listedArc[m.arc], e.Arcs = true, append(e.Arcs, m.arc)
		}
		for _, v := range []network.Node{m.from, m.to} {
			if !listedNode[v] {
				listedNode[v], e.Nodes = true, append(e.Nodes, v)
			}
		}
	}
	e.Text = r.sentence(route, e.Amount, e.Arcs[len(route):])
	return e
}

// where names a route.
func (r *ray) where(route []move) string {
	switch start := route[0]; {
	case len(route) == 1:
		return "on " + arcName(r.net, start.arc)
	case start.from == route[len(route)-1].to && start.from != network.Outside:
		return "round the cycle " + r.spell(route)
	}
	return "along the path " + r.spell(route)
}

func (r *ray) sentence(route []move, gain float64, others []int) string {
	start := route[0]
	text := fmt.Sprintf("Flow can grow without limit %s, whose gain is %s", r.where(route), number(gain, fullDigits))
	if len(others) > 0 {
		text += ", balanced by " + list(others, func(j int) string { return arcName(r.net, j) })
	}
	effect, units := "lowers", math.Abs(start.sent)
	if r.net.Maximize {
		effect = "raises"
	}
	if units == 0 {
		return fmt.Sprintf("%s. That %s the objective for ever.", text, effect)
	}
	return fmt.Sprintf("%s. Each unit sent from %s %s the objective by %s.",
		text, nodeName(r.net, start.from), effect, number(math.Abs(r.slope)/units, shortDigits))
}

// spell writes a route as A→B→C, without its middle if it is long.
func (r *ray) spell(route []move) string {
	names := []string{nodeName(r.net, route[0].from)}
	for _, m := range route {
		names = append(names, nodeName(r.net, m.to))
	}
	if hidden := len(names) - 2*mostListed; hidden > 1 {
		names = slices.Replace(names, mostListed, mostListed+hidden, fmt.Sprintf("(%d more)", hidden))
	}
	return strings.Join(names, "→")
}
