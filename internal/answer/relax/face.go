package relax

import (
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// dualRounding is the error in a sum of the elastic network's duals, relative to its terms.
	dualRounding = 1e-12
	// dualNoise is what cancellation can leave of a dual that should be 0, where a violation costs 1.
	dualNoise = 1e-14
	// costRounding is how far short of 1 a pull may be, and the simplex still find a violation worth it.
	costRounding = 1e-10
	// flowRounding is the violation, relative to the flows it is computed from, that is not worth listing.
	flowRounding = 1e-13
	// atBound is how far from a bound, relative to the flows there or to 1, the proof's check lets a flow be.
	atBound = 1e-7
)

// value is a sum, with the size of its largest term.
type value struct{ total, size float64 }

func (v *value) add(x float64) { v.total, v.size = v.total+x, max(v.size, math.Abs(x)) }

type interval struct{ lower, upper float64 }

func (i interval) nearest(x float64) float64 { return min(max(x, i.lower), i.upper) }

func boundsOf(net *network.Network, j int) interval {
	arc := net.Arc(j)
	return interval{arc.Lower, arc.Upper}
}

func supplyOf(net *network.Network, v int) interval {
	return interval{net.SupplyLower[v], net.SupplyUpper[v]}
}

// entries calls visit on each entry of arc j's column.
func entries(net *network.Network, j int, visit func(v network.Node, multiplier float64)) {
	arc := net.Arc(j)
	if arc.Tail == arc.Head {
		arc.Take, arc.Head = arc.Take-arc.Gain, network.Outside
	}
	if arc.Tail != network.Outside {
		visit(arc.Tail, arc.Take)
	}
	if arc.Head != network.Outside {
		visit(arc.Head, -arc.Gain)
	}
}

// balances returns what each node sends less what it receives.
func balances(net *network.Network, flow []float64) []value {
	sent := make([]value, net.NumNodes())
	for j, x := range flow {
		if x != 0 {
			entries(net, j, func(v network.Node, multiplier float64) { sent[v].add(multiplier * x) })
		}
	}
	return sent
}

// newFace returns net with the bounds within which a flow has the least violation. y and flow are an optimum of the
// elastic network.
func newFace(net *network.Network, y, flow []float64) *network.Network {
	dual := func(v network.Node) float64 {
		if math.Abs(y[v]) < dualNoise {
			return 0
		}
		return y[v]
	}
	face := *net
	face.Lower, face.Upper = make([]float64, len(flow)), make([]float64, len(flow))
	for j, x := range flow {
		var pull value
		entries(net, j, func(v network.Node, multiplier float64) { pull.add(multiplier * dual(v)) })
		bounds := pin(boundsOf(net, j), pull, value{x, math.Abs(x)})
		face.Lower[j], face.Upper[j] = bounds.lower, bounds.upper
	}
	face.SupplyLower, face.SupplyUpper = make([]float64, len(y)), make([]float64, len(y))
	for v, sent := range balances(net, flow) {
		bounds := pin(supplyOf(net, v), value{-dual(network.Node(v)), math.Abs(y[v])}, sent)
		face.SupplyLower[v], face.SupplyUpper[v] = bounds.lower, bounds.upper
	}
	return &face
}

// pin returns where x may go at no more violation in all. pull is the violation that one more unit of x spares
// elsewhere: any pull holds x at a bound, and a pull of 1 pays for going past it. A pull that x does not follow is an
// error in the duals, small enough to pass their check, and is ignored.
func pin(bounds interval, pull, x value) interval {
	noise, shortfall, slack := dualRounding*pull.size, dualRounding*pull.size+costRounding, atBound*max(1, x.size)
	switch {
	case pull.total > noise && x.total >= bounds.upper-slack:
		if pull.total >= 1-shortfall {
			return interval{bounds.upper, math.Inf(1)}
		}
		return interval{bounds.upper, bounds.upper}
	case pull.total < -noise && x.total <= bounds.lower+slack:
		if pull.total <= shortfall-1 {
			return interval{math.Inf(-1), bounds.lower}
		}
		return interval{bounds.lower, bounds.lower}
	}
	return bounds
}
