package network

// State is where an arc stands in a basis.
type State int8

// The values are stored in solutions and checkpoints, and never change.
const (
	AtLower State = 0 // at its lower bound; if it has none at its upper; if it has neither at 0
	Basic   State = 1
	AtUpper State = 2
)

// Slack stands for a node's own column in a Basis: its supply, free to move within its range.
const Slack = -1

// Basis is a simplex basis. An arc or slack that it does not list is AtLower.
//
// It is a hint: any Basis is safe to start from, on any network. It names the ends of its arcs so that
// they can be found again after arcs or nodes were added or removed.
type Basis struct {
	Entries []BasisEntry
	// NodeNames names the nodes that Entries refer to. It is nil when they are named 1…N.
	NodeNames []string
}

// BasisEntry is the state of one arc or, when Arc is Slack, of the node Tail.
type BasisEntry struct {
	Arc        int
	Tail, Head Node
	State      State
}
