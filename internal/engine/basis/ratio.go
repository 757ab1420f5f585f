package basis

import "math"

const (
	// cancellation is the relative size below which two flows that meet are taken to cancel. They then went
	// round a cycle whose gain is 1 but for rounding, and such a cycle in the basis would make it singular.
	cancellation = 1e-11
	// smallPivot is the rate, relative to the largest in the pivot, below which a better arc to leave is sought.
	smallPivot = 1e-5
	// overshoot is how far, relative to its flow, an arc may be pushed past its bound for the sake of a
	// larger pivot. It is well inside what Refresh treats as rounding.
	overshoot = 1e-13
)

// step says that the arc of node sends rate more per unit that the entering arc moves.
type step struct {
	node int32
	rate float64
}

// The legs of a pivot. Each runs towards the root, and no node is in two.
const (
	source      = iota // from the end that the entering arc draws on, to just below the apex or else to the root
	sink               // the same from the end that it feeds
	trunk              // from the apex, where those two meet, to the root; empty if they cancel there
	sourceCycle        // what the others leave of the cycle above the source, or above the apex
	sinkCycle          // the same above the sink, if that is in another quasi-tree
	legs
	// entering stands for a leg when the entering arc itself blocks.
	entering = legs
	// unblocked stands for a leg when nothing does.
	unblocked = legs + 1
)

// Pivot is one thread's means of pivoting: Ratio finds the leaving arc, and Update carries the exchange out.
type Pivot struct {
	b *Basis
	// Share, if set, takes over the dual update of large subtrees.
	Share func(top int32)
	// Shuffle, if not 0, is the state of a generator that breaks ties at random, which rules out cycling.
	Shuffle uint64
	Work    Work

	column int
	ends   [2]int32 // source and sink; the ground if missing
	legs   [legs][]step
	// The leaving arc is legs[leg][index], and theta is how far the entering arc moves.
	leg, index int
	theta      float64
	// offset is how far the entering arc is from its bound to begin with. It is 0 but in Join.
	offset float64
	held   held
	_      [64]byte // keeps two threads' pivots off one cache line
}

// Work counts what pivots have cost.
type Work struct{ Pivots, PathArcs, Duals int64 }

// Add moves the counts of other to w.
func (w *Work) Add(other *Work) {
	*w, *other = Work{w.Pivots + other.Pivots, w.PathArcs + other.PathArcs, w.Duals + other.Duals}, Work{}
}

// NewPivot returns a Pivot on b.
func (b *Basis) NewPivot() *Pivot { return &Pivot{b: b} }

// Ratio is RATIO: it finds how far column j can move off its bound. It returns false if there is no limit.
func (p *Pivot) Ratio(j int) bool {
	lower, upper := p.b.bounds(j)
	return p.ratio(j, upper-lower)
}

// ratio is Ratio for a column that has so much room in the direction of its Sign.
func (p *Pivot) ratio(j int, room float64) bool {
	p.trace(j)
	p.leg, p.theta = unblocked, math.MaxFloat64
	if room < p.theta {
		p.leg, p.theta = entering, room
	}
	// Of several arcs that block, the last along the flow leaves. That keeps the basis strongly feasible: any node
	// could send a little more towards its root. Then no sequence of degenerate pivots repeats, if gains are positive.
	p.tighten(source)
	if t := p.legs[trunk]; len(t) > 0 && t[0].rate < 0 {
		p.tighten(trunk)
		p.tighten(sink)
	} else {
		p.tighten(sink)
		p.tighten(trunk)
	}
	p.tighten(sourceCycle)
	p.tighten(sinkCycle)
	if p.leg < legs {
		if p.Shuffle != 0 {
			p.breakTieAtRandom()
		} else if math.Abs(p.legs[p.leg][p.index].rate) < smallPivot {
			p.preferLargePivot(room)
		}
	}
	return p.leg != unblocked
}

// trace fills the legs for column j.
func (p *Pivot) trace(j int) {
	b := p.b
	col, sign := b.column(j), float64(b.Sign[j])
	u, v := step{col.tail, -sign * col.take}, step{col.head, sign * col.gain}
	if u.rate > 0 {
		u, v = v, u
	}
	p.column, p.ends = j, [2]int32{u.node, v.node}
	from, to := p.legs[source][:0], p.legs[sink][:0]
	p.legs[trunk], p.legs[sourceCycle], p.legs[sinkCycle] = p.legs[trunk][:0], p.legs[sourceCycle][:0], p.legs[sinkCycle][:0]
	if col.head != b.ground {
		from, to, u, v = b.climbBoth(from, to, u, v)
	}
	if u.node != v.node {
		p.legs[source], p.legs[sink] = b.climb(from, u), b.climb(to, v)
		p.circle(sourceCycle, source)
		p.circle(sinkCycle, sink)
	} else {
		p.legs[source], p.legs[sink] = from, to
		if u.rate = sum(u.rate, v.rate); u.rate != 0 {
			p.legs[trunk] = b.climb(p.legs[trunk], u)
			p.circle(sourceCycle, trunk)
		}
	}
	for _, leg := range &p.legs {
		p.Work.PathArcs += int64(len(leg))
	}
}

