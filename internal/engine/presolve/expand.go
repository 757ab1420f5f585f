package presolve

import (
	"math"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// expansion is a basic solution over all the columns there ever were.
type expansion struct {
	*Reduction
	flow  []float64
	basic []bool
	// dual has Outside's 0 first.
	dual []float64
	// anchored lists the nodes that have an artificial arc.
	anchored []network.Node
}

// Expand turns a basis of Net, with its flows and duals, into a basis of the given network with its duals.
// They are those of a minimisation. An optimal basis gives an optimal one, but for rounding and wrong guesses.
func (r *Reduction) Expand(entries []network.BasisEntry, flow, dual []float64) ([]network.BasisEntry, []float64) {
	e := expansion{
		Reduction: r, flow: mem.Make[float64](len(r.columns)), basic: make([]bool, len(r.columns)),
		dual: mem.Make[float64](len(r.nodes) + 1),
	}
	for k, j := range r.keptColumns {
		e.flow[j] = flow[k]
	}
	for k, v := range r.keptNodes {
		e.dual[v+1] = dual[k]
	}
	for _, h := range r.hubs {
		e.dual[h.node+1] = r.nodes[h.node].dual
	}
	for _, entry := range entries {
		if entry.Arc == network.Slack {
			e.anchored = append(e.anchored, r.keptNodes[entry.Tail])
		} else {
			e.basic[r.keptColumns[entry.Arc]] = entry.State == network.Basic
		}
	}
	var s star
	for k := len(r.merges) - 1; k >= 0; k-- {
		start := int32(0)
		if k > 0 {
			start = r.merges[k-1].end
		}
		m := &r.merges[k]
		if r.fetch(r.merged[start:m.end], -fetchAhead); m.contracted {
			e.uncontract(m, r.merged[start:m.end])
		} else {
			r.restore(m.node, r.merged[start:m.end], &s)
			e.undo(m, &s)
		}
	}
	return e.entries(), e.dual[1:]
}

// undo passes the flow of a merge's columns through its node again. The node needs one basic arc,
// and one in each bundle if a column of the merge was basic.
func (e *expansion) undo(m *merge, s *star) {
	through, basic := 0.0, false
	for j := m.forth; j < m.last; j++ {
		if basic = basic || e.basic[j]; j < m.back {
			through += e.flow[j] / m.scale[0]
		} else {
			through -= e.flow[j] / m.scale[1]
		}
	}
	a, b := &s.bundles[0], &s.bundles[1]
	a.push(through)
	b.push(-through)
	for _, bundle := range [...]*bundle{a, b} {
		for k := range bundle.spokes {
			sp := &bundle.spokes[k]
			e.flow[sp.column] = sp.columnFlow(&e.columns[sp.column])
		}
	}
	var chosen [2]choice
	if basic {
		chosen = closestPair(e.choices(a), e.choices(b))
	} else {
		chosen[0] = mostFitting(e.choices(a), e.choices(b))
	}
	for _, c := range chosen {
		if c.spoke != nil {
			e.basic[c.spoke.column], e.dual[m.node+1] = true, c.dual
		}
	}
}

// choice is a spoke that could be basic, and the dual that its node would then have.
type choice struct {
	spoke *spoke
	dual  float64
}

// choices returns the spokes that set the price of sending more and of sending less. Either may be missing,
// and they are the same if one is at neither bound.
func (e *expansion) choices(b *bundle) (choices [2]choice) {
	up, down := b.marginal(1), b.marginal(-1)
	if inside := b.inside(); inside != nil {
		up, down = inside, inside
	}
	for k, sp := range [...]*spoke{up, down} {
		if sp != nil {
			choices[k] = choice{sp, sp.cost + b.gain*e.dual[b.neighbour+1]}
		}
	}
	return choices
}

// closestPair returns a choice from each bundle, such that the two agree on the dual.
func closestPair(a, b [2]choice) (pair [2]choice) {
	gap := math.Inf(1)
	for _, x := range a {
		for _, y := range b {
			if x.spoke != nil && y.spoke != nil && math.Abs(x.dual-y.dual) < gap {
				pair, gap = [2]choice{x, y}, math.Abs(x.dual-y.dual)
			}
		}
	}
	return pair
}

// mostFitting returns a choice whose dual leaves no other spoke eligible: the cheapest way up or the costliest
// way down, whichever is nearer 0.
func mostFitting(a, b [2]choice) choice {
	for _, c := range [...][2]choice{a, b} {
		if c[0].spoke != nil && c[0].spoke == c[1].spoke {
			return c[0]
		}
	}
	up, down := a[0], a[1]
	if up.spoke == nil || (b[0].spoke != nil && b[0].dual < up.dual) {
		up = b[0]
	}
	if down.spoke == nil || (b[1].spoke != nil && b[1].dual > down.dual) {
		down = b[1]
	}
	if up.spoke == nil || (down.spoke != nil && math.Abs(down.dual) < math.Abs(up.dual)) {
		return down
	}
	return up
}

// entries describes the given columns' states.
func (e *expansion) entries() []network.BasisEntry {
	entries := mem.Room[network.BasisEntry](len(e.nodes) + len(e.origin)/2)
	slack := func(v network.Node, state network.State) {
		entries = mem.Append(entries, network.BasisEntry{Arc: network.Slack, Tail: v, Head: outside, State: state})
	}
	add := func(given int32, state network.State) {
		if j, arcs := int(given), e.given.NumArcs(); j < arcs {
			entries = mem.Append(entries, network.BasisEntry{Arc: j, Tail: e.given.Tail[j], Head: e.given.Head[j], State: state})
		} else {
			slack(e.ranged[j-arcs], state)
		}
	}
	for _, v := range e.anchored {
		slack(v, network.Basic)
	}
	for _, h := range e.hubs {
		add(h.column, network.Basic)
	}
	for j, given := range e.origin {
		c := &e.columns[j]
		if e.basic[j] {
			add(given, network.Basic)
		} else if high := c.upper-e.flow[j] < e.flow[j]-c.lower; high != e.flipped[j] {
			add(given, network.AtUpper)
		}
	}
	for _, given := range e.raised {
		add(given, network.AtUpper)
	}
	return entries
}
