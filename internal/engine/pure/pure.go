// Package pure finds a starting basis for a network without gains, by the methods that beat the simplex where
// paths are long: successive shortest paths, and cost scaling.
//
// Both keep a flow that respects the bounds but not the balances, with duals under which no arc with room has a
// reduced cost below −ε, and move the surpluses to the shortfalls. The answer is never read off them: rounding
// or a poor guess costs the simplex pivots, not correctness.
package pure

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// sampled is how many arcs or nodes are looked at to tell what kind of network it is.
	sampled = 512
	// firstEpsilon is the first ε, relative to a typical cost. From a flow that is as rough as that, the simplex
	// mostly finishes sooner than scaling would.
	firstEpsilon = 0.25
	// refinement divides ε from one basis to the next, and refinements is how often.
	refinement, refinements = 16, 3
	// watchEvery is how many arcs are looked at between calls of a Watcher: a few milliseconds' work.
	watchEvery = 1 << 18
)

// Suits reports whether every column of a valid network with two entries has them equal and opposite.
func Suits(net *network.Network) bool {
	if net.NumArcs() == 0 || net.NumArcs()+net.NumNodes() >= mostColumns {
		return false
	}
	if net.Gain == nil && net.Take == nil {
		return true
	}
	var a network.Arc
	for j := range net.NumArcs() {
		basis.ReadArc(&net.Arcs, j, &a)
		if basis.Normalise(&a); a.Gain != 1 {
			return false
		}
	}
	return true
}

// LooksLong reports whether a glance shows that flow must cross a large, sparse network on long paths: its arcs join
// nodes that are close in its own order, as in a grid or a map, and most nodes only pass flow on.
func LooksLong(net *network.Network) bool {
	const leastNodes, sparse = 4096, 6
	n, m := net.NumNodes(), net.NumArcs()
	if n < leastNodes || m < n || m > sparse*n {
		return false
	}
	reach, odd, busy := 4*math.Sqrt(float64(n)), 0, 0
	for j := range basis.Sample(m, sampled) {
		a := net.Arc(j)
		if net.Maximize {
			a.Cost = -a.Cost
		}
		if a.Tail == network.Outside || a.Head == network.Outside || math.Abs(float64(a.Tail-a.Head)) > reach || cheapest(&a) != 0 {
			odd++
		}
	}
	for v := range basis.Sample(n, sampled) {
		if net.SupplyLower[v] != 0 || net.SupplyUpper[v] != 0 {
			busy++
		}
	}
	return odd < sampled/10 && busy < sampled/4
}

// Watcher is told every few milliseconds how much flow has yet to find its way. It returns false to stop the work.
type Watcher func(surplus float64) bool

// Starter finds ever better bases of one network.
type Starter struct {
	g      *graph
	scaler *scaler
	// epsilon is that of the next basis, and left how many more there are.
	epsilon float64
	left    int
}

// New returns a Starter on a valid network that Suits it, and which it only reads.
func New(net *network.Network, watch Watcher) *Starter {
	ordinary, typical := costSizes(net)
	g := newGraph(net, ordinary)
	g.watch = watch
	return &Starter{g: g, epsilon: math.Exp2(math.Round(math.Log2(firstEpsilon * typical * g.perCost))), left: 1 + refinements}
}

// costSizes returns the median size of the costs that are not 0, and the mean of all, in which none counts for
// more than twice that. In a maximum flow problem the mean is less than one over the length of any path.
func costSizes(net *network.Network) (ordinary, typical float64) {
	var sizes []float64
	for _, most := range [...]int{sampled, net.NumArcs()} {
		for j := range basis.Sample(net.NumArcs(), most) {
			if net.Cost[j] != 0 {
				sizes = append(sizes, math.Abs(net.Cost[j]))
			}
		}
		if len(sizes) < sampled/16 && most < net.NumArcs() {
			sizes = sizes[:0]
		} else if len(sizes) > 0 {
			slices.Sort(sizes)
			ordinary = sizes[len(sizes)/2]
			for _, size := range sizes {
				typical += min(size, 2*ordinary) / float64(min(most, net.NumArcs()))
			}
			return ordinary, typical
		}
	}
	return 1, 1
}

// Next returns a basis, and the duals that suit it. The first is optimal if a few shortest paths carry all the flow.
// If not it is rough, and each later one is less so. Next returns false if the Watcher has stopped it.
func (s *Starter) Next() (entries []network.BasisEntry, anchors []float64, ok bool) {
	if s.left--; s.scaler == nil {
		if s.g.shortestPaths() {
			s.left = 0
		} else {
			s.scaler = newScaler(s.g)
		}
	}
	if s.scaler != nil && !s.scaler.refine(s.epsilon) {
		s.left = 0
	}
	if s.g.stopped {
		return nil, nil, false
	}
	s.epsilon /= refinement
	entries, anchors = s.g.basis()
	return entries, anchors, true
}

// More reports whether Next may be called again.
func (s *Starter) More() bool { return s.left > 0 }

// Work returns how many arcs have been looked at.
func (s *Starter) Work() int64 { return s.g.work }

// meter counts work, and lets a Watcher stop it.
type meter struct {
	// work counts the arcs that were looked at, and watched is what it was at the last call of watch.
	work, watched int64
	watch         Watcher
	stopped       bool
}

// goesOn reports whether the Watcher lets the work go on.
func (m *meter) goesOn(surplus float64) bool {
	if !m.stopped && m.work >= m.watched+watchEvery {
		m.watched, m.stopped = m.work, !m.watch(surplus)
	}
	return !m.stopped
}
