package pricing

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/protocol"
)

const (
	// renewEvery is how often leases are repeated, and silent workers noticed.
	renewEvery = 250 * time.Millisecond
	// cachedSlack lets the first plan leave segments where they are cached, though the shares are uneven.
	cachedSlack = 2
)

// remote is the pool.Source and the pool.Sifter of one attempt at a job. It leases the segments to workers, and prices
// beside them.
type remote struct {
	service  *Service
	patience patience
	job      protocol.Job
	cargo    *cargo
	local    *pool.Local
	// firsts has each segment's first arc, and then the number of arcs.
	firsts []int
	log    *slog.Logger
	// A thrifty job sends its cargo only where that pays. A patient one has asked for workers, and is so small that it
	// would be over before they had begun. So it waits for them, and prices only what they do not have.
	thrifty, patient bool

	// Each of these wakes one goroutine: tend, serve, and one in a round.
	rollChanged, fetched, changed chan struct{}
	stop                          context.CancelFunc
	tending                       sync.WaitGroup

	// Only Sweep uses these.
	best    sweep.Best
	awaited bool

	mu     sync.Mutex
	shares []*share // in the order in which they came
	// planned is set once there has been a plan, and stale when the next is due.
	planned, stale bool
	// wasUneven says that the leases did not suit the workers' speeds at the last sweep.
	wasUneven bool
	// thrift says why the plan leaves workers out, and unsuited counts those that cannot price the job.
	thrift   string
	unsuited int
	// epoch counts the rounds, and sweeps those that were not checks.
	epoch, sweeps                         int64
	pricedHere, checkedHere, checkedThere int64
	timeHere                              time.Duration
}

// newRemote starts looking for workers. The caller closes it.
func (s *Service) newRemote(asked Job, c *cargo, local *pool.Local) (*remote, error) {
	job := protocol.Job{ID: asked.ID, Attempt: int64(asked.Attempt)}
	r := &remote{
		service: s, patience: s.patience, job: job, cargo: c, local: local, firsts: []int{0},
		log: s.log.With("job", job.ID, "attempt", job.Attempt), thrifty: asked.Pricing != client.RemotePricing,
		rollChanged: make(chan struct{}, 1), fetched: make(chan struct{}, 1), changed: make(chan struct{}, 1),
	}
	r.patient = !r.thrifty && float64(c.arcs)*c.costHere() < s.patience.briefSweep.Seconds()
	for i, arcs := range local.Sizes {
		r.firsts = append(r.firsts, r.firsts[i]+arcs)
	}
	s.mu.Lock()
	taken := s.jobs[job] != nil
	if !taken {
		s.jobs[job] = r
	}
	s.mu.Unlock()
	if taken {
		return nil, fmt.Errorf("attempt %d of job %s is already running here", job.Attempt, job.ID)
	}
	var ctx context.Context
	ctx, r.stop = context.WithCancel(context.Background())
	r.renew()
	r.tending.Go(func() { r.tend(ctx) })
	go r.serve(ctx) // close does not wait for it, since a send can block for as long as NATS does
	return r, nil
}

func (r *remote) close() {
	r.stop()
	r.tending.Wait()
	r.service.mu.Lock()
	delete(r.service.jobs, r.job)
	r.service.mu.Unlock()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range r.shares {
		r.send(s, protocol.Message{Release: &protocol.Release{}})
	}
}

func (r *remote) send(s *share, m protocol.Message) {
	m.Job = r.job
	r.service.post(letter{protocol.ToWorker(s.id), m, &s.bytesTo})
}

func (r *remote) tend(ctx context.Context) {
	ticker := time.NewTicker(renewEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-r.rollChanged:
		}
		r.renew()
	}
}

func (r *remote) find(id string) *share {
	if i := slices.IndexFunc(r.shares, func(s *share) bool { return s.id == id }); i >= 0 {
		return r.shares[i]
	}
	return nil
}

