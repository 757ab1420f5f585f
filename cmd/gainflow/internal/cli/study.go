package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// heldBytesPerArc is about what a study takes for each arc that it loads.
const heldBytesPerArc = 500

// localStudy is the flags of a study on this machine.
type localStudy struct {
	studyFlags
	journal string
}

func (f *localStudy) register(cmd *cobra.Command) {
	f.studyFlags.register(cmd)
	cmd.Flags().StringVar(&f.journal, "journal", "", "carry on a study from this `FILE`, which keeps its progress (default beside the output)")
}

// studyRun is a run of the solve command with --scenarios.
type studyRun struct {
	*solveRun
	study *localStudy
	cmd   *cobra.Command
	path  string
	line  *progressLine
	model *format.Model
	plan  *study.Plan
	// compiled holds the plan, and outcomes what a journal would if there is none.
	compiled, outcomes study.Buffer
	kept               *study.Journal
}

func (f *localStudy) inputs(r *solveRun, model string) []string {
	return []string{model, r.nodes, f.scenarios, f.watch}
}

// validateOutputs checks the outputs of a solve, with a study or without.
func (f *localStudy) validateOutputs(r *solveRun, model string) error {
	writesTables := f.solutions != "" && slices.Contains([]string{"csv", "tsv", "xlsx"}, f.solutionFormat)
	switch err := f.validate(model); {
	case err != nil:
		return err
	case f.journal != "" && slices.Contains(r.output.paths, f.journal):
		return usageError{errors.New("the journal cannot be one of the outputs")}
	case f.scenarios != "" && r.output.matrix && !writesTables:
		return usageError{errors.New("in a study, --matrix needs --solutions with --solution-format csv, tsv or xlsx")}
	case f.scenarios != "":
		return r.output.validateResults(f.inputs(r, model)...)
	case f.journal != "":
		return usageError{errors.New("--journal goes with --scenarios")}
	}
	return r.output.validate(model, r.nodes)
}

func (f *localStudy) run(r *solveRun, cmd *cobra.Command, path string) error {
	s := &studyRun{solveRun: r, study: f, cmd: cmd, path: path, line: newProgressLine(cmd.ErrOrStderr())}
	defer s.close()
	began := time.Now()
	err := s.read()
	s.line.clear()
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(cmd.ErrOrStderr(), "gainflow: stopped before any scenario was solved")
		return exitLimit
	} else if err != nil {
		return err
	}
	if err := s.openJournal(); err != nil {
		return err
	}
	tally, err := s.solve()
	if err != nil && !errors.Is(err, context.Canceled) {
		s.explainStop(tally)
		return err
	}
	return s.report(tally, time.Since(began))
}

func (s *studyRun) close() {
	s.compiled.Close()
	s.outcomes.Close()
	if s.kept != nil {
		_ = s.kept.Close() // at worst, some scenarios are solved again
	}
	if s.model != nil {
		_ = s.model.Close() // it was only read
	}
}

// read reads the model, and compiles the tables against it.
func (s *studyRun) read() (err error) {
	s.line.showLater("reading " + s.path)
	if s.model, err = s.load(s.cmd, s.path); err != nil {
		return err
	}
	s.line.clear()
	printRemarks(s.cmd.ErrOrStderr(), s.model.Warnings, s.model.Notes)
	if s.output.months != "" {
		if err := format.CheckMonths(s.model); err != nil {
			return fmt.Errorf("%s: %w", s.path, err)
		}
	}
	if err = s.compile(); errors.Is(err, change.ErrArcsNotHeld) && s.canLoadArcs() {
		_ = s.model.Close() // it was only read
		if s.model, err = s.readFlags.read(s.cmd, s.path); err == nil {
			err = s.compile()
		}
	}
	if err != nil {
		return err
	}
	compiled := s.compiled.Reader()
	if s.plan, err = study.OpenPlan(compiled, compiled.Size()); err != nil {
		return err
	}
	return s.checkWidth()
}

// canLoadArcs reports whether arcs that were left on disk fit in memory, and the tables can be read again.
func (s *studyRun) canLoadArcs() bool {
	return s.model.Format == format.GFN && int64(s.model.CountArcs()) < machine.Memory()/heldBytesPerArc &&
		isRegularFile(s.study.scenarios) && (s.study.watch == "" || isRegularFile(s.study.watch))
}

func (s *studyRun) compile() error {
	s.line.showLater("reading " + s.study.scenarios)
	s.compiled.Close()
	tables := study.Tables{Read: s.readOptions()}
	compile := func(changes io.Reader, name string) error {
		tables.Changes, tables.ChangesName = interruptible(s.cmd.Context(), changes), name
		remarks, err := study.Compile(s.cmd.Context(), &s.compiled, s.model, tables)
		if s.line.clear(); err == nil {
			printRemarks(s.cmd.ErrOrStderr(), remarks.Warnings, remarks.Notes)
		}
		return err
	}
	if s.study.watch == "" {
		return withInput(s.cmd, s.study.scenarios, compile)
	}
	return withInput(s.cmd, s.study.watch, func(watch io.Reader, name string) error {
		tables.Watch, tables.WatchName = interruptible(s.cmd.Context(), watch), name
		return withInput(s.cmd, s.study.scenarios, compile)
	})
}

