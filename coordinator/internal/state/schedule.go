package state

import (
	"cmp"
	"slices"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// maxAttemptsKept bounds a job's list of attempts.
const maxAttemptsKept = 32

// opening is a member with a free slot.
type opening struct {
	Member
	jobs int
	used int64
}

// schedule starts queued jobs, by priority and then by age. It is part of every log entry, so that the entry that
// ends one job starts the next.
//
// A job that must wait for memory holds back the member that is nearest to having it, so that smaller jobs cannot
// keep it waiting for ever. They go on to the other members.
func (s *State) schedule(now time.Time) {
	if len(s.queue) == 0 {
		return
	}
	open := s.openings()
	for next := 0; next < len(s.queue) && len(open) > 0; {
		job := s.queue[next]
		chosen := leastLoaded(open, job)
		if chosen == nil {
			next++
			open = slices.DeleteFunc(open, is(nearestToFit(open, job)))
			continue
		}
		s.start(now, job, chosen.Member)
		chosen.used += job.Problem.MemoryBytes
		if chosen.jobs++; chosen.jobs >= chosen.Slots {
			open = slices.DeleteFunc(open, is(chosen))
		}
	}
}

func is(o *opening) func(*opening) bool { return func(other *opening) bool { return other == o } }

func (s *State) openings() []*opening {
	var open []*opening
	for _, m := range s.members {
		if jobs, used := s.Load(m.ID); m.Health() == client.Up && jobs < m.Slots {
			open = append(open, &opening{m, jobs, used})
		}
	}
	return open
}

// leastLoaded returns the member with room for the job that has the smallest share of its slots in use, or nil.
// Ties go round by job and attempt, so that work spreads and a retry moves on.
func leastLoaded(open []*opening, job *Job) *opening {
	var best *opening
	for i := range open {
		o := open[(job.Number+uint64(job.Attempt+i))%uint64(len(open))]
		if o.used+job.Problem.MemoryBytes <= o.Memory && (best == nil || o.jobs*best.Slots < best.jobs*o.Slots) {
			best = o
		}
	}
	return best
}

// nearestToFit returns the member with the most free memory among those large enough for the job, or nil.
func nearestToFit(open []*opening, job *Job) *opening {
	var best *opening
	for _, o := range open {
		if o.Memory >= job.Problem.MemoryBytes && (best == nil || o.Memory-o.used > best.Memory-best.used) {
			best = o
		}
	}
	return best
}

func (s *State) start(now time.Time, job *Job, m Member) {
	s.update(job, func(j *Job) {
		j.State, j.Owner, j.Coordinator = client.Running, m.ID, m.HTTP
		j.Attempt++
		j.Attempts = append(j.Attempts[max(0, len(j.Attempts)+1-maxAttemptsKept):],
			client.Attempt{Number: j.Attempt, Coordinator: m.HTTP, StartedAt: now, FromPivot: j.CheckpointPivot})
	})
}

// Retention bounds the finished jobs that are kept. A bound of 0 is none.
type Retention struct {
	Age   time.Duration
	Jobs  int
	Bytes int64
}

// fetchingTime is how long a finished job is safe from the bound on bytes, so that even a huge result can be fetched.
const fetchingTime = 10 * time.Minute

// Expired returns the ids of up to limit jobs that are past the retention, the earliest to finish first.
func (s *State) Expired(now time.Time, r Retention, limit int) []string {
	finished := slices.DeleteFunc(s.Jobs(), func(j *Job) bool { return !j.State.Finished() })
	slices.SortFunc(finished, func(a, b *Job) int {
		return cmp.Or(a.FinishedAt.Compare(b.FinishedAt), cmp.Compare(a.Number, b.Number))
	})
	var ids []string
	bytes, dropped := s.bytes, map[File]int{}
	for i, job := range finished[:min(limit, len(finished))] {
		age := now.Sub(job.FinishedAt)
		tooOld, tooMany := r.Age > 0 && age > r.Age, r.Jobs > 0 && len(finished)-i > r.Jobs
		if tooLarge := r.Bytes > 0 && bytes > r.Bytes && age > fetchingTime; !tooOld && !tooMany && !tooLarge {
			break
		}
		ids = append(ids, job.ID)
		for _, f := range job.files() {
			if dropped[f]++; dropped[f] == s.files[f.SHA256].count {
				bytes -= f.Bytes
			}
		}
	}
	return ids
}
