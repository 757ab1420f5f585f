package simplex

import (
	"math"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/shapes"
)

func TestWidePartsKeepTheAnswer(t *testing.T) {
	net := shapes.Named("power year").Network(0.3, 1)
	s := New(net, Config{Engine: MPGRNET, Threads: 1}, Start{})
	for s.Pivots() < int64(net.NumNodes()) {
		if _, err := s.Step(); err != nil {
			t.Fatal(err)
		}
	}
	e := s.mpgrnet
	if e.spent = (objective{}); !e.widen() {
		t.Fatalf("%d nodes have no wide parts", net.NumNodes())
	}
	before := s.Pivots()
	for e.wanted() {
		s.tend()
		e.run()
	}
	if len(e.wide[0].parts) >= len(e.narrow[0].parts) || s.Pivots() == before || e.wider != 0 {
		t.Errorf("%d wide parts made %d pivots, and are in round %d", len(e.wide[0].parts), s.Pivots()-before, e.wider)
	}
	plain := New(net, Config{}, Start{})
	for _, solve := range []*Simplex{s, plain} {
		solve.Ascend(func(float64) bool { return true })
	}
	wantStatus, want := outcome(t, plain)
	if status, got := outcome(t, s); status != wantStatus || math.Abs(got-want) > 1e-9*math.Abs(want) {
		t.Errorf("%s at %v, want %s at %v", status, got, wantStatus, want)
	}
}
