package generate

import (
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

// Netgen is a pure transshipment problem with whole numbers. The sources are the first nodes, and the sinks the last.
type Netgen struct {
	Nodes, Arcs    int
	Sources, Sinks int
	// Supply is the total of the sources.
	Supply int
	// Cost may reach below 0. With arcs that have no capacity, the problem may then be unbounded.
	Cost Range[int]
	// Capacitated is the percentage of arcs that have a capacity.
	Capacitated int
	// Capacity is exceeded on an arc whose planted flow needs more.
	Capacity Range[int]
}

// Gnetgen is a transshipment problem with gains. Its sources must ship all they have, so its optimum has few quasi-trees.
type Gnetgen struct {
	Netgen
	Gain Range[float64]
}

// Generate implements Generator.
func (g Netgen) Generate(seed uint64) (*Problem, error) {
	return Gnetgen{g, Range[float64]{1, 1}}.Generate(seed)
}

// Generate implements Generator. The planted flow runs along paths from sources to sinks, at the highest cost, so
// that it is far from optimal.
func (g Gnetgen) Generate(seed uint64) (*Problem, error) {
	if err := g.check(); err != nil {
		return nil, err
	}
	rng := newRand(seed, nodeStream)
	plan := sparse{supply: make([]float64, g.Nodes), tails: g.Nodes - g.Sinks, firstHead: g.Sources, draw: g.drawArc}
	paths, transit := max(g.Sources, g.Sinks), g.Nodes-g.Sources-g.Sinks
	order := rng.Perm(transit)
	for k, flow := range split(rng, g.Supply, paths) {
		g.plantPath(rng, &plan, k%g.Sources, order[k*transit/paths:(k+1)*transit/paths], plan.tails+k%g.Sinks, flow)
	}
	if g.Gain != (Range[float64]{1, 1}) {
		// Demands are rounded down to whole numbers, and each sink discards the fraction.
		for sink := plan.tails; sink < g.Nodes; sink++ {
			plan.supply[sink] = math.Ceil(plan.supply[sink]) + 0 // adding 0 turns -0 into 0
			plan.skeleton = append(plan.skeleton, disposal(sink).WithBounds(0, 1))
		}
	}
	return plan.problem(seed, g.Arcs)
}

func (g Gnetgen) check() error {
	return firstError(
		checkCount("nodes", g.Nodes, 2, maxNodes),
		checkCount("arcs", g.Arcs, 1, network.MaxSize-g.Nodes),
		checkCount("sources", g.Sources, 1, g.Nodes-1),
		checkCount("sinks", g.Sinks, 1, g.Nodes-g.Sources),
		checkCount("the supply", g.Supply, 0, maxNumber),
		checkCount("the capacitated percentage", g.Capacitated, 0, 100),
		g.Cost.check("cost", -maxNumber, maxNumber),
		g.Capacity.check("capacity", 0, maxNumber),
		g.Gain.check("gain", 0.001, 1000),
	)
}

// maxDrift is the factor by which a planted flow may grow or shrink on its way through the transit nodes.
const maxDrift = 2

// plantPath sends flow from source to sink through the transit nodes, which are counted from the first such node.
// It passes by a node whose arc would take the flow too far from its size, and leaves it to the random arcs.
func (g Gnetgen) plantPath(rng *rand.Rand, plan *sparse, source int, transit []int, sink int, flow float64) {
	plan.supply[source] += flow
	tail, drift := source, 1.0
	extend := func(arc network.Arc) {
		arc.Cost, arc.Upper = float64(g.Cost.Max), max(arc.Upper, math.Ceil(flow))
		plan.skeleton = append(plan.skeleton, arc)
		tail, flow, drift = int(arc.Head), float64(flow*arc.Gain), drift*arc.Gain
	}
	for _, v := range transit {
		if arc := g.drawArc(rng, tail, g.Sources+v); drift*arc.Gain <= maxDrift && drift*arc.Gain >= 1.0/maxDrift {
			extend(arc)
		}
	}
	extend(g.drawArc(rng, tail, sink))
	plan.supply[sink] -= flow
}

func (g Gnetgen) drawArc(rng *rand.Rand, tail, head int) network.Arc {
	arc := network.NewArc(network.Node(tail), network.Node(head), drawWhole(rng, g.Cost)).WithGain(drawGain(rng, g.Gain))
	if rng.IntN(100) < g.Capacitated {
		arc.Upper = drawWhole(rng, g.Capacity)
	}
	return arc
}
