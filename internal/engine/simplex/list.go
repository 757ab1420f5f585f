package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/price"
)

// view is all that pricing needs, as of the start of a batch of pivots. The duals and signs that it points to
// go on changing. One that is out of date gives poor candidates, but is safe to read.
type view struct {
	arcs   price.Arcs
	dual   []float64
	weight float64
	// floor is the slope that a column must be below to count.
	floor float64
	// block is how many columns are priced for each pivot, at least.
	block int
	// patience is how many may be priced in vain before the objective counts as done.
	patience int
	// basis and locks are for threads that pivot, to prefetch from.
	basis *basis.Basis
	locks basis.Locks
}

func (v *view) slope(j int32) float64 { return v.arcs.Slope(int(j), v.dual, v.weight) }

// candidate is a column that lowered the objective when it was last priced.
type candidate struct {
	column int32
	slope  float64
}

// listSize is the length beyond which a list takes longer to price again than it saves in pivots.
const listSize = 24

// list is a candidate list: the best few columns seen of late.
type list struct {
	items [listSize]candidate
	size  int
	worst int
}

// review prices the list again, and drops what no longer counts.
func (l *list) review(v *view) {
	kept, worst := 0, math.Inf(-1)
	for _, c := range l.items[:l.size] {
		if c.slope = v.slope(c.column); c.slope < v.floor {
			if c.slope > worst {
				l.worst, worst = kept, c.slope
			}
			l.items[kept] = c
			kept++
		}
	}
	l.size = kept
}

// limit returns the slope that a column must be below to be worth offering.
func (l *list) limit(v *view) float64 {
	if 2*l.size > listSize {
		return l.items[l.worst].slope
	}
	return v.floor
}

// offer adds a candidate, if need be in place of the worst.
func (l *list) offer(c candidate) {
	if l.size < listSize {
		if l.size == 0 || c.slope > l.items[l.worst].slope {
			l.worst = l.size
		}
		l.items[l.size] = c
		l.size++
		return
	}
	if c.slope >= l.items[l.worst].slope {
		return
	}
	l.items[l.worst] = c
	worst := c.slope
	for k, c := range l.items[:l.size] {
		if c.slope > worst {
			l.worst, worst = k, c.slope
		}
	}
}

// take removes the best candidate and returns its column, or −1.
func (l *list) take() int {
	if l.size == 0 {
		return -1
	}
	best, slope := 0, 0.0
	for k, c := range l.items[:l.size] {
		if c.slope < slope {
			best, slope = k, c.slope
		}
	}
	j := l.items[best].column
	l.size--
	if l.items[best] = l.items[l.size]; l.worst == l.size {
		l.worst = best
	}
	return int(j)
}
