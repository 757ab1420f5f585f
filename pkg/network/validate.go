package network

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// MaxSize is the most nodes and arcs, together, that a Network in memory may have.
const MaxSize = math.MaxInt32 / 2

// Validate returns an error that names the first node or arc that makes no sense. Arcs are counted from 1 in it.
func (n *Network) Validate() error {
	if err := n.validateShape(); err != nil {
		return err
	}
	for v, lower := range n.SupplyLower {
		if !isRange(lower, n.SupplyUpper[v]) {
			return fmt.Errorf("node %q: no supply lies between %v and %v", n.NodeName(Node(v)), lower, n.SupplyUpper[v])
		}
	}
	m := n.NumArcs()
	if m < sharedCheck {
		return n.validateArcs(0, m)
	}
	second := make(chan error)
	go func() { second <- n.validateArcs(m/2, m) }()
	return cmp.Or(n.validateArcs(0, m/2), <-second)
}

// sharedCheck is the number of arcs from which a second goroutine pays.
const sharedCheck = 1 << 17

func (n *Network) validateArcs(from, to int) error {
	for _, ends := range [][]Node{n.Tail, n.Head} {
		nodes := uint32(n.NumNodes())
		for k, v := range ends[from:to] {
			if uint32(v-Outside) > nodes {
				return fmt.Errorf("arc %d: there is no node with index %d", from+k+1, v)
			}
		}
	}
	if err := cmp.Or(finite("cost", n.Cost, from, to), finite("take", n.Take, from, to), finite("gain", n.Gain, from, to)); err != nil {
		return err
	}
	if n.Lower == nil && n.Upper == nil {
		return nil
	}
	for j := from; j < to; j++ {
		if lower, upper := entry(n.Lower, j, 0), entry(n.Upper, j, math.Inf(1)); !isRange(lower, upper) {
			return fmt.Errorf("arc %d: no flow lies between the bounds %v and %v", j+1, lower, upper)
		}
	}
	return nil
}

func (n *Network) validateShape() error {
	nodes, arcs := n.NumNodes(), n.NumArcs()
	fits := len(n.Head) == arcs && len(n.Cost) == arcs && (n.ArcNames == nil || len(n.ArcNames) == arcs)
	for _, column := range [][]float64{n.Take, n.Gain, n.Lower, n.Upper} {
		fits = fits && (column == nil || len(column) == arcs)
	}
	switch {
	case n.Store != nil && arcs > 0:
		return errors.New("the network has arcs both in memory and in a store")
	case !fits:
		return errors.New("the arc columns differ in length")
	case len(n.SupplyUpper) != nodes || (n.NodeNames != nil && len(n.NodeNames) != nodes):
		return errors.New("the node columns differ in length")
	case nodes+arcs > MaxSize:
		return fmt.Errorf("%d nodes and %d arcs are past the limit of %d together", nodes, arcs, MaxSize)
	case !isFinite(n.Offset):
		return fmt.Errorf("the objective's offset is %v", n.Offset)
	}
	return nil
}

func finite(name string, column []float64, from, to int) error {
	if column == nil {
		return nil
	}
	for k, x := range column[from:to] {
		if !isFinite(x) {
			return fmt.Errorf("arc %d: the %s is %v", from+k+1, name, x)
		}
	}
	return nil
}

// isFinite is false for NaN too.
func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// isRange reports whether a real number lies between the two. It is false for NaN.
func isRange(lower, upper float64) bool {
	return lower <= upper && lower <= math.MaxFloat64 && upper >= -math.MaxFloat64
}
