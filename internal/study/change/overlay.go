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
	// Routes is set for a model of points whose own routes will not do, as when a point gains a supply that had none.
	Routes *network.Routes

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

// Differ also tells 0 from −0, which is the mark of a forbidden arc.
func Differ(a, b float64) bool { return math.Float64bits(a) != math.Float64bits(b) }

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
	o.Arcs, o.Nodes, o.Routes = o.Arcs[:0], o.Nodes[:0], nil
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
	return o.reroute()
}

func (o *Overlay) reroute() (err error) {
	routes, ofPoints := o.base.Store.(*network.Routes)
	if !ofPoints {
		return nil
	}
	if nodes := &o.Network().Nodes; routes.Fit(nodes) != nil {
		o.Routes, err = network.NewRoutes(nodes, routes.Points)
	}
	if point, ok := errors.AsType[*network.PointError](err); ok && o.HasNode(point.Node) {
		return &Fault{Edit: int(o.Nodes[o.nodePlace[point.Node]-1].bounded), OfNode: true, Index: int(point.Node), Err: point.Err}
	}
	return err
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
	if e.Field == Lower || e.Field == Upper || math.IsInf(e.Value, 0) || math.IsNaN(a.Upper) {
		a.bounded = int32(place)
	}
	return a.apply(e)
}

func (o *Overlay) touchArc(j int32) *Arc {
	if o.arcPlace == nil {
		o.arcPlace = make([]int32, len(o.base.Cost))
	}
	if o.arcPlace[j] == 0 {
		a := o.BaseArc(j)
		if (network.Arc{Cost: a.Cost, Lower: a.Lower, Upper: a.Upper}).Forbidden() {
			a.Cost, a.Upper = math.Inf(1), math.NaN() // as the file had it, but for the capacity, which is lost
		}
		o.Arcs = append(o.Arcs, a)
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

// Network returns the scenario as a network of its own, which shares with the model what it does not change.
func (o *Overlay) Network() *network.Network {
	net := *o.base
	if o.Routes != nil {
		net.Store = o.Routes
	}
	if len(o.Nodes) > 0 {
		net.SupplyLower, net.SupplyUpper = slices.Clone(net.SupplyLower), slices.Clone(net.SupplyUpper)
	}
	for _, n := range o.Nodes {
		net.SupplyLower[n.Index], net.SupplyUpper[n.Index] = n.Lower, n.Upper
	}
	column := func(shared []float64, usual float64, get func(Arc) float64) []float64 {
		if !slices.ContainsFunc(o.Arcs, func(a Arc) bool { return Differ(get(a), get(o.BaseArc(a.Index))) }) {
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
