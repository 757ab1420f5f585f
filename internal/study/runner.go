package study

import (
	"cmp"
	"context"
	"io"
	"runtime"

	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// ModelMemory estimates the bytes that one open model takes, with its solution. Arcs in a store do not count.
func ModelMemory(net *network.Network) int64 {
	const perNode, perArc = 400, 200
	return perNode*int64(net.NumNodes()) + perArc*int64(len(net.Cost))
}

// Options tunes a Runner.
type Options struct {
	// Solver holds for each solve, TimeLimit too. Threads is for all of them together: it is how many scenarios are
	// solved at a time, memory allowing. WarmStart and OnProgress are for the base alone. No checkpoints are taken.
	Solver solver.Options
	// KeepSolutions puts each whole solution in its outcome, for Results.Solution.
	KeepSolutions bool
	// OnProgress is called after each frame, with the count of all that this call of Run has seen.
	OnProgress func(Tally)
	// OnOutcome is called for each scenario in order, once it and all before it are written. An error stops the run.
	OnOutcome func(*Outcome) error
	// OnSolution is called with each scenario's network and solution, before the outcome is written. Calls come from
	// several goroutines at once, and the arguments are valid only during them. An error stops the run.
	OnSolution func(*Outcome, *network.Network, *network.Solution) error
}

// Runner solves scenarios of one network. It solves the base once, and keeps its models open from one Run to the next.
// It is for one goroutine at a time.
type Runner struct {
	net  *network.Network
	opts Options

	// Once baseTried is set, base is the solution of the model as given, unless baseErr says why there is none.
	baseTried bool
	base      *network.Solution
	baseErr   error
	slots     []*slot
}

// NewRunner returns a Runner, which only reads net.
func NewRunner(net *network.Network, opts Options) *Runner {
	opts.Solver.Resume, opts.Solver.OnCheckpoint = nil, nil
	return &Runner{net: net, opts: opts}
}

// Close releases the open models.
func (r *Runner) Close() {
	for _, s := range r.slots {
		s.close()
	}
	r.slots = nil
}

// Run solves the plan's scenarios from one index up to another, and writes their outcomes to w, a frame to each Write.
// However it ends, w holds whole frames of just the outcomes that the tally counts, unless w itself failed.
// If it is cancelled, it returns the context's error, and those outcomes need not be the range's first.
func (r *Runner) Run(ctx context.Context, plan *Plan, from, to int, w io.Writer) (Tally, error) {
	run := r.newRun(plan, from, to, w)
	err := run.solve(ctx)
	return run.tally, err
}

// Resume is Run for a whole study that goes on from a journal. OnOutcome and the tally cover the earlier outcomes too.
func (r *Runner) Resume(ctx context.Context, plan *Plan, journal *Journal) (Tally, error) {
	run := r.newRun(plan, 0, plan.Len(), journal)
	err := run.recall(ctx, journal.Reader())
	if err == nil {
		err = run.solve(ctx)
	}
	return run.tally, err
}

// solveBase gives every slot its first basis, and every scenario something to differ from. The study goes on without
// those if the base has no answer.
func (r *Runner) solveBase(ctx context.Context) error {
	if r.baseTried {
		return nil
	}
	prepared, err := r.net.Prepared()
	if err := cmp.Or(r.opts.Solver.Validate(), err); err != nil {
		return err
	}
	r.net = prepared
	sol, err := solver.Solve(ctx, r.net, r.opts.Solver)
	if ctx.Err() == nil {
		r.base, r.baseErr, r.baseTried = sol, err, true
	}
	return ctx.Err()
}

// openSlots returns the slots for a number of scenarios. Where those are fewer than the threads, each gets several.
func (r *Runner) openSlots(scenarios int) []*slot {
	threads := cmp.Or(r.opts.Solver.Threads, runtime.GOMAXPROCS(0))
	wanted := min(threads, scenarios)
	if wanted > max(1, len(r.slots)) {
		wanted = max(1, min(wanted, int(machine.Memory()/2/(ModelMemory(r.net)+1))))
	}
	options := r.opts.Solver
	if options.Threads, options.OnProgress = threads/wanted, nil; r.base != nil && r.base.Basis != nil {
		options.WarmStart = r.base.Basis
	}
	for len(r.slots) < wanted {
		r.slots = append(r.slots, &slot{Runner: r})
	}
	for _, s := range r.slots[:wanted] {
		if s.options.Threads > options.Threads {
			s.close()
		}
		if s.model == nil {
			s.options = options
		}
	}
	return r.slots[:wanted]
}
