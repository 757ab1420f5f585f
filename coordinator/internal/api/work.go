package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/gainflow/gainflow/coordinator/internal/dispatch"
	"github.com/gainflow/gainflow/coordinator/internal/runner"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/internal/cluster/attempt"
	"github.com/gainflow/gainflow/internal/system/budget"
	"github.com/gainflow/gainflow/internal/system/machine"
)

// maxTransfers bounds the uploads and downloads under way, each of which holds buffers.
const maxTransfers = 256

// Work is the parts of a coordinator that see to jobs.
type Work struct {
	Runner     *runner.Runner
	Dispatcher *dispatch.Dispatcher
	Inspector  attempt.Inspector
	// RecordMemory bounds the weight of the state.
	RecordMemory int64
}

type handler = func(http.ResponseWriter, *http.Request) (any, error)

func (s *Server) jobRoutes() []route {
	return []route{
		{"POST /v1/jobs", clients, false, s.transfer(s.submit)},
		{"POST /v1/batches", clients, false, s.transfer(s.submitBatch)},
		{"GET /v1/jobs", clients, false, s.list},
		{"GET /v1/jobs/{id}", clients, false, s.status},
		{"DELETE /v1/jobs/{id}", clients, false, s.change(func(id string) state.Command { return state.Command{Delete: id} })},
		{"POST /v1/jobs/{id}/cancel", clients, false, s.change(func(id string) state.Command { return state.Command{Cancel: id} })},
		{"POST /v1/jobs/{id}/retry", clients, false, s.change(func(id string) state.Command { return state.Command{Retry: id} })},
		{"GET /v1/jobs/{id}/progress", clients, false, s.progress},
		{"GET /v1/jobs/{id}/problem", clients, false, s.transfer(s.problem)},
		{"GET /v1/jobs/{id}/result", clients, false, s.transfer(s.result)},
		{"GET /v1/leases/{id}/{attempt}/files/{sha256}", solvers, false, s.leased(s.leasedFile)},
		{"GET /v1/leases/{id}/{attempt}/scenarios", solvers, false, s.leased(s.leasedScenarios)},
		{"POST /v1/leases/{id}/{attempt}/checkpoint", solvers, false, s.leased(s.leasedCheckpoint)},
		{"POST /v1/leases/{id}/{attempt}/end", solvers, false, s.leased(s.leasedEnd)},
	}
}

// busyError is a 503 that asks the caller to come back, since the coordinator is sound.
type busyError struct{ what string }

func (e busyError) Error() string { return "this coordinator is busy: " + e.what + "; try again" }

func (e busyError) Unwrap() []error {
	return []error{failure(http.StatusServiceUnavailable, "%s", e.Error()), budget.ErrBusy}
}

var errMemoryInUse = busyError{"the memory that this takes is in use"}

func (s *Server) transfer(handle handler) handler {
	return func(w http.ResponseWriter, r *http.Request) (any, error) {
		defer s.transfers.Add(-1)
		if s.transfers.Add(1) > maxTransfers {
			return nil, busyError{fmt.Sprintf("it has %d uploads and downloads under way", maxTransfers)}
		}
		return handle(w, r)
	}
}

// withMemory calls show once so much memory is its own. A reader that panics gives an error.
func (s *Server) withMemory(ctx context.Context, job *state.Job, bytes int64, show func() error) (err error) {
	waiting, cancel := context.WithTimeout(ctx, attempt.Patience)
	defer cancel()
	_, release, err := s.Inspector.Memory.Borrow(waiting, bytes, bytes)
	if errors.Is(err, budget.ErrTooLarge) {
		return failure(http.StatusInsufficientStorage, "this form of job %s's result takes %s of memory, more than this coordinator has "+
			"(see --memory); JSON with --nonzero takes none", job.ID, machine.FormatBytes(bytes))
	} else if err != nil {
		return errMemoryInUse
	}
	defer release()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the reader crashed: %v", cause)
		}
	}()
	return show()
}
