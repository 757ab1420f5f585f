package basis

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// Recast takes in a change that was made in place to arc j of the network. It returns false if the column has changed
// its form, and so needs a new Basis. Flows and duals are out of date until Refresh.
// The marks tell the basic columns from the fixed ones, whose Sign is 0 too.
func (b *Basis) Recast(j int, basic Marks) bool { return b.recast(j+len(b.ranged), basic) }

// Resupply is Recast for the supply of the network's node v.
func (b *Basis) Resupply(v network.Node, basic Marks) bool {
	if j := b.slackOf(v); j != artificial {
		return b.recast(j, basic)
	}
	b.supply[v] = b.net.SupplyLower[v]
	return b.supply[v] == b.net.SupplyUpper[v]
}

// Marks is a set of columns.
type Marks []uint64

// MarkBasic returns the set of basic columns, in the room of marks if that is large enough.
func (b *Basis) MarkBasic(marks Marks) Marks {
	marks = append(marks[:0], make(Marks, (len(b.Sign)+63)/64)...)
	for v := range b.arc {
		if j := b.arc[v].column; j != artificial {
			marks[j/64] |= 1 << (j % 64)
		}
	}
	return marks
}

func (m Marks) has(j int) bool { return m[j/64]&(1<<(j%64)) != 0 }

func (b *Basis) recast(j int, basic Marks) bool {
	var a network.Arc
	b.original(j, &a)
	if (b.Gain == nil && a.Gain != 1) || b.revealed {
		return false
	}
	a.Lower, a.Upper = b.hide(a.Lower, a.Upper)
	if b.asGiven {
		b.setBounds(j, a.Lower, a.Upper)
	} else if !b.rewrite(j, &a) {
		return false
	}
	lower, upper := b.bounds(j)
	if _, wasFree := slices.BinarySearch(b.free, int32(j)); wasFree != b.isFree(j) {
		return false
	}
	switch {
	case basic.has(j):
	case b.Sign[j] == 0 && lower < upper && upper-lower <= math.MaxFloat64:
		if b.Sign[j] = 1; b.Slope(j, b.Dual, 1) < 0 {
			b.Sign[j] = -1
		}
	case b.Sign[j] == 0 || !(lower < upper && upper-lower <= math.MaxFloat64):
		b.Sign[j] = restingSign(lower, upper)
	}
	return true
}

// rewrite sets column j to the normal form of a, unless that has other ends or the other direction.
func (b *Basis) rewrite(j int, a *network.Arc) bool {
	if b.net.Maximize {
		a.Cost = -a.Cost
	}
	scale := Normalise(a)
	at := func(v network.Node) int32 {
		switch {
		case v == network.Outside:
			return b.ground
		case b.place != nil:
			return b.place[v]
		}
		return v
	}
	if _, flipped := slices.BinarySearch(b.flipped, int32(j)); flipped != (scale < 0) || at(a.Tail) != b.Tail[j] || at(a.Head) != b.Head[j] {
		return false
	}
	if b.Cost[j], b.lower[j], b.upper[j] = a.Cost, a.Lower, a.Upper; b.Gain != nil {
		b.Gain[j] = a.Gain
	}
	return b.Gain != nil || a.Gain == 1
}
