package presolve

import (
	"math"
	"unsafe"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// merge records a node that was replaced by columns straight from one of its two neighbours to the other:
// one for each piece of the cost of passing flow through it, either way.
type merge struct {
	node int32
	// The merge removed merged[the previous merge's end:end].
	end int32
	// It made the columns from forth to back, which pass flow towards the first bundle's neighbour,
	// and from back to last, which pass it the other way.
	forth, back, last int32
	// contracted is true if instead the first column removed was free, and each other has its own from forth on.
	contracted bool
	// scale is the flow on those of either way per unit that passes the node.
	scale [2]float64
}

// mergeAll merges nodes away while it can. Each merge may open the way to its neighbours'.
func (r *Reduction) mergeAll() {
	var s star
	var store [mostColumns]int32
	var again []int32
	for first := range int32(len(r.nodes)) {
		for again = append(again, first); len(again) > 0 && len(r.columns)+mostColumns <= cap(r.columns); {
			v := again[len(again)-1]
			again = again[:len(again)-1]
			r.nodes[v].waiting = false
			columns, ok := r.gather(v, store[:0])
			if r.fetch(columns, fetchAhead); !ok || !(r.mergeStar(v, columns, &s) || r.contract(v, columns)) {
				continue
			}
			for _, j := range columns {
				if w, _, _ := r.columns[j].at(v); w != outside && w < first && !r.nodes[w].waiting {
					again, r.nodes[w].waiting = append(again, w), true
				}
			}
		}
	}
}

// gather lists the columns of v, and unthreads those that have gone. It fails if v has gone or has too many.
func (r *Reduction) gather(v int32, columns []int32) (_ []int32, ok bool) {
	if r.nodes[v].gone {
		return nil, false
	}
	for at := &r.nodes[v].first; *at != none; {
		c := &r.columns[*at]
		next := &c.next[0]
		if c.end[0] != v {
			next = &c.next[1]
		}
		switch {
		case c.isMerged():
			*at = *next
		case len(columns) == mostColumns:
			return nil, false
		default:
			columns, at = append(columns, *at), next
		}
	}
	return columns, true
}

// fetchAhead is how many columns away those lie that the next few nodes will want, since files list like with like.
const fetchAhead = 16

// fetch asks for the columns that lie so far after the given ones.
func (r *Reduction) fetch(columns []int32, ahead int) {
	for k, j := range columns {
		r.lines[k] = unsafe.Pointer(&r.columns[min(max(int(j)+ahead, 0), len(r.columns)-1)])
	}
	mem.Prefetch(r.lines[:len(columns)])
}

// mergeStar merges v away if its columns form a star that can be balanced. Each starts at its bound nearest 0.
func (r *Reduction) mergeStar(v int32, columns []int32, s *star) bool {
	if !r.hasTwoNeighbours(v, columns) {
		return false
	}
	s.reset()
	for _, j := range columns {
		c := &r.columns[j]
		flow := c.lower
		if math.Abs(c.upper) < math.Abs(flow) {
			flow = c.upper
		}
		if math.IsInf(flow, 0) || !s.add(v, j, c, flow) {
			return false
		}
	}
	if !s.balance(r.nodes[v].supply) {
		return false
	}
	r.merge(v, s)
	return true
}

// hasTwoNeighbours reports whether the columns of v lead to no more than that. It spares most nodes the making of a star.
func (r *Reduction) hasTwoNeighbours(v int32, columns []int32) bool {
	one, two := v, v
	for _, j := range columns {
		ends := r.columns[j].end
		if other := ends[0] ^ ends[1] ^ v; other != one && other != two {
			if two != v {
				return false
			}
			one, two = other, one
		}
	}
	return true
}

// merge replaces the balanced star of v.
func (r *Reduction) merge(v int32, s *star) {
	a, b := &s.bundles[0], &s.bundles[1]
	start := len(r.merged)
	for _, bundle := range [...]*bundle{a, b} {
		for k := range bundle.spokes {
			sp := &bundle.spokes[k]
			c := &r.columns[sp.column]
			c.flow = sp.columnFlow(c)
			r.settle(c, c.flow)
			r.merged = append(r.merged, sp.column)
		}
	}
	r.nodes[v].gone = true
	m := merge{node: v, end: int32(len(r.merged)), forth: int32(len(r.columns))}
	bothWays := b.marginal(1) != nil && a.marginal(-1) != nil
	m.scale[0] = r.addPieces(a, b)
	if m.back = int32(len(r.columns)); bothWays {
		if m.back > m.forth {
			r.restore(v, r.merged[start:], s)
		}
		m.scale[1] = r.addPieces(b, a)
	}
	m.last = int32(len(r.columns))
	r.merges = append(r.merges, m)
}

// restore fills the star as it was balanced when v was merged away.
func (r *Reduction) restore(v int32, merged []int32, s *star) {
	s.reset()
	for _, j := range merged {
		s.add(v, j, &r.columns[j], r.columns[j].flow)
	}
}

// addPieces adds the columns that pass flow from one bundle's neighbour to the other's, cheapest first,
// and returns their scale. It uses the bundles up.
func (r *Reduction) addPieces(to, from *bundle) (scale float64) {
	first := len(r.columns)
	for {
		up, down := to.marginal(1), from.marginal(-1)
		if up == nil || down == nil {
			return scale
		}
		arc := network.Arc{
			Tail: from.neighbour, Head: to.neighbour, Take: from.gain, Gain: to.gain,
			Cost: cancel(up.cost, -down.cost), Upper: exchange(up, down),
		}
		closeLoop(&arc)
		endless := math.IsInf(arc.Upper, 0)
		scale = basis.Normalise(&arc)
		if last := &r.columns[len(r.columns)-1]; len(r.columns) > first && last.cost == arc.Cost {
			last.lower, last.upper = last.lower+arc.Lower, last.upper+arc.Upper
		} else {
			r.addArc(&arc)
		}
		if endless {
			return scale
		}
	}
}
