package basis

import (
	"cmp"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/frontier"
	"github.com/gainflow/gainflow/internal/system/mem"
)

const (
	none = -1
	// The weight that makes a subtree heavy grows by two thirds every weighEvery passes. A lower one makes pivots cheaper,
	// which counts at first, and a higher one lets them see further, so that stems side by side agree in fewer passes.
	firstHeavy, lastHeavy, weighEvery = 100, 2500, 4
	// dustShare is the amount, relative to a usual flow, that an ascent takes for rounding.
	dustShare = 1e-11
	// urgent is the score, relative to the mean, from which an arc is mended in this pass. Lesser faults mostly
	// change with the greater ones.
	urgent = 0.4
	// An ascent gives up after looking at each column mostLooks times, or after stalePasses that are no better than
	// one before.
	mostLooks, stalePasses = 400, 24
	// watchEvery is how many columns are looked at between calls of a watcher: a few milliseconds' work.
	watchEvery = 1 << 18
)

// ascent is a dual method for quasi-trees that hang from very long stems, such as a reservoir through the hours of
// a year. There each primal pivot walks the stem, and many move the value of all that is stored back and forth.
//
// It keeps the duals feasible, and mends one imbalance at a time: it moves the duals of a whole subtree, and enters
// columns in the order in which they become eligible, until the imbalance is gone. Those pivots change flows only as
// far up as the first heavy node, and leave the rest pending. So heavy arcs may pass their bounds, which the next pass
// finds and mends in turn. A stem's value then moves once for thousands of pivots.
//
// Meanwhile the basis is not threaded. A node's parent is the other end of its arc, even at a root, and its size is
// the weight of its subtree, which is exact only at light nodes. That of a node on a cycle is the whole quasi-tree's.
type ascent struct {
	*Basis
	// The bundles at v are bundles[first[v]:first[v+1]].
	first   []int32
	bundles []bundle
	// lines, kin and pending have an entry for the ground too.
	lines []line
	kin   []kin
	// pending is the surplus that each node has yet to send into its arc.
	pending []float64
	dust    float64
	// heavy is the weight beyond which a subtree's arc does not block. A node weighs 1 more than it has bundles.
	heavy int32

	// events has the columns that become eligible up to the horizon, and later the others.
	events  frontier.Queue[spoke]
	later   []event
	horizon float64
	// moving lists the nodes whose duals have a rate, or have had one in this step.
	moving []int32
	shares []share
	// These are kept from call to call.
	subtree, starts, order, waiting []int32
	scores                          []float32

	work Work
	// looked counts the columns that were looked at, and watched is what that was at the last call of watch.
	looked, watched int64
	watch           func(imbalance float64) bool
	imbalance       float64
	over            bool
}

// Ascend takes the basis to an optimum, or as near as it gets with a fair effort, and returns its work. It calls watch
// every few milliseconds with how far flows are beyond their bounds, and stops if that returns false.
// Slopes down to floor are only rounding. Flows are out of date until Refresh, and the artificial arcs then have no penalty.
func (b *Basis) Ascend(floor float64, watch func(imbalance float64) bool) (work Work, looked int64) {
	a := &ascent{Basis: b, heavy: firstHeavy, watch: watch, imbalance: b.Infeasibility()}
	a.makeBundles()
	a.enterEndless(floor)
	a.unthread()
	a.upset()
	for v := int32(0); v < b.ground && a.goesOn(); v++ {
		if a.pending[v] != 0 && b.link[v].size <= a.heavy {
			a.discharge(v)
		}
	}
	a.mendAll()
	for v := range b.ground {
		if b.Dual[v] = a.lines[v].base; b.arc[v].column == artificial {
			b.makeArtificial(v, b.arc[v].flow)
		}
	}
	b.rethread()
	return a.work, a.looked
}

// mendAll makes passes over the arcs that are beyond their bounds, until there are none or it gives up.
func (a *ascent) mendAll() {
	var faults []int32
	for pass, least, stale := 0, infinity, 0; stale < stalePasses && a.goesOn(); pass, stale = pass+1, stale+1 {
		thorough := pass%weighEvery == 0 || len(faults) == 0
		if thorough {
			a.heavy = min(a.heavy*5/3, lastHeavy)
			a.weigh()
			a.reseal()
		}
		a.flush()
		if faults = a.faults(faults[:0]); len(faults) == 0 && thorough {
			return
		}
		if len(faults) > 0 && a.imbalance < least*0.99 {
			least, stale = a.imbalance, 0
		}
		for k := 0; k < len(faults) && a.goesOn(); k++ {
			a.mend(faults[k])
		}
	}
}

// reseal makes a fault of each surplus that has found no way out. Mostly what was pending elsewhere was in its way.
func (a *ascent) reseal() {
	for v, l := range a.link {
		if arc := &a.arc[v]; l.parent == a.ground && arc.column == artificial {
			arc.lower, arc.upper = 0, 0
		}
	}
}

// Shed gives up the working memory that is kept from call to call, which is about as much as an ascent takes.
func (b *Basis) Shed() { b.scratch.spare, b.scratch.rows = nodes{}, nil }

