package basis

import (
	"bytes"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// scale returns the flow on column j per unit of flow on the arc or slack that it stands for.
func (c *columns) scale(j int) float64 {
	if c.asGiven {
		return 1
	}
	var a network.Arc
	c.original(j, &a)
	return Normalise(&a)
}

// slackOf returns the column of a node's slack, or artificial if its row is an equality.
func (c *columns) slackOf(v network.Node) int {
	if j, ok := slices.BinarySearch(c.ranged, v); ok {
		return j
	}
	return artificial
}

// atUpper reports whether column j rests at the upper of its arc's two bounds.
func (c *columns) atUpper(j int) bool {
	if c.Sign[j] == 0 {
		return false
	}
	lower, upper := c.bounds(j)
	return upper-lower <= math.MaxFloat64 && (c.Sign[j] < 0) == (c.scale(j) > 0)
}

func (b *Basis) labelOf(v int32) network.Node {
	if b.label == nil {
		return v
	}
	return b.label[v]
}

// Flows returns the flow on each of the network's arcs. An arc at a bound gets exactly that bound.
func (b *Basis) Flows() []float64 {
	flows := mem.Make[float64](len(b.Sign))
	var a network.Arc
	set := func(j int, x float64) {
		if x != 0 && !b.asGiven {
			b.original(j, &a)
			lower, upper := a.Lower, a.Upper
			switch scale := Normalise(&a); x {
			case lower * scale:
				x = lower
			case upper * scale:
				x = upper
			default:
				x = min(max(x/scale, lower), upper)
			}
		}
		flows[j] = x + 0 // never −0
	}
	if len(b.origins) == 0 {
		b.eachFlow(set)
		return flows[len(b.ranged):]
	}
	b.eachFlow(func(j int, x float64) { flows[j] = x })
	for k := range b.origins {
		o := &b.origins[k]
		flows[o.column] = b.absolute(o, flows[o.column])
	}
	for j, x := range flows {
		set(j, x)
	}
	return flows[len(b.ranged):]
}

// eachFlow visits the basic columns, and the others that carry flow.
func (b *Basis) eachFlow(visit func(j int, x float64)) {
	b.eachResting(0, len(b.Sign), visit)
	for v, a := range b.arc {
		if j := int(a.column); j != artificial {
			entry, _, _ := b.column(j).at(int32(v))
			lower, upper := b.bounds(j)
			switch a.flow {
			case entry * lower:
				visit(j, lower)
			case entry * upper:
				visit(j, upper)
			default:
				visit(j, min(max(a.flow/entry, lower), upper))
			}
		}
	}
}

// ClearRoomy sets to 0 the duals, in the network's order, that push a ranged supply towards an end at which it is not.
// At an optimum those are rounding.
func (b *Basis) ClearRoomy(duals []float64) {
	for j, v := range b.ranged {
		lower, upper := b.bounds(j)
		if lower < upper && (b.Slope(j, b.Dual, b.Weight) <= 0 || (math.IsInf(lower, -1) && math.IsInf(upper, 1))) {
			duals[v] = 0
		}
	}
}

// Duals writes the duals to dst, in the network's order of nodes.
func (b *Basis) Duals(dst []float64) {
	for v := range b.ground {
		dst[b.labelOf(v)] = b.Dual[v]
	}
}

// DualAt returns the dual of one of the network's nodes, or 0 for Outside.
func (b *Basis) DualAt(v network.Node) float64 {
	switch {
	case v == network.Outside:
		return 0
	case b.place != nil:
		v = b.place[v]
	}
	return b.Dual[v]
}

// States returns the state of every slack and arc, in the order of the columns.
func (b *Basis) States() []network.State {
	states := mem.Make[network.State](len(b.Sign))
	for j := nextWith(b.Sign, 0, negative); j < len(states); j = nextWith(b.Sign, j+1, negative) {
		if b.atUpper(j) {
			states[j] = network.AtUpper
		}
	}
	for _, j := range b.flipped {
		if b.atUpper(int(j)) {
			states[j] = network.AtUpper
		}
	}
	for _, a := range b.arc {
		if a.column != artificial {
			states[a.column] = network.Basic
		}
	}
	return states
}

// Entries describes the basis so that Load can restore it. An artificial arc shows as its node's basic slack.
func (b *Basis) Entries() []network.BasisEntry {
	states := b.States()
	atUpper := bytes.Count(asBytes(states), []byte{byte(network.AtUpper)})
	entries := mem.Make[network.BasisEntry](atUpper + len(b.link))[:0]
	slack := func(v network.Node, state network.State) {
		entries = append(entries, network.BasisEntry{Arc: network.Slack, Tail: v, Head: network.Outside, State: state})
	}
	b.eachArtificial(func(v int32, _ *basicArc) { slack(b.labelOf(v), network.Basic) })
	for j := nextWith(states, 0, nonzero); j < len(states); j = nextWith(states, j+1, nonzero) {
		if arc := j - len(b.ranged); arc < 0 {
			slack(b.ranged[j], states[j])
		} else {
			entries = append(entries, network.BasisEntry{Arc: arc, Tail: b.net.Tail[arc], Head: b.net.Head[arc], State: states[j]})
		}
	}
	return entries
}
