package attempt

import (
	"context"
	"log/slog"
	"sync"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/solver"
)

// Config is what a runner works with.
type Config struct {
	Keeper Keeper
	// Cluster is the cluster's id.
	Cluster string
	Memory  *budget.Budget
	// Threads are shared among the whole jobs that do not ask for a number.
	Threads int
	Scratch string
	Log     *slog.Logger
}

// Solvers are the two ways to solve.
type Solvers struct {
	// Pricing is nil on a machine that prices all arcs itself.
	Pricing *pricing.Service
	// Isolation is for suspect and large jobs. Without a command, they run in this process like the rest.
	Isolation Isolation
}

// Glimpse is the latest news of a running attempt.
type Glimpse struct {
	Fence
	Progress *solver.Progress      `json:"progress,omitempty"`
	Pricing  *client.PricingReport `json:"pricing,omitempty"`
}

// Runner runs the orders that it is shown, and commits what comes of them.
type Runner struct {
	Config
	studies shelf
	tasks   sync.WaitGroup

	mu sync.Mutex
	// runs keeps an attempt until its order is gone, so that none is started twice.
	runs map[Fence]*run
}

// NewRunner returns a runner with no orders.
func NewRunner(config Config) *Runner {
	r := &Runner{Config: config, runs: map[Fence]*run{}}
	config.Memory.WhenShort(r.studies.clear)
	return r
}

// Follow starts the orders that are new, and stops the attempts whose orders are gone. While draining, every attempt
// commits what it has and ends. Attempts that ctx cuts short commit nothing more.
func (r *Runner) Follow(ctx context.Context, solvers Solvers, orders []Order, draining bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	over := r.runs
	r.runs = make(map[Fence]*run, len(orders))
	for _, order := range orders {
		a, running := over[order.Fence]
		if !running {
			a = r.newRun(ctx, order, solvers, max(1, r.Threads/len(orders)))
		}
		if r.runs[order.Fence] = a; draining {
			a.drain()
		}
		if delete(over, order.Fence); !running {
			r.tasks.Go(a.execute)
		}
	}
	for _, a := range over {
		a.abandon()
	}
}

// Wait returns once every attempt has stopped. Follow may not be called after it.
func (r *Runner) Wait() {
	r.tasks.Wait()
	r.studies.clear()
}

// Glimpses returns the latest news of each attempt.
func (r *Runner) Glimpses() (glimpses []Glimpse) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, a := range r.runs {
		glimpses = append(glimpses, a.glimpse)
	}
	return glimpses
}

// History returns the progress of an attempt, or nil if it does not run here.
func (r *Runner) History(fence Fence) History {
	r.mu.Lock()
	defer r.mu.Unlock()
	if a := r.runs[fence]; a != nil {
		return a.history
	}
	return nil
}
