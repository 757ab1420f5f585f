package format

import "github.com/gainflow/gainflow/pkg/network"

// Summary is a solution without its arrays: what --json prints, and how a solution file begins.
type Summary struct {
	Status network.Status `json:"status"`
	// Objective is set when the status is optimal.
	Objective *float64 `json:"objective,omitempty"`
	// Relaxed marks the solution of a relaxed network, not of the one that was given.
	Relaxed     bool                 `json:"relaxed,omitempty"`
	Stats       network.Stats        `json:"stats"`
	Explanation *network.Explanation `json:"explanation,omitempty"`
	Relaxation  *network.Relaxation  `json:"relaxation,omitempty"`
	// Forgiven is the shortfall that counted as feasible.
	Forgiven float64 `json:"forgiven,omitempty"`
	// Warning points at a likely slip in the model.
	Warning string `json:"warning,omitempty"`
}

// Summarize returns the summary of a solution.
func Summarize(sol *network.Solution) Summary {
	s := Summary{
		Status: sol.Status, Relaxed: sol.Relaxation != nil, Stats: sol.Stats,
		Explanation: sol.Explanation, Relaxation: sol.Relaxation, Forgiven: sol.Forgiven, Warning: sol.Warning,
	}
	if sol.Status == network.Optimal {
		s.Objective = new(sol.Objective + 0) // adding 0 turns -0 into 0
	}
	return s
}
