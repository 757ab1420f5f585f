package basis

import "github.com/gainflow/gainflow/pkg/network"

// ReadArc sets a, but for its name, to arc j. It is Arcs.Arc for loops over millions, where copying the result counts.
func ReadArc(arcs *network.Arcs, j int, a *network.Arc) {
	a.Tail, a.Head, a.Cost = arcs.Tail[j], arcs.Head[j], arcs.Cost[j]
	a.Take, a.Gain, a.Lower, a.Upper = 1, 1, 0, infinity
	if arcs.Take != nil {
		a.Take = arcs.Take[j]
	}
	if arcs.Gain != nil {
		a.Gain = arcs.Gain[j]
	}
	if arcs.Lower != nil {
		a.Lower = arcs.Lower[j]
	}
	if arcs.Upper != nil {
		a.Upper = arcs.Upper[j]
	}
}

// SlackArc returns the arc that makes an equality of a ranged row: it brings the node its supply.
func SlackArc(nodes *network.Nodes, v network.Node) network.Arc {
	return network.NewArc(network.Outside, v, 0).WithBounds(nodes.SupplyLower[v], nodes.SupplyUpper[v])
}

// Normalise puts the arc in normal form, and returns its scale: the normal flow per unit of the arc's own.
// Head is Outside unless the column has two entries, and Tail too if it has none.
func Normalise(a *network.Arc) (scale float64) {
	if a.Tail == a.Head {
		a.Take, a.Head = a.Take-a.Gain, network.Outside
	}
	if a.Gain == 0 {
		a.Head = network.Outside
	}
	if a.Take == 0 || a.Tail == network.Outside {
		a.Tail, a.Take, a.Head = a.Head, -a.Gain, network.Outside
	}
	if scale = a.Take; a.Tail == network.Outside {
		scale = 1
	}
	if scale != 1 {
		a.Gain, a.Cost, a.Lower, a.Upper = a.Gain/scale, a.Cost/scale, a.Lower*scale, a.Upper*scale
	}
	if scale < 0 {
		a.Lower, a.Upper = a.Upper, a.Lower
	}
	if a.Head == network.Outside {
		a.Gain = 1
	}
	a.Take = 1
	return scale
}
