package randnet

import (
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

// builder draws one network of a family.
type builder struct {
	*Family
	rng *rand.Rand
	net *network.Network
	// worth is what a unit is worth at each node. Gains in ratio to it multiply to 1 round any cycle.
	worth []float64
	// sent is each node's balance under the planted flow.
	sent []float64
}

func (b *builder) chance(p float64) bool { return b.rng.Float64() < p }

func (b *builder) addNode() network.Node {
	b.worth = append(b.worth, decimal(0.1, 3)(b.rng))
	b.sent = append(b.sent, 0)
	return network.Node(len(b.sent) - 1)
}

func (b *builder) addArcs() {
	nodes := b.MinNodes + b.rng.IntN(b.MaxNodes-b.MinNodes+1)
	for range nodes {
		b.addNode()
	}
	for range int(b.degree * float64(max(nodes, 1)) * (0.2 + 0.8*b.rng.Float64())) {
		tail, head := b.ends(nodes)
		flow := 0.0
		if b.chance(0.5) {
			flow = b.amount(b.rng)
		}
		for b.chance(b.chain) {
			link := b.addNode()
			flow *= b.addBundle(tail, link, flow).Gain // which leaves most links without a supply
			tail = link
		}
		b.addBundle(tail, head, flow)
	}
}

func (b *builder) ends(nodes int) (tail, head network.Node) {
	if nodes == 0 {
		return network.Outside, network.Outside
	}
	tail, head = b.rng.Int32N(int32(nodes)), b.rng.Int32N(int32(nodes))
	switch {
	case b.chance(b.loop):
		return tail, tail
	case b.chance(b.outside / 2):
		return tail, network.Outside
	case b.chance(b.outside / 2): //nolint:gocritic // a second draw, not the same test
		return network.Outside, head
	case b.band > 0:
		head = (tail + 1 + b.rng.Int32N(int32(b.band))) % int32(nodes)
		if b.chance(0.3) {
			return head, tail
		}
	}
	return tail, head
}

// addBundle adds an arc that carries flow, and perhaps idle ones beside it, most with the same multipliers.
func (b *builder) addBundle(tail, head network.Node, flow float64) network.Arc {
	arc := network.Arc{Tail: tail, Head: head, Take: b.take(b.rng), Gain: b.gain(b.rng)}
	if b.drift != nil && tail != network.Outside && head != network.Outside {
		arc.Gain = b.worth[tail] / b.worth[head] * b.drift(b.rng)
	}
	b.addArc(arc, flow)
	for twin := arc; b.chance(b.parallel); {
		if b.chance(0.2) {
			twin.Gain = b.gain(b.rng)
		}
		b.addArc(twin, 0)
	}
	return arc
}

// addArc draws a cost, and bounds that allow flow.
func (b *builder) addArc(arc network.Arc, flow float64) {
	arc.Cost = b.price(b.rng)
	if b.chance(0.3) {
		arc.Cost = -arc.Cost
	}
	arc.Upper = flow + b.amount(b.rng)
	if b.chance(b.uncapped) {
		arc.Upper = math.Inf(1)
	}
	switch {
	case b.chance(b.fixed):
		arc.Lower, arc.Upper = flow, flow
	case b.chance(b.free):
		arc.Lower = math.Inf(-1)
	case b.chance(b.lower):
		arc.Lower = flow - b.amount(b.rng)
	}
	b.net.AddArc(arc)
	if arc.Tail != network.Outside {
		b.sent[arc.Tail] += arc.Take * flow
	}
	if arc.Head != network.Outside {
		b.sent[arc.Head] -= arc.Gain * flow
	}
}

func (b *builder) setSupplies() {
	margin := func() float64 { return among(0, b.amount(b.rng), math.Inf(1))(b.rng) }
	for _, sent := range b.sent {
		lower, upper := sent, sent
		if b.chance(b.ranged) {
			lower, upper = sent-margin(), sent+margin()
		}
		b.net.SupplyLower = append(b.net.SupplyLower, lower)
		b.net.SupplyUpper = append(b.net.SupplyUpper, upper)
	}
}

// plantDuals changes the costs so that some duals, random or else zero, bound the objective.
func (b *builder) plantDuals(random bool) {
	dual := make([]float64, 1+len(b.sent)) // entry 0 is Outside's
	for v := range b.sent {
		if random {
			dual[1+v] = bounding(b.price(b.rng)-b.price(b.rng), b.net.SupplyLower[v], b.net.SupplyUpper[v])
		}
	}
	for j := range b.net.Cost {
		arc := b.net.Arc(j)
		b.net.Cost[j] = bounding(arc.Cost, arc.Lower, arc.Upper) + arc.Take*dual[1+arc.Tail] - arc.Gain*dual[1+arc.Head]
	}
}

// bounding returns slope, changed if need be so that slope·x has a least value between lower and upper.
func bounding(slope, lower, upper float64) float64 {
	switch noLower, noUpper := math.IsInf(lower, -1), math.IsInf(upper, 1); {
	case noLower && noUpper:
		return 0
	case noLower:
		return -math.Abs(slope)
	case noUpper:
		return math.Abs(slope)
	}
	return slope
}

func (b *builder) upsetSupplies() {
	for range min(len(b.sent), 1+b.rng.IntN(3+len(b.sent)/20)) {
		v, shift := b.rng.IntN(len(b.sent)), among(-16, -1, 1, 16)(b.rng)*b.amount(b.rng)
		b.net.SupplyLower[v] += shift
		b.net.SupplyUpper[v] += shift
	}
}

// maximize turns the objective round, which keeps its optimal flows, and gives it an offset.
func (b *builder) maximize() {
	b.net.Maximize, b.net.Offset = true, b.price(b.rng)
	for j := range b.net.Cost {
		b.net.Cost[j] = -b.net.Cost[j]
	}
}
