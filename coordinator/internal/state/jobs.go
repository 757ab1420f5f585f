package state

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

func (s *State) submit(now time.Time, key string, c *Submit) Reply {
	if need := c.Problem.MemoryBytes; !slices.ContainsFunc(s.machines(), func(m machine) bool { return m.memory >= need }) {
		return refuse(TooLarge, "%s needs about %d MiB of memory, more than any coordinator has for jobs (see --memory)",
			c.Problem.File, need>>20+1)
	}
	if queued := len(s.queue); queued >= c.MaxQueued {
		return refuse(QueueFull, "the queue is full: %d jobs are waiting (see --max-queued)", queued)
	}
	if c.Study != nil && !c.Study.valid() {
		return refuse(Invalid, "a study needs 1 to %d shares, none of them empty", MaxShares)
	}
	s.last++
	job := &Job{
		Job: client.Job{
			ID: strconv.FormatUint(s.last, 10), Name: c.Name, Batch: c.Batch, State: client.Queued,
			Priority: c.Priority, Retries: c.Retries, Problem: c.Problem, SubmittedAt: now,
		},
		Number: s.last, Key: key, Options: c.Options, WarmStart: c.WarmStart,
	}
	if c.Study != nil {
		job.divide(c.Study)
	}
	s.add(job)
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
		if j.Owner != "" {
			j.endAttempt(now, client.EndCancelled, "")
		}
		j.finish(now, client.Cancelled, "")
	})}
}

// retry keeps the checkpoint and the finished shares, so that the work done is not lost.
func (s *State) retry(id string) Reply {
	job := s.Job(id)
	switch {
	case job == nil:
		return Reply{Refusal: NoJob(id)}
	case job.State != client.Failed && job.State != client.Cancelled:
		return refuse(Conflict, "job %s is %s: only a failed or cancelled job can be retried", id, job.State)
	}
	return Reply{Job: s.update(job, func(j *Job) {
		j.State, j.FinishedAt, j.Error, j.Lost = client.Queued, time.Time{}, "", 0
		for i := range j.Shares {
			j.Shares[i].Lost = 0
		}
	})}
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
			s.forget(job)
		}
	}
	s.jobs = slices.DeleteFunc(s.jobs, func(j *Job) bool { return doomed[j] })
	return Reply{}
}

func (s *State) checkpoint(now time.Time, c *Checkpoint) Reply {
	lease, held := s.Lease(c.Fence)
	job := lease.Job
	if !held || job.Study != nil {
		return Reply{Refusal: c.Over()}
	}
	if c.Pivot >= job.CheckpointPivot { // an older one may arrive late
		s.update(job, func(j *Job) { j.Checkpoint, j.CheckpointPivot, j.CheckpointAt = c.File, c.Pivot, now })
	}
	return Reply{}
}

func (s *State) end(now time.Time, c *End) Reply {
	lease, held := s.Lease(c.Fence)
	job := lease.Job
	switch {
	case !held:
		return Reply{Refusal: c.Over()}
	case !slices.Contains([]client.End{client.EndDone, client.EndFailed, client.EndDrained, client.EndLost}, c.How):
		return refuse(Invalid, "an attempt cannot end as %q", c.How)
	case job.Study != nil:
		return s.endShare(now, lease, c)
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
			j.finish(now, client.Failed, c.Detail)
		})
	case client.EndDrained:
		s.update(job, func(j *Job) { j.endAttempt(now, c.How, c.Detail) })
	default:
		s.lose(now, job, c.Detail, false)
	}
	return Reply{}
}

// lose ends a running job's attempt, and queues the job again if it has retries left.
func (s *State) lose(now time.Time, job *Job, why string, died bool) {
	s.failovers++
	s.update(job, func(j *Job) {
		j.endAttempt(now, client.EndLost, why)
		j.Suspect = j.Suspect || died
		// Workers come and go. Losing one costs no retry if the job got further on it.
		if j.Worker != "" && j.CheckpointPivot > j.Attempts[len(j.Attempts)-1].FromPivot {
			return
		}
		if j.Lost++; j.Lost > j.Retries {
			j.finish(now, client.Failed, noRetries(j.Attempt, why))
		}
	})
}

func noRetries(attempt int, why string) string {
	return fmt.Sprintf("no retries are left after attempt %d, which ended because %s", attempt, why)
}

// finish also takes back the shares that are running.
func (j *Job) finish(now time.Time, state client.State, failure string) {
	j.State, j.FinishedAt, j.Error = state, now, failure
	for i := range j.Shares {
		j.Shares[i].release()
	}
}

// endAttempt leaves the job queued.
func (j *Job) endAttempt(now time.Time, how client.End, detail string) {
	last := &j.Attempts[len(j.Attempts)-1]
	last.EndedAt, last.End, last.Detail = now, how, detail
	j.State, j.Owner = client.Queued, ""
}