// climbBoth follows two surpluses upwards until they meet, or until it is clear that they are in different trees.
// An ancestor has the larger subtree, so the one with the smaller cannot be the apex yet.
func (b *Basis) climbBoth(from, to []step, u, v step) (_, _ []step, _, _ step) {
	links, passes := b.link, b.pass
	lu, lv := links[u.node], links[v.node]
	for u.node != v.node {
		if lu.size <= lv.size {
			if lu.parent < 0 {
				break
			}
			from = append(from, u)
			u = step{lu.parent, u.rate * passes[u.node].gain}
			lu = links[u.node]
		} else {
			if lv.parent < 0 {
				break
			}
			to = append(to, v)
			v = step{lv.parent, v.rate * passes[v.node].gain}
			lv = links[v.node]
		}
	}
	return from, to, u, v
}

// climb follows a surplus up to the root.
func (b *Basis) climb(leg []step, s step) []step {
	if s.node == b.ground {
		return leg
	}
	links, passes := b.link, b.pass
	for s.node >= 0 {
		leg = append(leg, s)
		s = step{links[s.node].parent, s.rate * passes[s.node].gain}
	}
	return leg
}

// circle absorbs the surplus that a leg brings to a root in the root's cycle, if it has one.
// The cycle's upper part is in the other legs already, and is added to them.
func (p *Pivot) circle(cycle, leg int) {
	b, path := p.b, p.legs[leg]
	if len(path) == 0 {
		return
	}
	top := path[len(path)-1]
	partner := b.above(top.node)
	if partner == b.ground {
		return
	}
	round := b.climb(p.legs[cycle], step{partner, b.pass[top.node].gain})
	through := top.rate / (1 - round[len(round)-1].rate)
	for i := range round {
		round[i].rate *= through
	}
	round = merge(path, round)
	if leg == trunk {
		round = merge(p.legs[sink], merge(p.legs[source], round))
	}
	p.legs[cycle] = round
}

// merge adds the common end of two paths to the first, and returns what is left of the second.
func merge(path, round []step) []step {
	i, k := len(path)-1, len(round)-1
	for ; i >= 0 && k >= 0 && path[i].node == round[k].node; i, k = i-1, k-1 {
		path[i].rate = sum(path[i].rate, round[k].rate)
	}
	return round[:k+1]
}

func sum(x, y float64) float64 {
	if math.Abs(x+y) <= cancellation*math.Abs(x) {
		return 0
	}
	return x + y
}

// room returns how much more the arc can send, or take back, at a step of the given rate.
func (a *basicArc) room(rate float64) float64 {
	if rate > 0 {
		return a.upper - a.flow
	}
	return a.flow - a.lower
}

// tighten lowers theta to what one leg allows. Flow runs up the leg where the rate is positive, so there a tie
// goes to the later arc.
func (p *Pivot) tighten(leg int) {
	arcs, theta := p.b.arc, p.theta
	for i, s := range p.legs[leg] {
		room, rate := arcs[s.node].room(s.rate), math.Abs(s.rate)
		if room > theta*rate || rate == 0 {
			continue
		}
		if room < 0 {
			room = 0
		}
		if ratio := room / rate; ratio < theta || (ratio == theta && s.rate > 0) {
			theta, p.leg, p.index = ratio, leg, i
		}
	}
	p.theta = theta
}

// preferLargePivot is Harris's test: of the arcs that block within rounding of the first, the one with the
// largest rate leaves.
func (p *Pivot) preferLargePivot(width float64) {
	limit := width
	p.eachStep(func(_, _ int, a *basicArc, rate float64) {
		limit = min(limit, (max(a.room(rate), 0)+overshoot*math.Abs(a.flow))/math.Abs(rate))
	})
	largest := math.Abs(p.legs[p.leg][p.index].rate)
	p.eachStep(func(leg, index int, a *basicArc, rate float64) {
		if ratio := max(a.room(rate), 0) / math.Abs(rate); ratio <= limit && math.Abs(rate) > largest {
			p.leg, p.index, p.theta, largest = leg, index, ratio, math.Abs(rate)
		}
	})
}

// breakTieAtRandom gives every blocking arc the same chance to leave. One of them is the arc that the
// lexicographic rule would pick, so with probability 1 no cycle of bases lasts.
func (p *Pivot) breakTieAtRandom() {
	ties := uint64(0)
	p.eachStep(func(leg, index int, a *basicArc, rate float64) {
		if max(a.room(rate), 0)/math.Abs(rate) <= p.theta {
			p.Shuffle ^= p.Shuffle << 13
			p.Shuffle ^= p.Shuffle >> 7
			p.Shuffle ^= p.Shuffle << 17
			if ties++; p.Shuffle%ties == 0 {
				p.leg, p.index = leg, index
			}
		}
	})
}

// eachStep visits the basic arcs whose flow the pivot changes.
func (p *Pivot) eachStep(visit func(leg, index int, a *basicArc, rate float64)) {
	for leg, steps := range &p.legs {
		for index, s := range steps {
			if s.rate != 0 {
				visit(leg, index, &p.b.arc[s.node], s.rate)
			}
		}
	}
}

// Ray returns the direction that the last Ratio found no limit to, with an entry for each of the network's arcs.
// It returns nil if the direction needs an artificial arc, and so shows only that the penalty is too low.
func (p *Pivot) Ray() []float64 {
	b := p.b
	ray := make([]float64, b.NumColumns())
	ray[p.column] = float64(b.Sign[p.column])
	for _, steps := range &p.legs {
		for _, s := range steps {
			if j := int(b.arc[s.node].column); j != artificial {
				entry, _, _ := b.column(j).at(s.node)
				ray[j] = s.rate / entry
			} else if s.rate != 0 {
				return nil
			}
		}
	}
	for j, rate := range ray {
		if rate != 0 {
			ray[j] = rate / b.scale(j)
		}
	}
	return ray[len(b.ranged):]
}
