package basis

import (
	"cmp"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/price"
)

// leastRate is the rate, relative to the row's entries at the column's ends, below which a column is no pivot.
const leastRate = 1e-9

// breakpoint is a column that can mend the leaving arc.
type breakpoint struct {
	column int32
	// ratio is how far the duals can move before its reduced cost changes sign, and mends is how much it can mend.
	ratio, mends float64
}

// ratio is the dual ratio test for the arc of v, with long steps. It returns the columns whose whole range mends too
// little, which go to their other bounds, and the column that enters after them, or −1.
func (d *Dual) ratio(v int32, over float64) (flips []breakpoint, column int) {
	top := d.fillRow(v, -math.Copysign(1, over))
	need := math.Abs(over)
	points := d.scan(top, need)
	for k, w := d.b.link[top].size, top; k > 0; k, w = k-1, d.b.next[w] {
		d.row[w] = 0
	}
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Or(cmp.Compare(a.ratio, b.ratio), cmp.Compare(b.mends, a.mends)) })
	for k, point := range points {
		if need -= point.mends; need <= beyond*d.size[v] {
			return points[:k], int(point.column)
		}
	}
	return nil, -1
}

// fillRow computes the row for the arc of v, and returns the top of the subtree outside which it is 0.
func (d *Dual) fillRow(v int32, direction float64) (top int32) {
	b, row := d.b, d.row
	if top, row[v] = v, direction; b.onCycle[v] {
		top = b.root(v)
		gain, _ := b.aroundCycle(top)
		reaching := direction / (1 - gain)
		for w := top; w != v; w = b.above(w) {
			reaching *= b.pass[w].gain
		}
		row[top] = reaching
	}
	for k, w := b.link[top].size-1, b.next[top]; k > 0; k, w = k-1, b.next[w] {
		if row[w] = b.pass[w].gain * row[b.link[w].parent]; w == v {
			row[w] += direction
		}
	}
	return top
}

// scan lists the columns at a subtree that mend the leaving arc, up to the first that could mend all that it needs.
func (d *Dual) scan(top int32, need float64) []breakpoint {
	b, row, points, limit := d.b, d.row, d.breakpoints[:0], infinity
	signs, tails, heads, gains := b.Sign, b.Tail, b.Head, b.Gain
	for k, w := b.link[top].size, top; k > 0; k, w = k-1, b.next[w] {
		label := b.labelOf(w)
		columns := d.at[d.first[label]:d.first[label+1]]
		d.Scanned += int64(1 + len(columns))
		for _, j := range columns {
			if signs[j] == 0 {
				continue
			}
			out, in := row[tails[j]], row[heads[j]]
			if tails[j] != w && out != 0 {
				continue // its tail lists it
			}
			if gains != nil {
				in *= gains[j]
			}
			rate := float64(signs[j]) * (in - out)
			if rate < 0 && len(b.free) > 0 && b.isFree(int(j)) {
				signs[j], rate = -signs[j], -rate
			}
			if !(rate > leastRate*math.Abs(out)) {
				continue
			}
			slope := max(0, b.Slope(int(j), b.Dual, 1))
			if slope > limit*rate {
				continue
			}
			lower, upper := b.bounds(int(j))
			point := breakpoint{j, slope / rate, rate * (upper - lower)}
			if points = append(points, point); point.mends >= need {
				limit = point.ratio
			}
		}
	}
	d.breakpoints = points
	return slices.DeleteFunc(points, func(p breakpoint) bool { return p.ratio > limit })
}

func (c *columns) isFree(j int) bool {
	lower, upper := c.bounds(j)
	return math.IsInf(lower, -1) && math.IsInf(upper, 1)
}

// Wrong lists the columns whose reduced costs have the wrong sign, by more than floor.
func (d *Dual) Wrong(floor float64) (columns []int32) {
	const chunk = 1 << 10
	b := d.b
	b.AimFree()
	var found [chunk + price.Slack]int32
	var slopes [chunk + price.Slack]float64
	for from := 0; from < b.NumColumns(); from += chunk {
		count := b.Eligible(from, min(from+chunk, b.NumColumns()), b.Dual, 1, -floor, found[:], slopes[:])
		columns = append(columns, found[:count]...)
	}
	return columns
}

// Shift changes the costs of these columns, which are not basic, so that their reduced costs are 0. End undoes it.
func (d *Dual) Shift(columns []int32) {
	b := d.b
	if len(columns) == 0 {
		return
	}
	d.costs, d.shifted = b.Cost, append(d.shifted[:0], b.Cost...)
	b.Cost = d.shifted
	for _, j := range columns {
		b.Cost[j] -= float64(b.Sign[j]) * b.Slope(int(j), b.Dual, 1)
	}
}

// End restores the costs. Flows and duals are out of date until Refresh.
func (d *Dual) End() {
	if d.costs != nil {
		d.b.Cost, d.costs = d.costs, nil
	}
}
