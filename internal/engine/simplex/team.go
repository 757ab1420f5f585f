package simplex

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// idleTurns is how often a helper yields, looking for the next round, before it sleeps. That covers the
// pauses between rounds, and waking a thread takes as long as dozens of pivots.
const idleTurns = 2000

// team is the goroutines that help the main one. Work is done in rounds, which a helper joins if it gets to run.
// The main goroutine never depends on that, so a solve keeps its pace when threads outnumber cores.
type team struct {
	size    int // with the main goroutine
	current atomic.Pointer[round]
	// wake holds a token for each helper that may be asleep, and is closed when the team is dismissed.
	wake      chan struct{}
	dismissed atomic.Bool
	helpers   sync.WaitGroup
}

// round is one spell of shared work.
type round struct {
	work func(r *round, helper int)
	over atomic.Bool
	// The padding keeps the flag that all threads poll apart from what they write.
	_      [cacheLine]byte
	inside atomic.Int32
}

const cacheLine = 64

func newTeam(size int) *team {
	t := &team{size: size, wake: make(chan struct{}, size)}
	for id := 1; id < size; id++ {
		t.helpers.Go(func() { t.help(id) })
	}
	return t
}

func (t *team) help(id int) {
	var last *round
	for idle := 0; !t.dismissed.Load(); idle++ {
		switch r := t.current.Load(); {
		case r != last:
			if r.inside.Add(1); !r.over.Load() {
				r.work(r, id)
			}
			r.inside.Add(-1)
			last, idle = r, 0
		case idle < idleTurns/t.size:
			runtime.Gosched()
		default:
			<-t.wake
			idle = 0
		}
	}
}

// open starts a round in which each helper calls work once, with its number from 1.
func (t *team) open(work func(r *round, helper int)) *round {
	r := &round{work: work}
	t.current.Store(r)
	for len(t.wake) < t.size-1 {
		t.wake <- struct{}{}
	}
	return r
}

// close ends the round, and waits for the helpers that are in it.
func (r *round) close() {
	r.over.Store(true)
	await(func() bool { return r.inside.Load() == 0 })
}

// await spins, and then yields, until a condition that another running thread is about to meet.
func await(condition func() bool) {
	for turn := 0; !condition(); turn++ {
		if turn > 200 {
			runtime.Gosched()
		}
	}
}

// each calls work on all of [0, n), in stretches that the threads claim as they go. A nil team is one thread.
func (t *team) each(n, stretch int, work func(from, to int)) {
	var next atomic.Int64
	claim := func(*round, int) {
		for {
			to := int(next.Add(int64(stretch)))
			if to-stretch >= n {
				return
			}
			work(to-stretch, min(to, n))
		}
	}
	if t != nil && n > stretch {
		defer t.open(claim).close()
	}
	claim(nil, 0)
}

// crowded reports whether threads must take turns, and so should yield often.
func (t *team) crowded() bool { return t.size > runtime.GOMAXPROCS(0) }

func (t *team) dismiss() {
	t.dismissed.Store(true)
	close(t.wake)
	t.helpers.Wait()
}
