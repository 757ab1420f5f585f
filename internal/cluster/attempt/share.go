package attempt

import (
	"cmp"
	"context"
	"errors"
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
	// maxTurn is about the longest attempt at a share, unless a scenario takes longer. It then commits what it has and gives its
	// slot back, which is both its checkpoint and how other jobs get their turn.
	maxTurn = 5 * time.Second
	// A run of scenarios that were thought quick is dropped once it has taken overrun turns.
	overrun = 3
	// firstRunExcess is how much longer than the others the first scenario is taken to be, since the base comes with it.
	firstRunExcess = 4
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

// turn solves at least one scenario. A Run that is cut short leaves gaps, so it goes in runs that should fit the time,
// and drops one that is cut.
func (o *openStudy) turn(ctx context.Context, task Task, out *os.File) (tally client.Tally, err error) {
	file, err := os.Open(task.Plan)
	if err != nil {
		return tally, err
	}
	defer file.Close()
	plan, err := OpenPlan(file)
	end, threads := time.Now().Add(min(maxTurn, task.CheckpointEvery)), task.Options.Threads
	for from := task.Share.From; err == nil && from < task.Share.To && (tally.Done == 0 || time.Until(end) > o.each); {
		count := runLength(threads, task.Share.To-from, time.Until(end), o.each)
		var more client.Tally
		more, err = o.run(ctx, plan, from, from+count, count > threads, out)
		tally, from = tally.Plus(more), from+more.Done
	}
	if ctx.Err() != nil && tally.Done > 0 && errors.Is(err, ctx.Err()) {
		return tally, nil
	}
	return tally, err
}

// runLength returns how many of the scenarios that are left to solve in one run. each is 0 while it is unknown.
// Where they are slow it is one for each thread, since such a run is never cut.
func runLength(threads, left int, timeLeft, each time.Duration) int {
	if each == 0 || int(timeLeft/each) <= threads {
		return min(threads, left)
	}
	if fitting := int(timeLeft / each); fitting < left*3/4 {
		return fitting
	}
	return left // the rest would be too few to put in a good order
}

// run adds all of a range's outcomes to out, or none. If it may be cut, it is once it has taken far too long.
func (o *openStudy) run(ctx context.Context, plan *study.Plan, from, to int, mayCut bool, out *os.File) (client.Tally, error) {
	whole, err := out.Seek(0, io.SeekCurrent)
	if err != nil {
		return client.Tally{}, err
	}
	running, began := ctx, time.Now()
	if mayCut {
		var cancel context.CancelFunc
		running, cancel = context.WithTimeout(ctx, overrun*maxTurn)
		defer cancel()
	}
	tally, err := o.runner.Run(running, plan, from, to, out)
	each := time.Since(began) / time.Duration(max(1, tally.Done))
	if o.each == 0 {
		each /= firstRunExcess
	}
	if o.each = max(1, each); err == nil || running.Err() == nil {
		return fields.As[client.Tally](tally), err
	}
	_, err = out.Seek(whole, io.SeekStart)
	return client.Tally{}, cmp.Or(err, out.Truncate(whole), ctx.Err())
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
