package basis

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// columns is the network in normal form: a minimisation with equality rows, in which each column is scaled to
// have +1 at its tail. First come the slacks of the ranged rows, then the arcs in their own order.
//
// An end with no row is the ground: one node past the real ones, whose dual is always 0.
// A slice is the network's own wherever it needed no change, so only Sign may be written to.
type columns struct {
	price.Arcs
	limits
	lower, upper []float64 // as the simplex sees them; nil: 0 and +Inf
	supply       []float64 // in the network's order of nodes
	ground       int32

	net    *network.Network
	spread Spread
	// asGiven is true if no column was scaled, and borrowed while Tail and Head are still the network's.
	asGiven, borrowed bool
	// ranged lists the nodes that have a slack, in the order of their columns.
	ranged []int32
	// free lists the columns with no bounds. Off the basis they rest at 0, and may move either way.
	free []int32
	// flipped lists the columns whose scale is negative, so that their bounds have changed places.
	flipped []int32
}

// original sets a to column j as the network states it.
func (c *columns) original(j int, a *network.Arc) {
	if j >= len(c.ranged) {
		ReadArc(&c.net.Arcs, j-len(c.ranged), a)
	} else {
		*a = SlackArc(&c.net.Nodes, c.ranged[j])
	}
}

// restingSign is the Sign of a column at its lower bound or, if it has none, at its upper.
func restingSign(lower, upper float64) int8 {
	switch {
	case lower == upper:
		return 0
	case lower < -math.MaxFloat64 && upper <= math.MaxFloat64:
		return -1
	}
	return 1
}

func newColumns(net *network.Network, spread Spread) columns {
	n := net.NumNodes()
	c := columns{net: net, spread: spread, ground: int32(n), supply: mem.Make[float64](n)}
	for v, lower := range net.SupplyLower {
		if lower == net.SupplyUpper[v] {
			c.supply[v] = lower
		} else {
			c.ranged = append(c.ranged, int32(v))
		}
	}
	if len(c.ranged) == 0 && net.NumArcs() > 0 && c.isNormal() {
		c.measure()
		c.borrow()
		return c
	}
	c.convert(nil)
	return c
}

// isNormal reports whether the arcs can be priced as they are. Loops and gains of 0 can.
func (c *columns) isNormal() bool {
	net := c.net
	if net.Maximize || net.Take != nil {
		return false
	}
	var all atomic.Int32
	c.spread.each(net.NumArcs(), columnStretch, func(from, to int) {
		tails, signs := net.Tail[from:to], int32(0)
		for j, head := range net.Head[from:to][:len(tails)] {
			signs |= tails[j] | head
		}
		all.Or(signs)
	})
	return all.Load() >= 0
}

func (c *columns) borrow() {
	net := c.net
	c.Arcs = price.Arcs{Tail: net.Tail, Head: net.Head, Cost: net.Cost, Gain: net.Gain, Sign: mem.Make[int8](net.NumArcs())}
	c.lower, c.upper, c.asGiven, c.borrowed = net.Lower, net.Upper, true, true
	if c.lower == nil {
		var distant atomic.Bool
		c.spread.each(len(c.Sign), columnStretch, func(from, to int) {
			if c.restAtZero(from, to) {
				distant.Store(true)
			}
		})
		if !distant.Load() {
			return
		}
	}
	for j := range c.Sign {
		lower, upper := c.hide(c.bounds(j))
		if c.hiding {
			c.setBounds(j, lower, upper)
		}
		c.Sign[j] = restingSign(lower, upper)
		if lower < -math.MaxFloat64 && upper > math.MaxFloat64 {
			c.free = append(c.free, int32(j))
		}
	}
}

// restAtZero sets the signs of the columns in [from, to), which is not empty, when every lower bound is 0.
// It reports whether a bound is to be hidden.
func (c *columns) restAtZero(from, to int) (distant bool) {
	signs := c.Sign[from:to]
	signs[0] = 1
	for filled := 1; filled < len(signs); filled *= 2 {
		copy(signs[filled:], signs[:filled])
	}
	if c.upper == nil {
		return false
	}
	// Floats from 0 up are ordered as their bits are, so one comparison finds both 0 and all that is distant.
	near := math.Float64bits(c.distant) - 1
	for j, upper := range c.upper[from:to] {
		if math.Float64bits(upper)-1 < near {
			continue
		}
		if upper == 0 {
			signs[j] = 0
		} else if upper <= math.MaxFloat64 {
			distant = true
		}
	}
	return distant
}

