package pure

import (
	"math"
	"unsafe"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	none = -1
	// mostColumns keeps a node's index and two flags within 32 bits.
	mostColumns = 1 << 28
	// dustShare is the amount, relative to all that has to move, that is only rounding.
	dustShare = 1.0 / (1 << 46)
	// vast is the size from which a bound is taken for none, unless the supplies are as large.
	vast = 1e11
	// dearest is the largest cost that is told apart from larger ones, relative to an ordinary one.
	dearest = 1 << 30
	// costBits is how many bits an ordinary cost keeps.
	costBits = 24
)

var infinity = math.Inf(1)

// graph is the residual network. The outside is its last node, and supplies what the others leave over.
type graph struct {
	net *network.Network
	// ranged lists the nodes that have a slack. Columns are numbered arcs first, then slacks.
	ranged []network.Node
	// nodes ends with an entry that only closes the last node's arcs.
	nodes   []node
	surplus []float64
	arcs    []arc
	// twin is the opposite of each arc, and room how much more it can carry.
	twin []int32
	room []float64
	// forward gives each column's arc from its tail, or none if it is fixed or has no ends.
	forward []int32
	// most is more than any arc needs to carry, and stands in for any larger room.
	most, dust float64
	// Bounds from farthest on are taken for none, and costs are cut off at highest.
	farthest, highest float64
	// perCost turns a cost into the graph's units. There it is rounded to a whole number, so that sums are exact.
	perCost float64
	meter
	// lines is room for fetch.
	lines [2 * floodBatch]unsafe.Pointer
}

type node struct {
	dual float64
	// first is the first of the node's arcs. What via means is up to the method that is running.
	first, via int32
}

// arc is one direction of a column. Its reduced cost is cost − (its tail's dual) + (its head's).
// It is small because every method here waits for memory.
type arc struct {
	// link is the head, above the flags open and twinOpen.
	link uint32
	cost float32
}

// The flags say which of an arc and its twin have room, so that searches need not look.
const (
	open     = 1
	twinOpen = 2
	flagBits = 2
)

func (a arc) head() int32 { return int32(a.link >> flagBits) }

func (g *graph) size() int32 { return int32(len(g.nodes) - 1) }

func (g *graph) tail(e int32) int32 { return g.arcs[g.twin[e]].head() }

// fetch asks for the arcs of a batch of nodes.
func (g *graph) fetch(batch []int32) {
	lines := g.lines[:0]
	for _, v := range batch {
		if first, end := g.nodes[v].first, g.nodes[v+1].first; first < end {
			lines = append(lines, unsafe.Pointer(&g.arcs[first]), unsafe.Pointer(&g.arcs[end-1]))
		}
	}
	mem.Prefetch(lines)
}

// push sends an amount, for which it has room, along arc e. Surpluses are the caller's to change.
func (g *graph) push(e int32, amount float64) {
	t := g.twin[e]
	a, twin := &g.arcs[e], &g.arcs[t]
	g.room[t] += amount
	a.link, twin.link = a.link|twinOpen, twin.link|open
	if g.room[e] -= amount; g.room[e] <= g.dust {
		g.room[e], a.link, twin.link = 0, a.link&^open, twin.link&^twinOpen
	}
}

// column sets a to column j of a minimisation, in normal form and with the outside as a node. It returns the scale.
func (g *graph) column(j int, a *network.Arc) (scale float64) {
	if m := g.net.NumArcs(); j < m {
		basis.ReadArc(&g.net.Arcs, j, a)
	} else {
		*a = basis.SlackArc(&g.net.Nodes, g.ranged[j-m])
	}
	if g.net.Maximize {
		a.Cost = -a.Cost
	}
	if scale = 1; a.Take != 1 || a.Gain != 1 || a.Tail|a.Head < 0 {
		if scale = basis.Normalise(a); a.Tail == network.Outside {
			a.Tail = g.size() - 1
		}
		if a.Head == network.Outside {
			a.Head = g.size() - 1
		}
	}
	if a.Upper >= g.farthest && a.Lower < g.farthest {
		a.Upper = infinity
	}
	if a.Lower <= -g.farthest && a.Upper > -g.farthest {
		a.Lower = -infinity
	}
	return scale
}

// rounded returns a cost as an arc has it.
func (g *graph) rounded(cost float64) float32 {
	if math.Abs(cost) > g.highest {
		cost = math.Copysign(g.highest, cost)
	}
	return float32(math.RoundToEven(cost * g.perCost))
}

// cheapest returns the flow at which a column costs least or, if there is none, the one nearest to 0.
func cheapest(a *network.Arc) float64 {
	switch {
	case a.Cost > 0 && a.Lower > -infinity:
		return a.Lower
	case a.Cost < 0 && a.Upper < infinity:
		return a.Upper
	case a.Lower > 0:
		return a.Lower
	case a.Upper < 0:
		return a.Upper
	}
	return 0
}

