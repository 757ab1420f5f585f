package worker

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/lease"
	"github.com/gainflow/gainflow/internal/system/budget"
)

const (
	// handOverTimeout is within the 30 s that service managers usually allow after SIGTERM.
	handOverTimeout = 25 * time.Second
	// pricingPart is how much smaller than its jobs' is the memory in which a worker that solves holds others' segments.
	pricingPart = 4
)

// Solving has a worker solve whole jobs and shares of studies. The zero value solves none.
type Solving struct {
	// Slots is how many it solves at once, within Config.Memory. Pricing then gets a quarter as much again.
	Slots int
	// Scratch is the directory for the problems that it fetches. It defaults to the system's.
	Scratch string
	// Isolate is a command that calls ServeAttempt. A large job runs in such a process, under a limit on its memory, and
	// so does one under which a process has died. Without it, all run in the worker's own.
	Isolate []string
}

// ServeAttempt is the whole work of a process that a worker starts with Solving.Isolate. in and out must be the
// process's standard input and output.
func ServeAttempt(ctx context.Context, in io.Reader, out io.Writer) error {
	return attempt.Serve(ctx, in, out)
}

// solver holds leases for one cluster.
type solver struct {
	*session
	cluster string
	keeper  *keeper
	runner  *attempt.Runner
	// roster is the latest that it has been sent.
	roster   lease.Roster
	stopping bool
	warned   time.Time
}

// solve serves whichever cluster the coordinators belong to, until ctx ends and its leases are handed over. A cluster
// that is restored from a backup is another one, in which the same ids mean other attempts.
func (s *session) solve(ctx context.Context) error {
	for ctx.Err() == nil {
		if err := s.solveFor(ctx, s.discovered().Cluster); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) solveFor(ctx context.Context, cluster string) error {
	scratch, err := makeScratch(cmp.Or(s.solving.Scratch, os.TempDir()))
	if err != nil {
		return fmt.Errorf("a worker that solves needs a directory to write in (see --scratch): %w", err)
	}
	defer os.RemoveAll(scratch)
	rosters := make(chan *nats.Msg, 64)
	sub, err := s.conn.ChanSubscribe(lease.ToWorker(s.id), rosters)
	if err != nil {
		return err
	}
	defer func() { _ = sub.Unsubscribe() }() // the connection may be closed
	v := &solver{session: s, cluster: cluster, keeper: newKeeper(s.id, cluster, scratch, s.creds)}
	defer v.keeper.close()
	v.runner = attempt.NewRunner(attempt.Config{
		Keeper: v.keeper, Cluster: cluster, Memory: budget.New(s.config.Memory), Threads: s.config.Threads, Scratch: scratch, Log: s.config.Log,
	})
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	v.serve(life, ctx.Done(), rosters)
	end()
	v.runner.Wait()
	s.enlisted.Store(false)
	v.beat(true)
	_ = s.conn.FlushTimeout(time.Second) // failing that, its silence says the same
	return nil
}

// serve follows the rosters. Once stop is closed, it goes on until the cluster has taken back its leases.
func (v *solver) serve(life context.Context, stop <-chan struct{}, rosters <-chan *nats.Msg) {
	due := nextBeat(lease.BeatEvery)
	var deadline <-chan time.Time
	for v.beat(false); v.discovered().Cluster == v.cluster && !v.released(); {
		select {
		case m := <-rosters:
			if !v.accept(m.Data) {
				continue // a beat would only bring the same again
			}
		case <-stop:
			stop, v.stopping, deadline = nil, true, time.After(handOverTimeout)
			if len(v.roster.Orders) == 0 {
				deadline = time.After(lease.BeatEvery)
			}
		case <-due:
			due = nextBeat(lease.BeatEvery)
			keepScratch(v.keeper.dir)
		case <-deadline:
			return
		}
		v.keeper.follow(v.roster)
		v.runner.Follow(life, attempt.Solvers{Isolation: attempt.Isolation{Command: v.solving.Isolate}}, v.roster.Orders, v.stopping)
		v.beat(false)
	}
}

// released reports whether a worker that is stopping has no lease, and will get none.
func (v *solver) released() bool {
	return v.stopping && len(v.roster.Orders) == 0 && (v.roster.Stopping || !v.roster.Enlisted)
}

// accept reports whether a roster is one to follow.
func (v *solver) accept(data []byte) bool {
	switch roster, err := lease.DecodeRoster(data); {
	case err != nil && time.Since(v.warned) > complainEvery:
		v.warned = time.Now()
		v.config.Log.Warn("this worker cannot take jobs", "error", err)
	case err == nil && roster.Cluster == v.cluster && roster.Index >= v.roster.Index:
		v.roster = roster
		v.enlisted.Store(roster.Enlisted && !roster.Stopping)
		return true
	}
	return false
}

func (v *solver) beat(gone bool) {
	beat := lease.Beat{
		Version: lease.Version, ID: v.id, Slots: v.solving.Slots, Memory: v.config.Memory,
		Stopping: v.stopping, Gone: gone, Digest: v.roster.Digest, Attempts: v.runner.Glimpses(),
	}
	if data, err := json.Marshal(beat); err == nil && v.conn.IsConnected() {
		_ = v.conn.Publish(lease.ToCluster(v.cluster), data) // another follows
	}
}
