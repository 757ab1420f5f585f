package simplex

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
)

const (
	// focusBlock is the block from which pivots cost so much that making a focus for them pays.
	focusBlock = 6000
	// So it does from bushyBlock on if pivots update leafy times as many duals as their paths have arcs, and one
	// in every sweeping of all.
	bushyBlock, leafy, sweeping = 500, 16, 100
	// leastYield is how many pivots a round may be counted on for.
	leastYield = 150
	// pathNodeEffort is what a node on the chosen columns' paths costs in opening and closing a focus, in columns priced.
	pathNodeEffort = 40
	// pivotEffort is what even the cheapest pivot costs.
	pivotEffort = 200
	// slopeSample is how many slopes are looked at to find the limit for being chosen.
	slopeSample = 2048
	// leastChosen is the smallest number of columns to choose.
	leastChosen = 256
)

// focus makes costly pivots in a small basis that stands for the large one: see basis.Focus. Each round chooses the
// columns with the lowest slopes, among them some that are not eligible yet, and pivots until those are spent.
type focus struct {
	*basis.Focus
	allowed bool
	pivot   *basis.Pivot
	scan    scanner
	// size is how many columns to choose. It is kept where a round's pivots cost about as much as the rest of it.
	size int
	// resume is the effort at which another round is worth trying, after one that did worse than plain pivots.
	resume int64
	// chosen is put together from what the threads find in each stretch.
	chosen    []int32
	stretches [][]int32
	sample    []float64
}

// AllowFocus lets the solve gather costly pivots, and make them in a smaller basis.
func (s *Simplex) AllowFocus() { s.focus.allowed = true }

func (f *focus) pays(s *Simplex) bool {
	block, work := s.pace.block, s.pivot.Work
	if !f.allowed || block < bushyBlock || s.pivot.Shuffle != 0 || s.Effort() < f.resume {
		return false
	}
	if work.Duals > leafy*work.PathArcs && sweeping*block > float64(s.b.NumNodes()) {
		return true
	}
	return block > focusBlock && leastYield*block > float64(s.b.NumColumns()+2*s.b.NumNodes())
}

// round leaves it to the engines to find that no column is eligible, or that one is not blocked.
func (f *focus) round(s *Simplex) stop {
	if f.Focus == nil {
		f.Focus = s.b.NewFocus()
		f.pivot, f.size = f.Inner.NewPivot(), max(leastChosen, s.b.NumNodes()/32)
	}
	s.clock.start()
	f.choose(s)
	s.clock.lap(&s.clock.price)
	overhead := int64(s.b.NumColumns() + 2*s.b.NumNodes() + pathNodeEffort*f.Open(f.chosen))
	s.clock.lap(&s.clock.ratio)
	spent := f.improve(s.view.floor, 2*overhead, &s.clock)
	work := &f.pivot.Work
	work.Duals += int64(f.Close())
	s.clock.lap(&s.clock.update)
	if spent < overhead {
		f.size = min(f.size*5/4, max(leastChosen, s.b.NumNodes()/8))
	} else {
		f.size = max(f.size*4/5, leastChosen)
	}
	lost := overhead + spent - int64(2*s.pace.block)*work.Pivots
	s.fresh = false
	s.pivot.Work.Add(work)
	s.pace.seen, s.scan.priced = s.pivot.Work, s.scan.priced+f.scan.priced+int64(s.b.NumColumns())
	f.resume = s.Effort() + 2*lost
	return batchOver
}

// choose lists the columns of the next round. It takes about as many from each stretch, since the lowest slopes of
// all tend to be those of one subtree, which a single pivot spoils.
func (f *focus) choose(s *Simplex) {
	b, v, m := s.b, &s.view, s.b.NumColumns()
	f.sample = f.sample[:0]
	for j := range basis.Sample(m, slopeSample) {
		if b.Sign[j] != 0 {
			f.sample = append(f.sample, v.slope(int32(j)))
		}
	}
	slices.Sort(f.sample)
	eligible, _ := slices.BinarySearch(f.sample, v.floor)
	limit := math.Inf(1)
	if k := eligible + f.size*min(slopeSample, m)/m; k < len(f.sample) {
		limit = max(f.sample[k], 0)
	}
	if f.stretches == nil {
		f.stretches = make([][]int32, m/sweepStretch+1)
	}
	s.team.each(m, sweepStretch, func(from, to int) {
		list := &f.stretches[from/sweepStretch]
		*list = v.lowest((*list)[:0], from, to, limit, 2*f.size*sweepChunk/m+1)
	})
	f.chosen = slices.Grow(f.chosen[:0], 2*f.size)
	for _, list := range f.stretches {
		f.chosen = append(f.chosen, list...)
	}
}

// lowest appends, of each chunk of the columns in [first, last), about so many whose slopes are lowest and below a limit.
func (v *view) lowest(list []int32, first, last int, limit float64, quota int) []int32 {
	var columns [sweepChunk + price.Slack]int32
	var slopes [sweepChunk + price.Slack]float64
	for from := first; from < last; from += sweepChunk {
		found := 0
		for k, j := range columns[:v.arcs.Eligible(from, min(last, from+sweepChunk), v.dual, v.weight, limit, columns[:], slopes[:])] {
			if v.arcs.Sign[j] != 0 {
				columns[found], slopes[found] = j, slopes[k]
				found++
			}
		}
		highest := roughRank(slopes[:found], quota)
		for k, j := range columns[:found] {
			if slopes[k] <= highest {
				list = append(list, j)
			}
		}
	}
	return list
}

// roughRank returns a value that about so many of the values are below.
func roughRank(values []float64, rank int) float64 {
	if rank >= len(values) {
		return math.Inf(1)
	}
	var some [15]float64
	for k := range some {
		some[k] = values[k*len(values)/len(some)]
	}
	slices.Sort(some[:])
	return some[rank*len(some)/len(values)]
}

// improve is the serial engine on the small basis, for up to about the given effort. It returns what it has spent.
func (f *focus) improve(floor float64, most int64, c *clock) (spent int64) {
	in, work := &f.Inner, &f.pivot.Work
	v := view{arcs: in.Arcs, dual: in.Dual, weight: 1, floor: floor, patience: math.MaxInt32, basis: in}
	f.scan.cover(newSegment(0, in.NumColumns()))
	f.scan.size, f.scan.priced = 0, 0
	for block, done := int64(0), len(f.chosen) == 0; !done && spent < most; spent = effort(*work) + f.scan.priced + pivotEffort*work.Pivots {
		before := effort(*work)
		v.block = leastBlock + int(block)
		for k := 0; k < localBatch && !done; k++ {
			j := f.scan.next(&v)
			c.lap(&c.price)
			if done = j < 0 || v.slope(int32(j)) >= -tolerance.ClearSlope*in.Terms(j) || !f.pivot.Ratio(j); !done {
				c.lap(&c.ratio)
				moved := f.pivot.Update()
				c.lap(&c.update)
				f.pivot.Reprice(moved)
				c.lap(&c.duals)
			}
		}
		block = (block + (effort(*work)-before)/localBatch) / 2
	}
	return spent
}
