// Package points reads nodes with coordinates, from a table or from numpy's .npz, and writes the latter.
package points

import (
	"errors"
	"fmt"
	"math"

	"github.com/gainflow/gainflow/pkg/format/internal/text"
	"github.com/gainflow/gainflow/pkg/network"
)

// Set is points as a file gives them.
type Set struct {
	network.Nodes
	network.Points
	// place says where the file has a node.
	place func(network.Node) string
}

// Network returns the network of the routes between the points. With atMost, an exact supply becomes a limit.
func (s *Set) Network(travel network.Travel, atMost bool, log *text.Log) (*network.Network, error) {
	named := make(map[string]bool, len(s.NodeNames))
	for v := range network.Node(s.NumNodes()) {
		if err := s.check(v, named); err != nil {
			return nil, fmt.Errorf("%s: %w", s.place(v), err)
		}
		if atMost && s.SupplyLower[v] == s.SupplyUpper[v] {
			s.SupplyLower[v] = min(s.SupplyLower[v], 0)
		}
	}
	net := &network.Network{Nodes: s.Nodes}
	s.Travel = travel
	err := net.Connect(s.Points)
	if bad, ok := errors.AsType[*network.PointError](err); ok {
		return nil, fmt.Errorf("%s: %w", s.place(bad.Node), bad.Err)
	}
	if err == nil && net.Store.Count() == 0 {
		log.Warnf("there are no routes, which need a point with a supply and one with a demand: a demand is a negative supply")
	}
	return net, err
}

func (s *Set) check(v network.Node, named map[string]bool) error {
	switch lower, upper := s.SupplyLower[v], s.SupplyUpper[v]; {
	case math.IsNaN(lower) || math.IsNaN(upper):
		return errors.New("the supply is not a number")
	case math.IsInf(lower, 1) || math.IsInf(upper, -1):
		return errors.New("an exact or least amount cannot be infinite")
	case lower > upper:
		return fmt.Errorf("the least supply, %v, is above the most, %v", lower, upper)
	case s.NodeNames == nil:
		return nil
	}
	name := s.NodeNames[v]
	switch {
	case name == "":
		return errors.New("the node has no name")
	case named[name]:
		return fmt.Errorf("the node %s is listed twice", text.Quote(name))
	}
	named[name] = true
	return nil
}
