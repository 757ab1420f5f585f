package network

import (
	"fmt"
	"math"
	"slices"
)

// Closed returns the arc as an infinite cost leaves it: it can carry nothing, and so costs nothing. Unlike another
// arc with no capacity, it is Forbidden. Closed reports false if the arc's bounds call for some flow.
func (a Arc) Closed() (closed Arc, ok bool) {
	ok = a.Lower <= 0 && a.Upper >= 0
	minusZero := math.Copysign(0, -1)
	a.Cost, a.Lower, a.Upper = minusZero, 0, minusZero
	return a, ok
}

// Forbidden reports whether the arc was Closed, in which case not even a relaxed solution may use it.
// The mark takes no memory and changes no sum: its cost and its upper bound are both −0.
func (a Arc) Forbidden() bool {
	return a.Cost == 0 && a.Lower == 0 && a.Upper == 0 && math.Signbit(a.Cost) && math.Signbit(a.Upper)
}

// Prepared is Validate for a network in which an infinite cost may forbid an arc: +Inf, or when maximising −Inf too.
// It returns the network itself if there is no such arc, and otherwise a copy in which those are Closed.
// Solving and verifying call it by themselves; a network must be Prepared before it is written to a file.
func (n *Network) Prepared() (*Network, error) {
	err := n.Validate()
	forbids := func(cost float64) bool { return math.IsInf(cost, 1) || (n.Maximize && math.IsInf(cost, -1)) }
	if err == nil || n.validateShape() != nil || !slices.ContainsFunc(n.Cost, forbids) {
		return n, err
	}
	p := *n
	p.Cost, p.Lower, p.Upper = slices.Clone(n.Cost), slices.Clone(n.Lower), slices.Clone(n.Upper)
	if p.Upper == nil {
		p.Upper = slices.Repeat([]float64{math.Inf(1)}, n.NumArcs())
	}
	for j, cost := range n.Cost {
		if !forbids(cost) {
			continue
		}
		arc := n.Arc(j)
		closed, ok := arc.Closed()
		if !ok {
			return n, fmt.Errorf("arc %d: its cost of %v forbids it, but it must carry between %v and %v", j+1, cost, arc.Lower, arc.Upper)
		}
		if p.Cost[j], p.Upper[j] = closed.Cost, closed.Upper; p.Lower != nil {
			p.Lower[j] = 0
		}
	}
	return &p, p.Validate()
}
