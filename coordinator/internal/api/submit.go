package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/attempt"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	maxPriority   = 1_000_000
	maxRetries    = 1000
	maxBatchFiles = 10_000
	maxWarnings   = 10
	// maxWarmStart is far above a solution that could be solved for in memory.
	maxWarmStart  = 2 << 30
	warmStartPart = "warm_start"
	// stallTimeout ends an upload or a download that has stopped moving.
	stallTimeout = time.Minute
)

// submission is one request's settings, which hold for each problem in it.
type submission struct {
	*Server
	ctx      context.Context
	key      string
	fileName string // of the form's one problem
	command  state.Submit
	// release lets go of the warm start.
	release func()
}

func (s *Server) parseSubmission(w http.ResponseWriter, r *http.Request, q *query) (*submission, error) {
	sub := &submission{Server: s, ctx: r.Context(), release: func() {}, command: state.Submit{
		Name: q.text("name"), Batch: q.text("batch"), MaxQueued: s.config.Limits.Queued,
		Priority: q.number("priority", 0, -maxPriority, maxPriority), Retries: q.number("retries", client.DefaultRetries, 0, maxRetries),
		Options: state.Options{
			Pricing: client.Pricing(q.choice("pricing", string(client.AutoPricing), string(client.LocalPricing), string(client.RemotePricing))),
			Engine:  solver.Engine(q.text("engine")), Threads: q.number("threads", 0, 0, solver.MaxThreads),
			Scan: solver.Scan(q.text("scan")), Penalty: solver.Penalty(q.text("penalty")), TimeLimit: q.duration("time_limit"),
			Relax: q.flag("relax"), NoPresolve: q.flag("no_presolve"), TimePhases: q.flag("time_phases"),
		},
	}}
	inputFormat, formatErr := format.Parse(q.text("format"))
	sub.command.Problem.Format = string(inputFormat)
	if err := q.check(); err != nil {
		return nil, err
	}
	options := sub.command.Options.Solver()
	if err := errors.Join(formatErr, options.Validate()); err != nil {
		return nil, badRequest("%v", err)
	}
	r.Body = uploadBody{r.Body, http.NewResponseController(w)}
	var err error
	if sub.key, err = idempotencyKey(r); err != nil {
		return nil, err
	}
	return sub, s.Files.Room(0, store.NewJob)
}

// uploadBody gives each read its own deadline.
type uploadBody struct {
	io.ReadCloser
	control *http.ResponseController
}

func (b uploadBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(stallTimeout))
	n, err := b.ReadCloser.Read(p)
	_ = b.control.SetReadDeadline(time.Time{})
	return n, err
}

// submit takes one problem: the whole body, or the one file of a form besides its warm start.
func (s *Server) submit(w http.ResponseWriter, r *http.Request) (any, error) {
	q := parseQuery(r)
	fileName := q.text("file")
	sub, err := s.parseSubmission(w, r, q)
	if err != nil {
		return nil, err
	}
	defer func() { sub.release() }()
	var draft *store.Draft
	if form, notForm := r.MultipartReader(); notForm == nil {
		draft, err = sub.receiveForm(form)
	} else if r.ContentLength > s.config.Limits.UploadBytes {
		err = tooLarge(s.config.Limits.UploadBytes)
	} else {
		draft, err = sub.receive(r.Body, s.config.Limits.UploadBytes)
	}
	if err != nil {
		return nil, err
	}
	job, err := sub.accept(draft, cmp.Or(fileName, sub.fileName, sub.command.Name, "problem"), sub.key)
	if err != nil {
		return nil, err
	}
	w.Header().Set("Location", "/v1/jobs/"+job.ID)
	writeJSON(w, http.StatusCreated, job)
	return nil, nil
}

func (s *submission) receiveForm(form *multipart.Reader) (problem *store.Draft, err error) {
	for err == nil {
		var part *multipart.Part
		switch part, err = nextPart(form); {
		case err != nil:
		case part == nil && problem == nil:
			err = badRequest("the form has no problem in it")
		case part == nil:
			return problem, nil
		case part.FormName() == warmStartPart:
			err = s.receiveWarmStart(part)
		case problem != nil:
			err = badRequest("the form has more than one problem: send those to /v1/batches, and options in the query")
		default:
			s.fileName = cleanName(part.FileName())
			problem, err = s.receive(part, s.config.Limits.UploadBytes)
		}
	}
	if problem != nil {
		problem.Discard()
	}
	return nil, err
}

// nextPart returns nil after the last.
func nextPart(form *multipart.Reader) (*multipart.Part, error) {
	part, err := form.NextPart()
	if err != nil && err != io.EOF { // a wrapped EOF is a form that was cut short
		return nil, badRequest("the form is malformed: %v", err)
	}
	return part, nil
}

// batchEntry is what became of one file of a batch.
type batchEntry struct {
	File  string      `json:"file"`
	Job   *client.Job `json:"job,omitempty"`
	Error string      `json:"error,omitempty"`
}

// submitBatch takes each file of a form as a job. One that is refused does not stop the rest.
func (s *Server) submitBatch(w http.ResponseWriter, r *http.Request) (any, error) {
	sub, err := s.parseSubmission(w, r, parseQuery(r))
	if err != nil {
		return nil, err
	}
	defer func() { sub.release() }()
	form, err := r.MultipartReader()
	if err != nil {
		return nil, badRequest("a batch is a multipart form with one part for each file")
	}
	reply := struct {
		Files []batchEntry `json:"files"`
	}{[]batchEntry{}}
	for {
		part, err := nextPart(form)
		switch {
		case err != nil:
		case part == nil:
			return reply, nil
		case part.FormName() != warmStartPart:
			var entry batchEntry
			entry, err = sub.acceptPart(part, len(reply.Files))
			reply.Files = append(reply.Files, entry)
		case len(reply.Files) > 0:
			err = badRequest("the warm start must come before the problems; the first %d were taken without it", len(reply.Files))
		default:
			err = sub.receiveWarmStart(part)
		}
		if err != nil {
			return nil, err
		}
	}
}

