package simplex

import (
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// gone stands for a node that the network no longer has.
const gone network.Node = -2

// Match returns the entries of a basis that was found on an earlier version of net, in terms of net.
// Nodes are recognised by name and arcs by their ends; what is no longer there is left out.
// Arcs that are in a store keep their indices, for its pool to find them again.
func Match(net *network.Network, old *network.Basis) []network.BasisEntry {
	rename := renamer(net, old)
	entries, inPlace := make([]network.BasisEntry, 0, len(old.Entries)), true
	for _, e := range old.Entries {
		e.Tail, e.Head = rename(e.Tail), rename(e.Head)
		if e.Arc == network.Slack {
			if e.Tail >= 0 {
				entries = append(entries, e)
			}
		} else if e.Arc >= 0 && (e.Arc <= network.MaxSize || net.Store != nil) && e.Tail != gone && e.Head != gone {
			entries = append(entries, e)
			inPlace = inPlace && e.Arc < net.NumArcs() && net.Tail[e.Arc] == e.Tail && net.Head[e.Arc] == e.Head
		}
	}
	if inPlace || net.Store != nil {
		return entries
	}
	return findArcs(net, entries)
}

// renamer returns the function that takes the old basis's nodes to those of net.
func renamer(net *network.Network, old *network.Basis) func(network.Node) network.Node {
	if slices.Equal(net.NodeNames, old.NodeNames) {
		return func(v network.Node) network.Node {
			if v < network.Outside || int(v) >= net.NumNodes() {
				return gone
			}
			return v
		}
	}
	byName := make(map[string]network.Node, net.NumNodes())
	for v := range network.Node(net.NumNodes()) {
		byName[net.NodeName(v)] = v
	}
	names := network.Nodes{NodeNames: old.NodeNames}
	return func(v network.Node) network.Node {
		if v == network.Outside {
			return v
		}
		if v >= 0 && (old.NodeNames == nil || int(v) < len(old.NodeNames)) {
			if now, ok := byName[names.NodeName(v)]; ok {
				return now
			}
		}
		return gone
	}
}

// findArcs gives each entry an arc with its ends. Of several, it takes the one nearest to where the entry would
// be if it had moved as far as the entry before it, which keeps parallel arcs in their order.
func findArcs(net *network.Network, entries []network.BasisEntry) []network.BasisEntry {
	type ends struct{ tail, head network.Node }
	parallel := make(map[ends][]int, len(entries))
	for _, e := range entries {
		if e.Arc != network.Slack {
			parallel[ends{e.Tail, e.Head}] = nil
		}
	}
	for j, tail := range net.Tail {
		if arcs, ok := parallel[ends{tail, net.Head[j]}]; ok {
			parallel[ends{tail, net.Head[j]}] = append(arcs, j)
		}
	}
	found, moved := entries[:0], 0
	for _, e := range entries {
		if e.Arc != network.Slack {
			arcs := parallel[ends{e.Tail, e.Head}]
			if len(arcs) == 0 {
				continue
			}
			want := e.Arc + moved
			k, _ := slices.BinarySearch(arcs, want)
			if k == len(arcs) || (k > 0 && want-arcs[k-1] < arcs[k]-want) {
				k--
			}
			moved, e.Arc = arcs[k]-e.Arc, arcs[k]
			parallel[ends{e.Tail, e.Head}] = arcs[k+1:]
		}
		found = append(found, e)
	}
	return found
}
