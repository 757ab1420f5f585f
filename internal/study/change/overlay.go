package change

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// Arc is the numbers of an arc that a scenario touches.
type Arc struct {
	Cost, Lower, Upper, Gain, Take float64
	Index                          int32
	// bounded is the last edit of its bounds, or one that forbids it.
	bounded int32
}

// Node is the numbers of a node that a scenario touches.
type Node struct {
	Lower, Upper float64
	Index        network.Node
	bounded      int32
}

// Overlay is one scenario: the arcs and nodes that it touches, as they are after all its edits.
type Overlay struct {
	Arcs  []Arc
	Nodes []Node

	base *network.Network
	// arcPlace and nodePlace hold 1 + the place in Arcs and Nodes, or 0. Each is made when it is first needed.
	arcPlace, nodePlace []int32
}

// Fault is an edit that leaves an arc or a node without meaning.
type Fault struct {
	// Edit is its place in the scenario.
	Edit   int
	OfNode bool
	Index  int
	Err    error
}

func (f *Fault) Error() string { return f.Err.Error() }

// NewOverlay returns the scenario that changes nothing.
func NewOverlay(base *network.Network) *Overlay { return &Overlay{base: base} }

// BaseArc returns arc j as the model has it.
func (o *Overlay) BaseArc(j int32) Arc { return ArcOf(o.base, j) }

// ArcOf returns the numbers of a network's arc j.
func ArcOf(net *network.Network, j int32) Arc {
	at := func(column []float64, usual float64) float64 {
		if column == nil {
			return usual
		}
		return column[j]
	}
	return Arc{
		Index: j, Cost: net.Cost[j], Lower: at(net.Lower, 0), Upper: at(net.Upper, math.Inf(1)), Gain: at(net.Gain, 1), Take: at(net.Take, 1),
	}
}

// HasArc reports whether the scenario touches arc j.
func (o *Overlay) HasArc(j int32) bool { return o.arcPlace != nil && o.arcPlace[j] != 0 }

// HasNode reports whether the scenario touches node v.
func (o *Overlay) HasNode(v network.Node) bool { return o.nodePlace != nil && o.nodePlace[v] != 0 }

var errMisfit = errors.New("the changes are not those of this model")

// Set makes the overlay the scenario of these edits, taken in order. What is wrong with one of them is a *Fault.
func (o *Overlay) Set(edits []Edit, sets Sets) error {
	for _, a := range o.Arcs {
		o.arcPlace[a.Index] = 0
	}
	for _, n := range o.Nodes {
		o.nodePlace[n.Index] = 0
	}
	o.Arcs, o.Nodes = o.Arcs[:0], o.Nodes[:0]
	for i, e := range edits {
		targets := []int32{int32(e.Target)}
		if e.Target < 0 {
			if int(^e.Target) >= len(sets) {
				return errMisfit
			}
			targets = sets[^e.Target]
		}
		for _, index := range targets {
			if err := o.apply(e, i, index); err != nil {
				return &Fault{Edit: i, OfNode: e.Field.OfNode(), Index: int(index), Err: err}
			}
		}
	}
	// Bounds may cross on the way, as when one row raises the lower and the next the upper.
	for i := range o.Arcs {
		if err := o.Arcs[i].settle(o.base.Maximize); err != nil {
			return &Fault{Edit: int(o.Arcs[i].bounded), Index: int(o.Arcs[i].Index), Err: err}
		}
	}
	for _, n := range o.Nodes {
		if !isRange(n.Lower, n.Upper) {
			return &Fault{Edit: int(n.bounded), OfNode: true, Index: int(n.Index),
				Err: fmt.Errorf("no supply lies between %.12g and %.12g", n.Lower, n.Upper)}
		}
	}
	return nil
}

func (o *Overlay) apply(e Edit, place int, index int32) error {
	if e.Field.OfNode() {
		if int(index) >= o.base.NumNodes() {
			return errMisfit
		}
		n := o.touchNode(index)
		n.bounded = int32(place)
		return n.apply(e)
	}
	if int(index) >= len(o.base.Cost) {
		return errMisfit
	}
	a := o.touchArc(index)
	if e.Field == Lower || e.Field == Upper || math.IsInf(e.Value, 0) {
		a.bounded = int32(place)
	}
	return a.apply(e)
}

func (o *Overlay) touchArc(j int32) *Arc {
	if o.arcPlace == nil {
		o.arcPlace = make([]int32, len(o.base.Cost))
	}
	if o.arcPlace[j] == 0 {
		o.Arcs = append(o.Arcs, o.BaseArc(j))
		o.arcPlace[j] = int32(len(o.Arcs))
	}
	return &o.Arcs[o.arcPlace[j]-1]
}

func (o *Overlay) touchNode(v network.Node) *Node {
	if o.nodePlace == nil {
		o.nodePlace = make([]int32, o.base.NumNodes())
	}
	if o.nodePlace[v] == 0 {
		o.Nodes = append(o.Nodes, Node{Index: v, Lower: o.base.SupplyLower[v], Upper: o.base.SupplyUpper[v]})
		o.nodePlace[v] = int32(len(o.Nodes))
	}
	return &o.Nodes[o.nodePlace[v]-1]
}

// on returns what the edit makes of a number. No limit times 0 is 0, so that *0 closes any arc.
func (e Edit) on(old float64) float64 {
	if !e.Times || e.Value == 0 {
		return e.Value
	}
	return old * e.Value
}

