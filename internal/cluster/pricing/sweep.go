package pricing

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

// Sweep implements pool.Source.
func (r *remote) Sweep(ctx context.Context, prices *sweep.Prices) ([]pool.Candidate, error) {
	if r.patient && !r.awaited {
		r.awaitSegments(ctx)
		r.awaited = true
	}
	defer logSweep(r.log, prices)()
	for {
		found, honest, err := r.sweepOnce(ctx, *prices)
		if honest || err != nil {
			return found, err
		}
	}
}

// HasHelp implements pool.Helped.
func (r *remote) HasHelp() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.patient && slices.ContainsFunc(r.shares, func(s *share) bool { return s.active() && s.holds > 0 })
}

// awaitSegments gives the workers of a small job the time to take part in it.
func (r *remote) awaitSegments(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, r.patience.segment+time.Second)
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
	t := r.newRound(&prices, false)
	r.best.Reset(&prices)
	pricer := r.local.At(&prices)
	t.price = func(part int) error { return pricer.Price(part, &r.best) }
	t.merge = func(a *ask) (fault string, err error) { return r.merge(a, pricer) }
	if err := t.run(ctx); err != nil {
		return nil, false, err
	}
	picked := r.best.Take(prices.PerNode, prices.PerNode)
	if found, err = r.local.Lookup(picked); err != nil {
		return nil, false, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	defer r.replan()
	honest = true
	for _, a := range t.merged {
		claims := a.reply.List
		for k, c := range picked {
			for len(claims) > 0 && claims[0].Arc < c.Arc {
				claims = claims[1:]
			}
			if len(claims) == 0 || sweep.Candidate(claims[0]) != c {
				continue
			}
			if found[k].Entered = &a.share.entered; !prices.Confirms(c, found[k].Arc, r.cargo.inexact()) {
				r.bar(a.share, wrongCandidate)
				honest = false
			}
		}
	}
	return found, honest, nil
}

const wrongCandidate = "sent a wrong candidate"

// merge offers a reply's candidates to the sweep, unless something is wrong with them that shows without reading
// their arcs. An honest reply has, at the node of an audited arc, that arc or a better.
func (r *remote) merge(a *ask, pricer sweep.Pricer) (fault string, err error) {
	priced := a.priced()
	if len(priced) == 0 {
		a.reply.List = nil
		return "", nil
	}
	audit, err := pricer.Audit(priced[rand.IntN(len(priced))], rand.Uint64())
	if err != nil {
		return "", err
	}
	// tieBreak is more than the part of itself by which a score is shrunk to break ties.
	const tieBreak = 1e-9
	node, good := audit.Tail, audit.Score*(1-tieBreak-2*r.cargo.inexact())
	if node == 0 {
		node = audit.Head
	}
	prices, matched := a.prices, audit.Score == 0
	rows, ceiling := uint32(len(prices.Dual)), math.Nextafter(prices.Margin, math.Inf(-1))
	for _, c := range a.reply.List {
		if !r.belongs(c.Arc, &priced) || uint32(c.Tail) >= rows || uint32(c.Head) >= rows || !(c.Score <= ceiling) {
			return wrongCandidate, nil
		}
		matched = matched || ((c.Tail == node || c.Head == node) && c.Score <= good)
	}
	if !matched {
		return "overlooked a candidate", nil
	}
	a.reply.List = slices.DeleteFunc(a.reply.List, func(c protocol.Candidate) bool { return r.pricedHereToo(a, c.Arc) })
	for _, c := range a.reply.List {
		r.best.Offer(sweep.Candidate(c))
	}
	return "", nil
}

// belongs reports whether an arc may come from some segments, and drops those that lie before it.
func (r *remote) belongs(arc int, segments *[]int) bool {
	if r.cargo.spatial() {
		return arc < r.cargo.arcs
	}
	for len(*segments) > 0 && arc >= r.firsts[(*segments)[0]+1] {
		*segments = (*segments)[1:]
	}
	return len(*segments) > 0 && arc >= r.firsts[(*segments)[0]]
}

// pricedHereToo reports whether an arc is known to lie in the segments that were taken over from an ask.
func (r *remote) pricedHereToo(a *ask, arc int) bool {
	return !r.cargo.spatial() && a.keep < len(a.order.Segments) && arc >= r.firsts[a.order.Segments[a.keep]]
}

// Sift implements pool.Sifter. Only workers that are trusted to solve share the work.
func (r *remote) Sift(ctx context.Context, prices *sweep.Prices, visit func(arcs []int) bool) error {
	t := r.newRound(new(*prices), true)
	pricer := r.local.At(prices)
	t.price = func(part int) error {
		more, err := pool.SiftPart(pricer, part, t.onlyNew(visit))
		if !more {
			t.abandon()
		}
		return err
	}
	t.merge = func(a *ask) (fault string, err error) {
		priced := a.priced()
		if slices.ContainsFunc(a.reply.Doubtful, func(arc int) bool { return !r.belongs(arc, &priced) }) {
			return "sent a wrong arc for the check", nil
		}
		if !t.onlyNew(visit)(a.reply.Doubtful) {
			t.abandon()
		}
		return "", nil
	}
	return t.run(ctx)
}

// onlyNew wraps visit so that it sees no arc twice, though a worker and the coordinator have both priced it.
func (t *round) onlyNew(visit func(arcs []int) bool) func(arcs []int) bool {
	return func(arcs []int) bool {
		t.mu.Lock()
		arcs = slices.DeleteFunc(arcs, func(arc int) bool {
			seen := t.seen[arc]
			t.seen[arc] = true
			return seen
		})
		t.mu.Unlock()
		return visit(arcs)
	}
}
