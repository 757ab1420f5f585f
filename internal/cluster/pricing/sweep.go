package pricing

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

// shortestMeasure is the time below which a sweep says nothing of a worker's speed.
const shortestMeasure = 50 * time.Millisecond

// ask is one worker's part in one sweep.
type ask struct {
	share     *share
	prices    *sweep.Prices
	order     protocol.Prices
	arcs      int
	sent      time.Time
	allowance time.Duration
	// audit is the best candidate of one of the segments, found here. Its Score is 0 if there is none.
	audit sweep.Candidate

	reply *protocol.Candidates
	took  time.Duration
}

// Sweep implements pool.Source.
func (r *remote) Sweep(ctx context.Context, prices *sweep.Prices) ([]pool.Candidate, error) {
	if r.loadTime > 0 {
		r.awaitSegments(ctx)
		r.loadTime = 0
	}
	defer logSweep(r.log, prices)()
	for {
		found, honest, err := r.sweepOnce(ctx, *prices)
		if honest || err != nil {
			return found, err
		}
	}
}

func (r *remote) awaitSegments(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, r.loadTime)
	defer cancel()
	for ctx.Err() == nil {
		r.mu.Lock()
		r.replan()
		loading := func(s *share) bool { return s.lacking > 0 || (!r.planned && s.live && !s.answered) }
		loaded := !r.stale && (r.planned || !r.awaitsAnswers()) && !slices.ContainsFunc(r.shares, loading)
		r.mu.Unlock()
		if loaded {
			return
		}
		r.pause(ctx, rollCallTime/4)
	}
}

// pause waits for news from a worker, for at most so long.
func (r *remote) pause(ctx context.Context, longest time.Duration) {
	timer := time.NewTimer(longest)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-r.changed:
	case <-timer.C:
	}
}

