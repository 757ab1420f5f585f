// Package attempt runs jobs and shares of studies for a coordinator or a worker: from files to files, in this process
// or in a child. It also reads uploads. It knows nothing of raft, and meets the cluster through a Keeper.
package attempt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// What goes into the raft log about a job is cut to these sizes.
const (
	maxListed = 100
	maxText   = 2000
)

// Task is all that an attempt needs.
type Task struct {
	// Name is the job's name among the workers, and Number the attempt's.
	Name    string
	Number  int
	Problem pricing.Problem
	Options settings.Options
	// WarmStart is the path of a solution, and Checkpoint that of a stored checkpoint. Either may be empty.
	WarmStart, Checkpoint string
	CheckpointEvery       time.Duration
	// Share is set for a study. Plan is then the path of its scenarios, and Checkpoint that of its outcomes so far.
	Share *Share
	Plan  string
	// Scratch is where it writes its checkpoints and its result.
	Scratch string
}

// Event is news of an attempt. One field is set.
type Event struct {
	Progress   *solver.Progress      `json:",omitempty"`
	Pricing    *client.PricingReport `json:",omitempty"`
	Checkpoint *Saved                `json:",omitempty"`
	// Warning tells of a checkpoint that could not be read or written. The solve goes on.
	Warning string `json:",omitempty"`
}

// Saved is a checkpoint in the scratch directory. Whoever is told of it must move or remove it.
type Saved struct {
	Path  string
	Pivot int64
}

// Outcome is how an attempt ended. It is drained if its context ended first, and lost if the fault is the machine's.
type Outcome struct {
	How    client.End `json:"how"`
	Detail string     `json:"detail,omitempty"`
	// Result is the path of the result in the scratch directory, when done.
	Result  string                `json:"result,omitempty"`
	Summary client.Summary        `json:"summary,omitzero"`
	Pricing *client.PricingReport `json:"pricing,omitempty"`
	// Tally counts the scenarios that an attempt at a share has finished.
	Tally client.Tally `json:"tally,omitzero"`
}

// Failure returns the outcome of an attempt that met an error.
func Failure(err error) Outcome {
	if diskIsFull(err) {
		return lost(errors.New("the disk is full: delete finished jobs or add space"))
	}
	return Outcome{How: client.EndFailed, Detail: Shorten(err.Error())}
}

func diskIsFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

func failOnPanic(outcome *Outcome) {
	if cause := recover(); cause != nil {
		*outcome = Failure(fmt.Errorf("the solve crashed: %v", cause))
	}
}

// Shorten cuts a message to the length that the raft log takes.
func Shorten(text string) string {
	if runes := []rune(text); len(runes) > maxText {
		return string(runes[:maxText]) + "…"
	}
	return text
}

// solve is one attempt under way.
type solve struct {
	Task
	emit func(Event)
	// before is the time that earlier attempts spent, and started is when this one began.
	before  float64
	started time.Time
	history History
}

// Solve runs a task in this process, with no workers if service is nil. emit may be called from any goroutine, and must not block for long.
func Solve(ctx context.Context, service *pricing.Service, task Task, emit func(Event)) (outcome Outcome) {
	if task.Share != nil {
		o := &openStudy{release: func() {}}
		defer o.close()
		return o.solve(ctx, task)
	}
	defer failOnPanic(&outcome)
	if service == nil {
		service, task.Options.Pricing = pricing.Alone(pricing.Config{Dir: task.Scratch}), client.LocalPricing
		tell := emit
		emit = func(e Event) { tell(Event{e.Progress, onWorker(e.Pricing), e.Checkpoint, e.Warning}) }
		defer func() { outcome.Pricing = onWorker(outcome.Pricing) }()
	}
	s := &solve{Task: task, emit: emit, started: time.Now()}
	options, err := s.options()
	if err != nil {
		return Failure(err)
	}
	result, err := service.Solve(ctx, pricing.Job{
		ID: task.Name, Attempt: task.Number, Problem: task.Problem, Pricing: task.Options.Pricing, Options: options,
		OnReport: func(report client.PricingReport) { emit(Event{Pricing: brief(report)}) },
	})
	if err == nil {
		defer result.Close()
	}
	if ctx.Err() != nil && (err != nil || result.Solution.Status == network.Limit) {
		return Outcome{How: client.EndDrained}
	}
	if err != nil {
		return Failure(err)
	}
	path, err := writeRecord(s.Scratch, s.header(), func(w io.Writer) error {
		return format.WriteSolution(w, result.Model, result.Solution, format.SolutionOptions{Format: format.JSON, NonzeroOnly: true})
	})
	if err != nil {
		return Failure(err)
	}
	return Outcome{How: client.EndDone, Result: path, Summary: summarize(result.Solution), Pricing: brief(result.Report)}
}

