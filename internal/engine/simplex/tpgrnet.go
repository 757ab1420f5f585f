package simplex

import (
	"runtime"
	"sync/atomic"
)

const (
	// selectorThreads is the number of threads from which one does nothing but select. With fewer, the pivoting
	// task reads the pricing tasks' candidates itself.
	selectorThreads = 5
	// A task posts candidates every postEvery chunks, and claims claimChunks at a time. Either moves a cache line
	// between cores, which takes as long as pricing two chunks.
	postEvery, claimChunks = 16, 32
)

// tpgrnet is the task-parallel engine (section 2.4 of the paper). The main goroutine pivots. The others price,
// and update duals for it; if they are many, one selects among their candidates instead.
//
// The pivoting task never waits for a candidate: it prices whatever part of a block the others have not.
// So that the columns are covered evenly all the same, every task claims its next chunks from one cursor,
// where the paper gives each a fixed segment.
type tpgrnet struct {
	s *Simplex
	// tasks has the pivoting task first, and then the selecting task if there is one.
	tasks []*task
	// sources are the mailboxes that the pivoting task reads, and pricers those that the pricing tasks write.
	sources, pricers []*mailbox
	crowded          bool

	_      [cacheLine]byte
	cursor atomic.Int64 // counts chunks
	_      [cacheLine]byte
	queue  dualQueue
}

// task is one thread's state.
type task struct {
	scanner
	// claimed is how many chunks it may still scan before it must go back to the cursor.
	claimed int
	// credit is how many chunks the others have priced beyond what the pivots so far called for.
	credit int
	out    *mailbox
	// total is the scanner's count of priced columns, for other threads to read.
	total atomic.Int64
}

func newTpgrnet(s *Simplex) *tpgrnet {
	e := &tpgrnet{s: s, crowded: s.team.crowded()}
	for id := range s.team.size {
		t := &task{out: &mailbox{}}
		if e.tasks = append(e.tasks, t); id > 1 || (id == 1 && s.team.size < selectorThreads) {
			e.pricers = append(e.pricers, t.out)
		}
	}
	if e.sources = e.pricers; s.team.size >= selectorThreads {
		e.sources = []*mailbox{e.tasks[1].out}
	}
	return e
}

// run is stage 1, for up to limit pivots. The other tasks only read, so it does not wait for them to stop.
func (e *tpgrnet) run(limit int) stop {
	v, all := e.s.view, e.s.scan.segment
	r := e.s.team.open(func(r *round, id int) {
		t := e.tasks[id]
		t.cover(all)
		for !r.over.Load() {
			if id == 1 && len(e.tasks) >= selectorThreads {
				e.selectOnce(t, &v)
			} else {
				e.priceOnce(t, &v)
			}
			if e.crowded {
				runtime.Gosched()
			}
		}
		t.total.Store(t.priced)
	})
	defer r.over.Store(true)
	e.tasks[0].cover(all)
	e.s.pivot.Share = e.shareDuals
	defer func() { e.s.pivot.Share = nil }()
	return e.s.pivotOn(e, limit)
}

// priceOnce is a pricing task's loop: update duals if asked, price some chunks, and post the best columns.
func (e *tpgrnet) priceOnce(t *task, v *view) {
	t.review(v)
	e.queue.drain(e.s.b)
	for range postEvery {
		e.scanChunk(t, v)
	}
	t.out.post(&t.list, v.share(postEvery), postEvery)
}

// selectOnce is the selecting task's loop: gather the pricing tasks' candidates, and post the best.
func (e *tpgrnet) selectOnce(t *task, v *view) {
	e.queue.drain(e.s.b)
	t.review(v)
	if t.claimed += t.collect(e.pricers, v); t.claimed >= postEvery {
		t.out.post(&t.list, v.share(t.claimed), t.claimed)
		t.claimed = 0
	}
}

// share returns how many candidates to post for so many chunks: a little more than the pivots that they pay for.
func (v *view) share(chunks int) int { return 1 + chunks*chunk/v.block }

// next is the pivoting task's PRICE.
func (e *tpgrnet) next(v *view) int {
	t := e.tasks[0]
	t.review(v)
	// The others' chunks count towards the block. Towards giving up they count only from the second look,
	// since what they posted before may have been priced before the last pivot.
	chunks, fresh := t.credit+t.collect(e.sources, v), 0
	block, patience := min(v.block/chunk, t.chunks), min(v.patience/chunk, t.chunks)
	for own := 1; chunks < block || (t.size == 0 && fresh <= patience); own++ {
		e.scanChunk(t, v)
		more := 1
		if own%4 == 0 {
			more += t.collect(e.sources, v)
		}
		chunks, fresh = chunks+more, fresh+more
	}
	t.credit = min(chunks-block, postEvery)
	return t.take()
}

func (e *tpgrnet) scanChunk(t *task, v *view) {
	if t.claimed == 0 {
		t.claimed = min(claimChunks, t.chunks)
		first := e.cursor.Add(int64(t.claimed)) % int64(t.chunks)
		t.at = int(first * int64(t.apart) % int64(t.chunks))
	}
	t.claimed--
	t.scanChunk(v)
}

// priced counts the columns that all tasks have priced.
func (e *tpgrnet) priced() int64 {
	total := e.tasks[0].priced
	for _, t := range e.tasks[1:] {
		total += t.total.Load()
	}
	return total
}

// shareDuals updates the duals of a large subtree, with the help of any task that is free.
func (e *tpgrnet) shareDuals(top int32) {
	q := &e.queue
	e.s.b.RepriceOffering(top, func(top int32) bool { return q.offer(top, 2*len(e.tasks)) })
	q.drain(e.s.b)
	await(func() bool { return q.finished.Load() == q.offered.Load() })
}
