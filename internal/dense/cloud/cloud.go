// Package cloud sweeps the routes between points without storing them. In up to three dimensions a spatial tree
// skips most routes. In more, a float32 matrix product rules most out.
//
// The slope of the route from source i to sink j, at the distance d, is
//
//	weight·d − y[i] + (1 − loss·d)·y[j]  =  rate[j]·d + y[j] − y[i],   rate[j] = weight − loss·y[j].
//
// Either way of sweeping passes a route over only if a lower bound on that slope, which allows for all rounding,
// is at or above the bar at both its ends. A node's bar falls below the limit of eligibility only once its list is
// full of eligible routes. So a sweep that finds no eligible route proves that there is none.
package cloud

import (
	"math"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/dense/tile"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// A part has from one tile's rows to mostPart sources, and there are about usualParts if that allows.
	mostPart, usualParts = 16 * tile.Rows, 64
	// tied is the share of its size by which a slope must beat the worst in a full list. Without it, each of
	// a billion equal slopes would be priced again in float64.
	tied = 0x1p-12
)

// Cloud is routes laid out for sweeping. They come in parts, each the routes from some sources to all sinks.
// It never changes, and is safe for concurrent use.
type Cloud struct {
	*network.Routes
	// perPart is how many sources a part has.
	perPart int
	// reach is the distance beyond which every route is closed, or +Inf.
	reach float64
	// One of these is set, unless there are no routes.
	forest *forest
	matrix *matrix
}

// Spatial reports whether routes are swept through a tree, which leaves too little work to be worth sharing.
func Spatial(r *network.Routes) bool { return r.Dimensions <= space }

// New lays routes out for sweeping.
func New(r *network.Routes) *Cloud {
	c := bare(r)
	switch {
	case r.Count() == 0:
	case Spatial(r):
		c.forest = newForest(r)
	default:
		c.matrix = newMatrix(r, tile.Best())
	}
	return c
}

func bare(r *network.Routes) *Cloud {
	c := &Cloud{Routes: r, perPart: perPart(len(r.Sources)), reach: 1 / r.Loss}
	if r.MaxDistance > 0 {
		c.reach = min(c.reach, r.MaxDistance)
	}
	const spare = 1e-12 // so that no rounding in a distance puts an open route out of reach

	c.reach = math.Abs(c.reach) * (1 + spare) // a loss of −0 is none
	return c
}

// Memory estimates the bytes that the Routes and the Cloud of so many points take.
func Memory(nodes, dimensions int) int64 {
	const perNode, perCoordinate = 200, 8 + 8 + 4
	return int64(nodes) * int64(perNode+perCoordinate*dimensions)
}

func perPart(sources int) int { return min(mostPart, (1+sources/usualParts/tile.Rows)*tile.Rows) }

// Parts returns the number of routes in each part of the Cloud of so many sources and sinks.
func Parts(sources, sinks int) (sizes []int) {
	for first, each := 0, perPart(sources); first < sources && sinks > 0; first += each {
		sizes = append(sizes, min(each, sources-first)*sinks)
	}
	return sizes
}

// Parts implements sweep.Parts.
func (c *Cloud) Parts() []int { return Parts(len(c.Sources), len(c.Sinks)) }

// At returns the pricer of the parts at these prices.
func (c *Cloud) At(prices *sweep.Prices) sweep.Pricer { return c.pass(prices) }

func (c *Cloud) pass(prices *sweep.Prices) *pass {
	p := &pass{Cloud: c, prices: prices}
	if c.forest != nil {
		p.search = c.forest.at(p)
	} else if c.matrix != nil {
		p.search = c.matrix.at(p)
	}
	return p
}

// pass is one sweep.
type pass struct {
	*Cloud
	prices *sweep.Prices
	// search gives a sieve the routes of a part that it may want.
	search func(part int, s sieve)
}

// sieve is where a search sends the routes that it cannot rule out. Sources and sinks are counted among their kind.
type sieve interface {
	// sourceBar and sinkBar return the slope that a route must be below to be wanted at that end.
	sourceBar(i int) float64
	sinkBar(j int) float64
	// ranks is true if only the best few at each node are wanted, and a slope may then be Inexact.
	ranks() bool
	take(i, j int, slope, distance float64)
}

