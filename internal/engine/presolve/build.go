package presolve

import (
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// build makes Net of what is left.
func (r *Reduction) build() {
	net, place := &network.Network{Offset: r.offset + r.given.Offset}, mem.Make[int32](len(r.nodes)+1)
	if place[0] = outside; r.given.Maximize {
		net.Offset = r.offset - r.given.Offset
	}
	kept := len(r.nodes) - len(r.hubs) - len(r.merges)
	r.keptNodes, net.SupplyLower = mem.Make[int32](kept)[:0], mem.Make[float64](kept)[:0]
	for v, n := range r.nodes {
		if !n.gone {
			place[v+1] = int32(len(r.keptNodes))
			r.keptNodes, net.SupplyLower = append(r.keptNodes, int32(v)), append(net.SupplyLower, n.supply)
		}
	}
	net.SupplyUpper = net.SupplyLower
	r.keptColumns = mem.Make[int32](len(r.columns) - len(r.merged))[:0]
	for j := range r.columns {
		if !r.columns[j].isMerged() {
			r.keptColumns = append(r.keptColumns, int32(j))
		}
	}
	m := len(r.keptColumns)
	net.Arcs = network.Arcs{
		Tail: mem.Make[int32](m), Head: mem.Make[int32](m), Cost: mem.Make[float64](m),
		Gain: mem.Make[float64](m), Lower: mem.Make[float64](m), Upper: mem.Make[float64](m),
	}
	for k, j := range r.keptColumns {
		c := &r.columns[j]
		net.Tail[k], net.Head[k] = place[c.end[0]+1], place[c.end[1]+1]
		net.Cost[k], net.Gain[k], net.Lower[k], net.Upper[k] = c.cost, c.gain, c.lower, c.upper
	}
	if kept > 0 && slices.ContainsFunc(net.Gain, func(gain float64) bool { return gain != 1 }) {
		closeEnds(&net.Arcs)
	}
	r.Net = net
}

// closeEnds makes a loop of each arc that leads outside, so that the simplex can price the arcs without a copy.
// It would cost a network without gains its faster pivots.
func closeEnds(arcs *network.Arcs) {
	for k, head := range arcs.Head {
		switch tail := arcs.Tail[k]; {
		case tail == outside:
			arcs.Tail[k], arcs.Head[k] = 0, 0
		case head == outside:
			arcs.Head[k], arcs.Gain[k] = tail, 0
		}
	}
}

// Fingerprint tells whether a basis of an earlier Net is one of this Net too. It is never 0.
func (r *Reduction) Fingerprint() uint64 {
	const prime = 1099511628211 // as in FNV
	hash := uint64(r.Net.NumNodes())
	for k, j := range r.keptColumns {
		hash = (hash*prime^uint64(j))*prime ^ uint64(uint32(r.Net.Tail[k]))<<32 ^ uint64(uint32(r.Net.Head[k]))
	}
	return hash | 1
}
