package client

import (
	"time"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// State is where a job stands.
type State string

// An infeasible or unbounded problem, or one that ran into its time limit, is a Done job.
const (
	Queued    State = "queued"
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Finished reports whether the job will stay in this state until someone retries it.
func (s State) Finished() bool { return s == Done || s == Failed || s == Cancelled }

// Pricing says where a job's arcs are priced.
type Pricing string

// AutoPricing uses workers where they help.
const (
	AutoPricing   Pricing = "auto"
	LocalPricing  Pricing = "local"
	RemotePricing Pricing = "remote"
)

// Job is one problem in a cluster's queue.
type Job struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Batch    string `json:"batch,omitempty"`
	State    State  `json:"state"`
	Priority int    `json:"priority"`
	// Retries is how many attempts may be lost with their coordinator before the job fails.
	Retries int `json:"retries"`
	// Attempt counts the times that the job was started.
	Attempt int `json:"attempt"`
	// Coordinator is the HTTP address of the one that runs or last ran the job.
	Coordinator string `json:"coordinator"`
	// Worker is the id of the worker that runs or last ran the job, in place of a coordinator.
	Worker string `json:"worker,omitempty"`
	// Waiting says what a queued job, or a study with no share running, is waiting for.
	Waiting string `json:"waiting,omitempty"`
	// CheckpointPivot is the pivot count of the last committed checkpoint, or 0.
	CheckpointPivot int64 `json:"checkpoint_pivot"`
	// Error says why the job failed.
	Error string `json:"error,omitempty"`

	Problem     Problem   `json:"problem"`
	SubmittedAt time.Time `json:"submitted_at"`
	// StartedAt is when the first of its Attempts began, or a study's first share.
	StartedAt  time.Time `json:"started_at,omitzero"`
	FinishedAt time.Time `json:"finished_at,omitzero"`
	// Attempts are the latest attempts, oldest first.
	Attempts []Attempt `json:"attempts,omitempty"`
	// Progress is the latest glimpse of a running job.
	Progress *solver.Progress `json:"progress,omitempty"`
	// Pricing is set once the job has started.
	Pricing *PricingReport `json:"pricing,omitempty"`
	// Study is set if the job has scenarios. Its Summary then has only the work in Stats.
	Study *Study `json:"study,omitempty"`

	Summary
}

// Study is how far a job's scenarios have got. They are solved in shares, many at once.
type Study struct {
	Scenarios int `json:"scenarios"`
	Tally
	Shares        int `json:"shares"`
	RunningShares int `json:"running_shares"`
	// KeepsSolutions is set if it was submitted with KeepSolutions.
	KeepsSolutions bool `json:"keeps_solutions,omitempty"`
}

// Tally counts the scenarios whose outcomes are committed, in all and by how they ended.
type Tally struct {
	Done       int `json:"done"`
	Optimal    int `json:"optimal"`
	Relaxed    int `json:"relaxed"`
	Infeasible int `json:"infeasible"`
	Unbounded  int `json:"unbounded"`
	Limit      int `json:"limit"`
	Failed     int `json:"failed"`
}

// Plus returns the sum of two tallies.
func (t Tally) Plus(u Tally) Tally {
	return Tally{
		t.Done + u.Done, t.Optimal + u.Optimal, t.Relaxed + u.Relaxed, t.Infeasible + u.Infeasible,
		t.Unbounded + u.Unbounded, t.Limit + u.Limit, t.Failed + u.Failed,
	}
}

// Summary is the outcome of a Done job, with the fields that a local solve reports.
// Its lists of nodes, arcs and violations are cut short at 100 entries; the result has them whole.
type Summary struct {
	Status network.Status `json:"status,omitempty"`
	// Objective is set when the status is optimal.
	Objective *float64 `json:"objective,omitempty"`
	// Relaxed marks the solution of a relaxed network, not of the one that was given.
	Relaxed     bool                 `json:"relaxed,omitempty"`
	Stats       network.Stats        `json:"stats,omitzero"`
	Explanation *network.Explanation `json:"explanation,omitempty"`
	Relaxation  *network.Relaxation  `json:"relaxation,omitempty"`
	// Forgiven is the shortfall that counted as feasible.
	Forgiven float64 `json:"forgiven,omitempty"`
	// Warning points at a likely slip in the model.
	Warning string `json:"warning,omitempty"`
}

// Problem describes a job's input.
type Problem struct {
	// File is the name under which it was uploaded.
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
	// Format is set if the submitter named one.
	Format string `json:"format,omitempty"`
	Nodes  int    `json:"nodes"`
	Arcs   int    `json:"arcs"`
	// MemoryBytes is the memory that a coordinator sets aside to solve it.
	MemoryBytes int64 `json:"memory_bytes"`
	// Warnings and Notes are the reader's: where the network may not be what was meant, and what was left out.
	Warnings []string `json:"warnings,omitempty"`
	Notes    []string `json:"notes,omitempty"`
	// Columns say which column of its tables was read as what, for the first 200.
	Columns []Column `json:"columns,omitempty"`
	// Encoding, Decimal, Sense and ColumnChoices are set if the submitter gave them.
	Encoding      string   `json:"encoding,omitempty"`
	Decimal       string   `json:"decimal,omitempty"`
	Sense         string   `json:"sense,omitempty"`
	ColumnChoices []string `json:"column_choices,omitempty"`
}

// Column is a format.Column.
type Column struct {
	Table   string `json:"table"`
	Heading string `json:"heading"`
	Role    string `json:"role"`
	Percent bool   `json:"percent,omitempty"`
	Cell    string `json:"cell,omitempty"`
}

// Attempt is one run of a job on one coordinator or worker. A study lists only those of its shares that went wrong.
type Attempt struct {
	Number      int       `json:"number"`
	Coordinator string    `json:"coordinator"`
	Worker      string    `json:"worker,omitempty"`
	StartedAt   time.Time `json:"started_at"`
	// FromPivot is the pivot count of the checkpoint that it was given, or 0.
	FromPivot int64     `json:"from_pivot"`
	EndedAt   time.Time `json:"ended_at,omitzero"`
	// End is empty while the attempt runs.
	End    End    `json:"end,omitempty"`
	Detail string `json:"detail,omitempty"`
}

// End is how an attempt ended.
type End string

// Only a lost attempt counts against a job's retries.
const (
	EndDone      End = "done"
	EndFailed    End = "failed"
	EndCancelled End = "cancelled"
	EndLost      End = "lost"    // its coordinator died, was cut off, or could not go on
	EndDrained   End = "drained" // its coordinator handed it over
)

// PricingReport says where a job's arcs were priced, and why.
type PricingReport struct {
	// Mode is local or remote.
	Mode    Pricing       `json:"mode"`
	Reason  string        `json:"reason"`
	Sweeps  int64         `json:"sweeps,omitempty"`
	Workers []WorkerShare `json:"workers,omitempty"`
}

// WorkerShare is what one worker did for one job.
type WorkerShare struct {
	ID string `json:"id"`
	// Arcs is how many arcs it was given to hold.
	Arcs              int64 `json:"arcs"`
	ArcsPriced        int64 `json:"arcs_priced"`
	CandidatesSent    int64 `json:"candidates_sent"`
	CandidatesEntered int64 `json:"candidates_entered"`
	// BytesSent went from the worker to the coordinator, and BytesReceived the other way.
	BytesSent     int64 `json:"bytes_sent"`
	BytesReceived int64 `json:"bytes_received"`
}

// JobPage is one page of a list of jobs.
type JobPage struct {
	Jobs []Job `json:"jobs"`
	// Total counts the jobs that pass the filter, on all pages.
	Total int `json:"total"`
	// Deleted counts the jobs that are gone from the batch, if the filter names one and any of it is left.
	Deleted int `json:"deleted,omitempty"`
	// Next is the value of "after" that gives the next page. It is empty on the last.
	Next string `json:"next,omitempty"`
}
