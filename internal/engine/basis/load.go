package basis

import (
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// Load replaces the basis of a fresh Basis with the nearest one to entries, whose Arc fields must be valid for
// its network and whose other ends are ignored. Arcs that are too many for their component stay at rest, and
// a component that has too few gets an artificial arc. If anchors is not nil, it gives the duals at those.
// Flows are out of date until Refresh.
func (b *Basis) Load(entries []network.BasisEntry, anchors []float64) {
	l := newLoader(b)
	copy(b.Dual, anchors)
	for _, e := range entries {
		j := e.Arc + len(b.ranged)
		if e.Arc == network.Slack {
			j = b.slackOf(e.Tail)
		}
		switch {
		case e.State == network.Basic && j == artificial:
			l.addArtificial(e.Tail)
		case e.State == network.Basic:
			l.add(j)
		case e.State == network.AtUpper && j != artificial:
			b.restAtUpper(j)
		}
	}
	for v := range b.ground {
		l.addArtificial(v)
	}
	l.orient()
	b.rethread()
	if anchors != nil {
		b.repriceAll()
	}
}

func (b *Basis) restAtUpper(j int) {
	if lower, upper := b.bounds(j); b.Sign[j] != 0 && !math.IsInf(lower, 0) && !math.IsInf(upper, 0) {
		b.Sign[j] = -int8(math.Copysign(1, b.scale(j)))
	}
}

// loader collects arcs into components that each have at most one arc more than a tree.
type loader struct {
	b     *Basis
	nodes []loading
	added []bool
}

type loading struct {
	// set leads to the component's representative, in a union-find structure. Only there is closed meaningful.
	set    int32
	closed bool
	// owns is true once the node has its arc.
	owns bool
	// degree counts the tree arcs at the node that no node owns yet, and columns is the exclusive or of their
	// indices: the arc itself, once only one is left.
	degree, columns int32
}

func newLoader(b *Basis) loader {
	l := loader{b: b, nodes: make([]loading, b.ground), added: make([]bool, len(b.Sign))}
	for v := range l.nodes {
		l.nodes[v].set = int32(v)
	}
	return l
}

func (l *loader) find(v int32) *loading {
	for l.nodes[v].set != v {
		l.nodes[v].set = l.nodes[l.nodes[v].set].set
		v = l.nodes[v].set
	}
	return &l.nodes[v]
}

func (l *loader) addArtificial(v int32) {
	if set := l.find(v); !set.closed {
		set.closed, l.nodes[v].owns = true, true
		l.b.makeArtificial(v, 0)
	}
}

func (l *loader) add(j int) {
	b := l.b
	col := b.column(j)
	if col.tail == b.ground || l.added[j] {
		return
	}
	l.added[j] = true
	tail := l.find(col.tail)
	head := tail
	if col.head != b.ground {
		head = l.find(col.head)
	}
	switch {
	case tail.closed && head.closed:
		return
	case tail == head:
		tail.closed, l.nodes[col.tail].owns = true, true
		b.link[col.tail].parent = b.own(col.tail, j, 0)
	default:
		head.closed = head.closed || tail.closed
		tail.set = head.set
		for _, v := range [...]int32{col.tail, col.head} {
			l.nodes[v].degree++
			l.nodes[v].columns ^= int32(j)
		}
	}
	b.Sign[j] = 0
}

// orient gives each tree arc to its end further from the root, by peeling leaves.
func (l *loader) orient() {
	for v := range l.b.ground {
		for leaf := &l.nodes[v]; leaf.degree == 1 && !leaf.owns; leaf = &l.nodes[v] {
			leaf.owns = true
			parent := l.b.own(v, int(leaf.columns), 0)
			l.b.link[v].parent = parent
			l.nodes[parent].degree--
			l.nodes[parent].columns ^= leaf.columns
			v = parent
		}
	}
}
