package generate

import (
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

// Magen is a bipartite transportation problem with gains, whose optimum has a chosen number of quasi-trees.
type Magen struct {
	Sources, Sinks, Arcs int
	// QuasiTrees is how many sources have more than their arcs can carry. Each keeps its disposal loop in every basis,
	// and so roots a quasi-tree. The others must ship all they have, which may add a few quasi-trees with cycles.
	QuasiTrees int
	Cost       Range[int]
	// Capacity is what an arc can carry beyond its planted flow. A sink demands about 55.
	Capacity Range[int]
	Gain     Range[float64]
}

// Generate implements Generator. The planted flow zigzags between sources and sinks through every node, strictly
// inside its bounds, so the rounding of a demand cannot make the problem infeasible.
func (m Magen) Generate(seed uint64) (*Problem, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	rng := newRand(seed, nodeStream)
	plan := sparse{supply: make([]float64, m.Sources+m.Sinks), tails: m.Sources, firstHead: m.Sources, draw: m.drawArc}
	sinks := rng.Perm(m.Sinks)
	for source := range m.Sources {
		for k := source * m.Sinks / m.Sources; k <= (source+1)*m.Sinks/m.Sources; k++ {
			arc, flow := m.drawArc(rng, source, m.Sources+sinks[k%m.Sinks]), drawWhole(rng, Range[int]{5, 50})
			arc.Upper += flow
			plan.skeleton = append(plan.skeleton, arc)
			plan.supply[source] += flow
			plan.supply[arc.Head] -= float64(flow * arc.Gain)
		}
	}
	for sink := m.Sources; sink < len(plan.supply); sink++ {
		plan.supply[sink] = math.Round(1e9*plan.supply[sink]) / 1e9 // short in a file, and exact on paper
	}
	mostArcsPerSource := m.Arcs/m.Sources + 3
	for _, source := range rng.Perm(m.Sources)[:m.QuasiTrees] {
		plan.supply[source] += float64(mostArcsPerSource) * float64(m.Capacity.Max)
		plan.skeleton = append(plan.skeleton, disposal(source))
	}
	return plan.problem(seed, m.Arcs)
}

func (m Magen) check() error {
	return firstError(
		checkCount("sources", m.Sources, 1, maxNodes/2),
		checkCount("sinks", m.Sinks, 1, maxNodes/2),
		checkCount("arcs", m.Arcs, 1, network.MaxSize-m.Sources-m.Sinks),
		checkCount("quasi-trees", m.QuasiTrees, 1, m.Sources),
		m.Cost.check("cost", -maxNumber, maxNumber),
		m.Capacity.check("capacity", 1, 1_000_000),
		m.Gain.check("gain", 0.001, 1000),
	)
}

func (m Magen) drawArc(rng *rand.Rand, tail, head int) network.Arc {
	arc := network.NewArc(network.Node(tail), network.Node(head), drawWhole(rng, m.Cost))
	return arc.WithGain(drawGain(rng, m.Gain)).WithBounds(0, drawWhole(rng, m.Capacity))
}
