package pricing

import (
	"cmp"
	"slices"
)

// alike is the factor within which speeds count as equal. Measurements are noisy, and moving a segment costs as
// much as pricing it many times.
const alike = 1.5

// bidder is what the plan needs to know of a worker.
type bidder struct {
	threads float64
	speed   float64 // 0 if unknown
	room    int64   // in arcs
	ready   []bool  // by segment
	lease   []int
}

// weights returns the bidders' relative speeds. One that has not been measured is taken to have typical threads.
func weights(bidders []bidder) []float64 {
	var perThread []float64
	for _, b := range bidders {
		if b.speed > 0 {
			perThread = append(perThread, b.speed/b.threads)
		}
	}
	typical := 1.0
	if slices.Sort(perThread); len(perThread) > 0 {
		typical = perThread[len(perThread)/2]
	}
	out := make([]float64, len(bidders))
	for w, b := range bidders {
		out[w] = typical * b.threads
		if b.speed > alike*out[w] || (b.speed > 0 && alike*b.speed < out[w]) {
			out[w] = b.speed
		}
	}
	return out
}

// targets shares arcs out in proportion to speed. What one bidder has no room for goes to the others.
func targets(arcs int, bidders []bidder) []float64 {
	weight, order, total := weights(bidders), make([]int, len(bidders)), 0.0
	for w := range order {
		order[w], total = w, total+weight[w]
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Compare(float64(bidders[a].room)/weight[a], float64(bidders[b].room)/weight[b])
	})
	out, left := make([]float64, len(bidders)), float64(arcs)
	for _, w := range order {
		out[w] = min(float64(bidders[w].room), left*weight[w]/max(total, weight[w]))
		left, total = left-out[w], total-weight[w]
	}
	return out
}

// plan returns each bidder's lease of the segments with these sizes. It moves as few segments as it can: a bidder keeps
// those that it has, up to slack times its fair share. A segment that nobody has room for is in no lease.
func plan(sizes []int, bidders []bidder, slack float64) [][]int {
	target, load := targets(sum(sizes), bidders), make([]int64, len(bidders))
	leases, given := make([][]int, len(bidders)), make([]bool, len(sizes))
	fits := func(w, i int) bool { return i < len(sizes) && !given[i] && load[w]+int64(sizes[i]) <= bidders[w].room }
	give := func(w, i int) {
		given[i], load[w], leases[w] = true, load[w]+int64(sizes[i]), append(leases[w], i)
	}
	keep := func(w, i int) {
		if fits(w, i) && float64(load[w]+int64(sizes[i]/2)) <= slack*target[w] {
			give(w, i)
		}
	}
	for w, b := range bidders {
		for _, i := range b.lease {
			if b.ready[i] {
				keep(w, i)
			}
		}
	}
	for i := range sizes {
		if w := neediest(target, load, func(w int) bool { return bidders[w].ready[i] }); w >= 0 {
			keep(w, i)
		}
	}
	for w, b := range bidders {
		for _, i := range b.lease {
			keep(w, i)
		}
	}
	for i := range sizes {
		if w := neediest(target, load, func(w int) bool { return fits(w, i) }); w >= 0 {
			give(w, i)
		}
	}
	for _, lease := range leases {
		slices.Sort(lease)
	}
	return leases
}

// neediest returns the bidder that is furthest below its target, of those that may, or −1.
func neediest(target []float64, load []int64, may func(w int) bool) int {
	best := -1
	for w := range target {
		if may(w) && (best < 0 || target[w]-float64(load[w]) > target[best]-float64(load[best])) {
			best = w
		}
	}
	return best
}

// lopsided reports whether any bidder's lease is so far past its fair share that moving segments will pay.
func lopsided(sizes []int, bidders []bidder) bool {
	leased := 0
	for _, b := range bidders {
		leased += countArcs(sizes, b.lease)
	}
	for w, target := range targets(leased, bidders) {
		if lease := bidders[w].lease; len(lease) > 0 && float64(countArcs(sizes, lease)-sizes[lease[0]]/2) > alike*target {
			return true
		}
	}
	return false
}

func countArcs(sizes []int, segments []int) (arcs int) {
	for _, i := range segments {
		arcs += sizes[i]
	}
	return arcs
}

func sum(sizes []int) (arcs int) {
	for _, size := range sizes {
		arcs += size
	}
	return arcs
}
