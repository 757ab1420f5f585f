package pricing

import (
	"cmp"
	"fmt"
	"slices"
)

// What things cost, in seconds on one core of the machine in docs/scaling.md. Only their ratios matter.
const (
	// A stored arc is read and decoded at each sweep here, but lies ready in a worker's memory.
	arcHere, arcCached = 6e-9, 1.6e-9
	// A route costs the same anywhere.
	perRoute, perRouteAndDimension = 0.15e-9, 0.01e-9
	// perByteSent is the coordinator's own work, and about what a link of 10 Gbit/s takes.
	perByteSent = 1.5e-9
	// Each worker's duals and candidates cost the coordinator this much in each sweep.
	perMessage, perNodeMessaged = 1e-3, 250e-9
	// usualSweeps is how many sweeps most solves have left once workers have their cargo.
	usualSweeps = 4
	// leeway leases a little more than the workers' share, so that they do not run dry if it was guessed too low.
	leeway = 1.15
)

// payoff is the forecast by which a job that only may use workers decides what to send them.
type payoff struct {
	// used marks the bidders that are worth their cost, and share is the part of the arcs to lease to them.
	used  []bool
	share float64
	// why explains a forecast that leaves workers out.
	why string
}

// costHere and costThere return the seconds that a thread takes to price an arc, here and on a worker.
func (c *cargo) costHere() float64 {
	if c.routes != nil {
		return c.costThere()
	}
	return arcHere
}

func (c *cargo) costThere() float64 {
	if c.routes != nil {
		return perRoute + perRouteAndDimension*float64(c.routes.Dimensions)
	}
	return arcCached
}

// forecast takes workers in the order of their use, as long as each shortens the sweeps by more than it costs.
func (c *cargo) forecast(threadsHere int, bidders []bidder) payoff {
	here, there := c.costHere(), c.costThere()
	order := make([]int, len(bidders))
	for w := range order {
		order[w] = w
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(bidders[b].cached(), bidders[a].cached()), cmp.Compare(bidders[b].threads, bidders[a].threads))
	})
	arcs, pace := float64(c.arcs), float64(threadsHere)/here
	alone := usualSweeps * arcs / pace
	best, count, share := alone, 0, 0.0
	var rate, room, cached, firstSaves, firstCosts float64
	for k, w := range order {
		b := bidders[w]
		rate, room, cached = rate+b.threads/there, room+float64(b.room), cached+b.cached()
		theirs := min(rate/(rate+pace), room/arcs)
		copies := max(0, theirs-cached)
		if c.routes != nil {
			copies = float64(k+1) - cached
		}
		sweeps := usualSweeps * arcs * (1 - theirs) / pace
		costs := copies*float64(c.bytes)*perByteSent + usualSweeps*float64(k+1)*(perMessage+float64(c.nodes)*perNodeMessaged)
		if k == 0 {
			firstSaves, firstCosts = alone-sweeps, costs
		}
		if sweeps+costs < best {
			best, count, share = sweeps+costs, k+1, theirs
		}
	}
	p := payoff{used: make([]bool, len(bidders)), share: min(1, leeway*share)}
	for _, w := range order[:count] {
		p.used[w] = true
	}
	switch {
	case c.routes != nil:
		p.share = 1
	case count > 0:
		p.share = max(p.share, min(1, cached))
	}
	switch {
	case count == len(bidders) || room == 0:
	case count == 0:
		p.why = fmt.Sprintf("sending %.0f MB of %s would not pay: a worker would cost about %.2g s and save %.2g s",
			float64(c.bytes)/1e6, c.noun(), firstCosts, firstSaves)
	default:
		p.why = fmt.Sprintf("%d of %d workers are used, since each further one would cost more than it saves", count, len(bidders))
	}
	return p
}

// cached returns the share of the job's segments that a bidder has.
func (b bidder) cached() float64 {
	count := 0
	for _, ready := range b.ready {
		if ready {
			count++
		}
	}
	return float64(count) / float64(max(1, len(b.ready)))
}
