package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/attempt"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

const (
	commitPause = 250 * time.Millisecond
	// These are how long an attempt waits for a file whose holders are all out of reach. It can do without a checkpoint.
	inputPatience      = time.Minute
	checkpointPatience = 5 * time.Second
)

// run is one attempt on this coordinator.
type run struct {
	*Runner
	job     *state.Job
	threads int
	log     *slog.Logger
	// owning ends, by abandon, when the attempt can commit nothing more. solving also ends by drain.
	owning, solving context.Context
	abandon, drain  context.CancelFunc
	// checkpoints holds the latest one that waits to be committed.
	checkpoints chan attempt.Saved

	// These are guarded by the runner's lock.
	glimpse members.Glimpse
	history attempt.History
}

func (r *Runner) newRun(ctx context.Context, job *state.Job, threads int) *run {
	a := &run{
		Runner: r, job: job, threads: threads, log: r.Log.With("job", job.ID, "attempt", job.Attempt),
		checkpoints: make(chan attempt.Saved, 1), glimpse: members.Glimpse{Fence: job.Fence()},
	}
	a.owning, a.abandon = context.WithCancel(ctx)
	a.solving, a.drain = context.WithCancel(a.owning)
	return a
}

func (a *run) execute(solvers Solvers) {
	started := time.Now()
	a.log.Debug("attempt started", "name", a.job.Name, "from_pivot", a.job.CheckpointPivot)
	committed := make(chan struct{})
	go func() {
		defer close(committed)
		for saved := range a.checkpoints {
			a.commitCheckpoint(saved)
		}
	}()
	outcome := a.solve(solvers)
	close(a.checkpoints)
	<-committed
	if outcome.How == client.EndDrained && a.owning.Err() != nil {
		a.log.Info("attempt stopped: it was cancelled or given to another coordinator")
		return
	}
	outcome = a.commitOutcome(outcome)
	a.Metrics.Ended(a.job, outcome.How, outcome.Summary.Stats, time.Since(started))
	a.log.Info("attempt ended", "name", a.job.Name, "end", outcome.How, "detail", cmp.Or(outcome.Detail, string(outcome.Summary.Status)),
		"pivots", outcome.Summary.Stats.Pivots, "took", time.Since(started).Round(time.Millisecond))
}

func (a *run) solve(solvers Solvers) attempt.Outcome {
	task, err := a.prepare()
	switch {
	case a.solving.Err() != nil:
		return attempt.Outcome{How: client.EndDrained}
	case errors.Is(err, replica.ErrLost):
		return attempt.Failure(err)
	case err != nil:
		return lost(err)
	case a.job.Suspect && len(solvers.Isolation.Command) > 0:
		return solvers.Isolation.Solve(a.solving, task, a.note, a.log)
	}
	return attempt.Solve(a.solving, solvers.Pricing, task, a.note)
}

// Problem describes a job's stored problem to those who read it.
func Problem(job *state.Job, path, scratch string) pricing.Problem {
	p := job.Problem
	return pricing.Problem{
		Path: path, FileName: p.File, Format: format.Format(p.Format), Read: job.Options.Rereader(), Scratch: scratch, Nodes: p.Nodes, Arcs: p.Arcs,
	}
}

func (a *run) prepare() (attempt.Task, error) {
	job := a.job
	task := attempt.Task{
		Name: a.Cluster + "-" + job.ID, Number: job.Attempt, Options: job.Options,
		CheckpointEvery: a.CheckpointEvery, Scratch: a.Files.Scratch(),
	}
	task.Options.Threads = cmp.Or(task.Options.Threads, a.threads)
	path, err := a.fetch(job.Input(), inputPatience)
	if err != nil {
		return task, fmt.Errorf("the problem cannot be had: %w", err)
	}
	task.Problem = Problem(job, path, task.Scratch)
	if task.WarmStart, err = a.fetch(job.WarmStart, inputPatience); err != nil {
		return task, fmt.Errorf("the warm start cannot be had: %w", err)
	}
	if task.Checkpoint, err = a.fetch(job.Checkpoint, checkpointPatience); err != nil {
		a.log.Warn("starting afresh, since the checkpoint cannot be had", "error", err)
	}
	a.recallHistory(task.Checkpoint)
	return task, nil
}

// fetch returns the path of a file, or "" for no file.
func (a *run) fetch(file state.File, patience time.Duration) (string, error) {
	if file.SHA256 == "" {
		return "", nil
	}
	for deadline := time.Now().Add(patience); ; {
		path, err := a.Files.Fetch(a.solving, file)
		if !errors.Is(err, replica.ErrUnreachable) || time.Now().After(deadline) || !pace.Sleep(a.solving, commitPause) {
			return path, err
		}
	}
}

func (a *run) recallHistory(checkpoint string) {
	if file, err := os.Open(checkpoint); err == nil {
		defer file.Close()
		header, _, _ := attempt.ReadRecord(file) // the solve reports one that it cannot read
		a.mu.Lock()
		defer a.mu.Unlock()
		a.history = header.Progress
	}
}

func (a *run) note(e attempt.Event) {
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

func (a *run) commitCheckpoint(saved attempt.Saved) {
	if a.owning.Err() != nil {
		os.Remove(saved.Path)
		return
	}
	started := time.Now()
	file, err := a.Files.Adopt(saved.Path)
	if err == nil {
		command := state.Command{Checkpoint: &state.Checkpoint{Fence: a.job.Fence(), File: file, Pivot: saved.Pivot}}
		_, err = a.Files.Commit(a.owning, command, file)
	}
	if err != nil && a.owning.Err() == nil {
		a.log.Warn("a checkpoint was not committed", "pivot", saved.Pivot, "error", err)
	} else if err == nil {
		a.Metrics.Checkpointed(time.Since(started))
		a.log.Debug("checkpoint committed", "pivot", saved.Pivot, "bytes", file.Bytes)
	}
}

// commitOutcome tries for as long as the attempt stands, and returns what it proposed.
func (a *run) commitOutcome(outcome attempt.Outcome) attempt.Outcome {
	var result state.File
	var files []state.File
	if outcome.Result != "" {
		var err error
		if result, err = a.Files.Adopt(outcome.Result); err != nil {
			return a.commitOutcome(lost(err))
		}
		defer a.Files.Hold(result)()
		files = append(files, result)
	}
	end := &state.End{
		Fence: a.job.Fence(), How: outcome.How, Detail: outcome.Detail, Result: result, Summary: outcome.Summary, Pricing: outcome.Pricing,
	}
	for tries := 0; ; tries++ {
		_, err := a.Files.Commit(a.owning, state.Command{End: end}, files...)
		if err == nil || errors.As(err, new(*state.Refusal)) || !pace.Sleep(a.owning, commitPause) {
			return outcome
		}
		if tries&(tries-1) == 0 { // ever more rarely
			a.log.Warn("the end of the attempt is not committed yet", "error", err)
		}
	}
}
