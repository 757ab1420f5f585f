package relax

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// noViolation returns the violation that is not worth listing, given the size of the flows that it is computed from.
func noViolation(size float64) float64 {
	return max(min(tolerance.Violation*size, tolerance.MostViolation), tolerance.Near(tolerance.SettlingLastDigits, size))
}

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
	sent, sums := make([]value, net.NumNodes()), make([]tolerance.Sum, net.NumNodes())
	for j, x := range flow {
		if x != 0 {
			entries(net, j, func(v network.Node, multiplier float64) {
				sums[v].AddProduct(multiplier, x)
				sent[v] = value{sums[v].Value(), max(sent[v].size, math.Abs(multiplier*x))}
			})
		}
	}
	return sent
}

// newFace returns net with the bounds within which a flow has the least violation. y and flow are an optimum of the
// elastic network.
func newFace(net *network.Network, y, flow []float64) *network.Network {
	dual := func(v network.Node) float64 {
		if math.Abs(y[v]) < tolerance.Blur {
			return 0
		}
		return y[v]
	}
	face := *net
	face.Lower, face.Upper = make([]float64, len(flow)), make([]float64, len(flow))
	for j, x := range flow {
		var pull value
		entries(net, j, func(v network.Node, multiplier float64) { pull.add(multiplier * dual(v)) })
		bounds := boundsOf(net, j)
		if !net.Arc(j).Forbidden() {
			bounds = pin(bounds, pull, value{x, math.Abs(x)})
		}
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
	noise, slack := tolerance.Pull*pull.size, max(tolerance.Shortfall, tolerance.Near(tolerance.NodeShortfall, x.size))
	shortfall := noise + tolerance.FullPull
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
