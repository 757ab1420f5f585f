// Package scenario solves one model again and again, with the changes that a table lists.
//
// A program that computes its changes as it goes keeps a solver.Model open instead.
package scenario

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

// Options tunes the reading of a study. The zero value watches nothing.
type Options struct {
	// Watch is a table of the arcs and nodes whose flows and duals each Result has.
	Watch io.Reader
	// Read gives the tables' Encoding, Decimal, Columns and MaxBytes.
	Read format.ReadOptions
	// TempDir is for the scratch files of a long table. "" is the system's.
	TempDir string
}

// Study is a model with its scenarios, which have all been checked. It is safe for concurrent use.
type Study struct {
	// Warnings and Notes are the tables', as a format.Model has its file's.
	Warnings, Notes []string

	model    *format.Model
	compiled study.Buffer
	plan     *study.Plan
}

// Read reads a table of changes to m, in any table format, and refuses with its line whatever would keep a scenario
// from being solved. The name appears in errors. The model must not change while the study is in use.
func Read(ctx context.Context, m *format.Model, changes io.Reader, name string, opts Options) (*Study, error) {
	net, err := m.Prepared()
	if err != nil {
		return nil, err
	}
	s := &Study{model: m.With(net), compiled: study.Buffer{Dir: opts.TempDir}}
	remarks, err := study.Compile(ctx, &s.compiled, s.model, study.Tables{
		Changes: changes, ChangesName: cmp.Or(name, "the table of changes"), Watch: opts.Watch, WatchName: "the table to watch",
		Read: opts.Read, TempDir: opts.TempDir,
	})
	if err == nil {
		s.plan, err = study.OpenPlan(s.compiled.Reader(), s.compiled.Size())
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	s.Warnings, s.Notes = remarks.Warnings, remarks.Notes
	return s, nil
}

// Close removes the study's scratch file, if it has one.
func (s *Study) Close() { s.compiled.Close() }

// Len returns the number of scenarios.
func (s *Study) Len() int { return s.plan.Len() }

// Watched names the entries of Result.Watched, each as "flow:NAME" or "dual:NAME".
func (s *Study) Watched() []string {
	var headings []string
	for _, w := range s.plan.Watched() {
		headings = append(headings, w.Heading())
	}
	return headings
}

// Model returns the model as one scenario has it, from which solver.Solve gives that scenario's full solution.
func (s *Study) Model(scenario string) (*format.Model, error) {
	index, err := s.plan.Find(scenario)
	if err != nil {
		return nil, err
	}
	net, err := s.plan.Network(s.model.Network, index)
	if err != nil {
		return nil, err
	}
	return s.model.With(net), nil
}

// Result is how the solve of one scenario ended.
type Result struct {
	Scenario string
	format.Summary
	// Watched is empty unless the status is optimal.
	Watched []float64
	// Err is set, and the status is "failed", if the solve ended without a proof. That stops no other scenario.
	Err error
}

var errEnough = errors.New("no more results are wanted")

// Solve yields a result for each scenario, in the order of their first appearance. It ends after an error, such as that
// of a cancelled context. The options hold for each solve, but Threads is how many scenarios are solved at a time.
func (s *Study) Solve(ctx context.Context, opts solver.Options) iter.Seq2[*Result, error] {
	return func(yield func(*Result, error) bool) {
		runner := study.NewRunner(s.model.Network, study.Options{Solver: opts, OnOutcome: func(o *study.Outcome) error {
			summary, err := o.Summary()
			result := &Result{Scenario: o.Name, Summary: summary, Watched: o.Watched}
			if o.Status == study.Failed {
				result.Err = errors.New(o.Note)
			}
			if err == nil && !yield(result, nil) {
				return errEnough
			}
			return err
		}})
		defer runner.Close()
		if _, err := runner.Run(ctx, s.plan, 0, s.Len(), io.Discard); err != nil && !errors.Is(err, errEnough) {
			yield(nil, err)
		}
	}
}
