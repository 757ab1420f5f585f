package api

import (
	"context"
	"io"
	"mime"
	"net/http"
	"slices"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/runner"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// report stands for the page that shows a result, among the formats.
	report     = format.Format("html")
	binaryType = "application/octet-stream"
	// Reading a stored solution takes up to solutionGrowth times its size and solutionNodeBytes a node, and writing it writerBytes.
	solutionGrowth    = 4
	solutionNodeBytes = 100
	writerBytes       = 2 << 20
	// viewGrowth times the memory of its solve is what a result takes in a report or on the page, with its rows and their index.
	viewGrowth = 2
)

// resultKind is one of the forms in which a result is served.
type resultKind struct {
	format                 format.Format
	extension, contentType string
}

func resultKindNamed(name string) resultKind {
	switch name {
	case "csv":
		return resultKind{format.CSV, ".csv", "text/csv; charset=utf-8"}
	case "tsv":
		return resultKind{format.TSV, ".tsv", "text/tab-separated-values; charset=utf-8"}
	case "xlsx":
		return resultKind{format.XLSX, ".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
	case "dimacs":
		return resultKind{format.DIMACS, ".sol", "text/plain; charset=utf-8"}
	case "html":
		return resultKind{report, ".html", "text/html; charset=utf-8"}
	case "calvin":
		return resultKind{format.CALVIN, ".months.zip", "application/zip"}
	case string(studySummary), string(studyOptions):
		return resultKind{format.Format(name), "." + name + ".json", "application/json"}
	case string(studyPlan), string(studyOutcomes):
		return resultKind{format.Format(name), "." + name, binaryType}
	}
	return resultKind{format.JSON, ".json", "application/json"}
}

func (s *Server) result(w http.ResponseWriter, r *http.Request) (any, error) {
	q := parseQuery(r)
	kind := resultKindNamed(q.choice("format",
		"json", "csv", "tsv", "xlsx", "dimacs", "calvin", "html", "summary", "options", "plan", "outcomes"))
	options := format.SolutionOptions{Format: kind.format, NonzeroOnly: q.flag("nonzero")}
	table := q.choice("table", "arcs", "nodes", "matrix")
	options.Nodes, options.Matrix = table == "nodes", table == "matrix"
	scenario := q.values.Get("scenario") // a name of any length
	q.asked = append(q.asked, "scenario")
	if err := q.check(); err != nil {
		return nil, err
	}
	job, err := s.doneJob(r.Context(), r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	if options.Nodes {
		kind.extension = ".nodes" + kind.extension
	}
	write := func(out io.Writer) error { return s.writeResult(r.Context(), out, job, options) }
	switch ofStudy := slices.Contains([]format.Format{studySummary, studyOptions, studyPlan, studyOutcomes}, kind.format); {
	case ofStudy && (job.Study == nil || scenario != ""):
		return nil, failure(http.StatusUnprocessableEntity, "only a whole study has a result as %s", kind.format)
	case scenario != "":
		write = func(out io.Writer) error { return s.writeScenario(r.Context(), out, job, scenario, options) }
	case job.Study != nil:
		write = func(out io.Writer) error { return s.writeStudy(r.Context(), out, job, options.Format) }
		if kind.format == format.JSON {
			kind.extension, kind.contentType = ".jsonl", "application/jsonl"
		}
	}
	return nil, s.download(w, "job-"+job.ID+kind.extension, kind.contentType, write)
}

func (s *Server) doneJob(ctx context.Context, id string) (*state.Job, error) {
	job, err := s.job(ctx, id)
	if err == nil && job.State != client.Done {
		return nil, failure(http.StatusConflict, "job %s has no result: its state is %s", id, job.State)
	}
	if err == nil {
		s.spareBatch(ctx, job.Batch)
	}
	return job, err
}

// spareBatch keeps retention from a batch for as long as someone goes on fetching its results.
func (s *Server) spareBatch(ctx context.Context, label string) {
	due := label != "" && consensus.Get(s.Node, func(st *state.State) bool {
		return st.Version() > 1 && time.Since(st.Batch(label).FetchedAt) > state.BatchTime/3
	})
	if due {
		ctx, cancel := context.WithTimeout(ctx, quorumTimeout)
		defer cancel()
		_, _ = s.Node.Propose(ctx, state.Command{Fetching: label}) // this result can be served all the same
	}
}

func (s *Server) writeResult(ctx context.Context, out io.Writer, job *state.Job, options format.SolutionOptions) error {
	switch {
	case options.Format != format.JSON:
		growth := int64(1)
		if options.Format == report {
			growth = viewGrowth
		}
		return s.withSolved(ctx, job, growth, func(m *format.Model, sol *network.Solution) error {
			return writeSolution(ctx, out, job.Name, m, sol, options)
		})
	case options.NonzeroOnly:
		return s.withRecord(ctx, job, func(solution io.Reader) error {
			_, err := io.Copy(out, solution)
			return err
		})
	}
	return s.withSolution(ctx, job, 0, func(stored *format.StoredSolution) error { return stored.WriteJSON(out) })
}

func writeSolution(
	ctx context.Context, out io.Writer, title string, m *format.Model, sol *network.Solution, o format.SolutionOptions,
) error {
	if o.Format == report {
		return web.Report{Title: title}.Write(ctx, out, m, sol)
	}
	if err := format.WriteSolution(out, m, sol, o); err != nil {
		return failure(http.StatusUnprocessableEntity, "%v", err)
	}
	return nil
}

// withRecord calls use on the solution in a job's stored result.
func (s *Server) withRecord(ctx context.Context, job *state.Job, use func(io.Reader) error) error {
	file, err := s.Files.Read(ctx, job.Result)
	if err != nil {
		return err
	}
	defer file.Close()
	_, solution, err := attempt.ReadRecord(file)
	if err != nil {
		return err
	}
	return use(solution)
}

// withSolution calls use on a job's solution, with at least so much memory for them both.
func (s *Server) withSolution(ctx context.Context, job *state.Job, memory int64, use func(*format.StoredSolution) error) error {
	memory = max(memory, writerBytes+solutionGrowth*job.Result.Bytes+solutionNodeBytes*int64(job.Problem.Nodes))
	if total := s.Inspector.Memory.Total(); job.Problem.MemoryBytes <= total { // what can be solved here can be shown, if alone
		memory = min(memory, total)
	}
	return s.withRecord(ctx, job, func(solution io.Reader) error {
		return s.withMemory(ctx, job, memory, func() error {
			stored, err := format.ReadSolution(solution, "the result of job "+job.ID)
			if err != nil {
				return err
			}
			return use(stored)
		})
	})
}

// Solved calls use on a done job's model and its solution, which is sparse. The model may stream its arcs.
func (s *Server) Solved(ctx context.Context, id string, use func(*format.Model, *network.Solution) error) error {
	job, err := s.doneJob(ctx, id)
	if err != nil {
		return err
	}
	if job.Study != nil {
		return failure(http.StatusConflict, "job %s is a study, and has a solution for each scenario", id)
	}
	return s.withSolved(ctx, job, viewGrowth, use)
}

// withSolved counts on growth times the memory of the solve, which held the model and the solution and more besides.
func (s *Server) withSolved(ctx context.Context, job *state.Job, growth int64, use func(*format.Model, *network.Solution) error) error {
	problem, err := s.storedProblem(ctx, job)
	if err != nil {
		return err
	}
	return s.withSolution(ctx, job, growth*job.Problem.MemoryBytes, func(stored *format.StoredSolution) error {
		opened, err := pricing.Open(ctx, problem)
		if err != nil {
			return err
		}
		defer opened.Close()
		return use(opened.Model, stored.Solution)
	})
}

func (s *Server) storedProblem(ctx context.Context, job *state.Job) (pricing.Problem, error) {
	path, err := s.Files.Fetch(ctx, job.Input())
	return runner.Problem(job).At(path, s.Files.Scratch(), job.Options), err
}

func (s *Server) problem(w http.ResponseWriter, r *http.Request) (any, error) {
	job, err := s.job(r.Context(), r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	return nil, s.sendFile(w, r, job.Problem.File, job.Input())
}

func (s *Server) sendFile(w http.ResponseWriter, r *http.Request, name string, stored state.File) error {
	return s.download(w, name, binaryType, func(out io.Writer) error { return copyAll(out, s.joined(r.Context(), []state.File{stored})) })
}

// download sends what write produces as an attachment. An error before the first byte is returned. After it, the
// connection is broken, so that the caller cannot take a part for the whole.
func (s *Server) download(w http.ResponseWriter, name, contentType string, write func(io.Writer) error) error {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	out := &downloadBody{w: w}
	err := write(out)
	if err != nil && out.started {
		s.config.Log.Warn("a download broke off", "file", name, "error", err)
		panic(http.ErrAbortHandler)
	}
	return err
}

type downloadBody struct {
	w       io.Writer
	started bool
}

func (b *downloadBody) Write(p []byte) (int, error) {
	b.started = true
	return b.w.Write(p)
}