// convert appends the columns that the network has and c does not, each at rest.
// If place is not nil, it maps the network's nodes to those of the basis.
func (c *columns) convert(place []int32) {
	first, m := len(c.Sign), len(c.ranged)+c.net.NumArcs()
	c.Tail, c.Head, c.Sign = extend(c.Tail, m), extend(c.Head, m), extend(c.Sign, m)
	c.Cost, c.Gain, c.lower, c.upper = extend(c.Cost, m), extend(c.Gain, m), extend(c.lower, m), extend(c.upper, m)
	if c.ownBounds = true; first <= len(c.ranged) {
		c.measure()
	}
	// Each stretch has a copy of c, which shares its arrays and gathers its own findings.
	stretches := make([]columns, (m-first)/columnStretch+1)
	c.spread.each(m-first, columnStretch, func(from, to int) {
		own := &stretches[from/columnStretch]
		*own = *c
		own.flipped, own.free = nil, nil
		own.convertStretch(first+from, first+to, place)
	})
	for k := range stretches {
		own := &stretches[k]
		c.hiding, c.flipped, c.free = c.hiding || own.hiding, append(c.flipped, own.flipped...), append(c.free, own.free...)
	}
}

func (c *columns) convertStretch(from, to int, place []int32) {
	end := func(v network.Node) int32 {
		switch {
		case v == network.Outside:
			return c.ground
		case place != nil:
			return place[v]
		}
		return v
	}
	var a network.Arc
	for j := from; j < to; j++ {
		c.original(j, &a)
		a.Lower, a.Upper = c.hide(a.Lower, a.Upper)
		if c.net.Maximize {
			a.Cost = -a.Cost
		}
		sign := restingSign(a.Lower, a.Upper)
		if Normalise(&a) < 0 {
			sign, c.flipped = -sign, append(c.flipped, int32(j))
		}
		c.Tail[j], c.Head[j], c.Sign[j] = end(a.Tail), end(a.Head), sign
		c.Cost[j], c.Gain[j], c.lower[j], c.upper[j] = a.Cost, a.Gain, a.Lower, a.Upper
		if a.Lower < -math.MaxFloat64 && a.Upper > math.MaxFloat64 {
			c.free = append(c.free, int32(j))
		}
	}
}

// extend lengthens a column to n entries.
func extend[T int8 | int32 | float64](column []T, n int) []T {
	if column == nil {
		return mem.Make[T](n)
	}
	return slices.Grow(column, n-len(column))[:n]
}

func (c *columns) bounds(j int) (lower, upper float64) {
	upper = infinity
	if c.lower != nil {
		lower = c.lower[j]
	}
	if c.upper != nil {
		upper = c.upper[j]
	}
	return lower, upper
}

// rest returns the flow on column j, which is not basic.
func (c *columns) rest(j int) float64 {
	x, upper := c.bounds(j)
	if c.Sign[j] < 0 {
		x = upper
	}
	if math.Abs(x) > math.MaxFloat64 {
		return 0
	}
	return x
}

// column is a column's nonzeros: take at tail and −gain at head. A missing one is at the ground, and is 0.
// Only a loop has a take other than 1.
type column struct {
	tail, head int32
	take, gain float64
}

func (c *columns) column(j int) column {
	col := column{tail: c.Tail[j], head: c.Head[j], take: 1, gain: 1}
	if c.Gain != nil {
		col.gain = c.Gain[j]
	}
	if col.tail == col.head {
		if col.take -= col.gain; col.take == 0 {
			col.tail = c.ground
		}
		col.head = c.ground
	}
	if col.gain == 0 || col.head == c.ground {
		col.head, col.gain = c.ground, 0
	}
	return col
}

// at returns the entry in the row of v, which is one of the ends, then the other end and its entry.
func (col column) at(v int32) (entry float64, other int32, otherEntry float64) {
	if v == col.tail {
		return col.take, col.head, -col.gain
	}
	return -col.gain, col.tail, col.take
}
