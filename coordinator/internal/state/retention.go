package state

import (
	"cmp"
	"slices"
	"time"
)

// Retention bounds the finished jobs that are kept. A bound of 0 is none.
type Retention struct {
	Age   time.Duration
	Jobs  int
	Bytes int64
}

// These are how long a finished job is safe, so that whoever waits for it can fetch its result.
const (
	// glanceTime is enough for a client that is waiting to ask.
	glanceTime = 2 * time.Second
	// BatchTime starts anew with each job of the batch that finishes, and with each Fetching.
	BatchTime = 30 * time.Second
	// fetchingTime holds against the bound on bytes, so that even a huge result can be fetched.
	fetchingTime = 10 * time.Minute
)

// BatchRecord is what is known of a batch besides its jobs. It goes with the last of them.
type BatchRecord struct {
	Deleted   int       `json:"deleted,omitempty"`
	FetchedAt time.Time `json:"fetched_at,omitzero"`
}

type batch struct {
	BatchRecord
	jobs, unfinished int
}

// Batch returns the record of the batch with this label.
func (s *State) Batch(label string) BatchRecord {
	if b := s.batches[label]; b != nil {
		return b.BatchRecord
	}
	return BatchRecord{}
}

func (s *State) countInBatch(job *Job, change int) {
	if job.Batch == "" {
		return
	}
	b := s.batches[job.Batch]
	if b == nil {
		b = new(batch)
		s.batches[job.Batch] = b
	}
	if b.jobs += change; !job.State.Finished() {
		b.unfinished += change
	}
}

func (s *State) leaveBatch(job *Job) {
	switch b := s.batches[job.Batch]; {
	case b == nil:
	case b.jobs == 0:
		delete(s.batches, job.Batch)
	case s.Version() > 1:
		b.Deleted++
	}
}

func (s *State) fetching(now time.Time, label string) Reply {
	if b := s.batches[label]; b != nil {
		b.FetchedAt = now
	}
	return Reply{}
}

func (s *State) batchRecords() map[string]BatchRecord {
	records := map[string]BatchRecord{}
	for label, b := range s.batches {
		if b.BatchRecord != (BatchRecord{}) {
			records[label] = b.BatchRecord
		}
	}
	return records
}

// expirable returns the finished jobs, the earliest first, but for those of a batch that someone may be waiting for.
func (s *State) expirable(now time.Time) []*Job {
	spared := map[string]bool{}
	for _, job := range s.jobs {
		if b := s.batches[job.Batch]; b != nil && (b.unfinished > 0 || min(now.Sub(job.FinishedAt), now.Sub(b.FetchedAt)) < BatchTime) {
			spared[job.Batch] = true
		}
	}
	finished := slices.DeleteFunc(s.Jobs(), func(j *Job) bool { return !j.State.Finished() || spared[j.Batch] })
	slices.SortFunc(finished, func(a, b *Job) int {
		return cmp.Or(a.FinishedAt.Compare(b.FinishedAt), cmp.Compare(a.Number, b.Number))
	})
	return finished
}

// Expired returns the ids of up to limit jobs that are past the retention, the earliest to finish first.
// The jobs of a batch that is spared do not count towards the bound on their number.
func (s *State) Expired(now time.Time, r Retention, limit int) []string {
	finished := s.expirable(now)
	var ids []string
	bytes, dropped := s.bytes, map[File]int{}
	for i, job := range finished[:min(limit, len(finished))] {
		age := now.Sub(job.FinishedAt)
		tooOld, tooMany := r.Age > 0 && age > r.Age, r.Jobs > 0 && len(finished)-i > r.Jobs
		if tooLarge := r.Bytes > 0 && bytes > r.Bytes && age > fetchingTime; age < glanceTime || (!tooOld && !tooMany && !tooLarge) {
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
