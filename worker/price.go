package worker

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

// measurableArcs is the fewest arcs whose sweep says more about the worker's speed than about its overheads.
const measurableArcs = 1 << 20

// order is one sweep that a coordinator has asked for.
type order struct {
	*protocol.Prices
	prices *sweep.Prices
	// pricer is slow to call, and so is not called under the worker's lock.
	pricer func() sweep.Pricer

	mu sync.Mutex
	// The first begun of the segments have been started, and no more are once that reaches keep.
	begun, keep int
	doubtful    []int
}

// price starts a sweep in place of the job's running one, so that a slow worker never works through a backlog.
func (w *worker) price(ctx context.Context, j *job, m *protocol.Prices) {
	if j.prices != nil && m.Epoch < j.prices.Epoch {
		return
	}
	j.cancel()
	prices, err := link.Apply(j.prices, m, j.nodes)
	o := &order{Prices: m, prices: prices, pricer: w.pricer(j, prices, m.Segments), keep: len(m.Segments)}
	if err != nil || o.pricer == nil {
		gap := errors.Is(err, link.ErrGap)
		w.report(j)
		w.send(j, protocol.Message{Candidates: &protocol.Candidates{Epoch: m.Epoch, Resync: gap, Missing: !gap}})
		return
	}
	j.prices, j.order, j.overhead = prices, o, sweep.Memory(j.nodes, max(prices.PerNode, usualPerNode))
	ctx, j.cancel = context.WithCancel(ctx) //nolint:gosec // the next prices or drop cancel it
	previous, done := j.done, make(chan struct{})
	j.done, j.sweeping = done, j.sweeping+1
	w.sweeps.Go(func() {
		defer close(done)
		if previous != nil {
			<-previous
		}
		w.sweep(ctx, j, o)
		w.mu.Lock()
		defer w.mu.Unlock()
		j.sweeping--
		w.expandWhileIdle()
	})
}

// pricer returns nil unless all the segments are in the cache. They stay valid though the cache drops them.
func (w *worker) pricer(j *job, prices *sweep.Prices, segments []int) func() sweep.Pricer {
	if p := j.points; p != nil {
		entry := w.cache.entries[p.key]
		if entry == nil || entry.cloud == nil || (len(segments) > 0 && segments[len(segments)-1] >= len(p.sizes)) {
			return nil
		}
		return func() sweep.Pricer { return entry.cloud.At(prices) }
	}
	held := make(map[int]*cached, len(segments))
	for _, i := range segments {
		if held[i] = w.segment(j, i); held[i] == nil {
			return nil
		}
	}
	with := func(i int, use func(*sweep.Segment, int)) error {
		return held[i].with(func(s *sweep.Segment) { use(s, j.firsts[i]) })
	}
	return func() sweep.Pricer { return sweep.Segments{Prices: prices, With: with} }
}

// trim leaves the end of the running sweep to the coordinator.
func (j *job) trim(m *protocol.Trim) {
	if o := j.order; o != nil && o.Epoch == m.Epoch {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.keep = int(min(int64(o.keep), m.Keep))
	}
}

// next returns the next segment to price, if there is one.
func (o *order) next() (segment int, ok bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.begun >= o.keep || len(o.doubtful) > protocol.MaxDoubtful {
		return 0, false
	}
	o.begun++
	return o.Segments[o.begun-1], true
}

func (o *order) doubt(arc int) (more bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.doubtful = append(o.doubtful, arc)
	return len(o.doubtful) <= protocol.MaxDoubtful
}

// sweep runs without the lock. Of the job it uses only best, and what never changes.
func (w *worker) sweep(ctx context.Context, j *job, o *order) {
	start, pricer := time.Now(), o.pricer()
	j.best.Reset(o.prices)
	err := sweep.Share(ctx, w.Threads, len(o.Segments), func(_, _ int) error {
		switch segment, ok := o.next(); {
		case !ok:
			return nil
		case o.Check:
			return pricer.Doubt(segment, o.doubt)
		default:
			return pricer.Price(segment, &j.best)
		}
	})
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		w.send(j, protocol.Message{Candidates: &protocol.Candidates{Epoch: o.Epoch, Missing: true}})
		return
	}
	reply := &protocol.Candidates{Epoch: o.Epoch, Skipped: int64(len(o.Segments) - o.begun)}
	if o.Check {
		w.vouch(j, o, reply)
		return
	}
	found := j.best.Take(int(o.PerTail), int(o.PerHead))
	reply.List = make(protocol.CandidateList, len(found))
	for i, c := range found {
		reply.List[i] = protocol.Candidate(c)
	}
	elapsed, arcs := time.Since(start), 0
	w.send(j, protocol.Message{Candidates: reply})
	for _, i := range o.Segments[:o.begun] {
		arcs += j.firsts[i+1] - j.firsts[i]
	}
	if arcs >= measurableArcs && elapsed > 0 {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.speed = link.Blend(w.speed, float64(arcs)/elapsed.Seconds())
	}
}

// vouch answers a check, on the subject that shows this worker to be trusted.
func (w *worker) vouch(j *job, o *order, reply *protocol.Candidates) {
	if reply.Missing = len(o.doubtful) > protocol.MaxDoubtful; !reply.Missing {
		reply.Doubtful = slices.Sorted(slices.Values(o.doubtful))
	}
	w.link.Post(protocol.VouchedTo(j.coordinator), &protocol.Message{Job: j.Job, Candidates: reply})
}
