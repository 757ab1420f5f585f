package network

// Explanation is the part of a network that makes it infeasible or unbounded.
type Explanation struct {
	// Text says it in a sentence or two.
	Text string `json:"text"`
	// Nodes are the nodes in conflict, or those along the ray.
	Nodes []Node `json:"nodes"`
	// Arcs are the arcs whose bounds are in conflict, or those along the ray.
	Arcs []int `json:"arcs"`
	// Amount is the shortfall when infeasible, and the gain of the cycle or path when unbounded.
	Amount float64 `json:"amount"`
}

// Relaxation lists the bounds and balances that a relaxed solution breaks.
type Relaxation struct {
	// Total is the sum of the violations' sizes: the least that any flow can have.
	Total      float64     `json:"total"`
	Violations []Violation `json:"violations"`
}

// Violation is one broken bound or balance.
type Violation struct {
	// Arc is the arc whose bound is broken, or Slack for the balance of Node.
	Arc  int  `json:"arc"`
	Node Node `json:"node"`
	// Amount is positive above the upper bound, and negative below the lower.
	Amount float64 `json:"amount"`
}
