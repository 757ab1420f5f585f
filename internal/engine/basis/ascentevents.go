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

// event says when a column becomes eligible, unless one of its ends is steered again before.
type event struct {
	time   float64
	column int32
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
		a.foresee(a.at[a.first[v]:a.first[v+1]])
	}
	a.admit(first)
}

// fetch asks for the columns of the first few nodes, and for the lists of the next few. A tree that spans many periods
// is spread over all of memory.
func (a *ascent) fetch(nodes []int32) {
	var room [11 * fetchAhead]unsafe.Pointer
	lines := room[:0]
	for k, v := range nodes[:min(2*fetchAhead, len(nodes))] {
		from, to := a.first[v], a.first[v+1] // it has a column, since it has a parent
		if k >= fetchAhead {
			lines = append(lines, unsafe.Pointer(&a.at[from]))
			continue
		}
		for _, j := range [...]int32{a.at[from], a.at[to-1]} {
			lines = append(lines, unsafe.Pointer(&a.Tail[j]), unsafe.Pointer(&a.Head[j]), unsafe.Pointer(&a.Cost[j]), unsafe.Pointer(&a.Sign[j]))
			if a.Gain != nil {
				lines = append(lines, unsafe.Pointer(&a.Gain[j]))
			}
		}
	}
	mem.Prefetch(lines)
}

// foresee adds the events of some columns to later, with no branch that depends on them.
func (a *ascent) foresee(columns []int32) {
	a.looked += int64(len(columns))
	lines, count, later := a.lines, len(a.later), slices.Grow(a.later, len(columns))
	later = later[:cap(later)]
	signs := a.Sign
	tails, heads, costs, gains := a.Tail[:len(signs)], a.Head[:len(signs)], a.Cost[:len(signs)], a.Gain
	for _, j := range columns {
		sign, tail, head := signs[j], lines[tails[j]], lines[heads[j]]
		if gains != nil {
			head = head.times(gains[j])
		}
		fall := tail.rate - head.rate
		later[count] = event{(costs[j] + head.base - tail.base) / fall, j}
		var falls int
		if signOf[uint8(sign)]*fall > leastFall {
			falls = 1
		}
		count += falls
	}
	a.later = later[:count]
}

// signOf is quicker than a conversion.
var signOf = [256]float64{1: 1, 255: -1}

// times forbids fused multiply-adds, so that due finds the very time that foresee did.
func (l line) times(gain float64) line { return line{float64(l.base * gain), float64(l.rate * gain)} }

// due returns how fast the slope of column j falls if that has come down to 0, and otherwise 0.
func (a *ascent) due(j int32) float64 {
	a.looked++
	tail, head := a.lines[a.Tail[j]], a.lines[a.Head[j]]
	if a.Gain != nil {
		head = head.times(a.Gain[j])
	}
	fall := tail.rate - head.rate
	if float64(a.Sign[j])*fall > leastFall*max(1, math.Abs(tail.rate)) && (a.Cost[j]+head.base-tail.base)/fall <= a.events.Level {
		return math.Abs(fall)
	}
	return 0
}

// admit queues those of the later events, from first on, that are within the horizon. Most never get that far.
func (a *ascent) admit(first int) {
	kept := first
	for _, e := range a.later[first:] {
		if e.time > a.horizon {
			a.later[kept] = e
			kept++
		} else if e.time <= a.horizon { // not NaN
			a.events.Add(e.column, e.time)
		}
	}
	a.later = a.later[:kept]
}

// nextEvent moves on to the next event and returns its column, unless there is none.
func (a *ascent) nextEvent() (j int32, ok bool) {
	if j, ok = a.events.Take(); ok || len(a.later) == 0 {
		return j, ok
	}
	a.horizon = infinity
	for k := 0; k < len(a.later); k += max(1, len(a.later)/horizonSample) {
		a.horizon = min(a.horizon, a.later[k].time)
	}
	a.admit(0)
	return a.events.Take()
}
