package network

// Status is how a solve ended.
type Status string

// Every status but Limit comes with a proof.
const (
	Optimal    Status = "optimal"    // Flow and Dual prove it
	Infeasible Status = "infeasible" // Farkas proves it
	Unbounded  Status = "unbounded"  // Flow and Ray prove it
	Limit      Status = "limit"      // out of time or cancelled: there is no answer
)

// Solution is the outcome of a solve, with its proof.
type Solution struct {
	Status Status
	// Objective is set when the status is Optimal.
	Objective float64
	// Flow has one entry per arc: an optimum, or a feasible point when the status is Unbounded.
	Flow []float64
	// Dual has one entry per node: the change in the objective per unit of extra supply.
	// An arc's reduced cost is cost − take·Dual[tail] + gain·Dual[head].
	Dual []float64
	// Farkas has one entry per node: a y for which the least y·supply exceeds the largest y·Gx within the bounds.
	Farkas []float64
	// Ray has one entry per arc: a direction in which Flow stays feasible and improves for ever.
	Ray []float64
	// Support is nil unless the solution is sparse. Then Flow and Ray hold entries for these arcs only,
	// and are zero on all others.
	Support *Support
	// Basis starts a later solve of a similar network.
	Basis *Basis
	// Explanation says why the network is infeasible or unbounded.
	Explanation *Explanation
	// Relaxation is set when the solution is that of a relaxed network, not of the one that was given.
	Relaxation *Relaxation
	// Forgiven is by how much in all, beyond rounding, Flow misses the balances. It is within the solve's tolerance.
	Forgiven float64
	// Warning points at a likely slip in the model, such as a loop that fills to a bound that was meant as no limit.
	Warning string
	Stats   Stats
}

// ReducedCost returns the change in the objective per unit of extra flow on an arc, which need not be among the
// network's own, given its flow and the duals of an optimum. It is exactly 0 unless the arc is at the bound
// that it is pushed against: anything else is rounding, and would count for much beside a huge bound.
func (n *Network) ReducedCost(arc Arc, flow float64, dual []float64) float64 {
	worth := 0.0
	if arc.Tail != Outside {
		worth += float64(arc.Take * dual[arc.Tail])
	}
	if arc.Head != Outside {
		worth -= float64(arc.Gain * dual[arc.Head])
	}
	reduced := arc.Cost - worth
	if heldBelow := (reduced > 0) != n.Maximize; (heldBelow && flow > arc.Lower) || (!heldBelow && flow < arc.Upper) {
		return 0
	}
	return reduced + 0 // never −0
}

// Support lists the arcs for which a sparse solution has entries.
type Support struct {
	Arcs    []int // ascending
	NumArcs int   // of the whole network
}

// Stats describes the work of a solve.
type Stats struct {
	// Engine is the engine that ran; if there were several, their names in order, joined by "+".
	Engine       string  `json:"engine"`
	Threads      int     `json:"threads"`
	Pivots       int64   `json:"pivots"`
	QuasiTrees   int     `json:"quasi_trees"`
	ReadSeconds  float64 `json:"read_seconds"`
	SolveSeconds float64 `json:"solve_seconds"`
	// RemotePivots counts the entering arcs that a worker found.
	RemotePivots int64 `json:"remote_pivots"`
	// ResumedAtPivot is the pivot count of the checkpoint that the solve started from, or 0.
	ResumedAtPivot int64 `json:"resumed_at_pivot"`
	// Phases is set when the solve was asked to time them.
	Phases *Phases `json:"phases,omitempty"`
}

// Phases splits a solve's time, in seconds, and counts the work in each part.
type Phases struct {
	Setup  float64 `json:"setup_seconds"` // presolve, the first basis, and reading the answer off the last
	Price  float64 `json:"price_seconds"`
	Ratio  float64 `json:"ratio_seconds"`
	Update float64 `json:"update_seconds"` // flows and the forest
	Duals  float64 `json:"duals_seconds"`
	Verify float64 `json:"verify_seconds"`

	ArcsPriced   int64 `json:"arcs_priced"`
	PathArcs     int64 `json:"path_arcs"`
	DualsUpdated int64 `json:"duals_updated"`
}
