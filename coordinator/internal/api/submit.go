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
	"slices"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/attempt"
	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	maxPriority = 1_000_000
	maxRetries  = 1000
	maxColumns  = 200
	maxWarnings = 10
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
		Options: q.options(),
	}}
	inputFormat, formatErr := format.Parse(q.text("format"))
	sub.command.Problem.Format = string(inputFormat)
	if err := q.check(); err != nil {
		return nil, err
	}
	if err := errors.Join(formatErr, sub.command.Options.Validate()); err != nil {
		return nil, badRequest("%v", err)
	}
	if err := sub.checkMembersKnow(); err != nil {
		return nil, err
	}
	r.Body = uploadBody{r.Body, http.NewResponseController(w)}
	var err error
	if sub.key, err = idempotencyKey(r); err != nil {
		return nil, err
	}
	return sub, s.Files.Room(0, store.NewJob)
}

// checkMembersKnow refuses, before the upload, what a member of release 1 would ignore or could not run.
func (s *submission) checkMembersKnow() error {
	if consensus.Get(s.Node, (*state.State).Version) > 1 {
		return nil
	}
	if engine := s.command.Options.Engine; !slices.Contains([]solver.Engine{"", solver.Auto, solver.Serial, solver.TPGRNET, solver.PGRNET}, engine) {
		return state.NotUpgraded("the engine " + string(engine))
	}
	_, err := state.Command{Submit: &s.command}.AsVersion1()
	return err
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
	job, err := sub.accept(draft, cmp.Or(fileName, sub.fileName, sub.command.Name, "problem"), sub.key, func() error { return nil })
	if doubt, ok := errors.AsType[doubtfulColumns](err); ok {
		writeJSON(w, http.StatusUnprocessableEntity, doubt)
		return nil, nil
	}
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
	if doubt, ok := errors.AsType[*format.ColumnError](err); ok {
		return doubtfulColumns{err.Error(), columns(doubt.Columns)}
	}
	return failure(http.StatusUnprocessableEntity, "%v", err)
}

// doubtfulColumns is the refusal of a table, with what a page needs to ask which column is what.
type doubtfulColumns struct {
	Message string          `json:"error"`
	Columns []client.Column `json:"columns"`
}

func (d doubtfulColumns) Error() string { return d.Message }

func (d doubtfulColumns) Unwrap() error {
	return failure(http.StatusUnprocessableEntity, "%s", d.Message)
}

func columns(read []format.Column) (shown []client.Column) {
	for _, column := range read[:min(len(read), maxColumns)] {
		column.Heading = cleanName(column.Heading)
		shown = append(shown, fields.As[client.Column](column))
	}
	return shown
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

// accept reads a problem, stores it on a majority, and commits its job once turn returns nil.
func (s *submission) accept(draft *store.Draft, fileName, key string, turn func() error) (*client.Job, error) {
	defer draft.Discard()
	command := s.command
	var shape pricing.Shape
	err := s.reading.run(s.ctx, draft.Bytes, func() (err error) {
		shape, err = pricing.Inspect(s.ctx, pricing.Problem{
			Path: draft.Path, FileName: fileName, Format: format.Format(command.Problem.Format),
			MaxBytes: s.readLimit(draft), Read: command.Options.Reader(), Scratch: s.Files.Scratch(),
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
		Warnings: briefly(shape.Warnings), Notes: briefly(shape.Notes), Columns: columns(shape.Columns),
	}
	if err := draft.Keep(); err != nil {
		return nil, err
	}
	files := []state.File{draft.File}
	if command.WarmStart.SHA256 != "" {
		files = append(files, command.WarmStart)
	}
	job, err := s.Files.CommitInTurn(s.ctx, turn, state.Command{Key: key, Submit: &command}, files...)
	if err != nil {
		return nil, err
	}
	return s.show(job), nil
}
