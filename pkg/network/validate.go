package network

import (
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
	for _, ends := range [][]Node{n.Tail, n.Head} {
		for j, v := range ends {
			if v < Outside || int(v) >= len(n.SupplyLower) {
				return fmt.Errorf("arc %d: there is no node with index %d", j+1, v)
			}
		}
	}
	if err := errors.Join(finite("cost", n.Cost), finite("take", n.Take), finite("gain", n.Gain)); err != nil {
		return err
	}
	if n.Lower == nil && n.Upper == nil {
		return nil
	}
	for j := range n.Tail {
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

func finite(name string, column []float64) error {
	for j, x := range column {
		if !isFinite(x) {
			return fmt.Errorf("arc %d: the %s is %v", j+1, name, x)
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
