package pure

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// fewInner is the inverse of the share of the nodes that must be inside lanes for bypasses to pay.
const fewInner = 8

// bypass is an arc that stands for a lane: a row of arcs through nodes that only pass flow on, like the bends of a road.
// It has the place of the lane's first arc, and its twin that of the last one's twin.
type bypass struct {
	ends [2]replaced
	// room is what the bypass had at first.
	room float64
}

// replaced is what cannot be told of a replaced arc from its twin.
type replaced struct {
	head, twin int32
	room       float64
}

// mirrored exchanges an arc's flags, which gives those of its twin.
var mirrored = [between + 1]uint32{open: twinOpen, twinOpen: open, between: between}

// passesOn reports whether v is balanced, and has two neighbours and one or two lanes between them.
func (g *graph) passesOn(v int32) bool {
	arcs := g.arcs[g.nodes[v].first:g.nodes[v+1].first]
	if len(arcs) != 2 && len(arcs) != 4 || math.Abs(g.surplus[v]) > g.dust {
		return false
	}
	one := arcs[0].head()
	k := slices.IndexFunc(arcs, func(a arc) bool { return a.head() != one })
	if k < 0 {
		return false
	}
	// Each lane sets one bit on either side, which tells it from the other lane.
	var in, out, count uint32
	for _, a := range arcs {
		if flags := a.link & between; a.head() == one {
			in, count = in|1<<mirrored[flags], count+1
		} else if a.head() == arcs[k].head() {
			out, count = out|1<<flags, count+1
		}
	}
	return in == out && in&1 == 0 && int(count) == len(arcs) && 2*bits.OnesCount32(in) == len(arcs)
}

// lane appends to a list the lane that begins with arc e.
func (g *graph) lane(list []int32, e int32, inner []bool) []int32 {
	for list = append(list, e); inner[g.arcs[e].head()]; list = append(list, e) {
		from, flags := g.tail(e), g.arcs[e].link&between
		for e = g.nodes[g.arcs[e].head()].first; g.arcs[e].head() == from || g.arcs[e].link&between != flags; {
			e++
		}
	}
	return list
}

// shorten gives each lane a bypass, so that no search enters it. It returns the function that takes them out again.
func (g *graph) shorten() (lengthen func()) {
	inner, count := make([]bool, g.size()), 0
	for v := range g.size() {
		if inner[v] = g.passesOn(v); inner[v] {
			count++
		}
	}
	if count < int(g.size())/fewInner {
		return func() {}
	}
	bypasses := mem.Room[bypass](2 * count)
	var lane []int32
	for v := range g.size() {
		for e, end := g.nodes[v].first, g.nodes[v+1].first; e < end && !inner[v]; e++ {
			if inner[g.arcs[e].head()] {
				lane = g.lane(lane[:0], e, inner)
				bypasses = append(bypasses, g.bypass(lane))
			}
		}
	}
	return func() { g.lengthen(bypasses, inner) }
}

func (g *graph) bypass(lane []int32) bypass {
	e, t := lane[0], g.twin[lane[len(lane)-1]]
	b := bypass{ends: [2]replaced{{g.arcs[e].head(), g.twin[e], g.room[e]}, {g.arcs[t].head(), g.twin[t], g.room[t]}}}
	var cost float64
	for k, step := range lane {
		cost, g.room[e], g.room[t] = cost+float64(g.arcs[step].cost), min(g.room[e], g.room[step]), min(g.room[t], g.room[g.twin[step]])
		if k > 0 {
			g.nodes[g.arcs[lane[k-1]].head()].dual = infinity
		}
	}
	from, to := g.tail(e), g.tail(t)
	g.arcs[e], g.arcs[t] = g.arcs[e].to(to, float32(cost)), g.arcs[t].to(from, float32(-cost))
	g.twin[e], g.twin[t], b.room = t, e, g.room[e]
	return b
}

// to returns an arc with the same flags.
func (a arc) to(head int32, cost float32) arc {
	return arc{uint32(head)<<flagBits | a.link&between, cost}
}

// lengthen puts the lanes back, with the flows of their bypasses and duals that suit those.
func (g *graph) lengthen(bypasses []bypass, inner []bool) {
	// Flow changes the flags by which lanes are told apart, so it waits until all have been found.
	type flow struct {
		lane   []int32
		amount float64
	}
	var flows []flow
	var lane []int32
	for _, b := range bypasses {
		first := g.twin[b.ends[0].twin]
		amount := b.room - g.room[first]
		for _, end := range b.ends {
			twin, e := g.arcs[end.twin], g.twin[end.twin]
			g.arcs[e], g.twin[e], g.room[e] = arc{uint32(end.head)<<flagBits | mirrored[twin.link&between], -twin.cost}, end.twin, end.room
		}
		if lane = g.lane(lane[:0], first, inner); math.Abs(amount) > g.dust {
			flows = append(flows, flow{slices.Clone(lane), amount})
		} else {
			g.price(lane)
		}
	}
	for _, f := range flows {
		for _, e := range f.lane {
			if f.amount < 0 {
				e = g.twin[e]
			}
			g.push(e, math.Abs(f.amount))
		}
		g.price(f.lane)
	}
}

// price lowers the duals of a lane's inner nodes to what it costs to get from there to either end.
func (g *graph) price(lane []int32) {
	lower := func(e int32) {
		u := &g.nodes[g.tail(e)]
		u.dual = min(u.dual, g.arcs[e].through(g.nodes))
	}
	for k := range len(lane) - 1 {
		lower(g.twin[lane[k]])
		lower(lane[len(lane)-1-k])
	}
}