// sweepOnce merges the workers' candidates by their claims, and looks up only the winners. If one of those is
// false it may have crowded out others, so its worker is barred and the sweep must be repeated.
func (r *remote) sweepOnce(ctx context.Context, prices sweep.Prices) (found []pool.Candidate, honest bool, err error) {
	asks, here := r.dispatch(&prices)
	r.best.Reset(&prices)
	if err := r.priceHere(ctx, here); err != nil {
		return nil, false, err
	}
	for _, a := range asks {
		audited := a.order.Segments[rand.IntN(len(a.order.Segments))]
		err := r.local.Each(ctx, []int{audited}, func(i int, s *sweep.Segment) { a.audit = s.Steepest(&prices, r.file.Segments[i].First) })
		if err != nil {
			return nil, false, err
		}
	}
	finder := make([]*share, len(r.file.Segments))
	for len(asks) > 0 {
		var a *ask
		if a, asks, err = r.next(ctx, asks); err != nil {
			return nil, false, err
		}
		if r.merge(a) {
			for _, i := range a.order.Segments {
				finder[i] = a.share
			}
		} else if err := r.priceHere(ctx, a.order.Segments); err != nil {
			return nil, false, err
		}
	}
	picked := r.best.Take(prices.PerNode, prices.PerNode)
	if found, err = r.local.Lookup(picked); err != nil {
		return nil, false, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	defer r.replan()
	honest = true
	for k, c := range picked {
		if s := finder[r.file.SegmentOf(c.Arc)]; s != nil {
			if found[k].Entered = &s.entered; !prices.Confirms(c, found[k].Arc) {
				r.bar(s, "sent a wrong candidate")
				honest = false
			}
		}
	}
	return found, honest, nil
}

func (r *remote) priceHere(ctx context.Context, segments []int) error {
	r.mu.Lock()
	r.pricedHere += int64(countArcs(r.file, segments))
	r.mu.Unlock()
	return r.local.Price(ctx, segments, &r.best)
}

// dispatch numbers the prices and publishes them. A segment goes to its leaseholder or, while that is still
// fetching it, to any worker that has it. It returns the segments that none has.
func (r *remote) dispatch(prices *sweep.Prices) (asks []*ask, here []int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.epoch++
	prices.Epoch = r.epoch
	active, bidders := r.bidders()
	uneven := r.epoch > 1 && lopsided(r.file, bidders)
	if uneven && r.wasUneven { // one slow sweep may be chance
		r.stale = true
		r.replan()
	}
	r.wasUneven = uneven
	segments, taken := make([][]int, len(active)), make([]bool, len(r.file.Segments))
	for w, s := range active {
		for _, i := range s.lease {
			if s.ready[i] {
				segments[w], taken[i] = append(segments[w], i), true
			}
		}
	}
	for i := range taken {
		if taken[i] {
			continue
		}
		if w := slices.IndexFunc(active, func(s *share) bool { return s.ready[i] }); w >= 0 {
			segments[w] = append(segments[w], i)
		} else {
			here = append(here, i)
		}
	}
	deltas := map[*sweep.Prices]protocol.Prices{}
	for w, s := range active {
		if len(segments[w]) == 0 {
			continue
		}
		if _, ok := deltas[s.base]; !ok {
			deltas[s.base] = link.Delta(s.base, prices)
		}
		slices.Sort(segments[w])
		s.ask = r.newAsk(s, prices, deltas[s.base], segments[w])
		r.send(s, protocol.Message{Prices: new(s.ask.order)})
		asks = append(asks, s.ask)
	}
	return asks, here
}

func (r *remote) newAsk(s *share, prices *sweep.Prices, order protocol.Prices, segments []int) *ask {
	a := &ask{share: s, prices: prices, order: order, arcs: countArcs(r.file, segments), sent: time.Now()}
	// Where a node's arcs are spread over all workers, each need send only about its part of the node's best.
	quota := func(together bool) int64 {
		if together {
			return int64(prices.PerNode)
		}
		return int64(min(prices.PerNode, 1+prices.PerNode*a.arcs*3/2/r.file.NumArcs))
	}
	a.order.Segments, a.order.PerTail, a.order.PerHead = segments, quota(r.byTail), quota(r.byHead)
	entries := len(prices.Dual)*(1+prices.PerNode) + len(prices.Saturated)
	a.allowance = allowancePerSweep + time.Duration(a.arcs)*allowancePerArc + time.Duration(entries)*allowancePerEntry
	return a
}

// hear takes a worker's answer to the current sweep. The caller holds mu.
func (r *remote) hear(s *share, m *protocol.Candidates) {
	a := s.ask
	switch {
	case a == nil || m.Epoch != a.prices.Epoch || a.reply != nil:
	case m.Resync && s.base != nil:
		full := link.Delta(nil, a.prices)
		full.Segments, full.PerTail, full.PerHead = a.order.Segments, a.order.PerTail, a.order.PerHead
		s.base = nil
		r.send(s, protocol.Message{Prices: &full})
	default:
		a.reply, a.took = m, time.Since(a.sent)
	}
}

// next waits until one of the asks has been answered, withdrawn or left too long, and returns it and the others.
func (r *remote) next(ctx context.Context, asks []*ask) (*ask, []*ask, error) {
	for ctx.Err() == nil {
		soonest := time.Hour
		r.mu.Lock()
		k := slices.IndexFunc(asks, func(a *ask) bool {
			left := time.Until(a.sent.Add(a.allowance + a.share.credit))
			soonest = min(soonest, left)
			return a.reply != nil || a.share.ask != a || left <= 0
		})
		if k >= 0 {
			a := asks[k]
			r.settle(a)
			r.mu.Unlock()
			return a, slices.Delete(asks, k, k+1), nil
		}
		r.mu.Unlock()
		r.pause(ctx, soonest)
	}
	return nil, nil, ctx.Err()
}

// settle closes an ask, after which its reply no longer changes, and draws up the worker's account.
func (r *remote) settle(a *ask) {
	s := a.share
	if s.ask != a {
		return
	}
	s.ask = nil
	switch {
	case a.reply == nil:
		s.credit = 0
	case a.reply.Missing || a.reply.Resync:
		a.reply, s.base, s.credit = nil, nil, s.credit-r.patience.credit/3
	default:
		s.base, s.speed = a.prices, link.Blend(s.speed, float64(a.arcs)/max(a.took, shortestMeasure).Seconds())
		s.credit = min(r.patience.credit, s.credit+min(a.allowance-a.took, a.allowance/creditEarned))
	}
	if s.credit <= 0 {
		r.suspend(s, "was too slow")
		r.replan()
	}
}

// merge offers a settled ask's candidates to the sweep. It returns false if there are none that can be used.
func (r *remote) merge(a *ask) bool {
	if a.reply == nil || a.reply.Missing || a.reply.Resync {
		return false
	}
	fault := r.inspect(a)
	if fault == "" {
		for _, c := range a.reply.List {
			r.best.Offer(sweep.Candidate(c))
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if a.share.candidates += int64(len(a.reply.List)); fault != "" {
		r.bar(a.share, fault)
		r.replan()
		return false
	}
	a.share.arcsPriced += int64(a.arcs)
	return true
}

// inspect says what is wrong with a reply, as far as that shows without reading its arcs. An honest one has, at
// the audited arc's node, that arc or a better.
func (r *remote) inspect(a *ask) (fault string) {
	const hair = 1e-9
	node := a.audit.Tail
	if node == 0 {
		node = a.audit.Head
	}
	segments, rows, matched := a.order.Segments, uint32(len(a.prices.Dual)), a.audit.Score == 0
	for _, c := range a.reply.List {
		for len(segments) > 0 && c.Arc >= r.file.Segments[segments[0]].First+r.file.Segments[segments[0]].Arcs {
			segments = segments[1:]
		}
		if len(segments) == 0 || c.Arc < r.file.Segments[segments[0]].First ||
			uint32(c.Tail) >= rows || uint32(c.Head) >= rows || !(c.Score < 0) {
			return "sent a wrong candidate"
		}
		matched = matched || ((c.Tail == node || c.Head == node) && c.Score <= a.audit.Score*(1-hair))
	}
	if !matched {
		return "overlooked a candidate"
	}
	return ""
}
