package pricing

import (
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/protocol"
)

// dispatch gives the segments that are left to workers that have yet to be asked, so one that has just got its cargo
// joins in the middle of a round. A segment goes to its leaseholder or, failing that, to any worker that has it.
// The caller holds mu.
func (t *round) dispatch() {
	var idle []*share
	for _, s := range t.shares {
		if s.active() && s.holds > 0 && !t.asked[s] && (!t.check || s.vouches) && (s.lease != nil || t.cargo.file != nil) {
			idle = append(idle, s)
		}
	}
	if len(idle) == 0 || len(t.left) == 0 {
		return
	}
	holder := make(map[int]int, len(t.left))
	for w, s := range idle {
		for _, i := range s.lease {
			if s.ready[i] {
				holder[i] = w
			}
		}
	}
	given := make([][]int, len(idle))
	t.left = slices.DeleteFunc(t.left, func(i int) bool {
		w, found := holder[i]
		for other := 0; other < len(idle) && !found; other++ {
			w = (other + i) % len(idle)
			found = idle[w].ready[i]
		}
		if found {
			given[w] = append(given[w], i)
		}
		return found
	})
	theirs := t.workersShare()
	for w, s := range idle {
		t.asked[s] = true
		segments := given[w]
		if !s.hello.Trims && !t.patient { // it cannot be stopped, so the coordinator's share is set aside now
			keep := min(len(segments), 1+int(theirs*float64(len(t.local.Sizes))*float64(len(s.lease))/float64(max(1, t.leased()))))
			t.handBack(segments[keep:])
			segments = segments[:keep]
		}
		if len(segments) > 0 {
			s.ask = t.newAsk(s, segments)
			t.send(s, protocol.Message{Prices: new(s.ask.order)})
			t.open = append(t.open, s.ask)
		}
	}
}

func (r *remote) leased() (segments int) {
	for _, s := range r.shares {
		segments += len(s.lease)
	}
	return segments
}

// speedHere returns the arcs that a thread here prices in a second.
func (r *remote) speedHere() float64 {
	if r.timeHere == 0 {
		return 1 / r.cargo.costHere()
	}
	return float64(r.pricedHere+r.checkedHere) / r.timeHere.Seconds()
}

// speedOf returns the arcs that a worker prices in a second. Until that is measured, its threads are taken to be like these.
func (r *remote) speedOf(s *share) float64 {
	if s.speed > 0 {
		return s.speed
	}
	return float64(s.hello.Threads) * r.speedHere() * r.cargo.costHere() / r.cargo.costThere()
}

// workersShare returns the part of a round that the workers would do in the time that the coordinator takes for the rest.
func (r *remote) workersShare() float64 {
	var speed float64
	for _, s := range r.shares {
		if s.active() && s.lease != nil {
			speed += r.speedOf(s)
		}
	}
	return speed / (speed + float64(r.local.Threads)*r.speedHere())
}

func (t *round) newAsk(s *share, segments []int) *ask {
	prices := t.prices
	if _, ok := t.deltas[s.base]; !ok {
		t.deltas[s.base] = link.Delta(s.base, prices)
	}
	a := &ask{share: s, prices: prices, order: t.deltas[s.base], sent: time.Now()}
	a.keep, a.arcs = len(segments), countArcs(t.local.Sizes, segments)
	// Where a node's arcs are spread over all workers, each need send only about its part of the node's best.
	quota := func(together bool) int64 {
		if together {
			return int64(prices.PerNode)
		}
		return int64(min(prices.PerNode, 1+int(1.5*float64(prices.PerNode)*float64(a.arcs)/float64(t.cargo.arcs))))
	}
	a.order.Segments, a.order.PerTail, a.order.PerHead, a.order.Check = segments, quota(t.cargo.byTail), quota(t.cargo.byHead), t.check
	entries := len(prices.Dual)*(1+prices.PerNode) + len(prices.Saturated)
	a.allowance = allowancePerSweep + time.Duration(a.arcs)*allowancePerArc + time.Duration(entries)*allowancePerEntry
	return a
}

// hear takes a worker's answer in the current round. The caller holds mu.
func (r *remote) hear(s *share, m *protocol.Candidates, vouched bool) {
	a := s.ask
	switch {
	case a == nil || m.Epoch != a.prices.Epoch || a.reply != nil:
	case m.Resync && s.base != nil:
		full := link.Delta(nil, a.prices)
		full.Segments, full.PerTail, full.PerHead, full.Check = a.order.Segments, a.order.PerTail, a.order.PerHead, a.order.Check
		s.base = nil
		r.send(s, protocol.Message{Prices: &full})
	case a.order.Check && !vouched && !m.Missing: // any worker could have sent it under this one's id
	default:
		a.reply, a.took = m, time.Since(a.sent)
	}
}
