package explain

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// A Farkas vector y often covers most of a network, and many conflicts at once. Setting y to zero outside a set of
// nodes gives another vector, which is a proof too if its margin is still positive. That margin is
//
//	Σ alone(v) over the set's nodes + Σ bond(u, v) over the arcs inside it,
//
// where alone is a node's margin with no other node in the set, and a bond is never negative. The search grows sets
// along the strongest bonds until one has a positive margin, and then drops the nodes that it can do without.

const (
	// sizeStep is the factor between the sizes of set that the search tries in turn.
	sizeStep = 8
	// leastWork is how many bonds the search may visit for each size, however small the network.
	leastWork = 2000
	// readable is the most nodes that a person will go through one by one.
	readable = 20
)

// graph is the nodes with their bonds. A node where y is zero has none.
type graph struct {
	net *network.Network
	y   []float64
	// need is the positive part of a node's margin: the demand, or supply, from which a conflict can start.
	need, alone []float64
	// bonds[first[v]:first[v+1]] are those of v.
	first []int32
	bonds []bond
	// arcs are the arcs with an end where y is not zero.
	arcs []int32

	// inside marks the set being grown, and pull is the sum of each node's bonds to it. Both are zero between sets.
	inside []bool
	pull   []float64
	work   int
}

type bond struct {
	to       network.Node
	strength float64
}

// smallConflict returns y, or a vector with fewer nonzeros that proves as much.
func smallConflict(net *network.Network, y []float64) *conflict {
	g := newGraph(net, y)
	set := g.shrink(g.search())
	if len(set) > readable {
		// Dropping nodes wears the amount down. That is a loss, if what is left is still much of the whole.
		clear(g.inside)
		if whole := g.appendPart(nil, set[0]); len(whole) < 4*len(set) {
			set = whole
		}
	}
	if c := g.conflictOf(set); c.holds() {
		return c
	}
	return newConflict(net, y, g.arcs)
}

func newGraph(net *network.Network, y []float64) *graph {
	n := len(y)
	g := &graph{
		net: net, y: y, need: make([]float64, n), alone: make([]float64, n),
		first: make([]int32, n+2), inside: make([]bool, n), pull: make([]float64, n),
	}
	for j, tail := range net.Tail {
		if head := net.Head[j]; at(y, tail) != 0 || at(y, head) != 0 {
			g.arcs = append(g.arcs, int32(j))
			g.first[tail+2]++
			g.first[head+2]++
		}
	}
	// Until the bonds are placed, first[v+1] is where the next one of v goes.
	g.first[1] = 0
	for v := range n {
		g.first[v+2] += g.first[v+1]
	}
	g.addTerms(-2 * g.addNeeds())
	return g
}

// addNeeds fills in need, and returns a number that no margin exceeds.
func (g *graph) addNeeds() (most float64) {
	for v, weight := range g.y {
		g.need[v] = max(0, nodeTerm(g.net, network.Node(v), weight))
	}
	for _, j := range g.arcs {
		if arc := g.net.Arc(int(j)); arc.Lower > 0 || arc.Upper < 0 {
			atTail, atHead := slopes(arc, g.y)
			if atTail != 0 {
				g.need[arc.Tail] += max(0, arcTerm(arc, atTail))
			}
			if atHead != 0 {
				g.need[arc.Head] += max(0, arcTerm(arc, atHead))
			}
		}
	}
	for _, need := range g.need {
		most += need
	}
	return most
}

// addTerms fills in alone and the bonds. No term counts for less than floor, which already rules out a positive
// margin: so an arc with no capacity, or a huge one, can be added and taken away again without loss.
func (g *graph) addTerms(floor float64) {
	for v, weight := range g.y {
		g.alone[v] = max(floor, nodeTerm(g.net, network.Node(v), weight))
	}
	g.bonds = make([]bond, g.first[len(g.first)-1])
	place := func(v, to network.Node, term, strength float64) {
		if v != network.Outside {
			g.alone[v] += term
			g.bonds[g.first[v+1]] = bond{to, strength}
			g.first[v+1]++
		}
	}
	for _, j := range g.arcs {
		arc := g.net.Arc(int(j))
		atTail, atHead := slopes(arc, g.y)
		tailTerm, headTerm, strength := max(floor, arcTerm(arc, atTail)), max(floor, arcTerm(arc, atHead)), 0.0
		if atTail*atHead < 0 && arc.Lower < arc.Upper {
			strength = max(floor, arcTerm(arc, netSlope(atTail, atHead))) - tailTerm - headTerm
		}
		place(arc.Tail, arc.Head, tailTerm, strength)
		place(arc.Head, arc.Tail, headTerm, strength)
	}
}

func (g *graph) bondsOf(v network.Node) []bond { return g.bonds[g.first[v]:g.first[v+1]] }

