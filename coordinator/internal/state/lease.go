package state

import (
	"iter"
	"slices"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// Lease is a running attempt: a whole job or one share of a study, in the hands of a member or a worker.
type Lease struct {
	Job   *Job
	Fence Fence
	Owner string
	// Share is an index into Job.Shares, if the job is a study.
	Share int
}

// Since returns when the attempt began.
func (l Lease) Since() time.Time {
	if l.Job.Study != nil {
		return l.Job.Shares[l.Share].Since
	}
	return l.Job.Attempts[len(l.Job.Attempts)-1].StartedAt
}

// Over is the refusal for an attempt that holds no lease.
func (f Fence) Over() *Refusal {
	return refuse(Stale, "attempt %d of job %s is over", f.Attempt, f.Job).Refusal
}

// Leases yields the job's running attempts.
func (j *Job) Leases() iter.Seq[Lease] {
	return func(yield func(Lease) bool) {
		if j.Owner != "" && !yield(Lease{Job: j, Fence: j.Fence(), Owner: j.Owner}) {
			return
		}
		for i := range j.Shares {
			if share := &j.Shares[i]; share.Owner != "" && !yield(Lease{j, Fence{j.ID, share.Attempt}, share.Owner, i}) {
				return
			}
		}
	}
}

// Lease returns the running attempt that a fence names.
func (s *State) Lease(f Fence) (Lease, bool) {
	if job := s.Job(f.Job); job != nil {
		for lease := range job.Leases() {
			if lease.Fence == f {
				return lease, true
			}
		}
	}
	return Lease{}, false
}

// Leases returns the running attempts of one member or worker, oldest job first.
func (s *State) Leases(owner string) (leases []Lease) {
	for _, job := range s.running {
		if len(leases) == s.loads[owner].jobs {
			break
		}
		for lease := range job.Leases() {
			if lease.Owner == owner {
				leases = append(leases, lease)
			}
		}
	}
	return leases
}

// revoke ends the attempts of a member or worker that is gone, and that they may have brought down.
func (s *State) revoke(now time.Time, owner, why string) {
	for _, lease := range s.Leases(owner) {
		switch current, held := s.Lease(lease.Fence); {
		case !held: // an earlier share's loss has failed the study
		case current.Job.Study != nil:
			s.endShare(now, current, &End{How: client.EndLost, Detail: why})
		default:
			s.lose(now, current.Job, why, true)
		}
	}
}

// requeueAll ends every attempt at no cost in retries, and forgets the workers.
func (s *State) requeueAll(now time.Time, why string) {
	for _, job := range slices.Clone(s.running) {
		s.update(job, func(j *Job) {
			for i := range j.Shares {
				j.Shares[i].release()
			}
			if j.Owner != "" {
				j.endAttempt(now, client.EndLost, why)
				j.Suspect = true
			}
			j.State = client.Queued
		})
	}
	s.workers = nil
}
