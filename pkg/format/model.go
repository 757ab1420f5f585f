package format

import "github.com/gainflow/gainflow/pkg/network"

// Model is a network with what its file said besides. The writers of solutions need both, to report in the
// file's own terms. For a network built in code, use &Model{Network: net}.
type Model struct {
	*network.Network
	// Format is the format that was read.
	Format Format
	// Warnings say where the network may differ from what the file's author meant.
	Warnings []string
	// Notes say what was left out, such as the columns of a table that have no meaning.
	Notes []string
	// Stream, if set, stands in for Network.Arcs when the arcs are too many to hold. It calls visit on every
	// run of arcs in order, with the index of the run's first arc, and returns the first error.
	Stream func(visit func(first int, arcs *network.Arcs) error) error
}
