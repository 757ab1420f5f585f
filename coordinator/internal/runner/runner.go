// Package runner runs the attempts that the state leases to this coordinator, and commits what comes of them and of
// the workers' attempts.
package runner

import (
	"context"
	"log/slog"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/metrics"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/system/budget"
)

// HistoryMethod returns the progress of an attempt that a coordinator is running.
const HistoryMethod peer.Method[state.Fence, attempt.History] = "/history"

// Config is what a runner works with.
type Config struct {
	Self    state.Process
	Cluster string
	Node    *consensus.Node
	Files   *replica.Files
	Memory  *budget.Budget
	Metrics *metrics.Work
	Log     *slog.Logger
	// Threads are shared among the jobs that do not ask for a number.
	Threads         int
	CheckpointEvery time.Duration
}

// Runner follows the state. It is the attempt.Keeper of this coordinator's attempts.
type Runner struct {
	Config
	attempts *attempt.Runner
}

// New returns a runner that tells other coordinators of its attempts.
func New(config Config, network *peer.Network) *Runner {
	r := &Runner{Config: config}
	r.attempts = attempt.NewRunner(attempt.Config{
		Keeper: r, Cluster: r.Cluster, Memory: r.Memory, Threads: r.Threads, Scratch: r.Files.Scratch(), Log: r.Log,
	})
	HistoryMethod.Handle(network, func(_ context.Context, fence state.Fence) (attempt.History, error) {
		return r.attempts.History(attempt.Fence(fence)), nil
	})
	return r
}

// Glimpses returns the latest news of each attempt.
func (r *Runner) Glimpses() (glimpses []members.Glimpse) {
	for _, g := range r.attempts.Glimpses() {
		glimpses = append(glimpses, members.Glimpse{Fence: state.Fence(g.Fence), Progress: g.Progress, Pricing: g.Pricing})
	}
	return glimpses
}

// Run returns once ctx has ended and every attempt has stopped. Attempts that are cut short so commit nothing more.
func (r *Runner) Run(ctx context.Context, solvers attempt.Solvers) {
	defer r.attempts.Wait()
	for {
		var orders []attempt.Order
		var self state.Member
		changed := r.Node.View(func(s *state.State) {
			if self, _ = s.Member(r.Self.ID); self.Boot == r.Self.Boot {
				for _, lease := range s.Leases(self.ID) {
					orders = append(orders, r.Order(lease))
				}
			}
		})
		r.attempts.Follow(ctx, solvers, orders, self.Drained || self.Stopping)
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}

// Problem describes a job's input.
func Problem(job *state.Job) attempt.Problem {
	p := job.Problem
	return attempt.Problem{
		File: attempt.File(job.Input()), Name: p.File, Format: p.Format, Nodes: p.Nodes, Arcs: p.Arcs, Memory: p.MemoryBytes,
	}
}

// Order returns what the holder of a lease is to do.
func (r *Runner) Order(lease state.Lease) attempt.Order {
	job := lease.Job
	order := attempt.Order{
		Fence: attempt.Fence(lease.Fence), Name: job.Name, Problem: Problem(job), Options: job.Options, Suspect: job.Suspect,
		WarmStart: attempt.File(job.WarmStart), Checkpoint: attempt.File(job.Checkpoint), CheckpointEvery: r.CheckpointEvery,
	}
	if job.Study != nil {
		share := job.Shares[lease.Share]
		from, to := job.Remaining(lease.Share)
		order.Share, order.Checkpoint, order.Suspect = &attempt.Share{From: from, To: to}, attempt.File(share.Outcomes), share.Lost > 0
	}
	return order
}