// interruptible returns a reader that fails once ctx ends, even if r is a pipe that has stalled.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return r
		}
	}
	out, in := io.Pipe()
	stop := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		_, err := io.Copy(in, r)
		in.CloseWithError(err)
	}()
	return out
}

// checkWidth refuses an output that cannot have a column for all that is watched.
func (s *studyRun) checkWidth() error {
	const others = 5 // scenario, status, objective, relaxed_by and explanation
	for _, path := range s.output.paths {
		if format.ByName(path) == format.XLSX {
			headings := make([]string, others+len(s.plan.Watched()))
			if err := format.WriteTable(io.Discard, format.XLSX, "Scenarios", headings, func(format.TableWriter) error { return nil }); err != nil {
				return fmt.Errorf("cannot write %s: %w", path, err)
			}
		}
	}
	return nil
}

func (s *studyRun) printsLines() bool { return s.json || s.output.usesStdout() }

func (s *studyRun) solve() (study.Tally, error) {
	bar, out := newStudyBar(s.cmd.ErrOrStderr(), s.plan.Len()), bufio.NewWriterSize(s.cmd.OutOrStdout(), 64<<10)
	if s.printsLines() && newProgressLine(s.cmd.OutOrStdout()).terminal != nil {
		bar = newStudyBar(io.Discard, s.plan.Len()) // the lines show the progress
	}
	defer bar.clear()
	opts := study.Options{Solver: s.options, OnProgress: func(t study.Tally) {
		bar.set(t)
		_ = out.Flush() // a failure comes again at the next line
	}}
	opts.Solver.OnProgress = bar.callback()
	if s.printsLines() {
		opts.OnOutcome = study.NewLines(out, s.plan).Write
	}
	if s.study.solutions != "" || s.output.months != "" {
		spared := append(s.study.inputs(s.solveRun, s.path), s.output.paths...)
		opts.OnSolution = func(o *study.Outcome, net *network.Network, sol *network.Solution) error {
			return s.study.writeSolution(s.cmd, s.output, o, s.model.With(net), sol, spared...)
		}
	}
	runner := study.NewRunner(s.model.Network, opts)
	defer runner.Close()
	var tally study.Tally
	var err error
	switch {
	case s.kept != nil:
		tally, err = runner.Resume(s.cmd.Context(), s.plan, s.kept)
	case s.printsLines() && !slices.ContainsFunc(s.output.paths, func(path string) bool { return path != stdio }):
		tally, err = runner.Run(s.cmd.Context(), s.plan, 0, s.plan.Len(), io.Discard)
	default:
		tally, err = runner.Run(s.cmd.Context(), s.plan, 0, s.plan.Len(), &s.outcomes)
	}
	return tally, cmp.Or(err, out.Flush())
}

// report writes what there is, even after an interruption. The journal goes only when nothing is left to do.
func (s *studyRun) report(tally study.Tally, took time.Duration) error {
	ctx := context.WithoutCancel(s.cmd.Context())
	results := study.Results{Plan: s.plan, Open: func() (io.ReadCloser, error) {
		if s.kept != nil {
			return io.NopCloser(s.kept.Reader()), nil
		}
		return io.NopCloser(s.outcomes.Reader()), nil
	}}
	s.line.showLater("writing the results")
	err := s.output.writeResults(ctx, s.model, results)
	if !s.printsLines() {
		summary, summaryErr := results.Summarize(ctx)
		if s.line.clear(); summaryErr == nil {
			printStudy(s.cmd.OutOrStdout(), summary)
			printStudyTime(s.cmd.OutOrStdout(), summary, s.model, s.solvedNow(tally), took)
		}
		err = cmp.Or(err, summaryErr)
	}
	s.line.clear()
	switch {
	case err != nil || tally.Done < s.plan.Len():
		s.explainStop(tally)
		return cmp.Or(err, error(exitLimit))
	case s.kept != nil:
		err, s.kept = s.kept.Remove(), nil
	}
	return cmp.Or(err, exitForStudy(tally))
}

func (s *studyRun) solvedNow(tally study.Tally) int {
	if s.kept != nil {
		return tally.Done - s.kept.Earlier.Done
	}
	return tally.Done
}

func (s *studyRun) explainStop(tally study.Tally) {
	advice := "with --output or --journal, a study can be carried on"
	if s.kept != nil {
		advice = "the same command carries on from " + s.study.journal
	}
	printRemarks(s.cmd.ErrOrStderr(), nil, []string{
		fmt.Sprintf("stopped after %s of %s: %s", grouped(int64(tally.Done)), counted(s.plan.Len(), "scenario"), advice),
	})
}
