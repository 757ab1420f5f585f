package generate

import (
	"github.com/gainflow/gainflow/pkg/network"
)

// Mpgen is a multi-period problem: a Magen for each period, in the order of time. With no stores it is block
// diagonal, like those on which the paper's MPGRNET did best.
type Mpgen struct {
	// Magen gives the size of each period.
	Magen
	Periods int
	// Stores is how many of the sources can keep their goods until the next period.
	Stores int
}

// storeGain is what is left of a unit after a period in store.
const storeGain = 0.99

// Generate implements Generator. The planted flow leaves the stores empty.
func (m Mpgen) Generate(seed uint64) (*Problem, error) {
	if err := firstError(m.check(), checkCount("stores", m.Stores, 0, m.Sources)); err != nil {
		return nil, err
	}
	size := m.Sources + m.Sinks
	if err := checkCount("periods", m.Periods, 1, min(maxNodes/size, network.MaxSize/(m.Arcs+m.Stores+size))); err != nil {
		return nil, err
	}
	seeds, rng, supply := make([]uint64, m.Periods), newRand(seed, nodeStream), make([]float64, 0, m.Periods*size)
	for t := range seeds {
		seeds[t] = rng.Uint64()
		period, err := m.Magen.Generate(seeds[t])
		if err != nil {
			return nil, err
		}
		supply = append(supply, period.Nodes.SupplyLower...)
	}
	return newProblem(supply, m.Periods*m.Arcs+(m.Periods-1)*m.Stores, func(yield func(network.Arc) bool) {
		for t, seed := range seeds {
			period, _ := m.Magen.Generate(seed) // it was made without an error above
			first, stored := network.Node(t*size), network.Node(0)
			for arc := range period.arcs {
				if arc.Tail == stored && int(stored) < m.Stores && t+1 < m.Periods {
					store := network.NewArc(first+stored, first+stored+network.Node(size), float64(m.Cost.Min))
					if stored++; !yield(store.WithGain(storeGain).WithBounds(0, float64(m.Capacity.Max))) {
						return
					}
				}
				if arc.Tail, arc.Head = first+arc.Tail, first+arc.Head; !yield(arc) {
					return
				}
			}
		}
	}), nil
}
