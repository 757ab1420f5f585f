package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/format"
)

// studyBytes is the memory for a pass over a study's outcomes, besides its model.
const studyBytes = 16 << 20

// The forms of a result that only a study has. The last three are what the command line makes its solutions from.
const (
	studySummary  format.Format = "summary"
	studyOptions  format.Format = "options"
	studyPlan     format.Format = "plan"
	studyOutcomes format.Format = "outcomes"
)

// Studied calls use on a study's model and its outcomes. Each pass over those has all that are committed by then.
func (s *Server) Studied(ctx context.Context, id string, use func(*format.Model, study.Results) error) error {
	job, err := s.job(ctx, id)
	if err != nil {
		return err
	}
	return s.withStudy(ctx, job, use)
}

func (s *Server) withStudy(ctx context.Context, job *state.Job, use func(*format.Model, study.Results) error) error {
	return s.withOutcomes(ctx, job, job.Problem.MemoryBytes, func(results study.Results) error {
		problem, err := s.storedProblem(ctx, job)
		if err != nil {
			return err
		}
		model, err := attempt.ReadModel(ctx, problem)
		if err != nil {
			return err
		}
		return use(model, results)
	})
}

func (s *Server) withOutcomes(ctx context.Context, job *state.Job, memory int64, use func(study.Results) error) error {
	if job.Study == nil {
		return failure(http.StatusConflict, "job %s is no study", job.ID)
	}
	open := func() (io.ReadCloser, error) {
		latest, err := s.localJob(job.ID)
		if err != nil {
			return nil, err
		}
		return s.joined(ctx, latest.Outcomes()), nil
	}
	return s.withMemory(ctx, job, memory, func() error {
		return s.Runner.WithPlan(ctx, job, func(plan *study.Plan) error { return use(study.Results{Plan: plan, Open: open}) })
	})
}

func (s *Server) joined(ctx context.Context, files []state.File) io.ReadCloser {
	return &joinedFiles{files: files, open: func(f state.File) (*os.File, error) { return s.Files.Read(ctx, f) }}
}

// joinedFiles reads files end to end, with one open at a time.
type joinedFiles struct {
	files   []state.File
	open    func(state.File) (*os.File, error)
	current *os.File
}

func (j *joinedFiles) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		switch {
		case j.current != nil:
			if n, err = j.current.Read(p); errors.Is(err, io.EOF) {
				err = j.Close()
			}
		case len(j.files) == 0:
			err = io.EOF
		default:
			j.current, err = j.open(j.files[0])
			j.files = j.files[1:]
		}
	}
	return n, err
}

func (j *joinedFiles) Close() (err error) {
	if j.current != nil {
		err, j.current = j.current.Close(), nil
	}
	return err
}

// writeStudy writes a row for each scenario, or the report.
func (s *Server) writeStudy(ctx context.Context, out io.Writer, job *state.Job, as format.Format) error {
	switch as {
	case report:
		return s.withStudy(ctx, job, func(m *format.Model, results study.Results) error {
			return web.Report{Title: job.Name}.WriteStudy(ctx, out, m, results)
		})
	case studyOptions:
		return json.NewEncoder(out).Encode(job.Options)
	case studyPlan:
		return copyAll(out, s.joined(ctx, []state.File{job.Plan}))
	case studyOutcomes:
		return copyAll(out, s.joined(ctx, job.Outcomes()))
	case format.DIMACS, format.CALVIN:
		return failure(http.StatusUnprocessableEntity, "a study's table is written as json, csv, tsv, xlsx or html, not as %s", as)
	}
	memory := int64(studyBytes)
	if job.Options.KeepSolutions { // an outcome may be as large as the model
		memory = max(memory, job.Problem.MemoryBytes)
	}
	return s.withOutcomes(ctx, job, memory, func(results study.Results) error {
		if as != studySummary {
			return results.Write(ctx, out, as)
		}
		summary, err := results.Summarize(ctx)
		if err != nil {
			return err
		}
		return json.NewEncoder(out).Encode(summary)
	})
}

func copyAll(w io.Writer, r io.ReadCloser) error {
	_, err := io.Copy(w, r)
	return errors.Join(err, r.Close())
}

// errFound ends a search.
var errFound = errors.New("found")

// writeScenario writes the whole solution of one scenario.
func (s *Server) writeScenario(ctx context.Context, out io.Writer, job *state.Job, name string, options format.SolutionOptions) error {
	if !job.Options.KeepSolutions {
		return failure(http.StatusConflict, "job %s has not kept the solutions of its scenarios: submit it with --keep-solutions", job.ID)
	}
	err := s.withStudy(ctx, job, func(base *format.Model, results study.Results) error {
		_, err := results.Solved(ctx, func(o *study.Outcome) error {
			if o.Name != name {
				return nil
			}
			m, sol, err := results.Solution(base, o)
			if err != nil {
				return failure(http.StatusConflict, "%v", err)
			}
			return cmp.Or(writeSolution(ctx, out, name, m, sol, options), errFound)
		})
		return cmp.Or(err, failure(http.StatusNotFound, "job %s has no scenario %q", job.ID, cleanName(name)))
	})
	if errors.Is(err, errFound) {
		return nil
	}
	return err
}
