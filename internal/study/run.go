package study

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/internal/study/change"
)

const (
	// A window is the scenarios that are arranged together, so that neighbours are alike. A wider one finds closer
	// neighbours, but holds results back for longer. Its edits and outcomes are to take about windowBytes at most.
	windowSize  = 256
	windowBytes = 8 << 20
	// keptBytesPerNode is about the size of a solution that is kept.
	keptBytesPerNode = 24
	// arrangedFrom is the number of nodes and arcs from which the pivots that are saved outweigh the arranging.
	arrangedFrom = 500
)

// run is one call of Run. One goroutine reads the plan and deals windows of it, the slots solve those, and the
// caller's goroutine writes what they find.
type run struct {
	*Runner
	plan *Plan
	to   int
	w    io.Writer

	windows chan []task
	// refilling is held while tasks are in no slot's queue, where an idle slot would miss them.
	refilling sync.Mutex

	tally Tally
	frame []byte
	// mu guards order, which the dealer reads. moved is signalled when order.next rises, and when the run ends.
	mu    sync.Mutex
	moved sync.Cond
	order sequence
}

func (r *Runner) newRun(plan *Plan, from, to int, w io.Writer) *run {
	run := &run{Runner: r, plan: plan, to: to, w: w, windows: make(chan []task), order: sequence{next: from, emit: r.opts.OnOutcome}}
	run.moved.L = &run.mu
	return run
}

// recall takes in the outcomes of earlier runs.
func (r *run) recall(ctx context.Context, earlier io.Reader) error {
	for frames := newFrameReader(earlier); ctx.Err() == nil; {
		f, err := frames.next()
		if errors.Is(err, io.EOF) {
			r.report()
			break
		}
		if err == nil {
			err = r.admit(f.outcomes)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *run) admit(outcomes []Outcome) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	defer r.moved.Broadcast()
	for i := range outcomes {
		if err := r.plan.checkOutcome(&outcomes[i]); err != nil {
			return err
		}
		isNew, err := r.order.add(&outcomes[i])
		if isNew {
			r.tally.count(&outcomes[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) report() {
	if r.opts.OnProgress != nil {
		r.opts.OnProgress(r.tally)
	}
}

func (r *run) solve(ctx context.Context) error {
	from := r.order.next
	if err := errors.Join(r.plan.checkModel(r.net), r.plan.checkRange(from, r.to)); err != nil || from == r.to {
		return err
	}
	if err := r.solveBase(ctx); err != nil {
		return err
	}
	base := []Outcome{r.newOutcome(r.plan, r.net, r.base, r.baseErr)}
	base[0].Index = Base
	packed, _ := pack(base, nil)
	if err := r.write(batch{packed: packed}); err != nil {
		return err
	}

	stoppable, stop := context.WithCancel(ctx)
	defer stop()
	group, running := errgroup.WithContext(stoppable)
	defer context.AfterFunc(running, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.moved.Broadcast()
	})()
	slots := r.openSlots(r.to - from - len(r.order.waiting))
	found := make(chan batch, 2*len(slots))
	group.Go(func() error {
		defer close(r.windows)
		return r.deal(running, from, len(slots))
	})
	for _, s := range slots {
		group.Go(func() error { return r.serve(running, s, slots, found) })
	}
	var solveErr error
	go func() {
		solveErr = group.Wait()
		close(found)
	}()
	defer func() { // no slot outlives the run, however that ends
		stop()
		for open := true; open; {
			_, open = <-found
		}
	}()
	for b := range found {
		if err := r.write(b); err != nil {
			return err
		}
	}
	return solveErr
}

// write writes a frame before anyone hears of its outcomes. Its floor is therefore that of the frames before it.
func (r *run) write(b batch) error {
	r.frame = appendFrame(r.frame[:0], r.order.next, b.packed)
	if _, err := r.w.Write(r.frame); err != nil {
		return err
	}
	defer r.report()
	return r.admit(b.outcomes)
}

// serve has a slot solve whole windows, and at the end parts of the others', so that all finish together.
func (r *run) serve(ctx context.Context, s *slot, all []*slot, found chan<- batch) error {
	defer s.take(nil)
	for r.refill(s, all) {
		if err := s.work(ctx, r.plan, found); err != nil {
			return err
		}
	}
	return nil
}

// refill reports whether there were tasks left for a slot.
func (r *run) refill(s *slot, all []*slot) bool {
	r.refilling.Lock()
	defer r.refilling.Unlock()
	tasks, more := <-r.windows
	if !more {
		tasks = slices.MaxFunc(all, func(a, b *slot) int { return a.waiting() - b.waiting() }).yield()
	}
	s.take(tasks)
	return more || len(tasks) > 0
}

// deal cuts the plan into windows.
func (r *run) deal(ctx context.Context, from, slots int) error {
	outcomeBytes := 8 * len(r.plan.watched)
	if r.opts.KeepSolutions {
		outcomeBytes += keptBytesPerNode * r.net.NumNodes()
	}
	var window []task
	var starts []int // of the windows that may have outcomes waiting
	size := 0
	arranger := arranger{plan: r.plan, overlay: change.NewOverlay(r.net)}
	for s, err := range r.plan.Scenarios(from, r.to) {
		if err != nil {
			return err
		}
		window, size = append(window, task{Scenario: s}), size+len(s.edits)+outcomeBytes
		if len(window) < windowSize && size < windowBytes && s.Index < r.to-1 {
			continue
		}
		if starts = append(starts, window[0].Index); len(starts) > 2*slots {
			r.await(ctx, starts[1])
			starts = starts[1:]
		}
		window = r.unsolved(window)
		if r.plan.nodes+r.plan.arcs >= arrangedFrom {
			if err := arranger.arrange(r.net, window); err != nil {
				return err
			}
		}
		select {
		case r.windows <- window:
		case <-ctx.Done():
			return ctx.Err()
		}
		window, size = nil, 0
	}
	return nil
}

// await waits until every scenario below index is written, so that one slow solve cannot make outcomes pile up behind it.
func (r *run) await(ctx context.Context, index int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.order.next < index && ctx.Err() == nil {
		r.moved.Wait()
	}
}

// unsolved drops the tasks whose outcomes were recalled.
func (r *run) unsolved(tasks []task) []task {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(tasks, func(t task) bool { return t.Index < r.order.next || r.order.waiting[t.Index] != nil })
}
