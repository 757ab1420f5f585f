package solver

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gainflow/gainflow/pkg/network"
)

// Scan is the order in which the serial engine prices arcs.
type Scan string

// The scans that the paper compares.
const (
	LinearScan Scan = "linear" // GRNET2: blocks of the arc list
	NodeScan   Scan = "node"   // GENFLO: the arcs of one node at a time
)

// Penalty is how the cost of the artificial arcs rises.
type Penalty string

// The penalties that the paper compares.
const (
	GradualPenalty Penalty = "gradual"
	BigPenalty     Penalty = "big"
)

// MaxThreads is the most threads that a solve may ask for.
const MaxThreads = 1024

// Options tunes a solve. The zero value is the default.
type Options struct {
	Engine Engine
	// Threads defaults to GOMAXPROCS.
	Threads int
	Scan    Scan
	Penalty Penalty
	// NoPresolve keeps the simplex to the network as it is given: not reduced, rescaled or started by another method.
	NoPresolve bool
	// TimeLimit ends the solve with the status Limit, as a cancelled context does. 0 is no limit.
	TimeLimit time.Duration
	// Relax solves an infeasible network for the cheapest flow among those that break its bounds and
	// balances least.
	Relax bool
	// Tolerance is the shortfall that still counts as feasible. 0 is the default, which follows the model's amounts.
	Tolerance float64
	// Repeatable picks the same one among equally good flows, whatever the engine, the threads or the start.
	Repeatable bool
	// TimePhases fills in Stats.Phases, which slows the solve a little.
	TimePhases bool

	// WarmStart is the basis of an earlier solution, perhaps of a network that has changed since.
	WarmStart *network.Basis
	// Resume is a checkpoint of an earlier solve of this network. It overrides WarmStart.
	Resume *Checkpoint

	// OnProgress is called a few times a second. The solve waits for it.
	OnProgress func(Progress)
	// OnCheckpoint is called every CheckpointEvery, and once more if the simplex is stopped at a limit.
	// The solve waits for it, and never touches the checkpoint again.
	OnCheckpoint func(*Checkpoint)
	// CheckpointEvery defaults to 10 seconds.
	CheckpointEvery time.Duration

	// onRetry tells tests that a proof failed, which the retry would hide from them.
	onRetry func(error)
	// substituteAtOnce lets tests reach a surrogate on a small network.
	substituteAtOnce bool
}

// Validate returns an error that names the first option that makes no sense.
func (o *Options) Validate() error {
	if err := o.Engine.validate(); err != nil {
		return err
	}
	switch {
	case !oneOf(o.Scan, LinearScan, NodeScan):
		return fmt.Errorf("unknown scan %q: use linear or node", o.Scan)
	case o.Scan == NodeScan && !oneOf(o.Engine, Auto, Serial):
		return fmt.Errorf("the node scan needs the serial engine, not %s", o.Engine)
	case !oneOf(o.Penalty, GradualPenalty, BigPenalty):
		return fmt.Errorf("unknown penalty %q: use gradual or big", o.Penalty)
	case o.Threads < 0 || o.Threads > MaxThreads:
		return fmt.Errorf("%d threads: use 1 to %d, or 0 for one per core", o.Threads, MaxThreads)
	case !(o.Tolerance >= 0 && o.Tolerance <= math.MaxFloat64):
		return fmt.Errorf("the tolerance %v is not a number from 0 up", o.Tolerance)
	case o.TimeLimit < 0:
		return fmt.Errorf("the time limit %v is negative", o.TimeLimit)
	case o.CheckpointEvery < 0:
		return fmt.Errorf("the checkpoint interval %v is negative", o.CheckpointEvery)
	}
	return nil
}

// oneOf counts the empty string, which is the default, as allowed.
func oneOf[T ~string](value T, allowed ...T) bool {
	return value == "" || slices.Contains(allowed, value)
}

// Progress is a glimpse of a running solve. Its objective belongs to a flow that may not be feasible yet.
type Progress struct {
	Engine    Engine  `json:"engine"`
	Seconds   float64 `json:"seconds"`
	Pivots    int64   `json:"pivots"`
	Objective float64 `json:"objective"`
	// Infeasibility is the total flow on artificial arcs.
	Infeasibility float64 `json:"infeasibility"`
	QuasiTrees    int     `json:"quasi_trees"`
}
