package pricing

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

const (
	// shortestMeasure is the time below which a sweep says nothing of a worker's speed.
	shortestMeasure = 50 * time.Millisecond
	// biteArcs is about how many arcs a thread takes on at a time. It makes a Trim every few milliseconds at most.
	biteArcs = 500_000
	// mostOvertaken is in how many sweeps running the coordinator may finish all of a worker's segments before it answers.
	mostOvertaken = 3
)

// round is one pass over all segments, for candidates or for the check. Each worker goes through its segments from
// the first. The coordinator's threads price those that no worker has, and then the workers' from the last, until
// they meet. So nobody waits, and a round takes no longer than it would with no workers, whatever those do.
//
// The job's lock guards its fields.
type round struct {
	*remote
	prices *sweep.Prices
	check  bool
	// price does a segment here. merge takes in a reply, or says what is wrong with it.
	price func(segment int) error
	merge func(a *ask) (fault string, err error)

	// left lists in order the segments that nobody has taken.
	left []int
	// open are the asks that await a reply, and merged those whose replies were good.
	open, merged []*ask
	asked        map[*share]bool
	deltas       map[*sweep.Prices]protocol.Prices
	abandoned    bool
	// seen holds the arcs that a check has found.
	seen map[int]bool
}

// ask is one worker's part in one round.
type ask struct {
	share  *share
	prices *sweep.Prices
	order  protocol.Prices
	// keep is how many of the order's segments are still the worker's, and arcs how many those have.
	keep, arcs int
	sent       time.Time
	allowance  time.Duration

	reply *protocol.Candidates
	took  time.Duration
}

// priced returns the segments that a usable reply covers.
func (a *ask) priced() []int { return a.order.Segments[:len(a.order.Segments)-int(a.reply.Skipped)] }

// newRound numbers the prices, and moves segments if the workers' speeds call for it.
func (r *remote) newRound(prices *sweep.Prices, check bool) *round {
	t := &round{
		remote: r, prices: prices, check: check, left: make([]int, len(r.local.Sizes)),
		asked: map[*share]bool{}, deltas: map[*sweep.Prices]protocol.Prices{}, seen: map[int]bool{},
	}
	for i := range t.left {
		t.left[i] = i
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.epoch++; !check {
		r.sweeps++
	}
	prices.Epoch = r.epoch
	_, bidders := r.bidders()
	uneven := r.epoch > 1 && lopsided(r.local.Sizes, bidders)
	if uneven && r.wasUneven { // one slow sweep may be chance
		r.stale = true
		r.replan()
	}
	r.wasUneven = uneven
	t.dispatch()
	return t
}

func (t *round) abandon() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.abandoned = true
}

func (t *round) run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for range t.local.Threads {
		group.Go(func() error { return t.work(ctx) })
	}
	err := group.Wait()
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, a := range t.open {
		a.share.ask, a.share.base = nil, nil
	}
	return err
}