// Inexact is the most by which the slope of a candidate is off, as a share of its size. It is never on the wrong
// side of the limit of eligibility.
const Inexact = 1.0 / 8

func (p *pass) dual(v network.Node) float64 { return p.prices.Dual[v+1] }

func (p *pass) rate(sink network.Node) float64 { return p.prices.Weight - p.Loss*p.dual(sink) }

// exact returns a route's slope as the simplex and the checker see it, which is +Inf if it is closed.
func (p *pass) exact(i, j int) (slope, distance float64) {
	tail, head := p.Sources[i], p.Sinks[j]
	distance = p.Distance(tail, head)
	gain := p.Gain(distance)
	if gain == 0 {
		return math.Inf(1), distance
	}
	return float64(gain*p.dual(head)) - p.dual(tail) + float64(p.prices.Weight*distance), distance
}

// Price implements sweep.Pricer.
func (p *pass) Price(part int, best *sweep.Best) error {
	p.search(part, ranking{p, best})
	return nil
}

// ranking is the sieve of a sweep for candidates.
type ranking struct {
	*pass
	best *sweep.Best
}

func (r ranking) sourceBar(i int) float64 { return r.bar(r.best.Worst(r.Sources[i] + 1)) }
func (r ranking) sinkBar(j int) float64   { return r.bar(r.best.Worst(r.Sinks[j] + 1)) }
func (ranking) ranks() bool               { return true }

func (r ranking) take(i, j int, slope, _ float64) {
	r.best.Consider(i*len(r.Sinks)+j, r.Sources[i]+1, r.Sinks[j]+1, slope)
}

// bar returns the slope to beat at a node whose list is full down to worst.
func (p *pass) bar(worst float64) float64 {
	limit := p.prices.Limit
	switch {
	case worst > math.MaxFloat64:
		return limit + p.prices.Margin
	case worst < limit:
		return worst + limit + tied*worst
	}
	return max(limit, worst+limit-tied*math.Abs(worst))
}

// Audit implements sweep.Pricer, with a stretch of one source's routes.
func (p *pass) Audit(part int, luck uint64) (best sweep.Candidate, _ error) {
	const stretch, plainly = 1024, 16
	i := part*p.perPart + int(luck>>33)%min(p.perPart, len(p.Sources)-part*p.perPart)
	if p.forest != nil {
		i = int(p.forest.sources.points[i].rank)
	}
	for k := range min(stretch, len(p.Sinks)) {
		j := (int(uint32(luck)>>1) + k) % len(p.Sinks)
		if slope, _ := p.exact(i, j); slope < min(best.Score, plainly*p.prices.Limit) {
			best = sweep.Candidate{Score: slope, Arc: i*len(p.Sinks) + j, Tail: p.Sources[i] + 1, Head: p.Sinks[j] + 1}
		}
	}
	return best, nil
}

// Doubt implements sweep.Pricer.
func (p *pass) Doubt(part int, found func(arc int) bool) error {
	p.search(part, &doubting{pass: p, found: found})
	return nil
}

// doubting is the sieve of a check.
type doubting struct {
	*pass
	found  func(arc int) bool
	enough bool
}

func (d *doubting) sourceBar(i int) float64 {
	if d.enough {
		return math.Inf(-1)
	}
	return max(d.prices.Limit, -sweep.Harmless*math.Abs(d.dual(d.Sources[i])))
}

func (*doubting) sinkBar(int) float64 { return math.Inf(-1) }
func (*doubting) ranks() bool         { return false }

func (d *doubting) take(i, j int, slope, distance float64) {
	if !d.enough && !(slope >= max(d.prices.Limit, -sweep.Harmless*math.Abs(d.prices.Weight)*distance)) {
		d.enough = !d.found(i*len(d.Sinks) + j)
	}
}

// scramble returns well-mixed bits, by which searches vary the order in which they meet equal slopes.
// Otherwise every source would pick the same few sinks.
func (p *pass) scramble(k int) uint64 {
	const golden, mixer = 0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9
	h := (uint64(k) + uint64(p.prices.Epoch)<<32) * golden
	h = (h ^ h>>32) * mixer
	return h ^ h>>29
}
