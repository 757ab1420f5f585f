// Package presolve shrinks a sparse network by merging arcs in series and in parallel, and carries a basis of
// the small network back to the given one.
//
// The answer is never read off the small network. Its basis only starts the simplex on the given one, which
// mostly has nothing left to do, and yields flows, duals and proofs of its own. So a reduction may be a guess:
// a wrong one costs pivots, not correctness.
package presolve

import (
	"math"
	"unsafe"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	outside = network.Outside
	none    = -1
	// mostArcsPerNode is the density beyond which too few nodes have two neighbours for a look to pay.
	mostArcsPerNode = 12
	// growth bounds the columns that are ever made, relative to those there are at first.
	growth = 3
)

// Reduction is a smaller network, and the way back from it.
type Reduction struct {
	// Net is a minimisation with equality rows. Its objective is the given network's, negated if that maximises.
	Net *network.Network
	// Dormant is the lowest cost among the penalty arcs that were left out, or +Inf if none were.
	Dormant float64

	given *network.Network
	// ranged lists the given nodes that have a slack. Given columns are numbered arcs first, then slacks.
	ranged []network.Node
	nodes  []node
	hubs   []hub
	// offset is the cost of the flows that are settled.
	offset float64
	// limit is the size from which a bound is guessed never to bind.
	limit float64

	columns []column
	// The first len(origin) columns are given ones; merges made the others.
	origin []int32
	// flipped marks those whose scale is negative, so that their bounds have changed places.
	flipped []bool
	// raised lists the given columns that were left out, and rest at their upper bounds.
	raised []int32
	merges []merge
	// merged lists the columns that each merge removed, one merge after another.
	merged []int32

	// keptNodes and keptColumns say where the nodes and arcs of Net come from.
	keptNodes, keptColumns []int32
	// lines is room for fetch.
	lines [mostColumns]unsafe.Pointer
}

type node struct {
	// supply is what is left to send when every column that has gone keeps its flow.
	supply float64
	// dual is known beforehand at a hub.
	dual  float64
	first int32 // column
	gone  bool
	// waiting is true while the node is due for another look.
	waiting bool
}

// column is in the normal form of package basis: +1 at end[0], and −gain at end[1] unless that is outside.
type column struct {
	end, next    [2]int32 // next threads the columns of each end
	gain, cost   float64
	lower, upper float64
	// flow is set when the column is merged away: its flow while all that replace it are empty. NaN until then.
	flow float64
}

func (c *column) isMerged() bool { return !math.IsNaN(c.flow) }

// at returns the end other than v, then the column's entries at v and at that end.
func (c *column) at(v int32) (other int32, entry, otherEntry float64) {
	switch {
	case c.end[0] != v:
		return c.end[0], -c.gain, 1
	case c.end[1] == outside:
		return outside, 1, 0
	}
	return c.end[1], 1, -c.gain
}

// Reduce returns nil if the network would not shrink enough to gain by it, or if stop returns true.
func Reduce(net *network.Network, stop func() bool) *Reduction {
	if !looksReducible(net) {
		return nil
	}
	r := &Reduction{given: net, nodes: mem.Make[node](net.NumNodes()), limit: noLimit(net)}
	for v, lower := range net.SupplyLower {
		if r.nodes[v].first = none; lower == net.SupplyUpper[v] {
			r.nodes[v].supply = lower
		} else {
			r.ranged = append(r.ranged, network.Node(v))
		}
	}
	for _, step := range []func(){r.groundHubs, r.takeColumns, r.mergeAll, r.build} {
		if stop() {
			return nil
		}
		step()
	}
	if r.Net.Validate() != nil { // a product of gains overflowed
		return nil
	}
	return r
}

// looksReducible reports whether a quarter of the nodes have at most two neighbours, not counting those that
// have a great many themselves. Parallel arcs are recognised only if they are next to each other.
func looksReducible(net *network.Network) bool {
	n := net.NumNodes()
	if n == 0 || net.NumArcs() > mostArcsPerNode*n {
		return false
	}
	const many = 32
	type count struct{ arcs, neighbours uint8 }
	counts := make([]count, n+1) // the first is for Outside
	for j, tail := range net.Tail {
		t, h := &counts[tail+1], &counts[net.Head[j]+1]
		t.arcs = min(t.arcs+1, many)
		h.arcs = min(h.arcs+1, many)
	}
	counts[0].arcs = many
	lastTail, lastHead := outside, outside
	for j, tail := range net.Tail {
		head := net.Head[j]
		if t, h := &counts[tail+1], &counts[head+1]; t.arcs < many && h.arcs < many && (tail != lastTail || head != lastHead) {
			t.neighbours++
			h.neighbours++
		}
		lastTail, lastHead = tail, head
	}
	few := 0
	for _, c := range counts {
		if c.arcs < many && c.neighbours <= 2 {
			few++
		}
	}
	return 4*few >= n
}

