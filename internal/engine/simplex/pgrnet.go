package simplex

import (
	"runtime"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/engine/basis"
)

// pgrnet is the engine of uniform parallelism (section 2.3 of the paper). Every thread prices its own segment,
// and pivots under the locks of the quasi-trees at the column's ends.
type pgrnet struct {
	s        *Simplex
	locks    basis.Locks
	threads  []*pivoter
	segments []segment
	// turn rotates the segments, so that none is neglected when some threads seldom get to run.
	turn    int
	crowded bool

	_ [cacheLine]byte
	// idle counts the threads whose last scan was in vain, and joined those that are in this round.
	idle, joined atomic.Int32
	// restarts is the paper's restart flags as one counter: it counts pivots made while some thread was idle.
	restarts  atomic.Int64
	unblocked atomic.Int32
	_         [cacheLine]byte
}

// pivoter is one thread's state.
type pivoter struct {
	scanner
	pivot *basis.Pivot
	clock *clock
	_     [cacheLine]byte
}

func newPgrnet(s *Simplex) *pgrnet {
	size, m := s.team.size, s.b.NumColumns()
	e := &pgrnet{s: s, locks: s.b.NewLocks(), crowded: s.team.crowded()}
	for id := range size {
		e.threads = append(e.threads, &pivoter{pivot: s.b.NewPivot(), clock: &clock{}})
		e.segments = append(e.segments, newSegment(id*m/size, (id+1)*m/size))
	}
	e.threads[0].clock = &s.clock
	return e
}

// run pivots until a thread has made limit pivots, or all are idle.
func (e *pgrnet) run(limit int) stop {
	e.s.view.locks = e.locks
	e.idle.Store(0)
	e.joined.Store(0)
	e.unblocked.Store(-1)
	work := func(r *round, id int) { e.work(r, id, limit) }
	r := e.s.team.open(work)
	work(r, 0)
	r.close()
	for _, t := range e.threads {
		e.s.pivot.Work.Add(&t.pivot.Work)
	}
	everyone := int(e.joined.Load()) == len(e.threads)
	if !everyone || e.crowded {
		e.turn++
	}
	switch j := e.unblocked.Load(); {
	case j >= 0:
		return stop{unblocked: int(j)}
	case e.idle.Load() < e.joined.Load():
		return batchOver
	case everyone:
		return priced
	}
	return e.s.serial(limit) // some segments had nobody
}

// work is one thread's part of a round.
func (e *pgrnet) work(r *round, id, limit int) {
	t, v := e.threads[id], &e.s.view
	e.joined.Add(1)
	t.cover(e.segments[(id+e.turn)%len(e.segments)])
	t.pivot.Shuffle = e.s.pivot.Shuffle + uint64(id)*min(e.s.pivot.Shuffle, 1)
	t.clock.start()
	for tries := 0; tries < limit && !r.over.Load(); tries++ {
		restarts := e.restarts.Load()
		j := t.next(v)
		t.clock.lap(&t.clock.price)
		t.pivot.Unlock()
		busy := j >= 0 && e.tryPivot(r, t, j)
		// Unlocking waits for the pivot's writes to reach the other cores. Small quasi-trees are seldom wanted
		// again so soon, so their locks are kept while the next block is priced.
		if !busy || e.crowded || v.block > smallBlock {
			t.pivot.Unlock()
		}
		if !busy {
			e.rest(r, restarts)
		} else if e.crowded && tries%64 == 63 {
			runtime.Gosched()
		}
	}
	t.pivot.Unlock()
	r.over.Store(true)
}

// tryPivot enters column j if its quasi-trees are free, and leaves them locked. It returns false if the column was only rounding.
func (e *pgrnet) tryPivot(r *round, t *pivoter, j int) bool {
	p := t.pivot
	switch {
	case !p.LockEnds(e.locks, j):
	case e.s.view.slope(int32(j)) >= e.s.view.floor:
	case !e.s.sure(p, j):
		return false
	case !p.Ratio(j):
		e.unblocked.Store(int32(j))
		r.over.Store(true)
	case p.LockRoots():
		t.clock.lap(&t.clock.ratio)
		moved := p.Update()
		t.clock.lap(&t.clock.update)
		p.Reprice(moved)
		t.clock.lap(&t.clock.duals)
		if moved >= 0 && e.idle.Load() > 0 {
			e.restarts.Add(1)
		}
	}
	return true
}

// rest is stage 2: a thread with nothing to enter waits until another changes the duals, or all are idle.
func (e *pgrnet) rest(r *round, restarts int64) {
	if e.idle.Add(1) >= e.joined.Load() {
		r.over.Store(true)
		return
	}
	await(func() bool { return r.over.Load() || e.restarts.Load() != restarts })
	if !r.over.Load() {
		e.idle.Add(-1)
	}
}

// priced counts the columns that all threads have priced.
func (e *pgrnet) priced() (total int64) {
	for _, t := range e.threads {
		total += t.priced
	}
	return total
}
