// Package runner runs the attempts that the state gives to this coordinator, and commits what comes of them.
package runner

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/attempt"
	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/metrics"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/pkg/client"
)

// HistoryMethod returns the progress of an attempt that a coordinator is running.
const HistoryMethod peer.Method[state.Fence, attempt.History] = "/history"

// Config is what a runner works with.
type Config struct {
	Self    state.Process
	Cluster string
	Node    *consensus.Node
	Files   *replica.Files
	Metrics *metrics.Work
	Log     *slog.Logger
	// Threads are shared among the jobs that do not ask for a number.
	Threads         int
	CheckpointEvery time.Duration
}

// Solvers are the two ways to solve.
type Solvers struct {
	Pricing *pricing.Service
	// Isolation is for suspect jobs. Without a command, they run in this process like the rest.
	Isolation attempt.Isolation
}

// Runner follows the state.
type Runner struct {
	Config

	mu sync.Mutex
	// runs keeps an attempt until the state says that it is over, so that none is started twice.
	runs map[state.Fence]*run
}

// New returns a runner that tells other coordinators of its attempts.
func New(config Config, network *peer.Network) *Runner {
	r := &Runner{Config: config, runs: map[state.Fence]*run{}}
	HistoryMethod.Handle(network, func(_ context.Context, fence state.Fence) (attempt.History, error) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if a := r.runs[fence]; a != nil {
			return a.history, nil
		}
		return nil, nil
	})
	return r
}

// Glimpses returns the latest news of each attempt.
func (r *Runner) Glimpses() []members.Glimpse {
	r.mu.Lock()
	defer r.mu.Unlock()
	var glimpses []members.Glimpse
	for _, a := range r.runs {
		glimpses = append(glimpses, a.glimpse)
	}
	return glimpses
}

// Run returns once ctx has ended and every attempt has stopped. Attempts that are cut short so commit nothing more.
func (r *Runner) Run(ctx context.Context, solvers Solvers) {
	var tasks sync.WaitGroup
	defer tasks.Wait()
	for {
		jobs, draining := map[state.Fence]*state.Job{}, false
		changed := r.Node.View(func(s *state.State) {
			self, _ := s.Member(r.Self.ID)
			draining = self.Drained || self.Stopping
			for _, job := range s.Running() {
				if job.Owner == self.ID && self.Boot == r.Self.Boot {
					jobs[job.Fence()] = job
				}
			}
		})
		for _, a := range r.reconcile(ctx, jobs, draining) {
			tasks.Go(func() { a.execute(solvers) })
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}

// reconcile stops the attempts that are over, and returns those that must be started.
func (r *Runner) reconcile(ctx context.Context, jobs map[state.Fence]*state.Job, draining bool) (fresh []*run) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for fence, a := range r.runs {
		if jobs[fence] == nil {
			a.abandon()
			delete(r.runs, fence)
		}
	}
	for fence, job := range jobs {
		if r.runs[fence] == nil {
			r.runs[fence] = r.newRun(ctx, job, max(1, r.Threads/len(jobs)))
			fresh = append(fresh, r.runs[fence])
		}
		if draining {
			r.runs[fence].drain()
		}
	}
	return fresh
}

func lost(err error) attempt.Outcome {
	return attempt.Outcome{How: client.EndLost, Detail: attempt.Shorten(err.Error())}
}
