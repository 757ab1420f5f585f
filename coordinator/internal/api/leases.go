package api

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/pkg/client"
)

// maxOutcomeBytes bounds the first line of the end of a lease, which goes into the raft log.
const maxOutcomeBytes = 256 << 10

// leased returns the handler of a route for the worker that holds a lease. It reaches nothing but what the lease is for.
func (s *Server) leased(handle func(http.ResponseWriter, *http.Request, state.Lease) error) handler {
	return func(w http.ResponseWriter, r *http.Request) (any, error) {
		number, _ := strconv.Atoi(r.PathValue("attempt")) // no attempt has the number 0
		fence := state.Fence{Job: cleanName(r.PathValue("id")), Attempt: number}
		lease, err := s.Runner.Lease(r.Context(), fence)
		if err != nil {
			return nil, err
		}
		if worker := lease.Worker(); worker == "" || worker != r.Header.Get("Gainflow-Worker") {
			return nil, fence.Over()
		}
		if err = handle(w, r, lease); err == nil && r.Method == http.MethodPost {
			w.WriteHeader(http.StatusNoContent)
		}
		return nil, err
	}
}

func (s *Server) leasedFile(w http.ResponseWriter, r *http.Request, lease state.Lease) error {
	order := s.Runner.Order(lease)
	for _, file := range []attempt.File{order.Problem.File, order.WarmStart, order.Checkpoint} {
		if file.SHA256 == r.PathValue("sha256") {
			return s.sendFile(w, r, file.SHA256, state.File(file))
		}
	}
	return failure(http.StatusNotFound, "the lease has no such file")
}

func (s *Server) leasedScenarios(w http.ResponseWriter, r *http.Request, lease state.Lease) error {
	if lease.Job.Study == nil {
		return failure(http.StatusNotFound, "job %s is no study", lease.Job.ID)
	}
	return s.download(w, "plan", binaryType, func(out io.Writer) error {
		return s.Runner.Scenarios(r.Context(), attempt.Fence(lease.Fence), out)
	})
}

func (s *Server) leasedCheckpoint(_ http.ResponseWriter, r *http.Request, lease state.Lease) error {
	pivot, err := strconv.ParseInt(r.Header.Get("Gainflow-Pivot"), 10, 64)
	if err != nil || pivot < 0 {
		return badRequest("Gainflow-Pivot must be the checkpoint's count of pivots")
	}
	file, err := s.keepRecord(r.Body, checkRecord)
	if err != nil {
		return err
	}
	return s.Runner.CommitCheckpoint(r.Context(), state.Checkpoint{Fence: lease.Fence, File: file, Pivot: pivot})
}

// leasedEnd takes the outcome as a line of JSON, and then the result if there is one.
func (s *Server) leasedEnd(_ http.ResponseWriter, r *http.Request, lease state.Lease) error {
	body := bufio.NewReaderSize(r.Body, maxOutcomeBytes)
	var outcome attempt.Outcome
	line, err := body.ReadSlice('\n')
	if err = errors.Join(err, json.Unmarshal(line, &outcome)); err != nil {
		return badRequest("the body must start with the outcome as a line of JSON: %v", err)
	}
	check := checkRecord
	if lease.Job.Study != nil {
		check = func(r io.Reader) error { return checkOutcomes(r, lease, outcome.Tally.Done) }
	}
	var result state.File
	if outcome.How == client.EndDone {
		if result, err = s.keepRecord(body, check); err != nil {
			return err
		}
	}
	outcome.Detail = attempt.Shorten(outcome.Detail)
	return s.Runner.CommitEnd(r.Context(), lease, outcome, result)
}

func checkRecord(r io.Reader) error {
	_, _, err := attempt.ReadRecord(io.LimitReader(r, maxOutcomeBytes))
	return err
}

// checkOutcomes requires the share's earlier scenarios and so many more, with no gap.
func checkOutcomes(r io.Reader, lease state.Lease, more int) error {
	next, _ := lease.Job.Remaining(lease.Share)
	first := next - lease.Job.Shares[lease.Share].Done
	tally, from, to, err := study.Count(r)
	if err == nil && (from != first || to != next+more || tally.Done != to-from) {
		return fmt.Errorf("the outcomes are not those of the scenarios %d to %d", first+1, next+more)
	}
	return err
}

// keepRecord stores what a worker sends, if it passes a check.
func (s *Server) keepRecord(body io.Reader, check func(io.Reader) error) (state.File, error) {
	draft, err := s.receive(body, s.config.Limits.UploadBytes, store.Accepted)
	if err != nil {
		return state.File{}, err
	}
	defer draft.Discard()
	file, err := os.Open(draft.Path)
	if err != nil {
		return state.File{}, err
	}
	if err := errors.Join(check(file), file.Close()); err != nil {
		return state.File{}, failure(http.StatusUnprocessableEntity, "%v", err)
	}
	return draft.File, draft.Keep()
}
