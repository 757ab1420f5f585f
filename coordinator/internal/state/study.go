package state

import (
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// MaxShares bounds a study's shares, and so its size in the state, however many scenarios it has.
const MaxShares = 4096

// Study makes a submitted job a study.
type Study struct {
	Plan      File `json:"plan"`
	Scenarios int  `json:"scenarios"`
	ShareSize int  `json:"share_size"`
}

func (c *Study) valid() bool {
	return c.Scenarios > 0 && c.ShareSize > 0 && c.ShareSize <= c.Scenarios && (c.Scenarios-1)/c.ShareSize < MaxShares
}

func (c *Submit) plan() File {
	if c.Study == nil {
		return File{}
	}
	return c.Study.Plan
}

// Share is a run of a study's scenarios. An attempt solves some from where the last one stopped. Since it commits
// them under its fence, each scenario is counted once.
type Share struct {
	// Done counts the scenarios, from the share's first, that are in Outcomes.
	Done     int  `json:"done,omitempty"`
	Outcomes File `json:"outcomes,omitzero"`
	// Lost counts the attempts that were lost since it last got further.
	Lost int `json:"lost,omitempty"`

	// These are set exactly while it is running.
	Owner   string    `json:"owner,omitempty"`
	Attempt int       `json:"attempt,omitempty"`
	Since   time.Time `json:"since,omitzero"`
}

func (s *Share) release() { s.Owner, s.Attempt, s.Since = "", 0, time.Time{} }

func (j *Job) divide(c *Study) {
	j.Plan, j.ShareSize, j.Shares = c.Plan, c.ShareSize, make([]Share, (c.Scenarios-1)/c.ShareSize+1)
	j.Study = &client.Study{Scenarios: c.Scenarios, Shares: len(j.Shares), KeepsSolutions: j.Options.KeepSolutions}
	j.recount()
}

// Remaining returns the scenarios that a share has yet to finish: from the first, up to the second.
func (j *Job) Remaining(share int) (from, to int) {
	first := share * j.ShareSize
	return first + j.Shares[share].Done, min(first+j.ShareSize, j.Study.Scenarios)
}

// Outcomes returns the files with a study's outcomes so far, in the order of their scenarios.
func (j *Job) Outcomes() (files []File) {
	for i := range j.Shares {
		if f := j.Shares[i].Outcomes; f.SHA256 != "" {
			files = append(files, f)
		}
	}
	return files
}

func (j *Job) unclaimed(share int) bool {
	from, to := j.Remaining(share)
	return from < to && j.Shares[share].Owner == ""
}

func (j *Job) runningShares() int {
	if j.Study == nil {
		return 0
	}
	return j.Study.RunningShares
}

// recount brings a study's counts of shares up to date.
func (j *Job) recount() {
	if j.Study == nil {
		return
	}
	j.Unclaimed, j.Study.RunningShares = 0, 0
	for i := range j.Shares {
		if j.Shares[i].Owner != "" {
			j.Study.RunningShares++
		} else if j.unclaimed(i) {
			j.Unclaimed++
		}
	}
}

func (s *State) startShare(now time.Time, job *Job, m machine) {
	s.update(job, func(j *Job) {
		next := 0
		for !j.unclaimed(next) {
			next++
		}
		j.State, j.Attempt, j.Turn, j.Served = client.Running, j.Attempt+1, s.last, now
		if j.StartedAt.IsZero() {
			j.StartedAt = now
		}
		share := &j.Shares[next]
		share.Owner, share.Attempt, share.Since = m.owner, j.Attempt, now
	})
}

func (s *State) endShare(now time.Time, lease Lease, c *End) Reply {
	if from, to := lease.Job.Remaining(lease.Share); c.How == client.EndDone && (c.Tally.Done < 1 || c.Tally.Done > to-from) {
		return refuse(Invalid, "the share has %d scenarios left, not %d", to-from, c.Tally.Done)
	}
	s.update(lease.Job, func(j *Job) {
		share := &j.Shares[lease.Share]
		j.Turn, j.Served = s.last, now
		switch c.How {
		case client.EndDone:
			share.Done, share.Outcomes, share.Lost = share.Done+c.Tally.Done, c.Result, 0
			j.Study.Tally, j.CheckpointAt = j.Study.Plus(c.Tally), now
			j.Stats.SolveSeconds += c.Summary.Stats.SolveSeconds
			if j.Study.Done == j.Study.Scenarios {
				j.finish(now, client.Done, "")
			}
		case client.EndFailed:
			s.recordMishap(now, j, share, c)
			j.finish(now, client.Failed, c.Detail)
		case client.EndLost:
			s.failovers++
			s.recordMishap(now, j, share, c)
			if share.Lost++; share.Lost > j.Retries {
				j.finish(now, client.Failed, noRetries(share.Attempt, c.Detail))
			}
		}
		share.release()
	})
	return Reply{}
}

// recordMishap lists a share's attempt among the job's.
func (s *State) recordMishap(now time.Time, j *Job, share *Share, c *End) {
	a := client.Attempt{Number: share.Attempt, Worker: workerOf(share.Owner), StartedAt: share.Since, EndedAt: now, End: c.How, Detail: c.Detail}
	if m := s.member(share.Owner); m != nil {
		a.Coordinator = m.HTTP
	}
	j.record(a)
}
