// Package members keeps the cluster's membership true. Every coordinator watches every other, so that a new leader
// knows at once who is gone; the leader turns what it sees into verdicts and into raft's configuration.
package members

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	// lease is how long a member may be silent. No answer rests on it: the attempt number fences a member that was
	// wrongly given up.
	lease        = 3 * time.Second
	probePause   = 250 * time.Millisecond
	probeTimeout = 1250 * time.Millisecond
	// minFailures keeps a watcher that was itself paused from blaming the others.
	minFailures = 2
	// stallLimit is how long a member that answers may stay behind the log without moving, as on a broken disk.
	stallLimit = 15 * time.Second

	reportMethod peer.Method[struct{}, Report] = "/report"
)

// Report is what a coordinator says about itself.
type Report struct {
	Boot    string `json:"boot"`
	Applied uint64 `json:"applied"`
	// Mirrored is set once it has caught up with the log and has the files, and so may be given a vote.
	Mirrored bool  `json:"mirrored"`
	DiskFree int64 `json:"disk_free"`
	DiskFull bool  `json:"disk_full"`
	// Attempts are those that it is running.
	Attempts []Glimpse `json:"attempts"`
}

// Glimpse is the latest news of a running attempt.
type Glimpse struct {
	state.Fence
	Progress *solver.Progress      `json:"progress,omitempty"`
	Pricing  *client.PricingReport `json:"pricing,omitempty"`
}

// Watcher probes the members.
type Watcher struct {
	node    *consensus.Node
	network *peer.Network
	own     func() Report

	mu       sync.Mutex
	sighting map[string]*sighting // by id
}

// sighting is what is known of one boot of a member.
type sighting struct {
	boot     string
	stop     context.CancelFunc
	report   Report // the zero value until it answers
	heard    time.Time
	failures int       // since it was heard
	moved    time.Time // when it was last seen level with this node's log, or moving
}

// NewWatcher returns a watcher that answers the others' probes with own.
func NewWatcher(node *consensus.Node, network *peer.Network, own func() Report) *Watcher {
	reportMethod.Handle(network, func(context.Context, struct{}) (Report, error) { return own(), nil })
	return &Watcher{node: node, network: network, own: own, sighting: map[string]*sighting{}}
}

// Run keeps one prober on each other member until ctx ends.
func (w *Watcher) Run(ctx context.Context) {
	var probers sync.WaitGroup
	defer probers.Wait()
	pace.Repeat(ctx, probePause/2, func(ctx context.Context) {
		members := consensus.Get(w.node, (*state.State).Members)
		w.mu.Lock()
		defer w.mu.Unlock()
		old := w.sighting
		w.sighting = map[string]*sighting{}
		for _, m := range members {
			if s := old[m.ID]; s != nil && s.boot == m.Boot {
				w.sighting[m.ID] = s
				delete(old, m.ID)
			} else if m.ID != w.network.Self().ID() {
				ctx, stop := context.WithCancel(ctx)
				s := &sighting{boot: m.Boot, stop: stop, heard: time.Now(), moved: time.Now()}
				w.sighting[m.ID] = s
				probers.Go(func() { pace.Repeat(ctx, probePause, func(ctx context.Context) { w.probe(ctx, m, s) }) })
			}
		}
		for _, s := range old {
			s.stop()
		}
	})
}

func (w *Watcher) probe(ctx context.Context, m state.Member, s *sighting) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	applied := w.node.Applied()
	report, err := reportMethod.Call(ctx, w.network, Address(m), struct{}{})
	w.mu.Lock()
	defer w.mu.Unlock()
	if err != nil || report.Boot != m.Boot {
		s.failures++
		return
	}
	if report.Applied >= applied || report.Applied > s.report.Applied {
		s.moved = time.Now()
	}
	s.report, s.heard, s.failures = report, time.Now(), 0
}

// Address returns where a member takes calls.
func Address(m state.Member) peer.Address { return peer.At(m.ID, m.Raft) }

// Report returns the latest report of a member, which is the zero value if there is none.
func (w *Watcher) Report(id string) Report {
	if id == w.network.Self().ID() {
		return w.own()
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if s := w.sighting[id]; s != nil {
		return s.report
	}
	return Report{}
}

// Silent reports whether a member has let its lease run out.
func (w *Watcher) Silent(id string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.sighting[id]
	return s != nil && s.silent()
}

func (s *sighting) silent() bool { return s.failures >= minFailures && time.Since(s.heard) > lease }

// Condition returns how a member looks from here. While in doubt, it returns the verdict that the member has.
func (w *Watcher) Condition(m state.Member) client.Health {
	if m.ID == w.network.Self().ID() {
		return answering(w.own(), m)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	switch s := w.sighting[m.ID]; {
	case s == nil || s.boot != m.Boot:
		return m.Condition
	case s.silent() || s.heard.Sub(s.moved) > stallLimit:
		return client.Down
	case s.failures > 0 || time.Since(s.heard) > probeTimeout:
		return m.Condition
	default:
		return answering(s.report, m)
	}
}

func answering(r Report, m state.Member) client.Health {
	switch {
	case r.Boot != m.Boot:
		return m.Condition
	case r.DiskFull:
		return client.DiskFull
	}
	return client.Up
}

// ErrSilent is the cause of a context that While ended.
var ErrSilent = errors.New("the coordinator does not answer")

// While returns a context that also ends when the member falls silent. It is for calls that may take any time.
func (w *Watcher) While(ctx context.Context, id string) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	timer := time.AfterFunc(probeTimeout, func() {
		pace.Repeat(ctx, probePause, func(context.Context) {
			if w.Silent(id) {
				cancel(ErrSilent)
			}
		})
	})
	return ctx, func() {
		timer.Stop()
		cancel(nil)
	}
}
