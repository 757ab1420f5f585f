package basis

import (
	"math"
	"slices"
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem"
)

const (
	// leastFall is how fast a slope must fall to count, relative to the root's dual and to its own terms.
	leastFall = 1e-9
	// horizonSample is how many of the later events are looked at to set the next horizon, at the first of them.
	horizonSample = 16
	// fetchAhead is how many nodes' columns are fetched at a time.
	fetchAhead = 8
)

// line is a dual as it moves: it is base + rate·t, when that of the root has moved by t. Only the nodes of the root's
// tree have a rate.
type line struct{ base, rate float64 }

// spoke is a bundle, and the node that it is at.
type spoke struct{ node, bundle int32 }

// event says when a bundle becomes eligible, unless one of its ends is steered again before.
type event struct {
	time float64
	spoke
}

// passed returns the rate of a node from that of its parent. It never rounds to 0, which would put it outside the tree.
func passed(gain, rate float64) float64 {
	if product := gain * rate; product != 0 || rate == 0 {
		return product
	}
	return math.SmallestNonzeroFloat64
}

// steer gives the top of a tree a new rate from now on, and finds when the tree's columns become eligible.
func (a *ascent) steer(tree []int32, rate float64) {
	now := a.events.Level
	for k, v := range tree {
		l := &a.lines[v]
		if k > 0 {
			rate = passed(a.pass[v].gain, a.lines[a.link[v].parent].rate)
		}
		if l.rate == 0 {
			a.moving = append(a.moving, v)
		}
		l.base, l.rate = l.base+(l.rate-rate)*now, rate
	}
	first := len(a.later)
	for k, v := range tree {
		if rest := tree[k:]; k%fetchAhead == 0 && len(rest) > fetchAhead {
			a.fetch(rest[fetchAhead:])
		}
		a.foresee(v, a.first[v], a.first[v+1])
	}
	a.admit(first)
}

// fetch asks for the bundles of the first few nodes. A tree that spans many periods is spread over all of memory.
func (a *ascent) fetch(nodes []int32) {
	var room [3 * fetchAhead]unsafe.Pointer
	lines := room[:0]
	for _, v := range nodes[:min(fetchAhead, len(nodes))] {
		from, to := a.first[v], a.first[v+1]-1 // it has a bundle, since it has a parent
		lines = append(lines, unsafe.Pointer(&a.bundles[from]), unsafe.Pointer(&a.bundles[(from+to)/2]), unsafe.Pointer(&a.bundles[to]))
	}
	mem.Prefetch(lines)
}

// meeting returns when a bundle becomes eligible, which may be +Inf, and how fast its slope falls if more is sent.
// The conversions forbid fused multiply-adds, so that due finds the very time that foresee did.
func (b *bundle) meeting(own, other line) (time, fall float64) {
	fall = own.rate - float64(b.gain*other.rate)
	return (b.costs[math.Float64bits(fall)>>63] + float64(b.gain*other.base) - own.base) / fall, fall
}

// foresee adds the events of some bundles at v to later, with no branch that depends on them.
func (a *ascent) foresee(v, from, to int32) {
	bundles := a.bundles[from:to]
	a.looked += int64(len(bundles))
	lines, count, later := a.lines, len(a.later), slices.Grow(a.later, len(bundles))
	later = later[:cap(later)]
	own := lines[v]
	for k := range bundles {
		b := &bundles[k]
		time, fall := b.meeting(own, lines[b.other])
		later[count] = event{time, spoke{v, from + int32(k)}}
		var falls, comes int
		if math.Abs(fall) > leastFall {
			falls = 1
		}
		if time < math.MaxFloat64 {
			comes = 1
		}
		count += falls & comes
	}
	a.later = later[:count]
}

// due returns the column of a bundle whose slope has come down to 0, and how fast that falls. If there is none, fall is 0.
func (a *ascent) due(s spoke) (j int, fall float64) {
	a.looked++
	b, own := &a.bundles[s.bundle], a.lines[s.node]
	time, fall := b.meeting(own, a.lines[b.other])
	if !(math.Abs(fall) > leastFall*max(1, math.Abs(own.rate)) && time <= a.events.Level) {
		return 0, 0
	}
	a.fetchColumn(b.column)
	entry, _, _ := a.column(int(b.column)).at(s.node)
	_, columns := a.margins(int(b.column))
	return columns[math.Float64bits(fall*entry)>>63], math.Abs(fall * entry)
}

// admit queues those of the later events, from first on, that are within the horizon. Most never get that far.
func (a *ascent) admit(first int) {
	kept := first
	for _, e := range a.later[first:] {
		if e.time > a.horizon {
			a.later[kept] = e
			kept++
		} else if e.time <= a.horizon { // not NaN
			a.events.Add(e.spoke, e.time)
		}
	}
	a.later = a.later[:kept]
}

// nextEvent moves on to the next event and returns its bundle, unless there is none.
func (a *ascent) nextEvent() (s spoke, ok bool) {
	if s, ok = a.events.Take(); ok || len(a.later) == 0 {
		return s, ok
	}
	a.horizon = infinity
	for k := 0; k < len(a.later); k += max(1, len(a.later)/horizonSample) {
		a.horizon = min(a.horizon, a.later[k].time)
	}
	a.admit(0)
	return a.events.Take()
}
