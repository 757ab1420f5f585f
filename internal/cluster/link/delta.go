package link

import (
	"errors"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/protocol"
)

// ErrGap means that a delta's base is not the epoch that its receiver has.
var ErrGap = errors.New("an epoch is missing")

var errPrices = errors.New("the prices do not fit the job")

// Delta returns the message that turns base into next. With no base, or when nearly every dual has changed, it
// holds all of next. The quotas and segments are left to the caller.
func Delta(base, next *sweep.Prices) protocol.Prices {
	full := protocol.Prices{
		Epoch: next.Epoch, Weight: next.Weight, Limit: next.Limit, Margin: next.Margin, Duals: next.Dual[1:], Toggled: next.Saturated,
	}
	if base == nil {
		return full
	}
	delta := full
	delta.Base, delta.Duals, delta.Toggled = base.Epoch, nil, toggle(base.Saturated, next.Saturated)
	for v, dual := range next.Dual[1:] {
		if math.Float64bits(dual) != math.Float64bits(base.Dual[v+1]) {
			delta.Changed, delta.Duals = append(delta.Changed, v), append(delta.Duals, dual)
		}
	}
	if 9*len(delta.Duals)+2*len(delta.Toggled) > 8*len(full.Duals)+2*len(full.Toggled) {
		return full
	}
	return delta
}

// Apply returns the prices that a message makes of base, which may be nil, in a network of so many nodes.
func Apply(base *sweep.Prices, m *protocol.Prices, nodes int) (*sweep.Prices, error) {
	perNode := max(m.PerTail, m.PerHead)
	if perNode < 1 || perNode > int64(sweep.MostPerNode(nodes)) || !(m.Limit <= 0 && m.Margin >= 0) {
		return nil, errPrices
	}
	next := &sweep.Prices{Epoch: m.Epoch, Weight: m.Weight, Limit: m.Limit, Margin: m.Margin, PerNode: int(perNode)}
	if m.Base == 0 {
		if len(m.Duals) != nodes {
			return nil, errPrices
		}
		next.Dual, next.Saturated = append(make([]float64, 1, nodes+1), m.Duals...), m.Toggled
		return next, nil
	}
	if base == nil || base.Epoch != m.Base {
		return nil, ErrGap
	}
	if len(m.Duals) != len(m.Changed) || (len(m.Changed) > 0 && m.Changed[len(m.Changed)-1] >= nodes) {
		return nil, errPrices
	}
	next.Dual, next.Saturated = slices.Clone(base.Dual), toggle(base.Saturated, m.Toggled)
	for i, v := range m.Changed {
		next.Dual[v+1] = m.Duals[i]
	}
	return next, nil
}

// toggle returns in order the entries that are in just one of two ascending lists.
func toggle(a, b []int) []int {
	var out []int
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			out, a = append(out, a[0]), a[1:]
		case b[0] < a[0]:
			out, b = append(out, b[0]), b[1:]
		default:
			a, b = a[1:], b[1:]
		}
	}
	return append(append(out, a...), b...)
}
