package api

import (
	"context"
	"io"
	"mime"
	"net/http"
	"os"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/attempt"
	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/runner"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// report stands for the page that shows a result, among the formats.
const report format.Format = "html"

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
	}
	return resultKind{format.JSON, ".json", "application/json"}
}

func (s *Server) result(w http.ResponseWriter, r *http.Request) (any, error) {
	q := parseQuery(r)
	kind := resultKindNamed(q.choice("format", "json", "csv", "tsv", "xlsx", "dimacs", "calvin", "html"))
	options := format.SolutionOptions{Format: kind.format, NonzeroOnly: q.flag("nonzero")}
	options.Nodes = q.choice("table", "arcs", "nodes") == "nodes"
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
	return nil, s.download(w, "job-"+job.ID+kind.extension, kind.contentType, func(out io.Writer) error {
		return s.writeResult(r.Context(), out, job, options)
	})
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
	write := func(m *format.Model, sol *network.Solution) error {
		if err := format.WriteSolution(out, m, sol, options); err != nil {
			return failure(http.StatusUnprocessableEntity, "%v", err)
		}
		return nil
	}
	switch {
	case options.Format == report && s.Report != nil:
		return s.withSolved(ctx, job, func(m *format.Model, sol *network.Solution) error { return s.Report(out, job.Name, m, sol) })
	case options.Format != format.JSON:
		return s.withSolved(ctx, job, write)
	case options.NonzeroOnly:
		return s.withRecord(ctx, job, func(solution io.Reader) error {
			_, err := io.Copy(out, solution)
			return err
		})
	}
	stored, err := s.solution(ctx, job)
	if err != nil {
		return err
	}
	return stored.WriteJSON(out)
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

func (s *Server) solution(ctx context.Context, job *state.Job) (stored *format.StoredSolution, err error) {
	err = s.withRecord(ctx, job, func(solution io.Reader) error {
		return s.reading.run(ctx, job.Result.Bytes, func() (err error) {
			stored, err = format.ReadSolution(solution, "the result of job "+job.ID)
			return err
		})
	})
	return stored, err
}

// Solved calls use on a done job's model and its solution, which is sparse. The model may stream its arcs.
func (s *Server) Solved(ctx context.Context, id string, use func(*format.Model, *network.Solution) error) error {
	job, err := s.doneJob(ctx, id)
	if err != nil {
		return err
	}
	return s.withSolved(ctx, job, use)
}

func (s *Server) withSolved(ctx context.Context, job *state.Job, use func(*format.Model, *network.Solution) error) error {
	stored, err := s.solution(ctx, job)
	if err != nil {
		return err
	}
	path, err := s.Files.Fetch(ctx, job.Input())
	if err != nil {
		return err
	}
	var opened *pricing.Input
	err = s.reading.run(ctx, job.Problem.Bytes, func() (err error) {
		opened, err = pricing.Open(ctx, runner.Problem(job, path, s.Files.Scratch()))
		return err
	})
	if err != nil {
		return err
	}
	defer opened.Close()
	return use(opened.Model, stored.Solution)
}

func (s *Server) problem(w http.ResponseWriter, r *http.Request) (any, error) {
	job, err := s.job(r.Context(), r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	var file *os.File
	if file, err = s.Files.Read(r.Context(), job.Input()); err != nil {
		return nil, err
	}
	defer file.Close()
	return nil, s.download(w, job.Problem.File, "application/octet-stream", func(out io.Writer) error {
		_, err := io.Copy(out, file)
		return err
	})
}

// download sends what write produces as an attachment. An error before the first byte is returned. After it, the
// connection is broken, so that the caller cannot take a part for the whole.
func (s *Server) download(w http.ResponseWriter, name, contentType string, write func(io.Writer) error) error {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	out := &downloadBody{w: w, control: http.NewResponseController(w)}
	err := write(out)
	if err != nil && out.started {
		s.config.Log.Warn("a download broke off", "file", name, "error", err)
		panic(http.ErrAbortHandler)
	}
	return err
}

// downloadBody gives each write its own deadline.
type downloadBody struct {
	w       io.Writer
	control *http.ResponseController
	started bool
}

func (b *downloadBody) Write(p []byte) (int, error) {
	b.started = true
	_ = b.control.SetWriteDeadline(time.Now().Add(stallTimeout))
	n, err := b.w.Write(p)
	_ = b.control.SetWriteDeadline(time.Time{})
	return n, err
}
