package basis

import (
	"cmp"
	"math"
	"slices"
)

const (
	// leastRate is the rate, relative to the row's entries at the column's ends, below which a column is no pivot.
	leastRate = 1e-9
	// sweptPerScanned is how many columns the pricing kernel takes in the time that scan needs for one.
	sweptPerScanned = 8
	// stepMargin is how far the guess at a step is above the usual one.
	stepMargin = 32
	// A sweep that finds too little is tried again with a step that is furtherStep times as long, up to sweepTries times.
	furtherStep, sweepTries = 16, 3
)

// breakpoint is a column that can mend the leaving arc.
type breakpoint struct {
	column int32
	// ratio is how far the duals can move before its reduced cost changes sign, and mends is how much it can mend.
	ratio, mends float64
}

// ratio is the dual ratio test for the arc of v, with long steps. It returns the columns whose whole range mends too
// little, which go to their other bounds, and the column that enters after them, or −1.
func (d *Dual) ratio(v int32, over float64) (flips []breakpoint, column int) {
	b := d.b
	d.fillRow(v, -math.Copysign(1, over))
	defer func() {
		for _, w := range d.below {
			d.row[w] = 0
		}
	}()
	need := math.Abs(over) - beyond*d.size[v]
	if 2*len(d.below)*sweptPerScanned > len(b.link) && len(b.link) > dualChunk && len(b.free) == 0 {
		for try, step := 0, d.step; try < sweepTries && step > 0; try, step = try+1, step*furtherStep {
			d.sweep(step, need)
			if flips, column = d.choose(need); column >= 0 {
				return flips, column
			}
		}
	}
	d.scan(need)
	if flips, column = d.choose(need); column < 0 && !d.Stuck {
		d.Conflict = make([]float64, len(b.link))
		for _, w := range d.below {
			d.Conflict[b.labelOf(w)] = 0 - d.row[w]
		}
	}
	return flips, column
}

// choose passes the breakpoints in order, until one mends what is left.
func (d *Dual) choose(need float64) (flips []breakpoint, column int) {
	points := slices.DeleteFunc(d.breakpoints, func(p breakpoint) bool { return p.ratio > d.limit })
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Or(cmp.Compare(a.ratio, b.ratio), cmp.Compare(b.mends, a.mends)) })
	for k, point := range points {
		if need -= point.mends; need <= 0 {
			if point.ratio > 0 {
				d.step = math.Sqrt(cmp.Or(d.step, point.ratio) * stepMargin * point.ratio)
			}
			return points[:k], int(point.column)
		}
	}
	return nil, -1
}

// fillRow computes the row for the arc of v, and lists the subtree outside which it is 0.
func (d *Dual) fillRow(v int32, direction float64) {
	b, row, top := d.b, d.row, v
	if row[v] = direction; b.onCycle[v] {
		top = b.root(v)
		gain, _ := b.aroundCycle(top)
		reaching := direction / (1 - gain)
		for w := top; w != v; w = b.above(w) {
			reaching *= b.pass[w].gain
		}
		row[top] = reaching
	}
	below, links, passes, next := d.below[:b.link[top].size], b.link, b.pass, b.next
	below[0] = top
	for k, w := 1, next[top]; k < len(below); k, w = k+1, next[w] {
		if below[k], row[w] = w, passes[w].gain*row[links[w].parent]; w == v {
			row[w] += direction
		}
	}
	d.below = below
	d.Scanned += int64(len(below))
}

// scan collects the breakpoints among the columns at the row's subtree.
func (d *Dual) scan(need float64) {
	b, row := d.b, d.row
	signs, tails := b.Sign, b.Tail
	d.breakpoints, d.limit = d.breakpoints[:0], infinity
	for _, w := range d.below {
		label := b.labelOf(w)
		columns := d.at[d.first[label]:d.first[label+1]]
		d.Scanned += sweptPerScanned * int64(len(columns))
		for _, j := range columns {
			if signs[j] != 0 && (tails[j] == w || row[tails[j]] == 0) { // else its tail lists it
				d.consider(j, need)
			}
		}
	}
}

// sweep collects the breakpoints up to a step, for a large subtree: they are the columns that would be eligible
// after it, which the pricing kernel finds faster among all columns than scan does among those at the subtree.
func (d *Dual) sweep(step, need float64) {
	b := d.b
	d.trial = append(d.trial[:0], b.Dual...)
	for _, w := range d.below {
		d.trial[w] -= step * d.row[w]
	}
	d.breakpoints, d.limit = d.breakpoints[:0], step
	d.Scanned += int64(len(b.Sign))
	d.eachEligible(d.trial, leastRate*step, func(columns []int32) {
		for _, j := range columns {
			d.consider(j, need)
		}
	})
}

// consider makes column j a breakpoint if it mends the leaving arc, and comes before one that mends it all.
func (d *Dual) consider(j int32, need float64) {
	b := d.b
	out, in := d.row[b.Tail[j]], d.row[b.Head[j]]
	if b.Gain != nil {
		in *= b.Gain[j]
	}
	rate := float64(b.Sign[j]) * (in - out)
	if len(b.free) > 0 && rate < 0 && b.isFree(int(j)) {
		b.Sign[j], rate = -b.Sign[j], -rate
	}
	if !(rate > leastRate*math.Abs(out)) {
		return
	}
	slope := b.Slope(int(j), b.Dual, 1)
	if slope > d.limit*rate {
		return
	}
	lower, upper := b.bounds(int(j))
	point := breakpoint{j, max(0, slope) / rate, rate * (upper - lower)}
	if d.breakpoints = append(d.breakpoints, point); point.mends >= need {
		d.limit = point.ratio
	}
}

// eachEligible visits, a few at a time, the columns whose slope under these duals is below −floor.
func (d *Dual) eachEligible(dual []float64, floor float64, visit func(columns []int32)) {
	b, found, slopes := d.b, d.found[:], d.slopes[:]
	for from := 0; from < b.NumColumns(); from += dualChunk {
		visit(found[:b.Eligible(from, min(from+dualChunk, b.NumColumns()), dual, 1, -floor, found, slopes)])
	}
}

func (c *columns) isFree(j int) bool {
	lower, upper := c.bounds(j)
	return math.IsInf(lower, -1) && math.IsInf(upper, 1)
}
