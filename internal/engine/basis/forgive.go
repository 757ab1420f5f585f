package basis

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// A shortfall is forgiven by moving supplies. The simplex then solves that model exactly, with no tolerance of its own.
// All of this needs the basis at which the artificial flow is least, and leaves flows out of date until Refresh.

// Allowance is how far supplies may move: in all, and at one node.
type Allowance struct{ Total, AtNode float64 }

// Allowance returns what the tolerance that was asked for, or 0, comes to on this network.
func (b *Basis) Allowance(asked float64) Allowance {
	b.amounts.AddBounds(b.net.Upper) // a pool's arcs come late
	total, atNode := b.amounts.Shortfall(asked)
	return Allowance{tolerance.Aim * total, tolerance.Aim * atNode}
}

// givenSupply returns the supply of the network's node v, which is 0 where a slack brings it.
func (c *columns) givenSupply(v network.Node) float64 {
	if lower := c.net.SupplyLower[v]; lower == c.net.SupplyUpper[v] {
		return lower
	}
	return 0
}

// moveSupplies takes less(v) off each supply, if the allowance covers that and what has been moved before.
func (b *Basis) moveSupplies(most Allowance, less func(v int32) float64) bool {
	total := 0.0
	for v := range b.ground {
		at := b.labelOf(v)
		moved := math.Abs(b.supply[at] - b.givenSupply(at) - less(v))
		if total += moved; !(moved <= most.AtNode && total <= most.Total) {
			return false
		}
	}
	for v := range b.ground {
		b.supply[b.labelOf(v)] -= less(v)
	}
	b.forgiven = true
	return true
}

// ForgiveInPlace leaves the shortfall at the nodes that have it now.
func (b *Basis) ForgiveInPlace(most Allowance) bool {
	return b.moveSupplies(most, func(v int32) float64 {
		if a := &b.arc[v]; a.column == artificial {
			return a.flow
		}
		return 0
	})
}

// ForgiveEvenly changes all the supplies in conflict by one small share, as if they had been rounded the other way.
func (b *Basis) ForgiveEvenly(most Allowance) bool {
	weighted := 0.0
	for v := range b.ground {
		weighted += math.Abs(b.Dual[v] * b.supply[b.labelOf(v)])
	}
	share := b.Infeasibility() / weighted
	return share > tolerance.Settling && share <= tolerance.EvenShare && b.moveSupplies(most, func(v int32) float64 {
		if b.Dual[v] == 0 {
			return 0
		}
		return math.Copysign(share*b.supply[b.labelOf(v)], b.Dual[v])
	})
}

// ForgiveAtSource moves the shortfall to the node at which gains make it least.
func (b *Basis) ForgiveAtSource(most Allowance) bool {
	source := int32(0)
	for v := range b.ground {
		if math.Abs(b.Dual[v]) > math.Abs(b.Dual[source]) {
			source = v
		}
	}
	least := b.Infeasibility() / b.Dual[source]
	return b.moveSupplies(most, func(v int32) float64 {
		if v == source {
			return least
		}
		return 0
	})
}

// Unforgive gives every node its own supply again, and reports whether that has changed any.
func (b *Basis) Unforgive() (changed bool) {
	if changed, b.forgiven = b.forgiven, false; changed {
		for v := range b.supply {
			b.supply[v] = b.givenSupply(network.Node(v))
		}
	}
	return changed
}
