// Package dispatch stands between the state and the workers that solve. Every coordinator listens to their beats, so
// that any can show their progress and a new leader knows at once who is there. The leader enlists and dismisses them,
// and tells each of its leases.
package dispatch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	// Silence is counted in ticks, so that a coordinator that was itself paused blames nobody.
	tick          = 250 * time.Millisecond
	lifeTicks     = int(lease.Life / tick)
	commitTimeout = 3 * time.Second
)

// Dispatcher is one coordinator's side.
type Dispatcher struct {
	cluster string
	node    *consensus.Node
	// order returns what a worker is to do for a lease.
	order func(state.Lease) attempt.Order
	log   *slog.Logger
	// stirred is signalled by a beat that the state does not reflect.
	stirred chan struct{}

	mu      sync.Mutex
	workers map[string]*sighting
	warned  time.Time
}

// sighting is what is known of a worker that has been heard, or that the state names.
type sighting struct {
	// beat is the zero value until it is heard.
	beat  lease.Beat
	quiet int
	// sent is the digest of the last roster that it was sent.
	sent uint64
	// changing is set while a command about it is being committed.
	changing bool
}

// New returns a dispatcher that has heard nobody.
func New(cluster string, node *consensus.Node, order func(state.Lease) attempt.Order, log *slog.Logger) *Dispatcher {
	return &Dispatcher{cluster: cluster, node: node, order: order, log: log, stirred: make(chan struct{}, 1), workers: map[string]*sighting{}}
}

// Glimpse returns a worker's latest news of an attempt.
func (d *Dispatcher) Glimpse(worker string, fence attempt.Fence) attempt.Glimpse {
	d.mu.Lock()
	defer d.mu.Unlock()
	if s := d.workers[worker]; s != nil {
		if i := slices.IndexFunc(s.beat.Attempts, func(g attempt.Glimpse) bool { return g.Fence == fence }); i >= 0 {
			return s.beat.Attempts[i]
		}
	}
	return attempt.Glimpse{}
}

// Run serves the workers until ctx ends.
func (d *Dispatcher) Run(ctx context.Context, conn *nats.Conn) error {
	sub, err := conn.Subscribe(lease.ToCluster(d.cluster), func(m *nats.Msg) { d.hear(conn, m.Data) })
	if err != nil {
		return fmt.Errorf("listening to the workers: %w", err)
	}
	defer func() { _ = sub.Unsubscribe() }() // the connection may be closed
	var commits sync.WaitGroup
	defer commits.Wait()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	changed := d.send(conn)
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-changed:
			changed = d.send(conn)
			continue
		case <-ticker.C:
			d.age()
		case <-d.stirred:
		}
		for s, command := range d.verdicts() {
			commits.Go(func() { d.commit(ctx, s, command) })
		}
	}
}

func (d *Dispatcher) hear(conn *nats.Conn, data []byte) {
	beat, err := lease.DecodeBeat(data)
	if errors.Is(err, lease.ErrVersion) && d.node.Leads() {
		post(conn, beat.ID, lease.Roster{Version: lease.Version}) // so that it can say why it gets no work
	}
	if !d.record(beat, err) || !d.node.Leads() {
		return
	}
	var roster lease.Roster
	d.node.ViewAt(func(st *state.State, index uint64) {
		roster = d.roster(st, beat.ID, st.Leases(state.WorkerOwner(beat.ID)), index)
	})
	if roster.Digest != beat.Digest {
		post(conn, beat.ID, roster)
	}
	if !roster.Enlisted || roster.Stopping != beat.Stopping || beat.Gone {
		select {
		case d.stirred <- struct{}{}:
		default:
		}
	}
}

// record reports whether the beat was taken.
func (d *Dispatcher) record(beat lease.Beat, err error) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.workers[beat.ID]
	if err != nil && time.Since(d.warned) > time.Minute {
		d.warned = time.Now()
		d.log.Warn("a worker cannot be given jobs", "error", err)
	}
	if err != nil || (s == nil && len(d.workers) >= 2*state.MaxWorkers) {
		return false
	}
	if s == nil {
		s = new(sighting)
		d.workers[beat.ID] = s
	}
	s.beat, s.quiet = beat, 0
	return true
}

// age counts a tick, and forgets those who are silent and have no place in the state.
func (d *Dispatcher) age() {
	d.node.View(func(st *state.State) {
		d.mu.Lock()
		defer d.mu.Unlock()
		for _, w := range st.Workers() {
			if d.workers[w.ID] == nil {
				d.workers[w.ID] = new(sighting)
			}
		}
		for id, s := range d.workers {
			if s.quiet++; s.quiet <= lifeTicks {
				continue
			}
			if _, enlisted := st.Worker(id); !enlisted {
				delete(d.workers, id)
			}
		}
	})
}

