package simplex

import (
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

// A first penalty above most costs would make one big step of the gradual ones.
func TestFirstPenaltyFollowsTheCheapArcs(t *testing.T) {
	for name, c := range map[string]struct {
		costs []float64
		want  float64
	}{
		"even costs":            {[]float64{20, 40, 60, 80}, 4},
		"a third are shortages": {[]float64{1, 1, 2, 2, 500, 500}, 1},
		"costs next to nothing": {[]float64{1e-9, 1e-9, 1e-7, 1e-5, 1e-3, 0.1, 1, 1}, 1e-6},
		"no costs":              {[]float64{0}, 0.05},
	} {
		net := &network.Network{}
		from, to := net.AddNode("", 1), net.AddNode("", -1)
		for range 4 {
			for _, cost := range c.costs {
				net.AddArc(network.NewArc(from, to, cost))
			}
		}
		s := New(net, Config{}, Start{})
		if got := s.Penalty(); got < c.want || got > 1.01*c.want {
			t.Errorf("%s: the first penalty is %g, want about %g", name, got, c.want)
		}
		s.Close()
	}
}
