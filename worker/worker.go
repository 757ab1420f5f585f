// Package worker prices arcs for coordinators, and may solve their jobs. A worker holds segments of their problems in
// memory, sweeps them at each new set of duals, and sends back the best arcs. It keeps nothing that cannot be lost.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/protocol"
)

const (
	// The heartbeat is slower without a job, since idle workers cost a coordinator nothing else. A coordinator forgets a
	// worker after two seconds.
	heartbeat     = 500 * time.Millisecond
	idleHeartbeat = time.Second
	// vouchEvery is how often an idle worker repeats that it is trusted, which a coordinator remembers.
	vouchEvery = 5 * time.Second
	// leaseLife is how long a job may be silent before its segments can make room for another's.
	leaseLife = 10 * time.Second
	maxJobs   = 256
)

// Config tunes a worker. The zero value is the default.
type Config struct {
	// Name starts the worker's id, which ends in a random part. It defaults to the host's name.
	Name string
	// Threads defaults to GOMAXPROCS.
	Threads int
	// Memory is the budget in bytes for the segments and duals of all jobs. It defaults to half the machine's.
	Memory int64
	Log    *slog.Logger
}

type worker struct {
	Config
	host   string
	link   *link.Link
	sweeps sync.WaitGroup
	// vouches is true if the worker is trusted to solve, and so shares the final check of the jobs that it prices.
	vouches bool

	mu      sync.Mutex // guards all below, and the jobs' fields
	jobs    map[string]*job
	cache   cache
	speed   float64
	vouched time.Time
}

// Run serves the coordinators on a NATS connection until ctx ends, then tells them that it is leaving.
func Run(ctx context.Context, conn *nats.Conn, cfg Config) error {
	cfg, err := cfg.complete()
	if err != nil {
		return err
	}
	return runPricing(ctx, conn, cfg, newID(cfg.Name), false)
}

// complete fills in the defaults.
func (c Config) complete() (Config, error) {
	if c.Threads < 0 || c.Memory < 0 {
		return c, fmt.Errorf("%d threads and %d bytes of memory: neither can be negative", c.Threads, c.Memory)
	}
	c.Name, c.Threads = cmp.Or(c.Name, hostName()), cmp.Or(c.Threads, runtime.GOMAXPROCS(0))
	c.Memory, c.Log = cmp.Or(c.Memory, machine.Memory()/2), cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	return c, nil
}

func hostName() string {
	host, _ := os.Hostname() // it is only for show
	return cmp.Or(host, "unknown")
}

func runPricing(ctx context.Context, conn *nats.Conn, cfg Config, id string, vouches bool) error {
	w := &worker{Config: cfg, host: hostName(), vouches: vouches, jobs: map[string]*job{}, cache: newCache()}
	w.link = link.New(conn, id, w.Log)
	defer w.leave(conn)
	handle := func(m *protocol.Received) { w.handle(ctx, m) }
	if err := w.link.Listen(handle, protocol.ToWorker(id), protocol.AllWorkers); err != nil {
		return err
	}
	w.Log.Info("worker started", "id", id, "threads", w.Threads, "memory_bytes", w.Memory)
	for !conn.IsClosed() {
		pause := w.tick()
		select {
		case <-ctx.Done():
			return nil
		case <-nextBeat(pause):
		}
	}
	return nats.ErrConnectionClosed
}

// nextBeat fires when the clock next reaches a multiple of the period. A worker's heartbeats thus leave together, and
// with those of others whose clocks agree: waking up is most of what they cost a coordinator.
func nextBeat(period time.Duration) <-chan time.Time {
	now := time.Now()
	return time.After(now.Truncate(period).Add(period).Sub(now))
}

// newID differs at each start, so that a restarted worker is not taken to hold what it held before.
func newID(name string) string {
	const randomPart = 6
	name = strings.Map(func(r rune) rune {
		if protocol.ValidID(string(r)) {
			return r
		}
		return '-'
	}, name)
	return name[:min(len(name), protocol.MaxID-1-randomPart)] + "-" + strings.ToLower(rand.Text()[:randomPart])
}

// tick returns the period of the heartbeat.
func (w *worker) tick() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, j := range w.jobs {
		if time.Since(j.heard) > leaseLife {
			w.drop(j, "its coordinator fell silent")
		} else {
			w.fetch(j)
		}
	}
	w.link.Post(protocol.AllCoordinators, &protocol.Message{Hello: w.hello()})
	if len(w.jobs) > 0 || time.Since(w.vouched) > vouchEvery {
		w.showTrust()
	}
	if len(w.jobs) > 0 {
		return heartbeat
	}
	return idleHeartbeat
}

// showTrust says hello on the trusted subject as well. Release 1's coordinators do not listen there.
func (w *worker) showTrust() {
	if w.vouches && w.link.Post(protocol.VouchedToAll, &protocol.Message{Hello: w.hello()}) > 0 {
		w.vouched = time.Now()
	}
}

func (w *worker) hello() *protocol.Hello {
	return &protocol.Hello{
		Host: w.host, Threads: int64(w.Threads), Jobs: int64(len(w.jobs)), Arcs: w.cache.arcs,
		Memory: w.Memory, MemoryUsed: w.cache.bytes() + w.overhead(), Speed: w.speed, Routes: true, Trims: true,
	}
}

func (w *worker) leave(conn *nats.Conn) {
	w.link.Close()
	w.mu.Lock()
	for _, j := range w.jobs {
		w.drop(j, "the worker is stopping")
	}
	w.mu.Unlock()
	w.sweeps.Wait()
	w.link.Post(protocol.AllCoordinators, &protocol.Message{Hello: &protocol.Hello{Leaving: true}})
	if conn.IsConnected() {
		if err := conn.FlushTimeout(time.Second); err != nil {
			w.Log.Debug("could not say goodbye", "error", err)
		}
	}
}

func (w *worker) handle(ctx context.Context, m *protocol.Received) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if m.RollCall != nil {
		w.reply(m, protocol.Message{Hello: w.hello()})
		w.showTrust()
		return
	}
	j := w.jobs[m.Job.ID]
	switch {
	case j != nil && m.Job.Attempt < j.Attempt: // from a coordinator that has been replaced
	case m.Offer != nil:
		w.accept(m)
	case j != nil && j.Job == m.Job && j.coordinator == m.From:
		j.heard = time.Now()
		w.serve(ctx, j, m)
	case m.Lease != nil:
		w.reply(m, protocol.Message{Holding: &protocol.Holding{Unknown: true}})
	case m.Prices != nil:
		w.reply(m, protocol.Message{Candidates: &protocol.Candidates{Epoch: m.Prices.Epoch, Missing: true}})
	}
}

func (w *worker) serve(ctx context.Context, j *job, m *protocol.Received) {
	switch {
	case m.Lease != nil:
		w.lease(j, m.Lease.Segments)
		w.report(j)
		w.fetch(j)
	case m.Segment != nil:
		w.store(j, m.Segment)
	case m.Prices != nil:
		w.price(ctx, j, m.Prices)
	case m.Trim != nil:
		j.trim(m.Trim)
	case m.Release != nil:
		w.drop(j, "its coordinator released it")
	}
}

func (w *worker) reply(to *protocol.Received, m protocol.Message) {
	m.Job = to.Job
	w.link.Post(protocol.ToCoordinator(to.From), &m)
}

func (w *worker) send(j *job, m protocol.Message) {
	m.Job = j.Job
	w.link.Post(protocol.ToCoordinator(j.coordinator), &m)
}
