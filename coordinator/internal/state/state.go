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

	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/pkg/client"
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
	// Owner is the id of the member or worker that runs the job. It is set exactly while a job that is no study runs.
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

	// The rest is a study's. Plan has its scenarios.
	Plan   File    `json:"plan,omitzero"`
	Shares []Share `json:"shares,omitempty"`
	// Turn is the Number of the latest job when a share last started or ended: the study queues behind that one.
	// Served is when that was.
	Turn   uint64    `json:"turn,omitempty"`
	Served time.Time `json:"served,omitzero"`
	// Unclaimed counts the shares that are neither finished nor running.
	Unclaimed int `json:"unclaimed,omitempty"`
}

// Options say how a job is read and solved.
type Options = settings.Options

// Input returns the job's problem file.
func (j *Job) Input() File { return File{j.Problem.SHA256, j.Problem.Bytes} }

// ownFiles leaves out those of its shares.
func (j *Job) ownFiles() []File {
	return slices.DeleteFunc([]File{j.Input(), j.WarmStart, j.Checkpoint, j.Result, j.Plan}, func(f File) bool { return f.SHA256 == "" })
}

func (j *Job) files() []File { return append(j.ownFiles(), j.Outcomes()...) }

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
	workers   []Worker          // by ID
	batches   map[string]*batch // by label, for those that have a job

	// The rest is derived from jobs, by index and unindex.
	queue   []*Job // the jobs that want a slot, in the order in which they get one
	running []*Job // by Number
	byKey   map[string]uint64
	files   map[string]reference // by SHA-256
	bytes   int64                // the size of those files
	counts  map[client.State]int
	weight  int64
	loads   map[string]load // by owner, for those that run anything
}

// New returns the state of a cluster in which nothing has happened.
func New() *State {
	return &State{
		cluster: cluster{version: 1},
		byKey:   map[string]uint64{}, files: map[string]reference{}, counts: map[client.State]int{},
		batches: map[string]*batch{}, loads: map[string]load{},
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

// Load returns the number of attempts that a member or worker runs, and the memory set aside for them.
func (s *State) Load(id string) (jobs int, memory int64) { return s.loads[id].jobs, s.loads[id].used }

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
