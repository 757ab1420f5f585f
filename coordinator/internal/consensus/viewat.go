package consensus

import "github.com/gainflow/gainflow/coordinator/internal/state"

// ViewAt is View for a caller who must tell which of two views is the later. index is that of the last entry applied.
func (n *Node) ViewAt(look func(s *state.State, index uint64)) <-chan struct{} {
	return n.View(func(s *state.State) { look(s, n.machine.index) })
}
