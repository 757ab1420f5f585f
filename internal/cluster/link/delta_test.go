package link

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

func TestDeltasRebuildThePrices(t *testing.T) {
	const nodes = 200
	r := rand.New(rand.NewPCG(1, 2))
	var sent, got *sweep.Prices
	dual := make([]float64, nodes+1)
	for epoch := int64(1); epoch < 100; epoch++ {
		changes := r.IntN(3) * r.IntN(4*nodes)
		for range changes {
			dual[1+r.IntN(nodes)] = r.NormFloat64()
		}
		next := &sweep.Prices{Epoch: epoch, Dual: slices.Clone(dual), Saturated: slices.Sorted(slices.Values(r.Perm(20)[:r.IntN(20)]))}
		m := Delta(sent, next)
		if sent != nil && len(m.Duals) > changes {
			t.Fatalf("%d duals were sent for %d changes", len(m.Duals), changes)
		}
		m.PerTail = 1
		if _, err := Apply(nil, &m, nodes); errors.Is(err, ErrGap) != (m.Base > 0) {
			t.Fatalf("with no base: %v", err)
		}
		var err error
		if got, err = Apply(got, &m, nodes); err != nil || !slices.Equal(got.Dual, dual) || !slices.Equal(got.Saturated, next.Saturated) {
			t.Fatalf("epoch %d: got %+v, %v", epoch, got, err)
		}
		sent = next
	}
}

func TestPricesThatDoNotFitAreRefused(t *testing.T) {
	base := &sweep.Prices{Epoch: 1, Dual: make([]float64, 3)}
	for _, m := range []protocol.Prices{
		{PerTail: 1, Duals: protocol.Floats{1}},
		{PerTail: 1 << 40, Duals: protocol.Floats{1, 2}},
		{PerTail: 1, Duals: protocol.Floats{1, 2}, Limit: 1},
		{PerTail: 1, Base: 1, Duals: protocol.Floats{1}},
		{PerTail: 1, Base: 1, Duals: protocol.Floats{1}, Changed: protocol.Indices{2}},
	} {
		if _, err := Apply(base, &m, 2); err == nil {
			t.Errorf("%+v was accepted", m)
		}
	}
}