// onWorker gives a report the true reason for local pricing.
func onWorker(report *client.PricingReport) *client.PricingReport {
	if report != nil {
		report.Reason = "a worker that solves a job prices its arcs itself"
	}
	return report
}

// basis returns that of the warm start, or nil.
func (t *Task) basis() (*network.Basis, error) {
	if t.WarmStart == "" {
		return nil, nil //nolint:nilnil // no basis is a cold start
	}
	earlier, err := format.ReadSolutionFile(t.WarmStart)
	if err != nil {
		return nil, err
	}
	return earlier.Basis, nil
}

func (s *solve) options() (solver.Options, error) {
	o := s.Options.Solver()
	o.CheckpointEvery, o.OnProgress, o.OnCheckpoint = s.CheckpointEvery, s.onProgress, s.onCheckpoint
	if s.Checkpoint != "" {
		var err error
		if o.Resume, err = s.resume(); err != nil {
			s.emit(Event{Warning: "starting afresh: " + err.Error()})
		}
	}
	if o.TimeLimit > 0 {
		o.TimeLimit = max(o.TimeLimit-time.Duration(s.before*float64(time.Second)), time.Nanosecond)
	}
	var err error
	if o.Resume == nil {
		o.WarmStart, err = s.basis()
	}
	return o, err
}

func (s *solve) resume() (*solver.Checkpoint, error) {
	file, err := os.Open(s.Checkpoint)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	header, rest, err := ReadRecord(file)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(rest)
	checkpoint := new(solver.Checkpoint)
	if err = errors.Join(err, checkpoint.UnmarshalBinary(data)); err != nil {
		return nil, err
	}
	s.before, s.history = header.Seconds, header.Progress
	return checkpoint, nil
}

func (s *solve) header() Header {
	return Header{Seconds: s.before + time.Since(s.started).Seconds(), Progress: s.history}
}

func (s *solve) onProgress(p solver.Progress) {
	p.Seconds, p.Objective, p.Infeasibility = s.header().Seconds, finite(p.Objective), finite(p.Infeasibility)
	s.history = s.history.With(p)
	s.emit(Event{Progress: &p})
}

func (s *solve) onCheckpoint(c *solver.Checkpoint) {
	path, err := writeRecord(s.Scratch, s.header(), func(w io.Writer) error {
		data, err := c.MarshalBinary()
		if err == nil {
			_, err = w.Write(data)
		}
		return err
	})
	if err != nil {
		s.emit(Event{Warning: "skipping a checkpoint: " + err.Error()})
		return
	}
	s.emit(Event{Checkpoint: &Saved{path, c.Pivots}})
}

func head[T any](list []T) []T { return list[:min(len(list), maxListed)] }

func brief(report client.PricingReport) *client.PricingReport {
	report.Workers = append([]client.WorkerShare(nil), head(report.Workers)...)
	return &report
}

func summarize(sol *network.Solution) client.Summary {
	s := fields.As[client.Summary](format.Summarize(sol))
	s.Warning = Shorten(s.Warning)
	if e := s.Explanation; e != nil {
		cut := *e
		cut.Text, cut.Nodes, cut.Arcs, cut.Amount = Shorten(e.Text), head(e.Nodes), head(e.Arcs), finite(e.Amount)
		s.Explanation = &cut
	}
	if r := s.Relaxation; r != nil {
		cut := *r
		cut.Violations = head(r.Violations)
		s.Relaxation = &cut
	}
	return s
}
