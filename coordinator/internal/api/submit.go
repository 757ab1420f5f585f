package api

import (
	"cmp"
	"context"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"slices"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	maxPriority = 1_000_000
	maxRetries  = 1000
)

// The parts of a form that are no problem.
const (
	warmStartPart = "warm_start"
	scenariosPart = "scenarios"
	watchPart     = "watch"
)

// submission is one request's settings, which hold for each problem in it.
type submission struct {
	*Server
	ctx      context.Context
	key      string
	study    bool   // the request says that it has scenarios
	fileName string // of the form's one problem
	command  state.Submit
	// warmStartMemory is what reading the warm start takes.
	warmStartMemory int64
	// companions are the files that go with the problems, by the name of their part.
	companions map[string]attempt.Part
	// cleanups let go of the warm start and the tables.
	cleanups []func()
}

func (s *submission) close() {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
}

func (s *Server) parseSubmission(r *http.Request, q *query) (*submission, error) {
	sub := &submission{Server: s, ctx: r.Context(), companions: map[string]attempt.Part{}, command: state.Submit{
		Name: q.text("name"), Batch: q.text("batch"), MaxQueued: s.config.Limits.Queued,
		Priority: q.number("priority", 0, -maxPriority, maxPriority), Retries: q.number("retries", client.DefaultRetries, 0, maxRetries),
		Options: q.options(),
	}}
	if sub.study = q.flag("study"); sub.study {
		sub.command.Study = new(state.Study) // for the check below; accept fills it in
	}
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
	var err error
	if sub.key, err = idempotencyKey(r); err != nil {
		return nil, err
	}
	return sub, s.checkRoom()
}

// checkMembersKnow refuses, before the upload, what a member of release 1 would ignore or could not run.
func (s *submission) checkMembersKnow() error {
	if consensus.Get(s.Node, (*state.State).Version) > 1 {
		return nil
	}
	known := []solver.Engine{"", solver.Auto, solver.Serial, solver.TPGRNET, solver.PGRNET}
	if engine := s.command.Options.Engine; !slices.Contains(known, engine) {
		return state.NotUpgraded("the engine " + string(engine))
	}
	_, err := state.Command{Submit: &s.command}.AsVersion1()
	return err
}

// checkFormatIsKnown refuses a problem that a member of release 1 might be given, and could not read.
func (s *submission) checkFormatIsKnown(f format.Format) error {
	known := []format.Format{
		"", format.DIMACS, format.CALVIN, format.MPS, format.LP, format.CSV, format.TSV, format.XLSX, format.JSON, format.GFN,
	}
	if consensus.Get(s.Node, (*state.State).Version) == 1 && !slices.Contains(known, f) {
		return state.NotUpgraded("the format " + string(f))
	}
	return nil
}

// checkRoom refuses a job that the disk has no room for, or the memory that holds every job's record.
func (s *Server) checkRoom() error {
	if kept := consensus.Get(s.Node, (*state.State).Weight); kept > s.RecordMemory {
		return failure(http.StatusTooManyRequests, "the records of the cluster's jobs take %s, which is all that this coordinator's memory "+
			"allows: wait for the queue, delete finished jobs, or lower --retain-jobs", machine.FormatBytes(kept))
	}
	return s.Files.Room(0, store.NewJob)
}

// submit takes one problem: the whole body, or the one file of a form besides its warm start and the tables of a study.
func (s *Server) submit(w http.ResponseWriter, r *http.Request) (any, error) {
	q := parseQuery(r)
	fileName := q.text("file")
	sub, err := s.parseSubmission(r, q)
	if err != nil {
		return nil, err
	}
	defer sub.close()
	var draft *store.Draft
	if form, notForm := r.MultipartReader(); notForm == nil {
		draft, err = sub.receiveForm(form)
	} else if r.ContentLength > s.config.Limits.UploadBytes {
		err = tooLarge(s.config.Limits.UploadBytes)
	} else {
		draft, err = s.receive(r.Body, s.config.Limits.UploadBytes, store.NewJob)
	}
	if err != nil {
		return nil, err
	}
	job, err := sub.accept(draft, cmp.Or(fileName, sub.fileName, sub.command.Name, "problem"), sub.key, s.Files.Commit)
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
		case isCompanion(part):
			err = s.receiveCompanion(part)
		case problem != nil:
			err = badRequest("the form has more than one problem: send those to /v1/batches, and options in the query")
		default:
			s.fileName = cleanName(part.FileName())
			problem, err = s.receive(part, s.config.Limits.UploadBytes, store.NewJob)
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
