package state

import (
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// MaxShares bounds a study's shares, and so its size in the state, however many scenarios it has.
const MaxShares = 4096

// Study makes a submitted job a study.
type Study struct {
	Plan File `json:"plan"`
	// Ends has, for each share, the number of scenarios in it and in those before it.
	Ends []int `json:"ends"`
}

func (c *Study) valid() bool {
	for i, end := range c.Ends {
		if end < 1 || (i > 0 && end <= c.Ends[i-1]) {
			return false
		}
	}
	return len(c.Ends) > 0 && len(c.Ends) <= MaxShares
}

// Slots counts those of the members and workers that are up.
func (s *State) Slots() (slots int) {
	for _, m := range s.machines() {
		if m.health == client.Up {
			slots += m.slots
		}
	}
	return slots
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
	// End is the index after its last scenario. Its first is at the End of the share before it.
	End int `json:"end"`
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
	j.Plan, j.Shares = c.Plan, make([]Share, len(c.Ends))
	for i, end := range c.Ends {
		j.Shares[i].End = end
	}
	j.Study = &client.Study{Scenarios: c.Ends[len(c.Ends)-1], Shares: len(j.Shares), KeepsSolutions: j.Options.KeepSolutions}
	j.recount()
}

// Remaining returns the scenarios that a share has yet to finish: from the first, up to the second.
func (j *Job) Remaining(share int) (from, to int) {
	if share > 0 {
		from = j.Shares[share-1].End
	}
	return from + j.Shares[share].Done, j.Shares[share].End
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
	a := client.Attempt{
		Number: share.Attempt, Worker: workerOf(share.Owner), StartedAt: share.Since, EndedAt: now, End: c.How, Detail: c.Detail,
	}
	if m := s.member(share.Owner); m != nil {
		a.Coordinator = m.HTTP
	}
	j.record(a)
}
