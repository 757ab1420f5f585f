package basis

import (
	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

const (
	// followedSize is the largest subtree whose columns are looked at again straight after its duals have moved.
	followedSize = 64
	// mostSweeps bounds the looks at all columns. Twenty mostly do.
	mostSweeps = 100
	// endlessPivots for each node are far more than it takes, unless they cycle.
	endlessPivots = 2
)

// isEligible reports whether column j improves the objective by more than rounding could.
func (b *Basis) isEligible(j int, floor float64) bool {
	slope := b.Slope(j, b.Dual, 1)
	return slope < floor && slope < -tolerance.ClearSlope*b.Terms(j)
}

// isEndless reports whether column j has no other bound to go to.
func (b *Basis) isEndless(j int) bool {
	lower, upper := b.bounds(j)
	return !(upper-lower < b.distant)
}

// eachBelow visits the columns whose slopes are below a floor.
func (b *Basis) eachBelow(floor float64, visit func(j int)) {
	const chunk = 1024
	var columns [chunk + price.Slack]int32
	var slopes [chunk + price.Slack]float64
	for from := 0; from < len(b.Sign); from += chunk {
		for _, j := range columns[:b.Eligible(from, min(from+chunk, len(b.Sign)), b.Dual, 1, floor, columns[:], slopes[:])] {
			visit(int(j))
		}
	}
}

// enterEndless makes primal pivots until no endless column is eligible, since no choice of bounds would make the duals
// feasible then. Along a stem each of those pivots makes only the next column eligible, so it follows them up at once.
// It takes them in the order in which they arose: the latest first can take exponentially many.
func (a *ascent) enterEndless(floor float64) {
	p, most := a.NewPivot(), endlessPivots*int64(a.ground)
	var now, next []int32
	for sweep, before := 0, int64(-1); sweep < mostSweeps && p.Work.Pivots > before; sweep++ {
		before, a.looked = p.Work.Pivots, a.looked+int64(len(a.Sign)/8)
		a.eachBelow(floor, func(j int) { now = append(now, int32(j)) })
		for ; len(now) > 0; now, next = next, now[:0] {
			for _, j := range now {
				a.looked++
				if j := int(j); p.Work.Pivots < most && a.goesOn() && a.isEligible(j, floor) && a.isEndless(j) && p.Ratio(j) {
					next = a.listEligible(next, a.pivot(p))
				}
			}
		}
	}
	a.work.Add(&p.Work)
}

// pivot carries out what Ratio has found, and returns what Update does.
func (a *ascent) pivot(p *Pivot) (top int32) {
	leaving := int32(artificial)
	if p.leg != entering {
		leaving = a.arc[p.legs[p.leg][p.index].node].column
	}
	top = p.Update()
	p.Reprice(top)
	if a.revise(p.column); leaving != artificial {
		a.revise(int(leaving))
	}
	if top >= 0 {
		a.looked += int64(a.link[top].size)
	}
	for _, leg := range &p.legs {
		a.looked += int64(len(leg))
	}
	return top
}

// listEligible appends the columns of the eligible bundles in a subtree, if that is small.
func (a *ascent) listEligible(list []int32, top int32) []int32 {
	if top < 0 || a.link[top].size > followedSize {
		return list
	}
	for v, left := top, a.link[top].size; left > 0; v, left = a.next[v], left-1 {
		for _, b := range a.bundles[a.first[v]:a.first[v+1]] {
			gap := a.Dual[v] - b.gain*a.Dual[b.other]
			for j, more := b.column, gap > b.costs[0] || gap < b.costs[1]; more; j, more = j+1, a.continues(int(j)+1) {
				list = append(list, j)
			}
		}
	}
	return list
}