// work is one thread's part. A thread that hands segments back, after a bad reply, is itself still there to take them.
func (t *round) work(ctx context.Context) error {
	defer signal(t.changed) // for the next thread that is waiting
	for ctx.Err() == nil {
		a, bite, wait := t.next()
		var err error
		switch {
		case a != nil:
			err = t.takeIn(a)
		case bite != nil:
			err = t.priceHere(bite)
		case wait > 0:
			t.pause(ctx, wait)
		default:
			return nil
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// next returns a reply to take in, or else segments to price, or else how long to wait. With none, the round is over.
func (t *round) next() (answered *ask, bite []int, wait time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.abandoned {
		return nil, nil, 0
	}
	for k := 0; k < len(t.open); k++ {
		a := t.open[k]
		if a.reply == nil && a.share.ask == a && a.keep > 0 && (!t.patient || a.timeLeft() > 0) {
			continue
		}
		t.open, k = slices.Delete(t.open, k, k+1), k-1
		if t.settle(a) {
			return a, nil, 0
		}
		t.handBack(a.order.Segments[:a.keep])
	}
	t.dispatch()
	if len(t.left) > 0 {
		keep := t.biteFrom(t.left)
		bite, t.left = slices.Clone(t.left[keep:]), t.left[:keep]
		return nil, bite, 0
	}
	if len(t.open) == 0 {
		return nil, nil, 0
	}
	if t.patient {
		return nil, nil, max(1, slices.MinFunc(t.open, func(a, b *ask) int { return int(a.timeLeft() - b.timeLeft()) }).timeLeft())
	}
	return nil, t.takeOver(), 0
}

func (a *ask) timeLeft() time.Duration { return time.Until(a.sent.Add(a.allowance + a.share.credit)) }

func (t *round) handBack(segments []int) {
	t.left = append(t.left, segments...)
	slices.Sort(t.left)
}

// biteFrom returns where the last few of some segments start.
func (t *round) biteFrom(segments []int) (keep int) {
	keep = len(segments) - 1
	for arcs := t.local.Sizes[segments[keep]]; keep > 0 && arcs < min(biteArcs, t.cargo.arcs/64); arcs += t.local.Sizes[segments[keep]] {
		keep--
	}
	return keep
}

// takeOver takes the last segments of the worker that is due to finish last. Any that it may yet price are of more use
// here than waiting is.
func (t *round) takeOver() []int {
	due := func(a *ask) float64 {
		return float64(a.arcs)/t.speedOf(a.share) - time.Since(a.sent).Seconds()
	}
	a := t.open[0]
	for _, other := range t.open[1:] {
		if due(other) > due(a) {
			a = other
		}
	}
	segments := a.order.Segments[:a.keep]
	a.keep = t.biteFrom(segments)
	a.arcs -= countArcs(t.local.Sizes, segments[a.keep:])
	if a.share.hello.Trims {
		t.send(a.share, protocol.Message{Trim: &protocol.Trim{Epoch: t.prices.Epoch, Keep: int64(a.keep)}})
	}
	return segments[a.keep:]
}

func (t *round) priceHere(segments []int) error {
	began := time.Now()
	for _, i := range segments {
		if err := t.price(i); err != nil {
			return err
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.timeHere += time.Since(began)
	if arcs := int64(countArcs(t.local.Sizes, segments)); t.check {
		t.checkedHere += arcs
	} else {
		t.pricedHere += arcs
	}
	return nil
}

// takeIn merges a reply, and hands back the segments that it does not cover.
func (t *round) takeIn(a *ask) error {
	sent := len(a.reply.List)
	fault, err := t.merge(a)
	t.mu.Lock()
	defer t.mu.Unlock()
	covered := min(a.keep, len(a.priced()))
	if a.share.candidates += int64(sent); fault != "" {
		covered = 0
		t.bar(a.share, fault)
		t.replan()
	} else {
		t.merged = append(t.merged, a)
	}
	t.handBack(a.order.Segments[covered:a.keep])
	if arcs := int64(countArcs(t.local.Sizes, a.order.Segments[:covered])); t.check {
		t.checkedThere += arcs
	} else {
		a.share.arcsPriced += arcs
	}
	return err
}

// settle closes an ask, after which its reply no longer changes, and draws up the worker's account.
// It reports whether the reply is of use.
func (t *round) settle(a *ask) (usable bool) {
	s := a.share
	if s.ask != a {
		return false
	}
	s.ask, s.base = nil, nil
	t.log.Debug("a worker's part ended", "worker", s.id, "round", t.prices.Epoch, "answered", a.reply != nil,
		"asked", len(a.order.Segments), "kept", a.keep, "seconds", time.Since(a.sent).Seconds())
	switch {
	case a.reply == nil && t.patient:
		s.credit = 0
	case a.reply == nil:
		// It has cost nothing, but its segments may be of more use elsewhere. A brief ask is lost to the round trip alone.
		if took := time.Since(a.sent); took > shortestMeasure {
			s.speed = min(t.speedOf(s), float64(countArcs(t.local.Sizes, a.order.Segments))/took.Seconds())
			s.credit -= t.patience.credit/mostOvertaken + 1
		}
	case a.reply.Missing || a.reply.Resync || a.reply.Skipped < 0 || a.reply.Skipped > int64(len(a.order.Segments)):
		s.credit -= t.patience.credit / 3
	default:
		usable, s.base = true, a.prices
		s.speed = link.Blend(s.speed, float64(max(1, countArcs(t.local.Sizes, a.priced())))/max(a.took, shortestMeasure).Seconds())
		if s.credit += min(a.allowance-a.took, a.allowance/creditEarned); !t.patient || s.credit > t.patience.credit {
			s.credit = t.patience.credit
		}
	}
	if s.credit <= 0 {
		t.suspend(s, "was too slow")
		t.replan()
	}
	return usable
}
