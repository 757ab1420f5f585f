package basis

import (
	"math"
	"slices"
)

// share says that the arc of node sends rate more for each unit that a column moves, because of that column's end.
// If node is negative, the flow stays pending at its complement, which is heavy.
type share struct {
	node, end int32
	rate      float64
}

// raise moves the duals of a tree whose top has no arc, until its surplus has found ways out. What finds none stays
// on an artificial arc.
func (a *ascent) raise(tree []int32, surplus float64) {
	root, left := tree[0], math.Abs(surplus)
	a.arc[root], a.pass[root] = basicArc{flow: surplus, column: artificial, lower: -infinity, upper: infinity}, pass{}
	a.events.Reset()
	a.later, a.horizon, a.moving = a.later[:0], 0, a.moving[:0]
	if left > a.dust {
		a.steer(tree, math.Copysign(1, surplus))
	}
	for done := false; !done; {
		s, ok := a.nextEvent()
		if done = !ok || !a.goesOn(); done {
			stays := basicArc{column: artificial}
			if left > a.dust {
				stays.flow = math.Copysign(left, surplus)
				stays.seal()
			}
			a.pending[root] += a.arc[root].flow - stays.flow
			a.arc[root] = stays
		} else if j, fall := a.due(s); fall > 0 {
			left = a.enter(j, root, left, fall)
			if done = left == 0; !done && a.Sign[j] != 0 { // it went to its other bound, and the next piece is due later
				first := len(a.later)
				a.foresee(s.node, s.bundle, s.bundle+1)
				a.admit(first)
			}
		}
	}
	for _, v := range a.moving {
		l := &a.lines[v]
		*l = line{base: l.base + l.rate*a.events.Level}
	}
}

// enter is a pivot on column j, each unit of which takes fall of the surplus that is left at the root. It returns
// what is left then. Of several arcs that block, the first from the root along the flow leaves, so no pivots repeat.
func (a *ascent) enter(j int, root int32, left, fall float64) float64 {
	a.work.Pivots++
	col, sign := a.column(j), float64(a.Sign[j])
	near, far := step{col.tail, -sign * col.take}, step{col.head, sign * col.gain}
	if near.rate*a.lines[near.node].rate > far.rate*a.lines[far.node].rate {
		near, far = far, near
	}
	lower, upper := a.bounds(j)
	a.shares = a.shares[:0]
	a.share(near.node, near.rate)
	inside := len(a.shares)
	a.share(far.node, far.rate)
	theta, at := a.block(0, inside, min(upper-lower, math.MaxFloat64), none, true)
	theta, at = a.block(inside, len(a.shares), theta, at, false)
	if !(theta*fall < left-a.dust) {
		a.move(left / fall)
		a.finish(j, near.node, root, a.rest(j)+sign*left/fall)
		return 0
	}
	if a.move(theta); at == none {
		a.setSign(j, -a.Sign[j])
	} else {
		a.exchange(j, a.shares[at], a.rest(j)+sign*theta)
	}
	return left - theta*fall
}

// exchange puts column j, carrying x, in place of the arc that blocked it. The subtree of that arc then moves with
// its new parent: it may have joined the root's tree, or left it.
func (a *ascent) exchange(j int, blocked share, x float64) {
	v := blocked.end
	a.drop(blocked.node, blocked.rate > 0)
	a.evert(v, blocked.node)
	a.setSign(j, 0)
	parent, tree := a.own(v, j, x), a.collect(v)
	closes := slices.Contains(tree, parent)
	if a.hangFrom(v, parent, closes); closes {
		a.steer(tree, 0)
	} else {
		a.steer(tree, passed(a.pass[v].gain, a.lines[parent].rate))
	}
}

// finish puts column j, carrying x, in place of the root's artificial arc. Its end v is in the root's tree.
func (a *ascent) finish(j int, v, root int32, x float64) {
	if rest := a.arc[root].flow; math.Abs(rest) > a.dust { // what is pending below the root will make it up
		a.pending[root] += rest
	}
	a.evert(v, root)
	a.setSign(j, 0)
	parent := a.own(v, j, x)
	a.hangFrom(v, parent, a.lines[parent].rate != 0)
}

// hangFrom gives the top of a tree a parent, which closes a cycle if it is in that tree.
func (a *ascent) hangFrom(top, parent int32, closes bool) {
	size := a.link[top].size
	if a.adopt(top, parent); !closes {
		a.reweigh(parent, size)
		return
	}
	for v := top; !a.onCycle[v]; v = a.link[v].parent {
		a.onCycle[v], a.link[v].size = true, size
	}
}

// share adds a surplus at end to the shares of the light arcs above it.
func (a *ascent) share(end int32, rate float64) {
	for v, start := end, int32(none); v != a.ground && v != start; v, rate = a.link[v].parent, rate*a.pass[v].gain {
		if start == none && a.link[v].size > a.heavy {
			a.shares = append(a.shares, share{^v, end, rate})
			return
		}
		if start == none && a.onCycle[v] {
			start, rate = v, rate/(1-a.cycleGain(v))
		}
		if k := &a.kin[v]; uint(k.slot) < uint(len(a.shares)) && a.shares[k.slot].node == v {
			a.shares[k.slot].rate = sum(a.shares[k.slot].rate, rate)
		} else {
			k.slot, a.shares = int32(len(a.shares)), append(a.shares, share{v, end, rate})
		}
	}
}

// block lowers theta to what the shares in [from, to) allow, and returns the place of the one that sets it, or else at.
// A tie goes to the later if late is true.
func (a *ascent) block(from, to int, theta float64, at int, late bool) (float64, int) {
	for k := from; k < to; k++ {
		s := a.shares[k]
		if s.node < 0 || s.rate == 0 {
			continue
		}
		room, rate := a.arc[s.node].room(s.rate), math.Abs(s.rate)
		if room < a.dust {
			room = 0
		}
		if most := theta * rate; room < most || (late && room == most) {
			theta, at = room/rate, k
		}
	}
	return theta, at
}

func (a *ascent) move(theta float64) {
	a.work.PathArcs += int64(len(a.shares))
	if theta == 0 {
		return
	}
	for _, s := range a.shares {
		if s.node < 0 {
			a.pending[^s.node] += theta * s.rate
		} else {
			a.arc[s.node].flow += theta * s.rate
		}
	}
}