// renew follows the roll of live workers, and repeats the offers and leases, which mends the loss of any message.
func (r *remote) renew() {
	roll := r.service.roll()
	present := len(roll)
	if maps.DeleteFunc(roll, func(_ string, p presence) bool { return !r.cargo.suits(p.Hello) }); len(roll) > 0 {
		r.cargo.offer() // outside the lock
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unsuited = max(r.unsuited, present-len(roll))
	for id := range roll {
		if r.find(id) == nil && len(r.shares) < 2*maxWorkers {
			ready := make([]bool, len(r.local.Sizes))
			r.shares = append(r.shares, &share{id: id, credit: r.patience.credit, rest: firstRest, ready: ready})
		}
	}
	for _, s := range r.shares {
		hello, live := roll[s.id]
		if s.live && !live {
			r.withdraw(s, "left")
			s.answered = false
		}
		if s.live = live; !live || s.barred {
			continue
		}
		s.hello, s.vouches = hello.Hello, hello.vouches
		switch {
		case !s.restUntil.IsZero() && time.Now().After(s.restUntil):
			s.restUntil, s.answered = time.Time{}, false
		case s.active() && s.lacking > 0 && time.Since(s.loaded) > r.patience.segment:
			r.suspend(s, "did not get its segments")
		}
		if s.answered {
			r.send(s, protocol.Message{Lease: &protocol.Lease{Segments: s.lease}})
		} else if time.Since(s.offered) > 2*r.patience.answer {
			s.offered, s.base = time.Now(), nil
			r.send(s, protocol.Message{Offer: r.cargo.offer()})
		}
	}
	r.replan()
	signal(r.changed)
}

// withdraw takes a worker's lease and sweep away.
func (r *remote) withdraw(s *share, why string) {
	r.log.Warn("took segments back from a worker", "worker", s.id, "why", why, "segments", len(s.lease))
	s.remark, s.lease, s.lacking, s.fetches, s.base, s.ask = why, nil, 0, nil, nil, nil
	r.stale = true
}

// suspend rests a worker.
func (r *remote) suspend(s *share, why string) {
	r.withdraw(s, why)
	s.restUntil, s.rest, s.credit = time.Now().Add(s.rest), min(2*s.rest, longestRest), r.patience.credit/3
}

// bar ends a worker's part in the job for good.
func (r *remote) bar(s *share, why string) {
	if !s.barred {
		r.withdraw(s, why)
		s.barred = true
		r.send(s, protocol.Message{Release: &protocol.Release{}})
	}
}

func (r *remote) bidders() (active []*share, bidders []bidder) {
	measured := slices.ContainsFunc(r.shares, func(s *share) bool { return s.speed > 0 })
	for _, s := range r.shares {
		if !s.active() {
			continue
		}
		b := bidder{float64(s.hello.Threads), s.hello.Speed, s.room, s.ready, s.lease}
		if measured { // what was measured here includes the round trip, and so does not compare with a worker's own figure
			b.speed = s.speed
		}
		active, bidders = append(active, s), append(bidders, b)
	}
	return active, bidders
}

// replan shares the segments out again if that is due.
func (r *remote) replan() {
	if !r.stale || (!r.planned && r.awaitsAnswers()) {
		return
	}
	active, bidders := r.bidders()
	slack := 1.0
	if !r.planned && !slices.ContainsFunc(bidders, func(b bidder) bool { return !slices.Contains(b.ready, true) }) {
		slack = cachedSlack
	}
	sizes := r.local.Sizes
	if r.thrifty {
		p := r.cargo.forecast(r.local.Threads, bidders)
		for w := range bidders {
			if !p.used[w] {
				bidders[w].room = 0
			}
		}
		sizes, r.thrift = sizes[:int(p.share*float64(len(sizes)))], p.why
	}
	for w, lease := range plan(sizes, bidders, slack) {
		s := active[w]
		if !slices.Equal(lease, s.lease) {
			s.setLease(lease)
			r.send(s, protocol.Message{Lease: &protocol.Lease{Segments: lease}})
		}
		s.mostArcs = max(s.mostArcs, int64(countArcs(sizes, lease)))
	}
	r.planned, r.stale = r.planned || len(active) > 0, false
}

// awaitsAnswers reports whether some worker may yet say that it has segments cached.
func (r *remote) awaitsAnswers() bool {
	return time.Since(r.service.started) < rollCallTime ||
		slices.ContainsFunc(r.shares, func(s *share) bool { return s.live && !s.answered && time.Since(s.offered) < r.patience.answer })
}

func (r *remote) handle(m *protocol.Received, vouched bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := r.find(m.From)
	if s == nil || s.barred {
		return
	}
	s.bytesFrom += int64(m.Bytes)
	switch {
	case m.Holding != nil && m.Holding.Unknown:
		s.answered, s.offered, s.lease, s.lacking, r.stale = false, time.Time{}, nil, 0, true
	case m.Holding != nil:
		// Room changes as the worker's other jobs come and go.
		r.stale = r.stale || !s.answered || (m.Holding.Room != s.room && min(m.Holding.Room, s.room) < int64(r.cargo.arcs))
		s.setHolding(m.Holding)
	case m.Fetch != nil && r.cargo.routes != nil:
		s.queueBlocks(m.Fetch.Segments, link.CountBlocks(r.cargo.bytes))
		signal(r.fetched)
	case m.Fetch != nil:
		s.queue(m.Fetch.Segments)
		signal(r.fetched)
	case m.Candidates != nil:
		r.hear(s, m.Candidates, vouched)
	}
	r.replan()
	signal(r.changed)
}

// serve sends the segments that workers ask for, taking the workers in turn.
func (r *remote) serve(ctx context.Context) {
	var data []byte
	for turn := 0; ctx.Err() == nil; {
		s, i := r.nextFetch(&turn)
		if s == nil {
			select {
			case <-ctx.Done():
			case <-r.fetched:
			}
			continue
		}
		var err error
		if data, err = r.cargo.piece(i, data); err != nil {
			continue // the segment falls to Sweep, which reports what is wrong with it
		}
		m := &protocol.Message{Job: r.job, Segment: &protocol.Segment{Index: int64(i), Data: data}}
		s.bytesTo.Add(int64(r.service.link.Post(protocol.ToWorker(s.id), m)))
	}
}

func (r *remote) nextFetch(turn *int) (s *share, segment int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for range r.shares {
		*turn = (*turn + 1) % len(r.shares)
		if s = r.shares[*turn]; len(s.fetches) > 0 {
			segment, s.fetches = s.fetches[0], s.fetches[1:]
			return s, segment
		}
	}
	return nil, 0
}
