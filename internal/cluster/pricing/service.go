// Package pricing runs a coordinator's solves, and has workers price their arcs where that helps.
//
// A pricing worker is never trusted with correctness. A segment whose worker is lost, slow or wrong goes to another or
// is priced here, and every candidate is looked up in the coordinator's own copy. The final proof is checked here, with
// help only from workers that are trusted to solve whole jobs.
package pricing

import (
	"cmp"
	"crypto/rand"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/protocol"
)

const (
	// rollCallTime is how long the workers get to answer the roll call of a new Service.
	rollCallTime = 100 * time.Millisecond
	maxWorkers   = 1024
	maxHostName  = 255
	maxThreads   = 4096
)

// Config sets up a Service.
type Config struct {
	// Dir is an existing directory for scratch files, which several Services may share. It defaults to the system's.
	Dir string
	Log *slog.Logger
	// SharesCheck says that only workers that are trusted to solve can publish on protocol.VouchedPublish.
	SharesCheck bool

	patience patience
}

// Service is a coordinator's side of remote pricing. It is safe for concurrent use.
type Service struct {
	dir      string
	log      *slog.Logger
	link     *link.Link
	started  time.Time
	patience patience

	// outbox keeps a blocked connection from blocking a solve. What does not fit is lost, as any message may be.
	outbox        chan letter
	closing, sent chan struct{}
	closeOnce     sync.Once

	mu      sync.Mutex
	workers map[string]presence
	jobs    map[protocol.Job]*remote
}

// presence is a worker's last heartbeat.
type presence struct {
	protocol.Hello
	at time.Time
	// vouches is true once a heartbeat has come on a subject that only a trusted worker may use. An impostor's
	// heartbeats under the same id can do no more than stall a check: its answers are not heard.
	vouches bool
}

type letter struct {
	subject string
	message protocol.Message
	bytes   *atomic.Int64 // if not nil, its size is added
}

// New starts listening to the workers on a connection, which the caller closes after Close.
func New(conn *nats.Conn, cfg Config) (*Service, error) {
	id := strings.ToLower(rand.Text()[:12])
	s := &Service{
		dir: cfg.Dir, log: cmp.Or(cfg.Log, slog.New(slog.DiscardHandler)), started: time.Now(),
		patience: cmp.Or(cfg.patience, usualPatience()),
		outbox:   make(chan letter, 4*maxWorkers), closing: make(chan struct{}), sent: make(chan struct{}),
		workers: map[string]presence{}, jobs: map[protocol.Job]*remote{},
	}
	s.link = link.New(conn, id, s.log)
	err := errors.Join(
		s.link.Listen(func(m *protocol.Received) { s.handle(m, false) }, protocol.ToCoordinator(id), protocol.AllCoordinators),
		s.link.Listen(func(m *protocol.Received) { s.handle(m, cfg.SharesCheck) }, protocol.VouchedTo(id), protocol.VouchedToAll))
	if err != nil {
		s.link.Close()
		return nil, err
	}
	go s.deliver()
	s.post(letter{subject: protocol.AllWorkers, message: protocol.Message{RollCall: &protocol.RollCall{}}})
	return s, nil
}

// Close stops listening. A solve that is still running finishes without workers.
func (s *Service) Close() {
	s.closeOnce.Do(func() { close(s.closing) })
	select {
	case <-s.sent:
	case <-time.After(time.Second):
	}
	s.link.Close()
}

func (s *Service) post(l letter) {
	select {
	case s.outbox <- l:
	default:
	}
}

func (s *Service) deliver() {
	defer close(s.sent)
	for {
		select {
		case l := <-s.outbox:
			if bytes := s.link.Post(l.subject, &l.message); l.bytes != nil {
				l.bytes.Add(int64(bytes))
			}
		case <-s.closing:
			if len(s.outbox) == 0 {
				return
			}
		}
	}
}

func (s *Service) handle(m *protocol.Received, vouched bool) {
	if m.Hello != nil {
		s.greet(m.From, *m.Hello, vouched)
		return
	}
	s.mu.Lock()
	r := s.jobs[m.Job]
	s.mu.Unlock()
	if r != nil {
		r.handle(m, vouched)
	}
}

func (s *Service) greet(id string, hello protocol.Hello, vouched bool) {
	hello.Host = strings.ToValidUTF8(hello.Host[:min(len(hello.Host), maxHostName)], "?")
	hello.Threads = min(max(hello.Threads, 1), maxThreads)
	if !(hello.Speed >= 1 && hello.Speed < 1e15) {
		hello.Speed = 0
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	last, known := s.workers[id]
	if !known {
		s.forgetSilent()
	}
	switch {
	case hello.Leaving:
		delete(s.workers, id)
	case known:
		if s.workers[id] = (presence{hello, time.Now(), last.vouches || vouched}); last.vouches || !vouched {
			return
		}
	case len(s.workers) < maxWorkers:
		s.workers[id] = presence{hello, time.Now(), vouched}
	}
	for _, r := range s.jobs {
		signal(r.rollChanged)
	}
}

func (s *Service) forgetSilent() {
	for id, p := range s.workers {
		if time.Since(p.at) > s.patience.heartbeat {
			delete(s.workers, id)
		}
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// roll returns the live workers.
func (s *Service) roll() map[string]presence {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.forgetSilent()
	return maps.Clone(s.workers)
}

// Workers returns the live workers in the order of their ids.
func (s *Service) Workers() []client.Worker {
	workers := []client.Worker{}
	for id, h := range s.roll() {
		workers = append(workers, client.Worker{
			ID: id, Host: h.Host, Threads: int(h.Threads), Jobs: int(h.Jobs), Arcs: h.Arcs,
			MemoryBytes: h.Memory, MemoryUsedBytes: h.MemoryUsed, ArcsPerSecond: h.Speed,
		})
	}
	slices.SortFunc(workers, func(a, b client.Worker) int { return cmp.Compare(a.ID, b.ID) })
	return workers
}