// search returns the smallest set with a positive margin that it finds in time linear in the bonds, or nil.
func (g *graph) search() (best []network.Node) {
	most := 0.0
	for v := range network.Node(len(g.y)) {
		if margin := g.gainFrom(v); margin > most {
			best, most = append(best[:0], v), margin
		}
	}
	if best != nil {
		return best
	}
	seeds := g.seeds()
	for limit := sizeStep; best == nil && limit < sizeStep*max(2, len(g.y)); limit *= sizeStep {
		g.work = leastWork + len(g.bonds)/4
		size := limit
		for _, seed := range seeds {
			if set := g.grow(seed, size); set != nil {
				best, size = set, len(set)-1
			}
			if g.work < 0 || size == 1 {
				break
			}
		}
	}
	return best
}

// seeds returns the nodes with a need, the greatest first, but only from connected parts that are in conflict.
func (g *graph) seeds() (seeds []network.Node) {
	var part []network.Node
	for v, need := range g.need {
		if need == 0 || g.inside[v] {
			continue
		}
		part = g.appendPart(part[:0], network.Node(v))
		margin, count := 0.0, len(seeds)
		for _, u := range part {
			margin += g.gainFrom(u)
			for _, b := range g.bondsOf(u) {
				margin += b.strength / 2
			}
			if g.need[u] > 0 {
				seeds = append(seeds, u)
			}
		}
		if margin <= 0 {
			seeds = seeds[:count]
		}
	}
	clear(g.inside)
	slices.SortFunc(seeds, func(u, v network.Node) int { return cmp.Or(cmp.Compare(g.need[v], g.need[u]), cmp.Compare(u, v)) })
	return seeds
}

// appendPart marks as inside the nodes that bonds connect to v, and appends them to the empty part.
func (g *graph) appendPart(part []network.Node, v network.Node) []network.Node {
	g.inside[v], part = true, append(part, v)
	for i := 0; i < len(part); i++ {
		for _, b := range g.bondsOf(part[i]) {
			if b.strength > 0 && !g.inside[b.to] {
				g.inside[b.to], part = true, append(part, b.to)
			}
		}
	}
	return part
}

// grow returns a set round seed with a positive margin and at most limit nodes, or nil.
func (g *graph) grow(seed network.Node, limit int) []network.Node {
	var set []network.Node
	defer func() { g.forget(set) }()
	frontier, margin := strongestFirst{{to: seed}}, 0.0
	for len(frontier) > 0 && len(set) < limit {
		v := frontier.pop().to
		if g.inside[v] {
			continue
		}
		set = append(set, v)
		margin += g.gainFrom(v)
		g.move(v, true)
		if margin > 0 {
			return set
		}
		for _, b := range g.bondsOf(v) {
			if b.strength > 0 && !g.inside[b.to] {
				frontier.push(bond{b.to, g.pull[b.to]})
			}
		}
	}
	return nil
}

// gainFrom is what v adds to the set's margin, less an allowance for rounding.
func (g *graph) gainFrom(v network.Node) float64 {
	return g.alone[v] + g.pull[v] - roundingIn(g.need[v])
}

// move takes v into the set, or out of it.
func (g *graph) move(v network.Node, inside bool) {
	g.inside[v] = inside
	sign := -1.0
	if inside {
		sign = 1
	}
	for _, b := range g.bondsOf(v) {
		if b.strength > 0 {
			g.pull[b.to] += sign * b.strength
		}
	}
	g.work -= 1 + len(g.bondsOf(v))
}

func (g *graph) forget(set []network.Node) {
	for _, v := range set {
		g.inside[v] = false
		for _, b := range g.bondsOf(v) {
			if b.strength > 0 {
				g.pull[b.to] = 0
			}
		}
	}
}

// shrink drops nodes one at a time while the margin stays positive.
func (g *graph) shrink(set []network.Node) []network.Node {
	margin := 0.0
	for _, v := range set {
		margin += g.gainFrom(v)
		g.move(v, true)
	}
	for queue := slices.Clone(set); len(queue) > 0; {
		v := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if loss := g.gainFrom(v); g.inside[v] && margin-loss > roundingIn(math.Abs(g.alone[v])) {
			margin -= loss
			g.move(v, false)
			for _, b := range g.bondsOf(v) {
				if b.strength > 0 && g.inside[b.to] {
					queue = append(queue, b.to)
				}
			}
		}
	}
	return slices.DeleteFunc(set, func(v network.Node) bool { return !g.inside[v] })
}

func (g *graph) conflictOf(set []network.Node) *conflict {
	y := make([]float64, len(g.y))
	for _, v := range set {
		y[v] = g.y[v]
	}
	return newConflict(g.net, y, g.arcs)
}

// strongestFirst is a heap. Its own push and pop spare container/heap's allocation for each entry.
type strongestFirst []bond

func (h strongestFirst) Len() int           { return len(h) }
func (h strongestFirst) Less(i, j int) bool { return h[i].strength > h[j].strength }
func (h strongestFirst) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *strongestFirst) Push(b any)        { *h = append(*h, b.(bond)) }
func (h *strongestFirst) Pop() any          { *h = (*h)[:len(*h)-1]; return nil }

func (h *strongestFirst) push(b bond) {
	*h = append(*h, b)
	heap.Fix(h, len(*h)-1)
}

func (h *strongestFirst) pop() bond {
	top := (*h)[0]
	heap.Pop(h)
	return top
}
