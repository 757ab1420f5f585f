package attempt

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/cluster/settings"
	"github.com/gainflow/gainflow/pkg/format"
)

// File is one of the cluster's files. The zero value is none.
type File struct {
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// Fence names an attempt. What it sends counts only while the cluster's state has its lease.
type Fence struct {
	Job     string `json:"job"`
	Attempt int    `json:"attempt"`
}

// Order is an attempt that the cluster has leased to a coordinator or a worker.
type Order struct {
	Fence
	Name    string           `json:"name"`
	Problem Problem          `json:"problem"`
	Options settings.Options `json:"options"`
	// Checkpoint is where to go on from. For a share it has the outcomes so far.
	Checkpoint      File          `json:"checkpoint,omitzero"`
	CheckpointEvery time.Duration `json:"checkpoint_every"`
	WarmStart       File          `json:"warm_start,omitzero"`
	// Suspect is set if a process has died with this work on it.
	Suspect bool `json:"suspect,omitempty"`
	// Share is set for an attempt at a study.
	Share *Share `json:"share,omitempty"`
}

// Problem is a job's input, and what was found when it was accepted.
type Problem struct {
	File
	Name   string `json:"name"`
	Format string `json:"format,omitempty"`
	Nodes  int    `json:"nodes"`
	Arcs   int    `json:"arcs"`
	// Memory is set aside for each attempt.
	Memory int64 `json:"memory"`
}

// At describes the problem, whose file is at path, to those who read it.
func (p Problem) At(path, scratch string, options settings.Options) pricing.Problem {
	return pricing.Problem{
		Path: path, FileName: p.Name, Format: format.Format(p.Format), Read: options.Rereader(), Scratch: scratch, Nodes: p.Nodes, Arcs: p.Arcs,
	}
}

// Share is the scenarios from one index up to another.
type Share struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// A Keeper's errors wrap one of these, unless the fault is that of the machine that asks.
var (
	ErrGone        = errors.New("the cluster has lost the file")
	ErrUnreachable = errors.New("the cluster cannot be reached")
	ErrRefused     = errors.New("the cluster refuses")
)

// Keeper is the cluster, as an attempt sees it. Each method tries once.
type Keeper interface {
	// Fetch returns the path of a sound copy of one of the order's files.
	Fetch(ctx context.Context, fence Fence, file File) (string, error)
	// Scenarios writes a plan that has the scenarios of the order's share.
	Scenarios(ctx context.Context, fence Fence, w io.Writer) error
	// Checkpoint commits a checkpoint. It may take the file away.
	Checkpoint(ctx context.Context, fence Fence, saved Saved) error
	// End commits an outcome. It may take the result away, unless its error is ErrUnreachable.
	End(ctx context.Context, fence Fence, outcome Outcome) error
}
