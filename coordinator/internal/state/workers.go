package state

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Worker is a machine that solves, and is no member. Its id is new each time that its process starts.
type Worker struct {
	ID     string `json:"id"`
	Slots  int    `json:"slots"`
	Memory int64  `json:"memory"`
	// Stopping keeps it from being given more.
	Stopping bool `json:"stopping,omitempty"`
}

// MaxWorkers bounds the workers that solve.
const MaxWorkers = 4096

// workerPrefix keeps a worker, which chooses its own id, from passing for a member.
const workerPrefix = "worker/"

// WorkerOwner returns how the worker with this id is named as the owner of a lease.
func WorkerOwner(id string) string { return workerPrefix + id }

// Worker returns the id of the worker that holds the lease, or "" if a member does.
func (l Lease) Worker() string { return workerOf(l.Owner) }

func workerOf(owner string) string {
	if id, found := strings.CutPrefix(owner, workerPrefix); found {
		return id
	}
	return ""
}

// Workers returns the workers that solve, ordered by id.
func (s *State) Workers() []Worker { return slices.Clone(s.workers) }

func (s *State) findWorker(id string) (int, bool) {
	return slices.BinarySearchFunc(s.workers, id, func(w Worker, id string) int { return cmp.Compare(w.ID, id) })
}

// Worker returns the worker with this id.
func (s *State) Worker(id string) (Worker, bool) {
	if i, found := s.findWorker(id); found {
		return s.workers[i], true
	}
	return Worker{}, false
}

func (s *State) enlist(w Worker) Reply {
	switch i, found := s.findWorker(w.ID); {
	case w.ID == "":
		return refuse(Invalid, "a worker needs an id")
	case found:
		s.workers[i].Stopping = s.workers[i].Stopping || w.Stopping
	case len(s.workers) >= MaxWorkers:
		return refuse(Conflict, "a cluster takes at most %d workers that solve", MaxWorkers)
	default:
		s.workers = slices.Insert(s.workers, i, w)
	}
	return Reply{}
}

func (s *State) dismiss(now time.Time, id string) Reply {
	if i, found := s.findWorker(id); found {
		s.revoke(now, WorkerOwner(id), "its worker stopped answering")
		s.workers = slices.Delete(s.workers, i, i+1)
	}
	return Reply{}
}
