package state

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

func (s *State) submit(now time.Time, key string, c *Submit) Reply {
	if need := c.Problem.MemoryBytes; !slices.ContainsFunc(s.members, func(m Member) bool { return m.Memory >= need }) {
		return refuse(TooLarge, "%s needs about %d MiB of memory, more than any coordinator has for jobs (see --memory)",
			c.Problem.File, need>>20+1)
	}
	if queued := len(s.queue); queued >= c.MaxQueued {
		return refuse(QueueFull, "the queue is full: %d jobs are waiting (see --max-queued)", queued)
	}
	s.last++
	job := &Job{
		Job: client.Job{
			ID: strconv.FormatUint(s.last, 10), Name: c.Name, Batch: c.Batch, State: client.Queued,
			Priority: c.Priority, Retries: c.Retries, Problem: c.Problem, SubmittedAt: now,
		},
		Number: s.last, Key: key, Options: c.Options, WarmStart: c.WarmStart,
	}
	s.jobs = append(s.jobs, job)
	s.index(job)
	return Reply{Job: job}
}

func (s *State) cancel(now time.Time, id string) Reply {
	job := s.Job(id)
	switch {
	case job == nil:
		return Reply{Refusal: NoJob(id)}
	case job.State == client.Cancelled:
		return Reply{Job: job}
	case job.State.Finished():
		return refuse(Conflict, "job %s cannot be cancelled: its state is %s", id, job.State)
	}
	return Reply{Job: s.update(job, func(j *Job) {
		if j.State == client.Running {
			j.endAttempt(now, client.EndCancelled, "")
		}
		j.State, j.FinishedAt = client.Cancelled, now
	})}
}

// retry keeps the checkpoint, so that the work done is not lost.
func (s *State) retry(id string) Reply {
	job := s.Job(id)
	switch {
	case job == nil:
		return Reply{Refusal: NoJob(id)}
	case job.State != client.Failed && job.State != client.Cancelled:
		return refuse(Conflict, "job %s is %s: only a failed or cancelled job can be retried", id, job.State)
	}
	return Reply{Job: s.update(job, func(j *Job) { j.State, j.FinishedAt, j.Error, j.Lost = client.Queued, time.Time{}, "", 0 })}
}

func (s *State) delete(id string) Reply {
	job := s.Job(id)
	switch {
	case job == nil:
		return Reply{Refusal: NoJob(id)}
	case !job.State.Finished():
		return refuse(Conflict, "job %s is %s: cancel it first", id, job.State)
	}
	return s.expire(id)
}

func (s *State) expire(ids ...string) Reply {
	doomed := map[*Job]bool{}
	for _, id := range ids {
		if job := s.Job(id); job != nil && job.State.Finished() && !doomed[job] {
			doomed[job] = true
			s.unindex(job)
		}
	}
	s.jobs = slices.DeleteFunc(s.jobs, func(j *Job) bool { return doomed[j] })
	return Reply{}
}

// fenced returns the job if the fence names its running attempt.
func (s *State) fenced(f Fence) (*Job, Reply) {
	if job := s.Job(f.Job); job != nil && job.State == client.Running && job.Attempt == f.Attempt {
		return job, Reply{}
	}
	return nil, refuse(Stale, "attempt %d of job %s is over", f.Attempt, f.Job)
}

func (s *State) checkpoint(now time.Time, c *Checkpoint) Reply {
	job, stale := s.fenced(c.Fence)
	if job == nil {
		return stale
	}
	if c.Pivot >= job.CheckpointPivot { // an older one may arrive late
		s.update(job, func(j *Job) { j.Checkpoint, j.CheckpointPivot, j.CheckpointAt = c.File, c.Pivot, now })
	}
	return Reply{}
}

func (s *State) end(now time.Time, c *End) Reply {
	job, stale := s.fenced(c.Fence)
	if job == nil {
		return stale
	}
	switch c.How {
	case client.EndDone:
		s.update(job, func(j *Job) {
			j.endAttempt(now, c.How, "")
			j.State, j.FinishedAt = client.Done, now
			j.Summary, j.Pricing, j.Result, j.Checkpoint = c.Summary, c.Pricing, c.Result, File{}
		})
	case client.EndFailed:
		s.update(job, func(j *Job) {
			j.endAttempt(now, c.How, c.Detail)
			j.State, j.FinishedAt, j.Error = client.Failed, now, c.Detail
		})
	case client.EndDrained:
		s.update(job, func(j *Job) { j.endAttempt(now, c.How, c.Detail) })
	case client.EndLost:
		s.lose(now, job, c.Detail, false)
	default:
		return refuse(Invalid, "an attempt cannot end as %q", c.How)
	}
	return Reply{}
}

// lose ends a running job's attempt, and queues the job again if it has retries left.
func (s *State) lose(now time.Time, job *Job, why string, died bool) {
	s.failovers++
	s.update(job, func(j *Job) {
		j.endAttempt(now, client.EndLost, why)
		j.Suspect = j.Suspect || died
		if j.Lost++; j.Lost > j.Retries {
			j.State, j.FinishedAt = client.Failed, now
			j.Error = fmt.Sprintf("no retries are left after attempt %d, which ended because %s", j.Attempt, why)
		}
	})
}

// endAttempt leaves the job queued.
func (j *Job) endAttempt(now time.Time, how client.End, detail string) {
	last := &j.Attempts[len(j.Attempts)-1]
	last.EndedAt, last.End, last.Detail = now, how, detail
	j.State, j.Owner = client.Queued, ""
}