func (r *Reduction) numGiven() int { return r.given.NumArcs() + len(r.ranged) }

// normal sets c to given column j, with its entries at hubs priced into its cost. It returns the column's scale.
func (r *Reduction) normal(j int, c *column) (scale float64) {
	var a network.Arc
	if arcs := r.given.NumArcs(); j < arcs {
		if basis.ReadArc(&r.given.Arcs, j, &a); a.Upper >= r.limit && a.Lower < r.limit/2 && a.Lower > -r.limit {
			a.Upper = math.Inf(1)
		}
	} else {
		a = basis.SlackArc(&r.given.Nodes, r.ranged[j-arcs])
	}
	if r.given.Maximize {
		a.Cost = -a.Cost
	}
	if a.Tail != outside && r.nodes[a.Tail].gone {
		a.Cost, a.Tail = a.Cost-a.Take*r.nodes[a.Tail].dual, outside
	}
	if a.Head != outside && r.nodes[a.Head].gone {
		a.Cost, a.Head = a.Cost+a.Gain*r.nodes[a.Head].dual, outside
	}
	scale = basis.Normalise(&a)
	c.end, c.gain, c.cost, c.lower, c.upper, c.flow = [2]int32{a.Tail, a.Head}, a.Gain, a.Cost, a.Lower, a.Upper, math.NaN()
	return scale
}

// takeColumns stores the given columns, but for those whose flow is known or guessed.
func (r *Reduction) takeColumns() {
	var c column
	var count int
	r.Dormant, count = r.penaltyArcs()
	r.columns = mem.Room[column](growth*(r.numGiven()-count) + mostColumns)
	r.merged, r.merges = mem.Room[int32](cap(r.columns)), mem.Make[merge](len(r.nodes))[:0]
	r.origin, r.flipped = mem.Make[int32](r.numGiven() - count)[:0], mem.Make[bool](r.numGiven() - count)[:0]
	for j := range r.numGiven() {
		scale := r.normal(j, &c)
		switch {
		case c.lower == c.upper:
			r.settle(&c, c.lower)
		case c.end[0] == outside:
			if r.leaveOut(j, c.cost*scale < 0); c.cost < 0 && c.upper < math.Inf(1) {
				r.settle(&c, c.upper)
			}
		case c.end[1] == outside && c.costOfUse() >= r.Dormant:
			r.leaveOut(j, (c.upper == 0) == (scale > 0))
		default:
			r.origin, r.flipped = append(r.origin, int32(j)), append(r.flipped, scale < 0)
			r.add(c)
		}
	}
}

func (r *Reduction) leaveOut(j int, atUpper bool) {
	if atUpper {
		r.raised = append(r.raised, int32(j))
	}
}

// settle takes a column's flow out of its ends' supplies.
func (r *Reduction) settle(c *column, flow float64) {
	r.offset += c.cost * flow
	if c.end[0] != outside {
		r.nodes[c.end[0]].supply = cancel(r.nodes[c.end[0]].supply, -flow)
	}
	if c.end[1] != outside {
		r.nodes[c.end[1]].supply = cancel(r.nodes[c.end[1]].supply, c.gain*flow)
	}
}

// rounding is the relative size of a difference that counts as none.
const rounding = 1e-13

// cancel returns x + y, or 0 if that is only rounding.
func cancel(x, y float64) float64 {
	if math.Abs(x+y) < rounding*math.Abs(x) {
		return 0
	}
	return x + y
}

// addArc adds a column for an arc in normal form.
func (r *Reduction) addArc(arc *network.Arc) {
	r.add(column{end: [2]int32{arc.Tail, arc.Head}, gain: arc.Gain, cost: arc.Cost, lower: arc.Lower, upper: arc.Upper, flow: math.NaN()})
}

func (r *Reduction) add(c column) {
	for side, v := range c.end {
		if v != outside {
			c.next[side], r.nodes[v].first = r.nodes[v].first, int32(len(r.columns))
		}
	}
	r.columns = mem.Append(r.columns, c)
}
