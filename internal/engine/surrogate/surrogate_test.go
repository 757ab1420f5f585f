package surrogate

import (
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

func TestOnlyArcsThatKeepTheirFlowCallForTolls(t *testing.T) {
	for gain, want := range map[float64]bool{1: true, 0.98: false} {
		net := &network.Network{}
		from := net.AddNode("", 0)
		net.AddArc(network.NewArc(network.Outside, from, -1).WithBounds(0, 5))
		for range 20 {
			to := net.AddNode("", 0)
			net.AddArc(network.NewArc(from, to, 0).WithGain(gain))
			from = to
		}
		if got := Of(net) != nil; got != want {
			t.Errorf("with a gain of %v, a surrogate: %v, want %v", gain, got, want)
		}
	}
}