// unthread gives the forest the form that an ascent keeps.
func (a *ascent) unthread() {
	b, n := a.Basis, int(a.ground)+1
	a.lines, a.kin, a.pending, a.scores = mem.Make[line](n), mem.Make[kin](n), mem.Make[float64](n), mem.Make[float32](n)
	a.waiting, a.order, a.starts = mem.Make[int32](n), mem.Make[int32](n), mem.Make[int32](n)
	for v := range a.kin {
		a.kin[v] = kin{none, none, none, none}
	}
	var flows []float64
	for v := range Sample(n-1, 255) {
		flows = append(flows, math.Abs(b.arc[v].flow))
	}
	slices.Sort(flows)
	a.dust = dustShare * cmp.Or(flows[len(flows)*9/10], flows[len(flows)-1], 1)
	for v := range b.ground {
		a.lines[v].base = b.Dual[v]
		a.adopt(v, b.above(v))
	}
	a.weigh()
}

// upset trades feasible flows for feasible duals: it seals the artificial arcs, and moves each eligible column to its
// other bound. If an endless one is left, it enters as soon as it is looked at, and the simplex puts that right afterwards.
func (a *ascent) upset() {
	for v := range a.ground {
		if arc := &a.arc[v]; arc.column == artificial {
			a.pending[v], *arc = arc.flow, basicArc{column: artificial}
		}
	}
	a.eachBelow(0, func(j int) {
		if a.isEligible(j, 0) && !a.isEndless(j) {
			lower, upper := a.bounds(j)
			col, x := a.column(j), float64(a.Sign[j])*(upper-lower)
			a.pending[col.tail] -= col.take * x
			a.pending[col.head] += col.gain * x
			a.setSign(j, -a.Sign[j])
		}
	})
}

func (a *ascent) goesOn() bool {
	if a.looked >= a.watched+watchEvery {
		a.watched, a.over = a.looked, a.over || a.looked > mostLooks*int64(len(a.Sign)) || !a.watch(a.imbalance)
	}
	return !a.over
}

// beyond returns how far the arc's flow is outside its bounds, which is not positive if it is inside.
func (a *basicArc) beyond() float64 {
	if a.flow > a.upper {
		return a.flow - a.upper
	}
	return a.lower - a.flow
}

// faults lists the nodes whose arcs are to be mended, just after a flush: all light ones that are beyond a bound, and
// heavy ones with separate subtrees. Of those on one stem it takes the steepest edge of the dual simplex.
func (a *ascent) faults(list []int32) []int32 {
	starts := a.starts[:0]
	a.imbalance = 0
	for v := range a.arc {
		if beyond := a.arc[v].beyond(); beyond > a.dust {
			if a.imbalance += beyond; a.link[v].size <= a.heavy {
				list = append(list, int32(v))
			} else {
				starts = append(starts, int32(v))
			}
		}
	}
	// A score is the highest in the node's subtree, and is negative unless that is the node's own.
	scores := a.scores
	clear(scores)
	a.climb(starts)
	for _, v := range a.order {
		l, best := a.link[v], -scores[v]
		if beyond := a.arc[v].beyond(); beyond > a.dust && l.size > a.heavy {
			if score := float32(beyond / math.Sqrt(float64(l.size))); score > best {
				scores[v], best = score, score
			}
		}
		if best > 0 && scores[l.parent] <= 0 {
			scores[l.parent] = min(scores[l.parent], -best)
		}
	}
	light, total := len(list), 0.0
	covered := a.waiting
	for _, v := range slices.Backward(a.order) {
		if covered[v] |= covered[a.link[v].parent]; covered[v] != 0 || scores[v] <= 0 {
			continue
		}
		covered[v], list, total = 1, append(list, v), total+float64(scores[v])
		for w := a.link[v].parent; a.onCycle[v] && w != v; w = a.link[w].parent {
			covered[w] = 1
		}
	}
	clear(covered)
	least := float32(urgent * total / float64(len(list)-light))
	return list[:light+len(slices.DeleteFunc(list[light:], func(v int32) bool { return scores[v] < least }))]
}

// discharge sends what is pending at a light node on its way.
func (a *ascent) discharge(v int32) {
	surplus := a.pending[v]
	a.pending[v], a.shares = 0, a.shares[:0]
	a.share(v, surplus)
	theta, at := a.block(0, len(a.shares), 1, none, false)
	if a.move(theta); at != none {
		blocked := a.shares[at]
		a.drop(blocked.node, blocked.rate > 0)
		a.evert(v, blocked.node)
		a.raise(a.collect(v), (1-theta)*surplus)
	}
}

// mend drops the arc of v if it is still beyond a bound, and finds other ways for the excess.
func (a *ascent) mend(v int32) {
	arc := &a.arc[v]
	if !(arc.beyond() > a.dust) {
		return
	}
	a.drop(v, arc.flow > arc.upper)
	tree := a.collect(v)
	for _, w := range slices.Backward(tree[1:]) {
		a.passOn(w)
	}
	surplus := a.pending[v]
	a.pending[v] = 0
	a.raise(tree, surplus)
}
