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
)

// isEligible reports whether column j improves the objective by more than rounding could.
func (b *Basis) isEligible(j int) bool {
	slope := b.Slope(j, b.Dual, 1)
	return slope < 0 && slope < -tolerance.ClearSlope*b.Terms(j)
}

// isEndless reports whether column j has no other bound to go to.
func (b *Basis) isEndless(j int) bool {
	lower, upper := b.bounds(j)
	return !(upper-lower < b.distant)
}

// eachFalling visits the columns whose slopes are negative.
func (b *Basis) eachFalling(visit func(j int)) {
	const chunk = 1024
	var columns [chunk + price.Slack]int32
	var slopes [chunk + price.Slack]float64
	for from := 0; from < len(b.Sign); from += chunk {
		for _, j := range columns[:b.Eligible(from, min(from+chunk, len(b.Sign)), b.Dual, 1, 0, columns[:], slopes[:])] {
			visit(int(j))
		}
	}
}

// enterEndless makes primal pivots until no endless column is eligible, since no choice of bounds would make the duals
// feasible then. Along a stem each of those pivots makes only the next column eligible, so it follows them up at once.
func (a *ascent) enterEndless() {
	p := a.NewPivot()
	var waiting []int32
	for sweep, before := 0, int64(-1); sweep < mostSweeps && p.Work.Pivots > before && a.goesOn(); sweep++ {
		before, a.looked = p.Work.Pivots, a.looked+int64(len(a.Sign)/8)
		a.eachFalling(func(first int) {
			for waiting = append(waiting[:0], int32(first)); len(waiting) > 0 && a.goesOn(); {
				j := int(waiting[len(waiting)-1])
				if waiting, a.looked = waiting[:len(waiting)-1], a.looked+1; a.isEligible(j) && a.isEndless(j) && p.Ratio(j) {
					waiting = a.listEligible(waiting, a.pivot(p))
				}
			}
		})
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