func (a *Arc) apply(e Edit) error {
	switch e.Field {
	case Lower:
		a.Lower = e.on(a.Lower)
	case Upper:
		a.Upper = e.on(a.Upper)
	case Cost:
		if a.Cost = e.on(a.Cost); e.Times || !math.IsInf(a.Cost, 0) {
			return finite("cost", a.Cost)
		}
	case Gain:
		a.Gain = e.on(a.Gain)
		return finite("gain", a.Gain)
	case Loss:
		lost := e.on(1 - a.Gain)
		if a.Gain = 1 - lost; lost > 1 {
			return fmt.Errorf("the loss is %.12g, which is more than all: write it as a fraction, or with %%", lost)
		}
		return finite("loss", lost)
	case Take:
		a.Take = e.on(a.Take)
		return finite("take", a.Take)
	default:
		amplitude := e.on(1 / a.Take)
		if a.Take = 1 / amplitude; math.IsInf(a.Take, 0) {
			return fmt.Errorf("the amplitude is %.12g, so nothing can arrive: flow is measured on arrival", amplitude)
		}
		return finite("amplitude", amplitude)
	}
	return nil
}

// settle checks the arc after its last edit, and closes it if an infinite cost forbids it.
func (a *Arc) settle(maximize bool) error {
	switch {
	case !isRange(a.Lower, a.Upper):
		return fmt.Errorf("no flow lies between the lower bound %.12g and the capacity %.12g", a.Lower, a.Upper)
	case !math.IsInf(a.Cost, 0):
		return nil
	case a.Cost < 0 && !maximize:
		return finite("cost", a.Cost)
	}
	closed, ok := network.Arc{Lower: a.Lower, Upper: a.Upper}.Closed()
	if !ok {
		return errors.New("an infinite cost forbids the arc, but its bounds call for some flow")
	}
	a.Cost, a.Lower, a.Upper = closed.Cost, closed.Lower, closed.Upper
	return nil
}

func (n *Node) apply(e Edit) error {
	hasLower, hasUpper := !math.IsInf(n.Lower, 0), !math.IsInf(n.Upper, 0)
	figure := 0.0
	if hasLower {
		figure += n.Lower
	}
	if hasUpper {
		figure += n.Upper
	}
	switch {
	case e.Field == MinSupply:
		n.Lower = e.on(n.Lower)
	case e.Field == MaxSupply:
		n.Upper = e.on(n.Upper)
	case e.Field == Surplus && figure <= 0, e.Field == Deficit && figure >= 0:
	case e.Times:
		if hasLower {
			n.Lower *= e.Value
		}
		if hasUpper {
			n.Upper *= e.Value
		}
		if hasLower && hasUpper && e.Value < 0 {
			n.Lower, n.Upper = n.Upper, n.Lower
		}
	case n.Lower == n.Upper, !hasLower && !hasUpper:
		n.Lower, n.Upper = e.Value, e.Value
	case hasLower != hasUpper && (figure != 0 || e.Field == Figure):
		if hasLower {
			n.Lower = e.Value
		} else {
			n.Upper = e.Value
		}
	case n.Lower == 0 && hasUpper && e.Value >= 0:
		n.Upper = e.Value
	case n.Upper == 0 && hasLower && e.Value <= 0:
		n.Lower = e.Value
	default:
		return fmt.Errorf(`its supply is anything from %.12g to %.12g, so one figure could mean either end: `+
			`write "exactly", "at most" or "at least" before it, or use the columns min_supply and max_supply`, n.Lower, n.Upper)
	}
	return nil
}

func finite(name string, x float64) error {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return fmt.Errorf("the %s is %v, and must be finite", name, x)
	}
	return nil
}

// isRange reports whether a real number lies between the two. It is false for NaN.
func isRange(lower, upper float64) bool {
	return lower <= upper && lower <= math.MaxFloat64 && upper >= -math.MaxFloat64
}

// Network returns the scenario as a network of its own, which shares with the model what it does not change.
func (o *Overlay) Network() *network.Network {
	net := *o.base
	if len(o.Nodes) > 0 {
		net.SupplyLower, net.SupplyUpper = slices.Clone(net.SupplyLower), slices.Clone(net.SupplyUpper)
	}
	for _, n := range o.Nodes {
		net.SupplyLower[n.Index], net.SupplyUpper[n.Index] = n.Lower, n.Upper
	}
	column := func(shared []float64, usual float64, get func(Arc) float64) []float64 {
		if !slices.ContainsFunc(o.Arcs, func(a Arc) bool { return get(a) != get(o.BaseArc(a.Index)) }) {
			return shared
		}
		own := slices.Repeat([]float64{usual}, len(o.base.Cost))
		copy(own, shared)
		for _, a := range o.Arcs {
			own[a.Index] = get(a)
		}
		return own
	}
	net.Cost = column(net.Cost, 0, func(a Arc) float64 { return a.Cost })
	net.Lower = column(net.Lower, 0, func(a Arc) float64 { return a.Lower })
	net.Upper = column(net.Upper, math.Inf(1), func(a Arc) float64 { return a.Upper })
	net.Gain = column(net.Gain, 1, func(a Arc) float64 { return a.Gain })
	net.Take = column(net.Take, 1, func(a Arc) float64 { return a.Take })
	return &net
}