// acceptPart returns an error only if the whole request should be sent again, or cannot go on.
func (s *submission) acceptPart(part *multipart.Part, index int) (batchEntry, error) {
	entry := batchEntry{File: cleanName(cmp.Or(part.FileName(), part.FormName()))}
	if index == maxBatchFiles {
		return entry, failure(http.StatusRequestEntityTooLarge, "a request takes %d files; those were taken, and the rest not", maxBatchFiles)
	}
	draft, err := s.receive(part, s.config.Limits.UploadBytes)
	if err == nil {
		entry.Job, err = s.accept(draft, entry.File, fmt.Sprintf("%s/%d", s.key, index))
	}
	if err != nil && statusOf(err) != http.StatusServiceUnavailable {
		entry.Error, err = err.Error(), nil
	}
	return entry, err
}

func tooLarge(limit int64) error {
	return failure(http.StatusRequestEntityTooLarge, "the upload is over the limit of %s (see --max-upload)", machine.FormatBytes(limit))
}

func (s *submission) receive(r io.Reader, limit int64) (*store.Draft, error) {
	draft, err := s.Files.Receive(io.LimitReader(r, limit+1), store.NewJob)
	switch {
	case errors.Is(err, store.ErrFull) || errors.As(err, new(*os.PathError)):
		return nil, err
	case err != nil:
		return nil, badRequest("the upload broke off: %v", err)
	case draft.Bytes > limit:
		draft.Discard()
		return nil, tooLarge(limit)
	}
	return draft, nil
}

func (s *submission) receiveWarmStart(part *multipart.Part) error {
	draft, err := s.receive(part, min(s.config.Limits.UploadBytes, s.config.Limits.DecompressedBytes, maxWarmStart))
	if err != nil {
		return err
	}
	defer draft.Discard()
	name := cleanName(cmp.Or(part.FileName(), warmStartPart))
	if err := s.reading.run(s.ctx, draft.Bytes, func() error { return checkWarmStart(draft.Path, name) }); err != nil {
		return s.unreadable(err)
	}
	if err := draft.Keep(); err != nil {
		return err
	}
	s.release()
	s.command.WarmStart, s.release = draft.File, s.Files.Hold(draft.File)
	return nil
}

func checkWarmStart(path, name string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	earlier, err := format.ReadSolution(file, name)
	if err == nil && earlier.Basis == nil {
		return fmt.Errorf("%s holds no basis to start from", name)
	}
	return err
}

func (s *submission) unreadable(err error) error {
	switch err = store.Explain(err); {
	case s.ctx.Err() != nil:
		return s.ctx.Err()
	case errors.Is(err, store.ErrFull):
		return err
	case errors.Is(err, format.ErrTooLarge):
		return failure(http.StatusRequestEntityTooLarge, "%v (see --max-decompressed)", err)
	}
	return failure(http.StatusUnprocessableEntity, "%v", err)
}

func briefly(remarks []string) (brief []string) {
	for _, remark := range remarks[:min(len(remarks), maxWarnings)] {
		brief = append(brief, attempt.Shorten(remark))
	}
	return brief
}

// readLimit lets a .gfn be as large as it likes, since it is read a segment at a time.
func (s *submission) readLimit(draft *store.Draft) int64 {
	limit := s.config.Limits.DecompressedBytes
	file, err := os.Open(draft.Path)
	if err != nil {
		return limit
	}
	defer file.Close()
	start := make([]byte, len(gfn.Magic))
	if _, err := io.ReadFull(file, start); err == nil && gfn.Is(start) {
		return max(limit, draft.Bytes)
	}
	return limit
}

// accept reads a problem, stores it on a majority, and commits its job.
func (s *submission) accept(draft *store.Draft, fileName, key string) (*client.Job, error) {
	defer draft.Discard()
	command := s.command
	var shape pricing.Shape
	err := s.reading.run(s.ctx, draft.Bytes, func() (err error) {
		shape, err = pricing.Inspect(s.ctx, pricing.Problem{
			Path: draft.Path, FileName: fileName, Format: format.Format(command.Problem.Format),
			MaxBytes: s.readLimit(draft), Scratch: s.Files.Scratch(),
		})
		return err
	})
	if err != nil {
		return nil, s.unreadable(err)
	}
	command.Name = cmp.Or(command.Name, fileName)
	command.Problem = client.Problem{
		File: fileName, SHA256: draft.SHA256, Bytes: draft.Bytes, Format: command.Problem.Format,
		Nodes: shape.Nodes, Arcs: shape.Arcs, MemoryBytes: shape.MemoryFor(command.Options.Solver()),
		Warnings: briefly(shape.Warnings), Notes: briefly(shape.Notes),
	}
	if err := draft.Keep(); err != nil {
		return nil, err
	}
	files := []state.File{draft.File}
	if command.WarmStart.SHA256 != "" {
		files = append(files, command.WarmStart)
	}
	job, err := s.Files.Commit(s.ctx, state.Command{Key: key, Submit: &command}, files...)
	if err != nil {
		return nil, err
	}
	return s.show(job), nil
}
