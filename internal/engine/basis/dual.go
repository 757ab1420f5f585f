package basis

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/price"
)

const (
	// beyond is how far past a bound, relative to the largest flow at its node, an arc must be to leave.
	// It is inside what Refresh takes for rounding, so that no repair follows the dual simplex.
	beyond = 5e-13
	// leavingChoice is how many arcs that are beyond a bound are compared for each pivot.
	leavingChoice = 64
	// dualChunk is how many columns are priced at a time.
	dualChunk = 1 << 10
)

// Dual is the dual simplex method. It keeps every reduced cost's sign while it brings the basic arcs within their
// bounds, so it suits a basis that was optimal before supplies or bounds changed. It only ever prepares a basis: the
// primal simplex goes on from whatever it leaves, and has the last word.
type Dual struct {
	p *Pivot
	b *Basis
	// Scanned counts the work of the ratio tests, in columns priced.
	Scanned int64
	// Stuck is true once an arc could not be mended: the network is infeasible, or rounding is in the way.
	Stuck bool
	// Conflict, if not nil, is the row of the first such arc as a Farkas vector, in the network's order of nodes.
	Conflict []float64

	// The columns at the network's node v are at[first[v]:first[v+1]]. Renumbering the nodes does not change them.
	first, at []int32
	// row is a row of the basis's inverse: how much of a surplus at each node passes through the leaving arc,
	// in the direction that mends it. It is 0 between pivots.
	row []float64
	// size is the largest term of each node's balance.
	size []float64
	// astray lists, once each, the nodes whose arcs may be beyond a bound, and next is where to look first.
	astray []int32
	listed []bool
	next   int

	// below lists the subtree outside which row is 0.
	below []int32
	// breakpoints are those of one ratio test, of which none past limit matters.
	breakpoints []breakpoint
	limit       float64
	// step is a guess at how far the duals will move, and trial holds them as they would then be.
	step   float64
	trial  []float64
	found  [dualChunk + price.Slack]int32
	slopes [dualChunk + price.Slack]float64

	// costs holds the true costs while shifted ones are in their place.
	costs, shifted []float64
}

// NewDual returns the dual simplex that pivots with p. It must come before the first Renumber.
func (p *Pivot) NewDual() *Dual {
	b, n := p.b, p.b.NumNodes()
	d := &Dual{p: p, b: b, row: make([]float64, n+1), size: make([]float64, n+1), listed: make([]bool, n), below: make([]int32, n)}
	d.first, d.at = ColumnsByNode(&b.Arcs, b.ground)
	return d
}

// Holds reports whether every basic arc still joins the same two nodes, which a change of its gain can undo.
func (d *Dual) Holds() bool {
	b := d.b
	for v := range b.ground {
		if j := b.arc[v].column; j != artificial {
			if col := b.column(int(j)); (col.tail != v || col.head != b.above(v)) && (col.head != v || col.tail != b.above(v)) {
				return false
			}
		}
	}
	return true
}

// Begin seals the artificial arcs, computes the duals and the flows, which may be beyond their bounds, and returns how
// many are. It returns false if the basis is singular.
func (d *Dual) Begin() (astray int, ok bool) {
	b := d.b
	b.Weight, d.Stuck, d.Conflict = 1, false, nil
	b.reload()
	b.eachArtificial(func(_ int32, a *basicArc) { a.lower, a.upper = 0, 0 })
	b.open = b.open[:0]
	if !d.solveFlows() {
		return 0, false
	}
	b.repriceAll()
	clear(d.listed)
	d.astray, d.next = d.astray[:0], 0
	for v := range b.ground {
		d.note(v)
	}
	return len(d.astray), true
}

