// Package state is the state machine that raft replicates: the members, the jobs, and the files that they refer to.
//
// It is pure. It has no clock, randomness or I/O, and never depends on the order of a map, so every coordinator that
// applies the same commands holds the same state. It is not safe for concurrent use, but a *Job never changes once the
// state holds it, and may be kept and shared.
package state

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/solver"
)

// File is an immutable file outside the log. It is on a majority of the voters before a command names it.
type File struct {
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// Job is what the API shows of a job, and what a coordinator needs besides to run it.
type Job struct {
	client.Job
	// Number is the ID as a number. Numbers rise in the order of submission and are never reused.
	Number  uint64  `json:"number"`
	Key     string  `json:"key,omitempty"`
	Options Options `json:"options"`
	// Owner is the id of the member that runs the job. It is set exactly while the job is running.
	Owner string `json:"owner,omitempty"`
	// Lost counts the attempts that were lost since the job was submitted or retried.
	Lost int `json:"lost,omitempty"`
	// Suspect is set once a coordinator has died with the job on it: the job may have been the cause.
	Suspect    bool `json:"suspect,omitempty"`
	WarmStart  File `json:"warm_start,omitzero"`
	Checkpoint File `json:"checkpoint,omitzero"`
	// CheckpointAt is when the checkpoint was committed.
	CheckpointAt time.Time `json:"checkpoint_at,omitzero"`
	Result       File      `json:"result,omitzero"`
}

// Options are the solve's settings.
type Options struct {
	Pricing    client.Pricing `json:"pricing,omitempty"`
	Engine     solver.Engine  `json:"engine,omitempty"`
	Threads    int            `json:"threads,omitempty"`
	Scan       solver.Scan    `json:"scan,omitempty"`
	Penalty    solver.Penalty `json:"penalty,omitempty"`
	NoPresolve bool           `json:"no_presolve,omitempty"`
	TimeLimit  time.Duration  `json:"time_limit,omitempty"`
	Relax      bool           `json:"relax,omitempty"`
	TimePhases bool           `json:"time_phases,omitempty"`
}

// Solver returns the options as the solver takes them.
func (o Options) Solver() solver.Options {
	return solver.Options{
		Engine: o.Engine, Threads: o.Threads, Scan: o.Scan, Penalty: o.Penalty,
		NoPresolve: o.NoPresolve, TimeLimit: o.TimeLimit, Relax: o.Relax, TimePhases: o.TimePhases,
	}
}

// Input returns the job's problem file.
func (j *Job) Input() File { return File{j.Problem.SHA256, j.Problem.Bytes} }

func (j *Job) files() []File {
	return slices.DeleteFunc([]File{j.Input(), j.WarmStart, j.Checkpoint, j.Result}, func(f File) bool { return f.SHA256 == "" })
}

// Member is a coordinator.
type Member struct {
	ID string `json:"id"`
	// Boot is new each time that the process starts.
	Boot string `json:"boot"`
	// HTTP, NATS, Route and Raft are the addresses at which others reach it. NATS is a URL; it and Route are empty
	// with an external NATS.
	HTTP     string `json:"http"`
	NATS     string `json:"nats,omitempty"`
	Route    string `json:"route,omitempty"`
	Raft     string `json:"raft"`
	NonVoter bool   `json:"non_voter,omitempty"`
	Slots    int    `json:"slots"`
	Memory   int64  `json:"memory"`
	// Version is the highest format that it knows. It is kept only once the cluster is past version 1.
	Version int `json:"version,omitempty"`

	// Condition is the leader's verdict: Up, Down or DiskFull.
	Condition client.Health `json:"condition"`
	// Drained lasts until an operator resumes the member, and Stopping until its next boot.
	Drained  bool `json:"drained,omitempty"`
	Stopping bool `json:"stopping,omitempty"`
}

// Health combines the member's condition with whether it is draining.
func (m Member) Health() client.Health {
	if m.Condition != client.Down && (m.Drained || m.Stopping) {
		return client.Draining
	}
	return m.Condition
}

// State is the replicated state. Use New.
type State struct {
	members   []Member // by ID
	removed   []string // the ids of the latest members to be removed, oldest first
	jobs      []*Job   // by Number
	last      uint64   // the highest Number ever given
	failovers uint64
	receipts  receipts
	cluster   cluster

	// The rest is derived from jobs, by index and unindex.
	queue   []*Job // the queued jobs, in the order in which they start
	running []*Job // by Number
	byKey   map[string]uint64
	files   map[string]reference // by SHA-256
	bytes   int64                // the size of those files
	counts  map[client.State]int
}

type reference struct {
	bytes int64
	count int
}

// New returns the state of a cluster in which nothing has happened.
func New() *State {
	return &State{
		cluster: cluster{version: 1},
		byKey:   map[string]uint64{}, files: map[string]reference{}, counts: map[client.State]int{},
	}
}

// Job returns the job with this id, or nil.
func (s *State) Job(id string) *Job {
	number, err := strconv.ParseUint(id, 10, 64)
	if job := s.numbered(number); err == nil && job != nil && job.ID == id {
		return job
	}
	return nil
}

func (s *State) numbered(number uint64) *Job {
	if i, found := position(s.jobs, number); found {
		return s.jobs[i]
	}
	return nil
}

func position(jobs []*Job, number uint64) (int, bool) {
	return slices.BinarySearchFunc(jobs, number, func(j *Job, n uint64) int { return cmp.Compare(j.Number, n) })
}

// Jobs returns every job, oldest first.
func (s *State) Jobs() []*Job { return slices.Clone(s.jobs) }

// Running returns the running jobs, oldest first.
func (s *State) Running() []*Job { return slices.Clone(s.running) }

// Counts counts the jobs in each state.
func (s *State) Counts() client.JobCounts {
	c := s.counts
	return client.JobCounts{
		Queued: c[client.Queued], Running: c[client.Running], Done: c[client.Done], Failed: c[client.Failed], Cancelled: c[client.Cancelled],
	}
}

// Submitted counts the jobs that the cluster ever accepted.
func (s *State) Submitted() uint64 { return s.last }

// Failovers counts the attempts that were ever lost.
func (s *State) Failovers() uint64 { return s.failovers }

// Members returns the members, ordered by id.
func (s *State) Members() []Member { return slices.Clone(s.members) }

// Member returns the member with this id.
func (s *State) Member(id string) (Member, bool) {
	if m := s.member(id); m != nil {
		return *m, true
	}
	return Member{}, false
}

func (s *State) member(id string) *Member {
	if i := slices.IndexFunc(s.members, func(m Member) bool { return m.ID == id }); i >= 0 {
		return &s.members[i]
	}
	return nil
}

// Removed reports whether the coordinator with this id was removed or replaced.
func (s *State) Removed(id string) bool { return slices.Contains(s.removed, id) }

// Load returns the number of jobs that a member runs, and the memory set aside for them.
func (s *State) Load(id string) (jobs int, memory int64) {
	for _, job := range s.running {
		if job.Owner == id {
			jobs, memory = jobs+1, memory+job.Problem.MemoryBytes
		}
	}
	return jobs, memory
}

// Files returns each file that a job refers to, in no order.
func (s *State) Files() []File {
	files := make([]File, 0, len(s.files))
	for name, r := range s.files {
		files = append(files, File{name, r.bytes})
	}
	return files
}

// Refers reports whether any job refers to the file.
func (s *State) Refers(f File) bool { return s.files[f.SHA256].count > 0 }

// StoredBytes returns the size of the files that jobs refer to.
func (s *State) StoredBytes() int64 { return s.bytes }

// update replaces a job with a changed copy, and returns that.
func (s *State) update(old *Job, change func(*Job)) *Job {
	job := *old
	job.Attempts = slices.Clone(old.Attempts)
	change(&job)
	s.unindex(old)
	i, _ := position(s.jobs, job.Number)
	s.jobs[i] = &job
	s.index(&job)
	return &job
}

func startOrder(a, b *Job) int {
	return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.Number, b.Number))
}

func (s *State) index(job *Job) {
	s.counts[job.State]++
	if job.Key != "" {
		s.byKey[job.Key] = job.Number
	}
	for _, f := range job.files() {
		s.refer(f, +1)
	}
	switch job.State {
	case client.Queued:
		i, _ := slices.BinarySearchFunc(s.queue, job, startOrder)
		s.queue = slices.Insert(s.queue, i, job)
	case client.Running:
		i, _ := position(s.running, job.Number)
		s.running = slices.Insert(s.running, i, job)
	}
}

func (s *State) unindex(job *Job) {
	s.counts[job.State]--
	delete(s.byKey, job.Key)
	for _, f := range job.files() {
		s.refer(f, -1)
	}
	switch job.State {
	case client.Queued:
		if i, _ := slices.BinarySearchFunc(s.queue, job, startOrder); i > 0 {
			s.queue = slices.Delete(s.queue, i, i+1)
		} else { // the usual case, in constant time
			s.queue[0], s.queue = nil, s.queue[1:]
		}
	case client.Running:
		i, _ := position(s.running, job.Number)
		s.running = slices.Delete(s.running, i, i+1)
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
