// Package network holds a generalized network and the solution of one.
//
// The problem is to minimise or maximise
//
//	Σ cost·x + offset,   lower ≤ x ≤ upper,
//
// subject to one row per node:
//
//	supply lower ≤ Σ take·x (arcs out) − Σ gain·x (arcs in) ≤ supply upper.
//
// Take and gain may have any sign and size, so every linear program with at most two nonzeros per column fits.
package network

import "strconv"

// Node is a node's index, counted from 0.
type Node = int32

// Outside is the end of an arc that has no row: flow comes from it and goes to it freely.
const Outside Node = -1

// Network is a generalized network. The zero value is an empty one, ready for AddNode and AddArc.
// Large models may fill the columns directly.
type Network struct {
	Nodes
	Arcs
	Offset   float64
	Maximize bool
	// Store, if set, has the arcs, and Arcs is empty. Solutions of such a network may be sparse.
	Store Store
}

// Nodes holds the rows, one entry per node in each column.
type Nodes struct {
	// SupplyLower and SupplyUpper bound what a node sends less what it receives.
	// They are equal on an ordinary node, and may be infinite.
	SupplyLower, SupplyUpper []float64
	// NodeNames is nil when the nodes are named 1…N.
	NodeNames []string
}

// NumNodes returns the number of nodes.
func (n *Nodes) NumNodes() int { return len(n.SupplyLower) }

// AddNode adds a node that sends exactly supply more than it receives. A demand is a negative supply.
func (n *Nodes) AddNode(name string, supply float64) Node {
	return n.AddRangedNode(name, supply, supply)
}

// AddRangedNode adds a node whose supply may be anything from lower to upper.
func (n *Nodes) AddRangedNode(name string, lower, upper float64) Node {
	for v := len(n.NodeNames); v < n.NumNodes(); v++ {
		n.NodeNames = append(n.NodeNames, strconv.Itoa(v+1))
	}
	n.NodeNames = append(n.NodeNames, name)
	n.SupplyLower = append(n.SupplyLower, lower)
	n.SupplyUpper = append(n.SupplyUpper, upper)
	return Node(n.NumNodes() - 1)
}

// NodeName returns the name of v, or "" for Outside.
func (n *Nodes) NodeName(v Node) string {
	switch {
	case v == Outside:
		return ""
	case n.NodeNames == nil:
		return strconv.Itoa(int(v) + 1)
	}
	return n.NodeNames[v]
}
