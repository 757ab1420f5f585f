package attempt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	retryPause = 250 * time.Millisecond
	answerTime = 500 * time.Millisecond
	// These are how long an attempt waits for a file whose holders are all out of reach. It can do without a checkpoint.
	inputPatience      = time.Minute
	checkpointPatience = 5 * time.Second
	// A job that is to take more than this part of the memory runs in a child, where a wrong estimate harms only itself.
	largePart = 8
)

// run is one attempt on this machine.
type run struct {
	*Runner
	order   Order
	solvers Solvers
	threads int
	log     *slog.Logger
	// owning ends, by abandon, when the attempt can commit nothing more. solving also ends by drain.
	owning, solving context.Context
	abandon, drain  context.CancelFunc
	// checkpoints holds the latest one that waits to be committed.
	checkpoints chan Saved

	// These are guarded by the runner's lock.
	glimpse Glimpse
	history History
}

func (r *Runner) newRun(ctx context.Context, order Order, solvers Solvers, threads int) *run {
	a := &run{
		Runner: r, order: order, solvers: solvers, threads: threads, log: r.Log.With("job", order.Job, "attempt", order.Attempt),
		checkpoints: make(chan Saved, 1), glimpse: Glimpse{Fence: order.Fence},
	}
	a.owning, a.abandon = context.WithCancel(ctx)
	a.solving, a.drain = context.WithCancel(a.owning)
	return a
}

func (a *run) execute() {
	started := time.Now()
	a.log.Debug("attempt started", "name", a.order.Name)
	var committing sync.WaitGroup
	committing.Go(func() {
		for saved := range a.checkpoints {
			a.commitCheckpoint(saved)
		}
	})
	outcome := a.solve()
	close(a.checkpoints)
	committing.Wait()
	defer os.Remove(outcome.Result)
	if outcome.How == client.EndDrained && a.owning.Err() != nil {
		a.log.Info("attempt stopped: it was cancelled or given to another machine")
		return
	}
	outcome, level := a.commitOutcome(outcome), slog.LevelInfo
	if outcome.Tally.Done > 0 { // a study has thousands
		level = slog.LevelDebug
	}
	a.log.Log(a.owning, level, "attempt ended", "name", a.order.Name, "end", outcome.How,
		"detail", cmp.Or(outcome.Detail, string(outcome.Summary.Status)),
		"pivots", outcome.Summary.Stats.Pivots, "took", time.Since(started).Round(time.Millisecond))
}

func (a *run) solve() Outcome {
	task, err := a.prepare()
	defer os.Remove(task.Plan)
	switch {
	case a.solving.Err() != nil:
		return Outcome{How: client.EndDrained}
	case errors.Is(err, ErrGone):
		return Failure(err)
	case err != nil:
		return lost(err)
	}
	memory := a.order.Problem.Memory
	isolated := len(a.solvers.Isolation.Command) > 0 && (a.order.Suspect || (task.Share == nil && memory > a.Memory.Total()/largePart))
	if task.Share != nil && !isolated {
		return a.studies.solve(a.solving, task, func() (func(), error) { return a.Memory.Claim(a.solving, memory) })
	}
	release, err := a.Memory.Claim(a.solving, memory)
	if err != nil {
		return Outcome{How: client.EndDrained}
	}
	defer release()
	if !isolated {
		return Solve(a.solving, a.solvers.Pricing, task, a.note)
	}
	a.studies.clear()
	defer machine.Lend(memory, a.Memory.Total())()
	return a.solvers.Isolation.Solve(a.solving, task, memory+a.Memory.Free(), a.note, a.log.With("suspect", a.order.Suspect))
}

func lost(err error) Outcome { return Outcome{How: client.EndLost, Detail: Shorten(err.Error())} }

func (a *run) prepare() (Task, error) {
	o := a.order
	task := Task{
		Name: a.Cluster + "-" + o.Job, Number: o.Attempt, Options: o.Options, Share: o.Share,
		CheckpointEvery: o.CheckpointEvery, Scratch: a.Scratch,
	}
	path, err := a.fetch(o.Problem.File, inputPatience)
	if err != nil {
		return task, fmt.Errorf("the problem cannot be had: %w", err)
	}
	task.Problem = o.Problem.At(path, a.Scratch, o.Options)
	if task.WarmStart, err = a.fetch(o.WarmStart, inputPatience); err != nil {
		return task, fmt.Errorf("the warm start cannot be had: %w", err)
	}
	if o.Share != nil {
		err := a.prepareShare(&task)
		return task, err
	}
	task.Options.Threads = cmp.Or(task.Options.Threads, a.threads)
	if task.Checkpoint, err = a.fetch(o.Checkpoint, checkpointPatience); err != nil {
		a.log.Warn("starting afresh, since the checkpoint cannot be had", "error", err)
	}
	a.recallHistory(task.Checkpoint)
	return task, nil
}

