package api

import (
	"cmp"
	"context"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"slices"
	"syscall"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/internal/system/machine"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

// maxWarmStart is far above a solution that could be solved for in memory.
const maxWarmStart = 2 << 30

func tooLarge(limit int64) error {
	return failure(http.StatusRequestEntityTooLarge, "the upload is over the limit of %s (see --max-upload)", machine.FormatBytes(limit))
}

func (s *Server) receive(r io.Reader, limit int64, urgency store.Urgency) (*store.Draft, error) {
	draft, err := s.Files.Receive(io.LimitReader(r, limit+1), urgency)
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

// isCompanion reports whether a part goes with the form's problems.
func isCompanion(part *multipart.Part) bool {
	return slices.Contains([]string{warmStartPart, scenariosPart, watchPart}, part.FormName())
}

func (s *submission) receiveCompanion(part *multipart.Part) error {
	limits, field := s.config.Limits, part.FormName()
	limit := limits.UploadBytes
	if field == warmStartPart {
		limit = min(limit, limits.DecompressedBytes, maxWarmStart)
	}
	if _, again := s.companions[field]; again {
		return badRequest("the form has more than one part %s", field)
	}
	draft, err := s.receive(part, limit, store.NewJob)
	if err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, draft.Discard)
	if s.companions[field] = (attempt.Part{Path: draft.Path, Name: cleanName(cmp.Or(part.FileName(), field))}); field != warmStartPart {
		return nil
	}
	found, err := s.inspect(attempt.Upload{WarmStart: s.companions[field]})
	if err == nil {
		err = draft.Keep()
	}
	s.command.WarmStart, s.warmStartMemory, s.cleanups = draft.File, found.Memory, append(s.cleanups, s.Files.Hold(draft.File))
	return err
}

// inspect reads an upload, and words a failure for the API.
func (s *submission) inspect(upload attempt.Upload) (attempt.Findings, error) {
	found, err := s.Inspector.Inspect(s.ctx, upload)
	rejection, rejected := errors.AsType[*attempt.Rejection](err)
	switch {
	case err == nil:
	case s.ctx.Err() != nil:
		err = s.ctx.Err()
	case errors.Is(err, budget.ErrBusy):
		err = errMemoryInUse
	case !rejected:
	case rejection.Cause == attempt.TooLong:
		err = failure(http.StatusRequestEntityTooLarge, "%v (see --max-decompressed)", err)
	case rejection.Cause == attempt.NoMemory:
		err = failure(http.StatusRequestEntityTooLarge, "%v", err)
	case rejection.Cause == attempt.NoSpareMemory:
		err = failure(http.StatusInsufficientStorage, "%v", err)
	case rejection.Cause == attempt.NoDisk:
		err = store.Explain(syscall.ENOSPC)
	case rejection.Columns != nil:
		err = doubtfulColumns{rejection.Message, rejection.Columns}
	default:
		err = failure(http.StatusUnprocessableEntity, "%v", err)
	}
	return found, err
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

func (s *submission) upload(draft *store.Draft, fileName string) (attempt.Upload, error) {
	options := s.command.Options
	u := attempt.Upload{Options: options, Scenarios: s.companions[scenariosPart], Watch: s.companions[watchPart], Problem: pricing.Problem{
		Path: draft.Path, FileName: fileName, Format: format.Format(s.command.Problem.Format), Read: options.Reader(),
		MaxBytes: s.config.Limits.DecompressedBytes, Scratch: s.Files.Scratch(),
	}}
	if attempt.IsGFN(draft.Path) { // it may be as large as it likes
		u.Problem.MaxBytes = max(u.Problem.MaxBytes, draft.Bytes)
	}
	if u.Scenarios.Path == "" && (s.study || u.Watch.Path != "" || options.KeepSolutions) {
		return u, badRequest("a study needs a table of changes, in the part %s of a form", scenariosPart)
	}
	return u, nil
}

// committer stores files on a majority, and commits the command that names them.
type committer func(context.Context, state.Command, ...state.File) (*state.Job, error)

// accept reads a problem, and commits its job.
func (s *submission) accept(draft *store.Draft, fileName, key string, commit committer) (*client.Job, error) {
	defer draft.Discard()
	upload, err := s.upload(draft, fileName)
	if err != nil {
		return nil, err
	}
	found, err := s.inspect(upload)
	if err != nil {
		return nil, err
	}
	if err := s.checkFormatIsKnown(found.ReadAs); err != nil {
		return nil, err
	}
	command := s.command
	command.Name = cmp.Or(command.Name, fileName)
	fields.Copy(&command.Problem, &found)
	p := &command.Problem
	p.File, p.SHA256, p.Bytes, p.MemoryBytes = fileName, draft.SHA256, draft.Bytes, found.Memory+s.warmStartMemory
	files := []state.File{draft.File}
	if command.WarmStart.SHA256 != "" {
		files = append(files, command.WarmStart)
	}
	if found.Plan != "" {
		plan, err := s.Files.Adopt(found.Plan)
		if err != nil {
			return nil, err
		}
		defer s.Files.Hold(plan)()
		command.Study = &state.Study{Plan: plan, Ends: state.Divide(found.Scenarios, found.Arcs, consensus.Get(s.Node, (*state.State).Slots))}
		files = append(files, plan)
	}
	if err := draft.Keep(); err != nil {
		return nil, err
	}
	job, err := commit(s.ctx, state.Command{Key: key, Submit: &command}, files...)
	if err != nil {
		return nil, err
	}
	return s.show(job), nil
}