// solveFlows sends every surplus up its tree, whatever the bounds.
func (d *Dual) solveFlows() bool {
	b, surplus, size := d.b, d.row, d.size
	defer clear(surplus)
	add := func(v int32, x float64) {
		if surplus[v] += x; math.Abs(x) > size[v] {
			size[v] = math.Abs(x)
		}
	}
	clear(size)
	for v := range b.ground {
		add(v, b.supply[b.labelOf(v)])
	}
	b.eachResting(0, len(b.Sign), func(j int, x float64) {
		col := b.column(j)
		add(col.tail, -col.take*x)
		add(col.head, col.gain*x)
	})
	for root := range b.ground {
		if b.link[root].parent >= 0 {
			continue
		}
		for v := b.prev[root]; v != root; v = b.prev[v] {
			parent := b.link[v].parent
			b.arc[v].flow = surplus[v]
			add(parent, surplus[v]*b.pass[v].gain)
			size[parent] = max(size[parent], math.Abs(size[v]*b.pass[v].gain))
		}
		if b.arc[root].flow = surplus[root]; !b.onCycle[root] {
			continue
		}
		gain, _ := b.aroundCycle(root)
		if !(math.Abs(1-gain) > cancellation && math.Abs(gain) <= 1) {
			return false
		}
		b.arc[root].flow /= 1 - gain
		for v, round := b.above(root), b.arc[root].flow*b.pass[root].gain; v != root; v = b.link[v].parent {
			b.arc[v].flow += round
			round *= b.pass[v].gain
		}
	}
	return true
}

// excess returns how far the arc of v is above its upper bound or, if negative, below its lower. Rounding is none.
func (d *Dual) excess(v int32) float64 {
	a := &d.b.arc[v]
	if a.flow >= a.lower && a.flow <= a.upper {
		return 0
	}
	over := a.flow - a.upper
	if a.flow < a.lower {
		over = a.flow - a.lower
	}
	if !(math.Abs(over) > beyond*d.size[v]) {
		return 0
	}
	return over
}

func (d *Dual) note(v int32) {
	if d.excess(v) != 0 && !d.listed[v] {
		d.listed[v], d.astray = true, append(d.astray, v)
	}
}

// Astray returns how many arcs are beyond a bound.
func (d *Dual) Astray() (count int) {
	for _, v := range d.astray {
		if d.excess(v) != 0 {
			count++
		}
	}
	return count
}

// leaving returns the node whose arc should leave, or −1. It is steepest edge pricing, since the squared length of
// a row of the inverse is about the size of its subtree.
func (d *Dual) leaving() int32 {
	best, most := int32(-1), 0.0
	for seen := 0; seen < min(leavingChoice, len(d.astray)); {
		if d.next >= len(d.astray) {
			d.next = 0
		}
		v := d.astray[d.next]
		over := d.excess(v)
		if over == 0 {
			last := len(d.astray) - 1
			d.listed[v], d.astray[d.next], d.astray = false, d.astray[last], d.astray[:last]
			continue
		}
		top := v
		if d.b.onCycle[v] {
			top = d.b.root(v)
		}
		if merit := over * over / float64(d.b.link[top].size); merit >= most {
			best, most = v, merit
		}
		d.next, seen = d.next+1, seen+1
	}
	return best
}

// Pivot brings one arc back to its bound. It returns false if none is left that can be.
func (d *Dual) Pivot() bool {
	v := d.leaving()
	if v < 0 {
		return false
	}
	over := d.excess(v)
	flips, j := d.ratio(v, over)
	for _, flip := range flips {
		d.flip(int(flip.column))
	}
	if j < 0 || !d.exchange(v, j, over > 0) {
		d.size[v], d.Stuck = infinity, true // so it is left alone
	}
	return true
}

// flip moves column j to its other bound.
func (d *Dual) flip(j int) {
	p := d.p
	p.trace(j)
	lower, upper := d.b.bounds(j)
	p.leg, p.theta = entering, upper-lower
	p.Update()
	p.Work.Pivots--
	d.notePath()
}

// exchange enters column j as far as it takes to bring the arc of v to its upper or lower bound, where that leaves.
func (d *Dual) exchange(v int32, j int, atUpper bool) bool {
	p, b := d.p, d.b
	p.trace(j)
	for leg, steps := range &p.legs {
		index := slices.IndexFunc(steps, func(s step) bool { return s.node == v })
		if index < 0 {
			continue
		}
		a, rate := b.arc[v], steps[index].rate
		if rate == 0 || (rate < 0) != atUpper {
			return false
		}
		if p.leg, p.index, p.theta = leg, index, (a.lower-a.flow)/rate; atUpper {
			p.theta = (a.upper - a.flow) / rate
		}
		p.Reprice(p.Update())
		if a.column != artificial {
			b.Sign[a.column] = -b.Sign[a.column] // Update takes it to have come from within its bounds
		}
		d.notePath()
		return true
	}
	return false
}

func (d *Dual) notePath() {
	for _, steps := range &d.p.legs {
		for _, s := range steps {
			if a := &d.b.arc[s.node]; a.flow < a.lower || a.flow > a.upper {
				d.note(s.node)
			}
		}
	}
}
