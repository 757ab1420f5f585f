package state

import (
	"cmp"
	"slices"

	"github.com/gainflow/gainflow/pkg/client"
)

type reference struct {
	bytes int64
	count int
}

// add appends a job to the state.
func (s *State) add(job *Job) {
	s.jobs = append(s.jobs, job)
	s.index(job)
	for _, share := range job.Shares {
		s.countShare(job, share, +1)
	}
}

// forget takes a job out of the indexes. The caller takes it out of s.jobs.
func (s *State) forget(job *Job) {
	s.unindex(job)
	for _, share := range job.Shares {
		s.countShare(job, share, -1)
	}
	s.leaveBatch(job)
}

// update replaces a job with a changed copy, and returns that.
func (s *State) update(old *Job, change func(*Job)) *Job {
	job := *old
	job.Attempts, job.Shares = slices.Clone(old.Attempts), slices.Clone(old.Shares)
	if old.Study != nil {
		job.Study = new(*old.Study)
	}
	change(&job)
	job.recount()
	s.unindex(old)
	i, _ := position(s.jobs, job.Number)
	s.jobs[i] = &job
	s.index(&job)
	for i, share := range job.Shares {
		if share != old.Shares[i] {
			s.countShare(old, old.Shares[i], -1)
			s.countShare(&job, share, +1)
		}
	}
	return &job
}

// wantsSlot reports whether the job belongs in the queue.
func (j *Job) wantsSlot() bool {
	return j.State == client.Queued || (j.State == client.Running && j.Unclaimed > 0)
}

// startOrder is by priority and then by turn. Studies whose turn is the same share the slots evenly.
func startOrder(a, b *Job) int {
	return cmp.Or(
		cmp.Compare(b.Priority, a.Priority), cmp.Compare(max(a.Number, a.Turn), max(b.Number, b.Turn)),
		cmp.Compare(a.runningShares(), b.runningShares()), a.Served.Compare(b.Served), cmp.Compare(a.Number, b.Number),
	)
}

func (s *State) index(job *Job) {
	s.count(job, +1)
	if job.Key != "" {
		s.byKey[job.Key] = job.Number
	}
	if job.wantsSlot() {
		i, _ := slices.BinarySearchFunc(s.queue, job, startOrder)
		s.queue = slices.Insert(s.queue, i, job)
	}
	if job.State == client.Running {
		i, _ := position(s.running, job.Number)
		s.running = slices.Insert(s.running, i, job)
	}
}

func (s *State) unindex(job *Job) {
	s.count(job, -1)
	delete(s.byKey, job.Key)
	if job.wantsSlot() {
		if i, _ := slices.BinarySearchFunc(s.queue, job, startOrder); i > 0 {
			s.queue = slices.Delete(s.queue, i, i+1)
		} else { // the usual case, in constant time
			s.queue[0], s.queue = nil, s.queue[1:]
		}
	}
	if job.State == client.Running {
		i, _ := position(s.running, job.Number)
		s.running = slices.Delete(s.running, i, i+1)
	}
}

// count adds a job to the sums, or takes it out. Its shares are counted apart, since few of them change at a time.
func (s *State) count(job *Job, change int) {
	s.counts[job.State] += change
	s.weight += int64(change * job.weight())
	s.burden(job.Owner, job, change)
	s.countInBatch(job, change)
	for _, f := range job.ownFiles() {
		s.refer(f, change)
	}
}

// Weight estimates the bytes of memory that the jobs take.
func (s *State) Weight() int64 { return s.weight }

func (j *Job) weight() int {
	const plain, perShare, perEntry = 2300, 300, 100
	p := &j.Problem
	bytes := plain + perShare*len(j.Shares) + perEntry*len(j.Attempts) + len(j.Options.Columns) + len(j.Error)
	for _, remark := range slices.Concat(p.Warnings, p.Notes) {
		bytes += len(remark)
	}
	for _, column := range p.Columns {
		bytes += perEntry + len(column.Heading)
	}
	if e := j.Explanation; e != nil {
		bytes += len(e.Text) + 8*(len(e.Nodes)+len(e.Arcs))
	}
	return bytes
}

func (s *State) countShare(job *Job, share Share, change int) {
	s.burden(share.Owner, job, change)
	if share.Outcomes.SHA256 != "" {
		s.refer(share.Outcomes, change)
	}
}

func (s *State) burden(owner string, job *Job, change int) {
	l := s.loads[owner]
	if l = (load{l.jobs + change, l.used + int64(change)*job.Problem.MemoryBytes}); l.jobs == 0 {
		delete(s.loads, owner)
	} else if owner != "" {
		s.loads[owner] = l
	}
}

func (s *State) refer(f File, change int) {
	old := s.files[f.SHA256]
	s.bytes -= old.bytes
	if old.count+change == 0 {
		delete(s.files, f.SHA256)
		return
	}
	s.files[f.SHA256] = reference{f.Bytes, old.count + change}
	s.bytes += f.Bytes
}
