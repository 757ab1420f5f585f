package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

// studyOf returns the counts of a job that is a study.
func studyOf(job *client.Job) study.Tally { return fields.As[study.Tally](job.Study.Tally) }

// prepareStudy checks the flags of a study, and gives its tables to the job. cleanup removes what it spooled.
func (s *submitRun) prepareStudy(r *remote, paths []string) (cleanup func(), err error) {
	var spooled []string
	cleanup = func() {
		for _, path := range spooled {
			os.Remove(path)
		}
	}
	tables := &s.results.study
	if err := tables.validate(paths[0]); err != nil || tables.scenarios == "" {
		if err == nil && s.job.KeepSolutions {
			err = usageError{errors.New("--keep-solutions goes with --scenarios")}
		}
		return cleanup, err
	}
	source := func(path string) *client.Source {
		if path == "" || err != nil {
			return nil
		}
		table := client.Source{Name: sourceName(path), Open: func() (io.ReadCloser, error) { return new(readFlags).open(r.cmd, path) }}
		if isPipe(path) {
			path, err = spool(table)
			spooled, table.Open = append(spooled, path), client.File(path).Open
		}
		return &table
	}
	s.job.Scenarios, s.job.Watch = source(tables.scenarios), source(tables.watch)
	s.job.KeepSolutions = s.job.KeepSolutions || s.results.wantsSolutions()
	s.job.Encoding, s.job.Decimal = s.encoding, s.decimal // the tables are not in the model's bundle
	return cleanup, err
}

// wantsSolutions reports whether a study's outputs need the solution of each scenario.
func (f *resultFlags) wantsSolutions() bool { return f.study.solutions != "" || f.months != "" }

// fetchStudy writes the outputs of a study that is done.
func (f *resultFlags) fetchStudy(ctx context.Context, r *remote, job *client.Job) (first error) {
	for _, path := range f.paths {
		if f.many {
			path = filepath.Join(path, fileStem(job)+f.extension)
		}
		kind, err := resultsFormat(path)
		table := func(w io.Writer) error {
			return r.Result(ctx, job.ID, w, client.ResultOptions{Format: cmp.Or(string(kind), "html")})
		}
		if path == stdio {
			err = table(r.out())
		} else if err == nil {
			err = format.WriteFile(path, table)
		}
		first = cmp.Or(first, err)
	}
	if f.wantsSolutions() {
		first = cmp.Or(first, f.fetchSolutions(ctx, r, job))
	}
	return first
}

// fetchSolutions writes every scenario's solution as a local study does, from the model, the plan and the outcomes.
// Asking for them one by one would have a coordinator read the model each time.
func (f *resultFlags) fetchSolutions(ctx context.Context, r *remote, job *client.Job) error {
	var problem, compiled, outcomes study.Buffer
	defer problem.Close()
	defer compiled.Close()
	defer outcomes.Close()
	if !job.Study.KeepsSolutions {
		return fmt.Errorf("job %s has not kept the solutions of its scenarios: submit it with --keep-solutions", job.ID)
	}
	if err := cmp.Or(
		r.Problem(ctx, job.ID, &problem),
		r.Result(ctx, job.ID, &compiled, client.ResultOptions{Format: "plan"}),
		r.Result(ctx, job.ID, &outcomes, client.ResultOptions{Format: "outcomes"}),
	); err != nil {
		return err
	}
	options, err := readOptionsOf(ctx, r, job)
	if err != nil {
		return err
	}
	base, err := format.Read(ctx, problem.Reader(), job.Problem.File, options)
	if err != nil {
		return err
	}
	results := study.Results{Open: func() (io.ReadCloser, error) { return io.NopCloser(outcomes.Reader()), nil }}
	if results.Plan, err = study.OpenPlan(compiled.Reader(), compiled.Reader().Size()); err != nil {
		return err
	}
	flags, output := f.study, f.outputFlags
	if f.many {
		flags.solutions, output.months = within(flags.solutions, job), within(output.months, job)
	}
	_, err = results.Solved(ctx, func(o *study.Outcome) error {
		m, sol, err := results.Solution(base, o)
		if errors.Is(err, study.ErrNotKept) { // it failed, as its row says
			return nil
		} else if err != nil {
			return err
		}
		return flags.writeSolution(r.cmd, output, o, m, sol, append(slices.Clip(f.inputs), f.paths...)...)
	})
	return err
}

// within returns a job's own folder in a folder, or "" for none.
func within(folder string, job *client.Job) string {
	if folder == "" {
		return ""
	}
	return filepath.Join(folder, fileStem(job))
}

// readOptionsOf returns the options with which the cluster reads a study's model.
func readOptionsOf(ctx context.Context, r *remote, job *client.Job) (format.ReadOptions, error) {
	options, err := studyPart[settings.Options](ctx, r, job, "options")
	read := options.Rereader()
	read.Format = format.Format(job.Problem.Format)
	return read, err
}

// studyPart fetches a form of a study's result that is one object of JSON.
func studyPart[T any](ctx context.Context, r *remote, job *client.Job, name string) (part T, err error) {
	var text bytes.Buffer
	if err = r.Result(ctx, job.ID, &text, client.ResultOptions{Format: name}); err == nil {
		err = json.Unmarshal(text.Bytes(), &part)
	}
	return part, err
}

// printStudyJob prints what a study has found, or how far it has got.
func (r *remote) printStudyJob(job *client.Job) error {
	if job.State != client.Done {
		printRow(r.out(), "Scenarios", describeStudy(job))
		return nil
	}
	summary, err := studyPart[study.Summary](r.ctx(), r, job, "summary")
	if err != nil {
		return err
	}
	printStudy(r.out(), &summary)
	printRow(r.out(), "Solve", fmt.Sprintf("%s in %s, which took %s in all; done %s after it was queued", counted(summary.Done, "scenario"),
		counted(job.Study.Shares, "share"), seconds(job.Stats.SolveSeconds), seconds(job.FinishedAt.Sub(job.SubmittedAt).Seconds())))
	return nil
}

func describeStudy(job *client.Job) string {
	text := grouped(int64(job.Study.Done)) + " of " + grouped(int64(job.Study.Scenarios))
	if job.Study.Done > 0 {
		text += ": " + describeTally(studyOf(job))
	}
	if running := job.Study.RunningShares; running > 0 {
		text += "; " + counted(running, "share") + " running"
	}
	return text
}
