package cloud

import (
	"math"
	"math/bits"
	"sync"

	"github.com/gainflow/gainflow/pkg/network"
)

// query is a search of a field from one place, for the points at which rate·distance + value + base is below bar.
type query struct {
	*field
	from            vector
	rate, base, bar float64
	reach           float64
	// order says, a bit for each level, which of two equally good boxes comes first.
	order uint64
	// hit is told of each such point, or one within rounding of it, with a lower bound on that sum. It may lower bar.
	hit func(at *point, sum float64)
}

// bound returns a sum that no point in box k is below. It is +Inf if all are out of reach.
func (q *query) bound(k int) float64 {
	b, f := &q.boxes[k], &q.floors[k]
	d, rate, flat := b.centre.minus(q.from), q.rate, f.least+q.base
	if q.rates != nil {
		rate = f.rate
	}
	if q.reach <= math.MaxFloat64 {
		if gap, _ := q.shape.tangent(d.abs().times(1 - rounding).minus(b.half).atLeast(vector{})); gap > q.reach {
			return math.Inf(1)
		}
	}
	if rate < 0 && q.curve == 0 {
		cost := rate * min(q.reach, q.shape.most(d.abs().plus(b.half)))
		return flat + cost - rounding*(math.Abs(f.least)+math.Abs(q.base)-cost)
	}
	distance, gradient := q.shape.tangent(d)
	gradient = gradient.times(rate)
	cost, tilt, size := rate*distance, gradient.plus(f.tilt), gradient.abs().dot(b.half)
	dip := tilt.abs().dot(b.half)
	if q.shape == halfSquare || q.shape == greatCircle {
		outward := tilt.dot(b.centre)
		dip = min(dip, tilt.minus(b.centre.times(outward)).abs().dot(b.half)+math.Abs(outward)*b.thickness-outward*b.depth)
	}
	tilted := (f.height + q.base) + cost - dip - rounding*(math.Abs(q.base)+math.Abs(cost)+size)
	if rate >= 0 && !q.lossy && flat > tilted {
		return flat
	}
	return tilted
}

// descend searches box k, the more promising half first.
func (q *query) descend(k int) {
	if q.isLeaf(k) {
		q.scan(&q.boxes[k])
		return
	}
	first := 2*k + int(q.order>>bits.Len(uint(k))&1)
	second := first ^ 1
	sooner, later := q.bound(first), q.bound(second)
	if later < sooner-tied*math.Abs(later) {
		first, second, sooner, later = second, first, later, sooner
	}
	if !(sooner >= q.bar) {
		q.descend(first)
	}
	if !(later >= q.bar) {
		q.descend(second)
	}
}

func (q *query) scan(b *box) {
	for k := b.from; k < b.to; k++ {
		at, rate := &q.points[k], q.rate
		if q.rates != nil {
			rate = q.rates[k]
		}
		d := at.minus(q.from)
		distance := d.dot(d)
		switch {
		case rate < 0:
			distance = q.shape.most(d)
		case q.shape != square:
			distance, _ = q.shape.tangent(d)
		}
		cost := rate * distance
		sum := q.values[k] + q.base + cost - rounding*math.Abs(cost)
		if q.lossy {
			sum -= rounding * (math.Abs(q.base) + math.Abs(q.values[k]))
		}
		if !(sum >= q.bar) {
			q.hit(at, sum)
		}
	}
}

// forest is the two trees of a cloud in few dimensions.
type forest struct{ sources, sinks *tree }

func newForest(r *network.Routes) *forest {
	return &forest{newTree(r, r.Sources), newTree(r, r.Sinks)}
}

// at returns the search in which each source of a part asks the tree of sinks, and as large a share of the sinks asks
// the tree of sources. Parts go by the trees' order, so that one query leaves in the cache what the next needs.
func (f *forest) at(p *pass) func(int, sieve) {
	ofSinks := sync.OnceValue(func() *field { return newField(p, f.sinks, true) })
	ofSources := sync.OnceValue(func() *field { return newField(p, f.sources, false) })
	return func(part int, into sieve) {
		sources, sinks := f.sources.points, f.sinks.points
		from, to := part*p.perPart, min((part+1)*p.perPart, len(sources))
		a := asker{pass: p, sieve: into}
		a.ask(ofSinks, sources[from:to], true)
		a.ask(ofSources, sinks[from*len(sinks)/len(sources):to*len(sinks)/len(sources)], false)
	}
}

// asker turns what queries hit into routes. It ranks those of one query itself, and gives the sieve only the best.
type asker struct {
	*pass
	sieve
	best []route // in order
}

type route struct {
	i, j            int
	slope, distance float64
}

func (a *asker) ask(f func() *field, points []point, areSources bool) {
	q, own := &query{rate: a.prices.Weight, reach: a.reach}, 0
	q.hit = func(at *point, _ float64) {
		r := route{i: own, j: int(at.rank)}
		if !areSources {
			r.i, r.j = r.j, r.i
		}
		switch r.slope, r.distance = a.exact(r.i, r.j); {
		case r.slope >= q.bar:
		case a.ranks():
			q.bar = min(q.bar, a.keep(r))
		default:
			a.take(r.i, r.j, r.slope, r.distance)
			q.bar = a.sourceBar(own)
		}
	}
	for _, at := range points {
		own, q.from, q.order, a.best = int(at.rank), at.vector, a.scramble(int(at.node)), a.best[:0]
		if areSources {
			q.base, q.bar = -a.dual(at.node), a.sourceBar(own)
		} else {
			q.base, q.bar, q.rate = a.dual(at.node), a.sinkBar(own), a.rate(at.node)
		}
		if math.IsInf(q.bar, -1) {
			continue
		}
		q.field = f()
		q.descend(1)
		for _, r := range a.best {
			a.take(r.i, r.j, r.slope, r.distance)
		}
	}
}

// keep adds a route to the best, and returns the bar that they set.
func (a *asker) keep(r route) float64 {
	if len(a.best) < a.prices.PerNode {
		a.best = append(a.best, r)
	}
	k := len(a.best) - 1
	for ; k > 0 && a.best[k-1].slope > r.slope; k-- {
		a.best[k] = a.best[k-1]
	}
	if a.best[k] = r; len(a.best) < a.prices.PerNode {
		return math.Inf(1)
	}
	return a.bar(a.best[len(a.best)-1].slope)
}
