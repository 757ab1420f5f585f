package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/replica"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
)

const (
	syncTimeout = 4 * time.Second
	commitPause = 250 * time.Millisecond
)

// Lease returns a running attempt. A worker may hear of one before this coordinator has.
func (r *Runner) Lease(ctx context.Context, fence state.Fence) (lease state.Lease, err error) {
	var held bool
	look := func(s *state.State) { lease, held = s.Lease(fence) }
	if r.Node.View(look); held {
		return lease, nil
	}
	ctx, cancel := context.WithTimeout(ctx, syncTimeout)
	defer cancel()
	if err := r.Node.Sync(ctx); err != nil {
		return lease, err
	}
	if r.Node.View(look); !held {
		return lease, fence.Over()
	}
	return lease, nil
}

// keeperError adds to an error the kind that an attempt acts on.
type keeperError struct {
	error
	kind error
}

func (e keeperError) Unwrap() []error { return []error{e.error, e.kind} }

func classify(err error) error {
	switch {
	case errors.Is(err, replica.ErrLost):
		return keeperError{err, attempt.ErrGone}
	case errors.Is(err, replica.ErrUnreachable), errors.Is(err, consensus.ErrNoQuorum):
		return keeperError{err, attempt.ErrUnreachable}
	case errors.As(err, new(*state.Refusal)):
		return keeperError{err, attempt.ErrRefused}
	}
	return err
}

// Fetch implements attempt.Keeper.
func (r *Runner) Fetch(ctx context.Context, _ attempt.Fence, file attempt.File) (string, error) {
	path, err := r.Files.Fetch(ctx, state.File(file))
	return path, classify(err)
}

// Scenarios implements attempt.Keeper.
func (r *Runner) Scenarios(ctx context.Context, fence attempt.Fence, w io.Writer) error {
	lease, err := r.Lease(ctx, state.Fence(fence))
	if err != nil {
		return classify(err)
	}
	from, to := lease.Job.Remaining(lease.Share)
	err = r.WithPlan(ctx, lease.Job, func(plan *study.Plan) error { return plan.WriteShare(w, from, to) })
	return classify(err)
}

// WithPlan calls use on a study's plan. A plan has checksums of its own and may be huge, so it is checked as a whole
// only after a failure. If it was damaged, the error is replica.ErrUnreachable, and another try finds a sound copy.
func (r *Runner) WithPlan(ctx context.Context, job *state.Job, use func(*study.Plan) error) error {
	file, err := r.Files.Open(job.Plan)
	if err != nil {
		if file, err = r.Files.Read(ctx, job.Plan); err != nil {
			return err
		}
	}
	defer file.Close()
	plan, err := attempt.OpenPlan(file)
	if err == nil {
		err = use(plan)
	}
	if err == nil || ctx.Err() != nil || errors.As(err, new(*client.Error)) {
		return err
	}
	if _, checkErr := r.Files.Path(job.Plan); checkErr == nil {
		return err
	}
	return fmt.Errorf("%w: %w", replica.ErrUnreachable, err)
}

// Checkpoint implements attempt.Keeper.
func (r *Runner) Checkpoint(ctx context.Context, fence attempt.Fence, saved attempt.Saved) error {
	file, err := r.Files.Adopt(saved.Path)
	if err != nil {
		return err
	}
	return classify(r.CommitCheckpoint(ctx, state.Checkpoint{Fence: state.Fence(fence), File: file, Pivot: saved.Pivot}))
}

// CommitCheckpoint commits a checkpoint whose file is in the store.
func (r *Runner) CommitCheckpoint(ctx context.Context, c state.Checkpoint) error {
	started := time.Now()
	_, err := r.Files.Commit(ctx, state.Command{Checkpoint: &c}, c.File)
	if err == nil {
		r.Metrics.Checkpointed(time.Since(started))
	}
	return err
}

// End implements attempt.Keeper. Once the result is in the store, it tries for as long as the attempt stands.
func (r *Runner) End(ctx context.Context, fence attempt.Fence, outcome attempt.Outcome) error {
	lease, err := r.Lease(ctx, state.Fence(fence))
	if err != nil {
		return classify(err)
	}
	var result state.File
	if outcome.Result != "" {
		if result, err = r.Files.Adopt(outcome.Result); err != nil {
			return err
		}
		defer r.Files.Hold(result)()
	}
	for tries := 0; ; tries++ {
		err := r.CommitEnd(ctx, lease, outcome, result)
		if err == nil || errors.As(err, new(*state.Refusal)) || !pace.Sleep(ctx, commitPause) {
			return classify(err)
		}
		if tries&(tries-1) == 0 { // ever more rarely
			r.Log.Warn("the end of the attempt is not committed yet", "job", fence.Job, "attempt", fence.Attempt, "error", err)
		}
	}
}

// CommitEnd ends an attempt whose result, if it has one, is in the store.
func (r *Runner) CommitEnd(ctx context.Context, lease state.Lease, outcome attempt.Outcome, result state.File) error {
	end := fields.As[state.End](outcome)
	end.Fence, end.Result = lease.Fence, result
	var files []state.File
	if result.SHA256 != "" {
		files = append(files, result)
	}
	_, err := r.Files.Commit(ctx, state.Command{End: &end}, files...)
	if err == nil {
		r.Metrics.Ended(lease.Job, outcome.How, outcome.Summary.Stats, time.Since(lease.Since()))
	}
	return err
}
