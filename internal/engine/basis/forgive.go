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
		moved := max(0, math.Abs(b.supply[at]-b.givenSupply(at)-less(v))-b.rounding(v))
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
	source := b.heaviest(func(int32) float64 { return 1 })
	return b.moveShortfall(most, source)
}

// ForgiveAsRounding moves each shortfall to the largest row of its quasi-tree, if it is only rounding there.
func (b *Basis) ForgiveAsRounding(most Allowance) bool {
	less := make([]float64, b.ground)
	b.eachArtificial(func(root int32, a *basicArc) {
		largest, weighted := root, 0.0
		for v, left := root, b.link[root].size; left > 0 && a.flow != 0; v, left = b.next[v], left-1 {
			if room := math.Abs(b.Dual[v]) * b.rounding(v); room > weighted {
				largest, weighted = v, room
			}
		}
		if a.flow != 0 {
			less[largest] = math.Abs(a.flow) / b.Dual[largest]
		}
	})
	if b.moveSupplies(most, func(v int32) float64 { return less[v] }) {
		return true
	}
	largest := b.heaviest(b.rounding) // an arc at a bound may join it to the shortfall
	return b.moveShortfall(most, largest)
}

// rounding returns how far the supply of v may move with no allowance. That covers what no Farkas vector could prove.
func (b *Basis) rounding(v int32) float64 {
	size, s := b.scratch.rows[v].size, settler{Basis: b, rounding: b.scratch.rounding, ordinary: b.amounts.Ordinary()}
	if noise := s.paperNoise(size); noise > 0 {
		return noise + tolerance.LeastMargin*size
	}
	return 0
}

// heaviest returns the node at which the dual times a weight is largest in size.
func (b *Basis) heaviest(weight func(v int32) float64) (node int32) {
	size := 0.0
	for v := range b.ground {
		if weighted := math.Abs(b.Dual[v] * weight(v)); weighted > size {
			node, size = v, weighted
		}
	}
	return node
}

func (b *Basis) moveShortfall(most Allowance, to int32) bool {
	shortfall := b.Infeasibility() / b.Dual[to]
	return b.moveSupplies(most, func(v int32) float64 {
		if v == to {
			return shortfall
		}
		return 0
	})
}

// Unforgive gives every node its own supply again.
func (b *Basis) Unforgive() {
	if !b.forgiven {
		return
	}
	b.forgiven = false
	for v := range b.supply {
		b.supply[v] = b.givenSupply(network.Node(v))
	}
}
