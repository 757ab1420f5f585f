package attempt

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

const (
	// maxTurn bounds an attempt at a share, unless one scenario takes longer. It then commits what it has and gives its
	// slot back, which is both its checkpoint and how other jobs get their turn.
	maxTurn = 5 * time.Second
	// shelfLife is how long a study stays open after a share, for the next.
	shelfLife = 30 * time.Second
)

// ReadModel reads a problem with all its arcs in memory, as a study needs it.
func ReadModel(ctx context.Context, p pricing.Problem) (*format.Model, error) {
	file, err := os.Open(p.Path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	p.Read.Format, p.Read.MaxBytes = p.Format, p.MaxBytes
	return format.Read(ctx, file, p.FileName, p.Read)
}

// OpenPlan reads the head of the plan in a file.
func OpenPlan(file *os.File) (*study.Plan, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return study.OpenPlan(file, info.Size())
}

// openStudy is a study's model with its base solved, which is kept from share to share.
type openStudy struct {
	name   string
	runner *study.Runner
	// each is how long a scenario has lately taken, or 0.
	each    time.Duration
	release func()
	expiry  *time.Timer
}

func (o *openStudy) close() {
	if o.runner != nil {
		o.runner.Close()
	}
	o.release()
}

func (o *openStudy) open(ctx context.Context, task Task) error {
	model, err := ReadModel(ctx, task.Problem)
	if err != nil {
		return err
	}
	options := study.Options{Solver: task.Options.Solver(), KeepSolutions: task.Options.KeepSolutions}
	if options.Solver.WarmStart, err = task.basis(); err == nil {
		o.runner = study.NewRunner(model.Network, options)
	}
	return err
}

// solve takes one turn at a share. The result has the share's earlier outcomes, and then the new ones.
func (o *openStudy) solve(ctx context.Context, task Task) (outcome Outcome) {
	defer failOnPanic(&outcome)
	began := time.Now()
	var tally client.Tally
	path, err := writeFile(task.Scratch, func(out *os.File) (err error) {
		if o.runner == nil {
			err = o.open(ctx, task)
		}
		if err == nil && task.Checkpoint != "" {
			err = copyFile(out, task.Checkpoint)
		}
		if err == nil {
			tally, err = o.turn(ctx, task, out)
		}
		return err
	})
	switch {
	case err != nil && ctx.Err() != nil:
		return Outcome{How: client.EndDrained}
	case err != nil:
		return Failure(err)
	}
	outcome = Outcome{How: client.EndDone, Result: path, Tally: tally}
	outcome.Summary.Stats.SolveSeconds = time.Since(began).Seconds()
	return outcome
}

// turn solves at least one scenario. A Run that is cut short leaves gaps, so it goes in runs that fit the time, and
// drops the last if ctx ends in it.
func (o *openStudy) turn(ctx context.Context, task Task, out *os.File) (tally client.Tally, err error) {
	file, err := os.Open(task.Plan)
	if err != nil {
		return tally, err
	}
	defer file.Close()
	plan, err := OpenPlan(file)
	end := time.Now().Add(min(maxTurn, task.CheckpointEvery))
	for from := task.Share.From; err == nil && from < task.Share.To && (tally.Done == 0 || time.Until(end) > o.each); {
		count := task.Options.Threads
		if o.each > 0 { // half of the time left, since scenarios differ
			count = max(count, int(time.Until(end)/(2*o.each)))
		}
		count = min(count, task.Share.To-from)
		began := time.Now()
		whole, seekErr := out.Seek(0, io.SeekCurrent)
		more, runErr := o.runner.Run(ctx, plan, from, from+count, out)
		if err = cmp.Or(seekErr, runErr); err != nil && ctx.Err() != nil && tally.Done > 0 {
			return tally, out.Truncate(whole)
		}
		o.each = max(1, time.Since(began)/time.Duration(count))
		tally, from = tally.Plus(fields.As[client.Tally](more)), from+count
	}
	return tally, err
}

func copyFile(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}

// shelf holds the open studies that no attempt is using, with the memory that they claimed.
type shelf struct {
	mu   sync.Mutex
	idle []*openStudy
}

// solve uses an idle study of the task's job, or claims the memory for a new one.
func (s *shelf) solve(ctx context.Context, task Task, claim func() (release func(), err error)) Outcome {
	o := s.take(func(o *openStudy) bool { return o.name == task.Name })
	if o == nil {
		release, err := claim()
		if err != nil {
			return Outcome{How: client.EndDrained}
		}
		o = &openStudy{name: task.Name, release: release}
	}
	outcome := o.solve(ctx, task)
	if outcome.How != client.EndDone || ctx.Err() != nil {
		o.close()
		return outcome
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle, o.expiry = append(s.idle, o), time.AfterFunc(shelfLife, func() {
		if s.take(func(other *openStudy) bool { return other == o }) != nil {
			o.close()
		}
	})
	return outcome
}

// take removes and returns an idle study that is wanted, or nil.
func (s *shelf) take(wanted func(*openStudy) bool) *openStudy {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.idle, wanted)
	if i < 0 {
		return nil
	}
	o := s.idle[i]
	s.idle = slices.Delete(s.idle, i, i+1)
	o.expiry.Stop()
	return o
}

func (s *shelf) clear() {
	all := func(*openStudy) bool { return true }
	for o := s.take(all); o != nil; o = s.take(all) {
		o.close()
	}
}
