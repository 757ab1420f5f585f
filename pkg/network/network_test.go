package network_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

func TestUsualColumnsTakeNoRoom(t *testing.T) {
	var arcs network.Arcs
	plain, lossy := network.NewArc(0, 1, 3), network.NewArc(1, 0, 4).WithGain(0.5)
	for _, arc := range []network.Arc{plain, lossy, plain} {
		if got := arcs.Arc(arcs.AddArc(arc)); got != arc {
			t.Errorf("got %+v, want %+v", got, arc)
		}
	}
	if arcs.Arc(0) != plain || arcs.Take != nil || arcs.Lower != nil || arcs.Upper != nil || arcs.ArcNames != nil {
		t.Errorf("the columns are %+v", arcs)
	}
}

func TestNamedNodeJoinsNumberedOnes(t *testing.T) {
	nodes := network.Nodes{SupplyLower: []float64{0, 0}, SupplyUpper: []float64{0, 0}}
	if v := nodes.AddNode("sea", 1); nodes.NodeName(v) != "sea" || nodes.NodeName(1) != "2" {
		t.Errorf("the names are %q", nodes.NodeNames)
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	arc := network.NewArc(0, network.Outside, 1)
	for want, spoil := range map[string]func(*network.Network){
		"arc 2: there is no node with index 1": func(n *network.Network) { n.AddArc(network.NewArc(0, 1, 0)) },
		"arc 2: the gain is NaN":               func(n *network.Network) { n.AddArc(arc.WithGain(math.NaN())) },
		"arc 1: the cost is +Inf":              func(n *network.Network) { n.Cost[0] = math.Inf(1) },
		"arc 2: no flow lies between":          func(n *network.Network) { n.AddArc(arc.WithBounds(2, 1)) },
		`node "sea": no supply lies between`:   func(n *network.Network) { n.AddNode("sea", math.Inf(1)) },
		"the arc columns differ in length":     func(n *network.Network) { n.Upper = []float64{} },
	} {
		net := &network.Network{}
		net.AddNode("lake", 1)
		if net.AddArc(arc); net.Validate() != nil {
			t.Fatal(net.Validate())
		}
		spoil(net)
		if err := net.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
