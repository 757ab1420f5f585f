package presolve

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// span is a sum of bounds, some of which may be infinite, from which any one can be taken out again.
type span struct {
	finite   float64
	infinite int
}

func (s *span) add(bound float64) {
	if math.IsInf(bound, 0) {
		s.infinite++
	} else {
		s.finite += bound
	}
}

// without returns the sum of the other bounds, or endless if one of them is.
func (s *span) without(bound, endless float64) float64 {
	switch {
	case s.infinite == 0:
		return s.finite - bound
	case s.infinite == 1 && math.IsInf(bound, 0):
		return s.finite
	}
	return endless
}

// freeColumn returns the position among columns, which are all those of v, of one whose bounds hold whatever
// the others do, or −1. A junction's only inflow, if it has no capacity, is such a column.
func (r *Reduction) freeColumn(v int32, columns []int32) int {
	var lowers, uppers [mostColumns]float64
	var least, most span
	for k, j := range columns {
		c := &r.columns[j]
		lower, upper := c.lower, c.upper
		if _, entry, _ := c.at(v); entry > 0 {
			lowers[k], uppers[k] = entry*lower, entry*upper
		} else {
			lowers[k], uppers[k] = entry*upper, entry*lower
		}
		least.add(lowers[k])
		most.add(uppers[k])
	}
	supply := r.nodes[v].supply
	for k := range columns {
		if supply-most.without(uppers[k], math.Inf(1)) >= lowers[k] && supply-least.without(lowers[k], math.Inf(-1)) <= uppers[k] {
			return k
		}
	}
	return -1
}

// contract merges v into its neighbour along a free column, which is then basic for good, and moves its other
// columns over to that neighbour. It returns false if v has no free column.
func (r *Reduction) contract(v int32, columns []int32) bool {
	k := r.freeColumn(v, columns)
	if k < 0 {
		return false
	}
	columns[0], columns[k] = columns[k], columns[0]
	free := &r.columns[columns[0]]
	_, entry, _ := free.at(v)
	free.flow = r.nodes[v].supply / entry
	r.settle(free, free.flow)
	m := merge{node: v, contracted: true, forth: int32(len(r.columns))}
	for _, j := range columns[1:] {
		arc := moved(v, &r.columns[j], free)
		basis.Normalise(&arc)
		r.columns[j].flow = 0
		r.addArc(&arc)
	}
	r.merged = append(r.merged, columns...)
	m.end = int32(len(r.merged))
	r.nodes[v].gone, r.merges = true, append(r.merges, m)
	return true
}

// moved returns column c less the multiple of the free column that cancels its entry at v.
func moved(v int32, c, free *column) network.Arc {
	neighbour, entry, neighbourEntry := free.at(v)
	other, own, otherEntry := c.at(v)
	multiple := own / entry
	arc := network.Arc{
		Tail: neighbour, Take: -multiple * neighbourEntry, Head: other, Gain: -otherEntry,
		Cost: cancel(c.cost, -multiple*free.cost), Lower: c.lower, Upper: c.upper,
	}
	if c.end[0] != v { // the tail stays the tail
		arc.Tail, arc.Head, arc.Take, arc.Gain = arc.Head, arc.Tail, -arc.Gain, -arc.Take
	}
	closeLoop(&arc)
	return arc
}

// closeLoop makes a loop whose gain is 1 but for rounding an empty column.
func closeLoop(arc *network.Arc) {
	if arc.Tail == arc.Head && cancel(arc.Take, -arc.Gain) == 0 {
		arc.Take = arc.Gain
	}
}

// uncontract gives the columns of a contracted node the states of those that replaced them.
func (e *expansion) uncontract(m *merge, columns []int32) {
	free := &e.columns[columns[0]]
	neighbour, entry, neighbourEntry := free.at(m.node)
	flow := free.flow
	for k, j := range columns[1:] {
		c, now := &e.columns[j], m.forth+int32(k)
		arc := moved(m.node, c, free)
		scale := basis.Normalise(&arc)
		switch e.basic[j] = e.basic[now]; e.flow[now] {
		case c.lower * scale:
			e.flow[j] = c.lower
		case c.upper * scale:
			e.flow[j] = c.upper
		default:
			e.flow[j] = e.flow[now] / scale
		}
		_, own, _ := c.at(m.node)
		flow = cancel(flow, -own*e.flow[j]/entry)
	}
	e.flow[columns[0]], e.basic[columns[0]] = flow, true
	e.dual[m.node+1] = (free.cost - neighbourEntry*e.dual[neighbour+1]) / entry
}
