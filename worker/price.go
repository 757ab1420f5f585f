package worker

import (
	"context"
	"errors"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

// measurableArcs is the fewest arcs whose sweep says more about the worker's speed than about its overheads.
const measurableArcs = 1 << 20

// price starts a sweep in place of the job's running one, so that a slow worker never works through a backlog.
func (w *worker) price(ctx context.Context, j *job, m *protocol.Prices) {
	if j.prices != nil && m.Epoch < j.prices.Epoch {
		return
	}
	j.cancel()
	prices, err := link.Apply(j.prices, m, j.nodes)
	segments, ready := make([]*cached, len(m.Segments)), err == nil
	for k, i := range m.Segments {
		segments[k] = w.segment(j, i)
		ready = ready && segments[k] != nil
	}
	if !ready {
		gap := errors.Is(err, link.ErrGap)
		w.report(j)
		w.send(j, protocol.Message{Candidates: &protocol.Candidates{Epoch: m.Epoch, Resync: gap, Missing: !gap}})
		return
	}
	j.prices, j.overhead = prices, sweep.Memory(j.nodes, max(prices.PerNode, usualPerNode))
	ctx, j.cancel = context.WithCancel(ctx) //nolint:gosec // the next prices or drop cancel it
	previous, done := j.done, make(chan struct{})
	j.done = done
	w.sweeps.Go(func() {
		defer close(done)
		if previous != nil {
			<-previous
		}
		w.sweep(ctx, j, m, prices, segments)
	})
}

// sweep runs without the lock. Of the job it uses only best, and what never changes.
func (w *worker) sweep(ctx context.Context, j *job, m *protocol.Prices, prices *sweep.Prices, segments []*cached) {
	start, arcs := time.Now(), 0
	j.best.Reset(prices)
	err := sweep.Share(ctx, w.Threads, len(segments), func(_, k int) error {
		j.best.Price(&segments[k].Segment, j.firsts[m.Segments[k]])
		return nil
	})
	if err != nil {
		return
	}
	found := j.best.Take(int(m.PerTail), int(m.PerHead))
	list := make(protocol.CandidateList, len(found))
	for i, c := range found {
		list[i] = protocol.Candidate(c)
	}
	for _, s := range segments {
		arcs += s.Len()
	}
	elapsed := time.Since(start)
	w.send(j, protocol.Message{Candidates: &protocol.Candidates{Epoch: m.Epoch, List: list}})
	if arcs >= measurableArcs && elapsed > 0 {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.speed = link.Blend(w.speed, float64(arcs)/elapsed.Seconds())
	}
}
