package surrogate

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// Gains are measured here by their binary logarithms.
const (
	// unitChange is the size from which a gain is plainly a change of unit.
	unitChange = 2
	// mixedUnits is the share of such arcs from which a network is taken to mix units.
	mixedUnits = 0.002
	// mended is the share of those that a common unit may leave, at most.
	mended = 1.0 / 3
	// widest bounds a row's scale.
	widest = 128
)

// losses are the sizes up to which a gain is taken for a loss or a fee within one unit, in the order of trial.
// Counting losses as changes of unit would let the unit drift along a chain of periods. But between many
// currencies there is a rate of every size.
var losses = [...]float64{0.4, 0.03}

// commonUnit returns what a unit at each node is worth, as a power of two, such that few gains stay far from 1.
// It returns nil if few are so already, or if no such worths are found.
func commonUnit(net *network.Network) []float64 {
	if net.Take == nil && net.Gain == nil {
		return nil
	}
	before := unitChanges(net, nil)
	if before <= mixedUnits {
		return nil
	}
	var best []float64
	allowed := mended * before
	for _, loss := range losses {
		logs := logWorths(net, loss)
		if after := unitChanges(net, logs); after < allowed {
			best, allowed = logs, mended*after
		}
	}
	for v, log := range best {
		best[v] = math.Ldexp(1, int(min(max(math.Round(log), -widest), widest)))
	}
	return best
}

// gainOf returns the size of what arc j delivers per unit that it takes, and false if it joins no two rows.
func gainOf(net *network.Network, j int) (float64, bool) {
	var a network.Arc
	basis.ReadArc(&net.Arcs, j, &a)
	gain := math.Abs(a.Gain / a.Take)
	if a.Tail == a.Head || a.Tail == network.Outside || a.Head == network.Outside || !(gain > 0 && gain <= math.MaxFloat64) {
		return 1, false
	}
	return gain, true
}

// unitChanges estimates the share of the arcs that change unit, with the rows scaled by logs unless that is nil.
func unitChanges(net *network.Network, logs []float64) float64 {
	const sample = 4096
	m, count := net.NumArcs(), 0
	for j := range basis.Sample(m, sample) {
		gain, joins := gainOf(net, j)
		log := math.Log2(gain)
		if joins && logs != nil {
			log += logs[net.Head[j]] - logs[net.Tail[j]]
		}
		if math.Abs(log) >= unitChange {
			count++
		}
	}
	return float64(count) / float64(max(1, min(m, sample)))
}

// logWorths makes the gains of a spanning forest 1. The forest prefers arcs that stay within one unit.
// Each of its trees has a mean of 0.
func logWorths(net *network.Network, loss float64) []float64 {
	n := net.NumNodes()
	f := forest{parent: make([]int32, n), size: make([]int32, n), above: make([]float64, n)}
	for v := range f.parent {
		f.parent[v], f.size[v] = int32(v), 1
	}
	least, most := math.Exp2(-loss), math.Exp2(loss)
	for j, tail := range net.Tail {
		if gain, joins := gainOf(net, j); joins && least <= gain && gain <= most {
			f.join(tail, net.Head[j], 0)
		}
	}
	for j, tail := range net.Tail {
		if gain, joins := gainOf(net, j); joins && !f.joined(tail, net.Head[j]) { // most are, and so need no logarithm
			f.join(tail, net.Head[j], math.Log2(gain))
		}
	}
	logs, sums := make([]float64, n), make([]float64, n)
	for v := range logs {
		root, log := f.find(int32(v))
		logs[v], sums[root] = log, sums[root]+log
	}
	for v := range logs {
		root, _ := f.find(int32(v))
		logs[v] -= sums[root] / float64(f.size[root])
	}
	return logs
}

// forest is a union-find structure in which each node knows how far its value lies above its parent's.
type forest struct {
	parent, size []int32
	above        []float64
}

func (f *forest) find(v int32) (root int32, above float64) {
	for ; f.parent[v] != v; v = f.parent[v] {
		above += f.above[v]
	}
	return v, above
}

func (f *forest) joined(u, v int32) bool {
	u, _ = f.find(u)
	v, _ = f.find(v)
	return u == v
}

// join puts u that far above v, unless they are joined already.
func (f *forest) join(u, v int32, above float64) {
	u, aboveU := f.find(u)
	v, aboveV := f.find(v)
	if u == v {
		return
	}
	if above += aboveV - aboveU; f.size[u] > f.size[v] {
		u, v, above = v, u, -above
	}
	f.parent[u], f.above[u] = v, above
	f.size[v] += f.size[u]
}
