// Package members keeps the cluster's membership true. The leader watches every member, and turns what it sees into
// verdicts and into raft's configuration. The voters watch each other, so that a new leader knows at once that the old
// one is gone. The rest only glance at each other, unless they have business together.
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
	beat = 200 * time.Millisecond
	// leaseBeats is how long a member may leave a probe unanswered. It is counted in the watcher's own beats, so one that
	// was itself paused or starved blames nobody. No answer rests on it: the attempt number fences a member that was
	// wrongly given up.
	leaseBeats = 7
	// maxRefusals ends a lease early. A port that refuses connections has no process behind it, however busy.
	maxRefusals  = 2
	probeTimeout = 2 * time.Second
	// glancePause is between the probes of a member that nobody has asked about for interestTime.
	glancePause  = 10 * time.Second
	interestTime = 5 * time.Second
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
	// Version is the latest format of the state that it knows. Release 1 leaves it out.
	Version int `json:"version,omitempty"`
	Lack
	CredentialsExpire time.Time `json:"credentials_expire,omitzero"`
	// Attempts are those that it is running.
	Attempts []Glimpse `json:"attempts"`
}

// Lack counts the files that a coordinator should have and has failed to get. Lost are those of them that nobody has.
type Lack struct {
	Missing int `json:"missing,omitempty"`
	Lost    int `json:"lost,omitempty"`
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
	// news wakes the leader's duties: at each beat, and when a probe finds a change.
	news chan struct{}

	mu       sync.Mutex
	sighting map[string]*sighting // by id
}

// sighting is what is known of one boot of a member.
type sighting struct {
	boot   string
	report Report // the zero value until it answers
	// probing is set while a probe is out, which was sent at probed.
	probing       bool
	probed, heard time.Time
	// unanswered counts the beats since the first probe that it has not answered, and refusals the latest of those
	// probes that found its port closed.
	unanswered, refusals int
	moved                time.Time // when it was last seen level with this node's log, or moving
	asked                time.Time // when somebody here last needed news of it
}

// NewWatcher returns a watcher that answers the others' probes with own.
func NewWatcher(node *consensus.Node, network *peer.Network, own func() Report) *Watcher {
	reportMethod.Handle(network, func(context.Context, struct{}) (Report, error) { return own(), nil })
	return &Watcher{node: node, network: network, own: own, news: make(chan struct{}, 1), sighting: map[string]*sighting{}}
}

// Run probes the other members until ctx ends.
func (w *Watcher) Run(ctx context.Context) {
	var probes sync.WaitGroup
	defer probes.Wait()
	pace.Repeat(ctx, beat, func(ctx context.Context) {
		members, self := consensus.Get(w.node, (*state.State).Members), w.network.Self().ID()
		leads, voters := w.node.Leads(), map[string]bool{}
		for _, voter := range w.node.Voters() {
			voters[voter.ID()] = true
		}
		if leads {
			defer w.stir()
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		old := w.sighting
		w.sighting = make(map[string]*sighting, len(members))
		for _, m := range members {
			if m.ID == self {
				continue
			}
			s := old[m.ID]
			if s == nil || s.boot != m.Boot {
				s = &sighting{boot: m.Boot, moved: time.Now()}
			}
			if w.sighting[m.ID] = s; s.due(leads || voters[self] && voters[m.ID]) {
				probes.Go(func() { w.probe(ctx, m, s) })
			}
		}
	})
}

func (w *Watcher) stir() {
	select {
	case w.news <- struct{}{}:
	default:
	}
}

// due counts a beat, and reports whether to send a probe. closely is set for a member that is always watched.
func (s *sighting) due(closely bool) bool {
	wanted := closely || s.unanswered > 0 || time.Since(s.asked) < interestTime || time.Since(s.probed) > glancePause
	if wanted {
		s.unanswered++
	}
	if !wanted || s.probing {
		return false
	}
	s.probing, s.probed = true, time.Now()
	return true
}

func (w *Watcher) probe(ctx context.Context, m state.Member, s *sighting) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	applied := w.node.Applied()
	report, err := reportMethod.Call(ctx, w.network, Address(m), struct{}{})
	w.mu.Lock()
	defer w.mu.Unlock()
	switch s.probing = false; {
	case peer.Closed(err):
		s.refusals++
		w.stir()
	case err != nil || report.Boot != m.Boot:
		s.refusals = 0
	default:
		if report.Applied >= applied || report.Applied > s.report.Applied {
			s.moved = time.Now()
		}
		if s.unanswered > 1 || report.Boot != s.report.Boot || report.Mirrored != s.report.Mirrored {
			w.stir()
		}
		s.report, s.heard, s.unanswered, s.refusals = report, time.Now(), 0, 0
	}
}

// Address returns where a member takes calls.
func Address(m state.Member) peer.Address { return peer.At(m.ID, m.Raft) }

// Report is Last for a caller who will want the next one soon.
func (w *Watcher) Report(id string) Report {
	w.mu.Lock()
	if s := w.sighting[id]; s != nil {
		s.asked = time.Now()
	}
	w.mu.Unlock()
	return w.Last(id)
}

// Last returns the latest report of a member, which is the zero value if there is none.
func (w *Watcher) Last(id string) Report {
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

func (s *sighting) silent() bool { return s.unanswered > leaseBeats || s.refusals >= maxRefusals }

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
	case s.unanswered > 1 || time.Since(s.heard) > probeTimeout:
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
	timer := time.AfterFunc(beat, func() {
		pace.Repeat(ctx, beat, func(context.Context) {
			if w.Report(id); w.Silent(id) {
				cancel(ErrSilent)
			}
		})
	})
	return ctx, func() {
		timer.Stop()
		cancel(nil)
	}
}