// verdicts returns the commands that bring the state into line with what has been heard, if this node leads.
func (d *Dispatcher) verdicts() map[*sighting]state.Command {
	commands := map[*sighting]state.Command{}
	if !d.node.Leads() {
		return commands
	}
	d.node.View(func(st *state.State) {
		d.mu.Lock()
		defer d.mu.Unlock()
		for id, s := range d.workers {
			w, enlisted := st.Worker(id)
			switch b, gone := s.beat, s.beat.Gone || s.quiet > lifeTicks; {
			case s.changing || st.Version() < 2:
			case gone && enlisted:
				commands[s], s.changing = state.Command{Dismiss: id}, true
			case !gone && b.ID != "" && (!enlisted || (b.Stopping && !w.Stopping)):
				commands[s], s.changing = state.Command{Enlist: &state.Worker{ID: id, Slots: b.Slots, Memory: b.Memory, Stopping: b.Stopping}}, true
			}
		}
	})
	return commands
}

func (d *Dispatcher) commit(ctx context.Context, s *sighting, command state.Command) {
	ctx, cancel := context.WithTimeout(ctx, commitTimeout)
	defer cancel()
	err := d.node.ProposeAsLeader(ctx, command)
	d.mu.Lock()
	defer d.mu.Unlock()
	switch s.changing = false; {
	case err != nil:
		d.log.Debug("a change of the workers is put off", "error", err)
	case command.Dismiss != "" && s.beat.Gone:
		d.log.Info("a worker has left", "worker", command.Dismiss)
	case command.Dismiss != "":
		d.log.Warn("a worker has stopped answering", "worker", command.Dismiss)
	case !command.Enlist.Stopping:
		d.log.Info("a worker has joined", "worker", command.Enlist.ID, "slots", command.Enlist.Slots)
	}
}

// send tells the workers whose leases have changed, if this node leads. It returns what signals the next change.
func (d *Dispatcher) send(conn *nats.Conn) <-chan struct{} {
	rosters, leads := map[string]lease.Roster{}, d.node.Leads()
	changed := d.node.ViewAt(func(st *state.State, index uint64) {
		workers := st.Workers()
		if !leads || len(workers) == 0 {
			return
		}
		leases, coordinators := map[string][]state.Lease{}, addresses(st)
		for _, job := range st.Running() {
			for l := range job.Leases() {
				leases[l.Worker()] = append(leases[l.Worker()], l)
			}
		}
		d.mu.Lock()
		defer d.mu.Unlock()
		for _, w := range workers {
			if s, sum := d.workers[w.ID], digest(w, leases[w.ID], coordinators); s != nil && s.sent != sum {
				rosters[w.ID], s.sent = d.roster(st, w.ID, leases[w.ID], index), sum
			}
		}
	})
	for id, roster := range rosters {
		post(conn, id, roster)
	}
	return changed
}

func (d *Dispatcher) roster(st *state.State, id string, leases []state.Lease, index uint64) lease.Roster {
	w, enlisted := st.Worker(id)
	r := lease.Roster{Version: lease.Version, Cluster: d.cluster, Index: index, Enlisted: enlisted, Stopping: w.Stopping}
	if len(leases) > 0 {
		r.Coordinators = addresses(st)
	}
	r.Digest = digest(w, leases, r.Coordinators)
	for _, l := range leases {
		r.Orders = append(r.Orders, d.order(l))
	}
	return r
}

// addresses returns those of the members that are not down.
func addresses(st *state.State) (up []string) {
	for _, m := range st.Members() {
		if m.Condition != client.Down {
			up = append(up, m.HTTP)
		}
	}
	return up
}

func digest(w state.Worker, leases []state.Lease, coordinators []string) uint64 {
	sum := fnv.New64a()
	b := strconv.AppendBool([]byte(w.ID), w.Stopping)
	for _, l := range leases {
		b = strconv.AppendInt(append(append(append(b, ' '), l.Fence.Job...), '/'), int64(l.Fence.Attempt), 10)
	}
	if len(leases) > 0 {
		b = append(b, strings.Join(coordinators, ",")...)
	}
	sum.Write(b)
	return sum.Sum64()
}

// post may fail: the worker's next beat asks again.
func post(conn *nats.Conn, worker string, roster lease.Roster) {
	if data, err := json.Marshal(roster); err == nil {
		_ = conn.Publish(lease.ToWorker(worker), data)
	}
}