// newGraph returns the graph in which all duals are 0, and every column carries its cheapest flow.
func newGraph(net *network.Network, ordinaryCost float64) *graph {
	n := net.NumNodes()
	g := &graph{net: net, nodes: mem.Make[node](n + 2), surplus: mem.Make[float64](n + 1), farthest: vast, highest: dearest * ordinaryCost}
	const leastExponent = -900 // keeps perCost finite
	_, exponent := math.Frexp(ordinaryCost)
	g.perCost = math.Ldexp(1, costBits-max(exponent, leastExponent))
	for v, lower := range net.SupplyLower {
		if lower == net.SupplyUpper[v] {
			g.surplus[v] = lower
			g.surplus[n] -= lower
			g.farthest += math.Abs(lower)
		} else {
			g.ranged = append(g.ranged, network.Node(v))
		}
	}
	g.forward = mem.Make[int32](net.NumArcs() + len(g.ranged))
	endless := g.measure()
	g.fill()
	if endless {
		g.saturate()
	}
	return g
}

// measure counts each node's arcs and finds its surplus. It reports whether some column gains without end.
func (g *graph) measure() (endless bool) {
	var a network.Arc
	widths := 0.0
	for j := range g.forward {
		g.column(j, &a)
		x, tail, head := cheapest(&a), &g.nodes[a.Tail], &g.nodes[a.Head]
		if x != 0 && tail != head {
			g.surplus[a.Tail] -= x
			g.surplus[a.Head] += x
		}
		if a.Lower == a.Upper || tail == head {
			g.forward[j] = none
			continue
		}
		tail.first++
		head.first++
		if width := a.Upper - a.Lower; width < infinity {
			widths += width
		} else if (a.Cost < 0 && a.Upper == infinity) || (a.Cost > 0 && a.Lower == -infinity) {
			endless = true
		}
	}
	arcs := int32(0)
	for v := range g.nodes {
		u := &g.nodes[v]
		u.first, u.via, arcs = arcs, arcs, arcs+u.first
	}
	for _, surplus := range g.surplus {
		g.most += math.Abs(surplus)
	}
	if endless {
		g.most += widths
	}
	if g.dust = dustShare * g.most; g.most < 1<<50 {
		g.dust = min(g.dust, 0.25) // whole numbers are exact
	}
	return endless
}

// fill makes the arcs. Each node's via says where its next goes. Their twins come last, from the end backwards.
func (g *graph) fill() {
	ends := mem.Make[int32](int(g.size()))
	for v := range ends {
		ends[v] = g.nodes[v+1].first
	}
	count := int(g.nodes[g.size()].first)
	g.arcs, g.twin, g.room = mem.Make[arc](count), mem.Make[int32](count), mem.Make[float64](count)
	var a network.Arc
	for j, e := range g.forward {
		if e == none {
			continue
		}
		g.column(j, &a)
		e, t, x := g.nodes[a.Tail].via, ends[a.Head]-1, cheapest(&a)
		g.nodes[a.Tail].via, ends[a.Head], g.forward[j] = e+1, t, e
		cost := g.rounded(a.Cost)
		g.arcs[e], g.arcs[t] = arc{uint32(a.Head) << flagBits, cost}, arc{uint32(a.Tail) << flagBits, -cost}
		g.twin[e], g.twin[t] = t, e
		g.widen(e, a.Upper-x)
		g.widen(t, x-a.Lower)
	}
}

// widen gives room to an arc that has none.
func (g *graph) widen(e int32, room float64) {
	if room > g.most {
		room = g.most
	}
	if room > g.dust {
		g.room[e] = room
		g.arcs[e].link |= open
		g.arcs[g.twin[e]].link |= twinOpen
	}
}

// saturate fills every arc whose reduced cost is negative.
func (g *graph) saturate() {
	for v := range g.size() {
		u := &g.nodes[v]
		for e, end := u.first, g.nodes[v+1].first; e < end; e++ {
			if a := g.arcs[e]; a.link&open != 0 && float64(a.cost)+g.nodes[a.head()].dual < u.dual {
				amount := g.room[e]
				g.push(e, amount)
				g.surplus[v] -= amount
				g.surplus[a.head()] += amount
			}
		}
	}
	g.work += int64(len(g.arcs))
}

// unbalanced lists the nodes whose surplus has the given sign, and adds those surpluses up.
func (g *graph) unbalanced(sign float64) (list []int32, total float64) {
	for v := range g.size() {
		if surplus := sign * g.surplus[v]; surplus > g.dust {
			list, total = append(list, v), total+surplus
		}
	}
	return list, total
}