func (a *run) prepareShare(task *Task) (err error) {
	task.Options.Threads = max(task.Options.Threads, 1) // the slots run side by side
	if task.Checkpoint, err = a.fetch(a.order.Checkpoint, inputPatience); err != nil {
		return fmt.Errorf("the outcomes so far cannot be had: %w", err)
	}
	err = a.persist(inputPatience, func() (err error) {
		task.Plan, err = writeFile(a.Scratch, func(w *os.File) error { return a.Keeper.Scenarios(a.solving, a.order.Fence, w) })
		return err
	})
	if err != nil {
		return fmt.Errorf("the scenarios cannot be had: %w", err)
	}
	return nil
}

// fetch returns the path of a file, or "" for no file.
func (a *run) fetch(file File, patience time.Duration) (path string, err error) {
	if file.SHA256 == "" {
		return "", nil
	}
	err = a.persist(patience, func() (err error) {
		path, err = a.Keeper.Fetch(a.solving, a.order.Fence, file)
		return err
	})
	return path, err
}

func (a *run) persist(patience time.Duration, try func() error) error {
	for deadline := time.Now().Add(patience); ; {
		if err := try(); !errors.Is(err, ErrUnreachable) || time.Now().After(deadline) || !sleep(a.solving, retryPause) {
			return err
		}
	}
}

// sleep reports false if ctx ended first.
func sleep(ctx context.Context, d time.Duration) bool {
	ctx, cancel := context.WithTimeoutCause(ctx, d, os.ErrDeadlineExceeded)
	defer cancel()
	<-ctx.Done()
	return errors.Is(context.Cause(ctx), os.ErrDeadlineExceeded)
}

func (a *run) recallHistory(checkpoint string) {
	if file, err := os.Open(checkpoint); err == nil {
		defer file.Close()
		header, _, _ := ReadRecord(file) // the solve reports one that it cannot read
		a.mu.Lock()
		defer a.mu.Unlock()
		a.history = header.Progress
	}
}

func (a *run) note(e Event) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case e.Progress != nil:
		a.glimpse.Progress, a.history = e.Progress, a.history.With(*e.Progress)
	case e.Pricing != nil:
		a.glimpse.Pricing = e.Pricing
	case e.Checkpoint != nil:
		select {
		case superseded := <-a.checkpoints:
			os.Remove(superseded.Path)
		default:
		}
		a.checkpoints <- *e.Checkpoint
	default:
		a.log.Warn(e.Warning)
	}
}

func (a *run) commitCheckpoint(saved Saved) {
	defer os.Remove(saved.Path)
	if a.owning.Err() != nil {
		return
	}
	if err := a.Keeper.Checkpoint(a.owning, a.order.Fence, saved); err == nil {
		a.log.Debug("checkpoint committed", "pivot", saved.Pivot)
	} else if a.owning.Err() == nil {
		a.log.Warn("a checkpoint was not committed", "pivot", saved.Pivot, "error", err)
	}
}

// commitOutcome tries for as long as the attempt stands, and returns what it proposed.
func (a *run) commitOutcome(outcome Outcome) Outcome {
	// The commit itself ends the lease, and that news may come before its answer.
	answering, cancel := context.WithCancel(context.WithoutCancel(a.owning))
	defer cancel()
	defer context.AfterFunc(a.owning, func() { time.AfterFunc(answerTime, cancel) })()
	for tries := 0; a.owning.Err() == nil; tries++ {
		err := a.Keeper.End(answering, a.order.Fence, outcome)
		if err != nil && !errors.Is(err, ErrUnreachable) && outcome.Result != "" && a.owning.Err() == nil {
			// The result cannot be stored, so the lease is given back. If it is over, perhaps by this very outcome, that is refused too.
			if loss := a.commitOutcome(lost(err)); !errors.Is(err, ErrRefused) {
				return loss
			}
		}
		if err == nil || errors.Is(err, ErrRefused) || !sleep(a.owning, retryPause) {
			return outcome
		}
		if tries&(tries-1) == 0 { // ever more rarely
			a.log.Warn("the end of the attempt is not committed yet", "error", err)
		}
	}
	return outcome
}
