package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// Model is a network that is kept open, to be changed and solved again. A solve starts where the last one ended.
//
// Arcs are counted from 0. A change that makes no sense is ignored, and the next Solve returns its error.
// Where the arcs are in a Store, only supplies can change. A Model is for one goroutine at a time.
type Model struct {
	net  network.Network
	opts Options
	// own marks the columns that are no longer the caller's.
	own struct{ cost, take, gain, lower, upper, supplyLower, supplyUpper bool }
	err error
	// edited is room for the arc that is being changed.
	edited network.Arc
	// forbidden holds the bounds of the arcs that an infinite cost has closed.
	forbidden map[int]bounds

	// basis is that of the latest optimum, whose duals as a minimisation are anchors; until there is one, the first basis.
	basis   *network.Basis
	anchors []float64
	// warm, if not nil, stands at that optimum, and has yet to learn of the changed arcs and nodes.
	warm  *simplex.Warm
	arcs  []int
	nodes []network.Node
}

type bounds struct{ lower, upper float64 }

// Open returns a model of net, which must not change while the model is in use. The model never writes to it.
// WarmStart and Resume hold for the first solve, and the other options for each.
func Open(net *network.Network, opts Options) (*Model, error) {
	prepared, err := net.Prepared()
	if err = errors.Join(opts.Validate(), err); err != nil {
		return nil, err
	}
	m := &Model{net: *prepared, opts: opts, forbidden: map[int]bounds{}}
	for j := 0; j < net.NumArcs() && prepared != net; j++ {
		if arc := net.Arc(j); math.IsInf(arc.Cost, 0) {
			m.forbidden[j] = bounds{arc.Lower, arc.Upper}
		}
	}
	return m, nil
}

// Network returns the network as it is now, with its forbidden arcs closed. It is only to be read.
func (m *Model) Network() *network.Network { return &m.net }

// SetCost changes the cost of arc j. An infinite one forbids the arc, until it is changed again.
func (m *Model) SetCost(j int, cost float64) { m.change(j, func(a *network.Arc) { a.Cost = cost }) }

// SetBounds changes the bounds of arc j.
func (m *Model) SetBounds(j int, lower, upper float64) {
	m.change(j, func(a *network.Arc) { a.Lower, a.Upper = lower, upper })
}

// SetGain changes what a unit of flow on arc j delivers to its head.
func (m *Model) SetGain(j int, gain float64) { m.change(j, func(a *network.Arc) { a.Gain = gain }) }

// SetTake changes what a unit of flow on arc j takes from its tail.
func (m *Model) SetTake(j int, take float64) { m.change(j, func(a *network.Arc) { a.Take = take }) }

// SetSupply changes the range of a node's supply. On an ordinary node lower and upper are equal.
func (m *Model) SetSupply(v network.Node, lower, upper float64) {
	switch {
	case v < 0 || int(v) >= m.net.NumNodes():
		m.refuse(fmt.Errorf("there is no node with index %d", v))
	case !tolerance.IsRange(lower, upper):
		m.refuse(fmt.Errorf("node %q: no supply lies between %v and %v", m.net.NodeName(v), lower, upper))
	default:
		m.set(&m.net.SupplyLower, &m.own.supplyLower, int(v), lower, 0)
		m.set(&m.net.SupplyUpper, &m.own.supplyUpper, int(v), upper, 0)
		if m.nodes = append(m.nodes, v); len(m.nodes) > 2*m.net.NumNodes() {
			m.warm, m.nodes = nil, m.nodes[:0]
		}
	}
}

// change edits arc j, if it exists and is valid afterwards.
func (m *Model) change(j int, edit func(*network.Arc)) {
	if m.net.Store != nil {
		m.refuse(errors.New("arcs that are not in memory cannot be changed"))
		return
	}
	if j < 0 || j >= m.net.NumArcs() {
		m.refuse(fmt.Errorf("there is no arc with index %d", j))
		return
	}
	arc := &m.edited
	*arc = m.net.Arc(j)
	if open, ok := m.forbidden[j]; ok {
		arc.Cost, arc.Lower, arc.Upper = math.Inf(1), open.lower, open.upper
	}
	edit(arc)
	forbids := math.IsInf(arc.Cost, 1) || (m.net.Maximize && math.IsInf(arc.Cost, -1))
	closed, mayClose := arc.Closed()
	switch {
	case !tolerance.IsRange(arc.Lower, arc.Upper):
		m.refuse(fmt.Errorf("the arc with index %d: no flow lies between the bounds %v and %v", j, arc.Lower, arc.Upper))
	case !tolerance.IsFinite(arc.Take) || !tolerance.IsFinite(arc.Gain) || !(forbids || tolerance.IsFinite(arc.Cost)):
		m.refuse(fmt.Errorf("the arc with index %d cannot have the cost %v, the take %v and the gain %v", j, arc.Cost, arc.Take, arc.Gain))
	case forbids && !mayClose:
		m.refuse(fmt.Errorf("the arc with index %d is forbidden, but must carry between %v and %v", j, arc.Lower, arc.Upper))
	case forbids:
		m.forbidden[j] = bounds{arc.Lower, arc.Upper}
		m.store(j, &closed)
	default:
		delete(m.forbidden, j)
		m.store(j, arc)
	}
}

func (m *Model) store(j int, arc *network.Arc) {
	m.set(&m.net.Cost, &m.own.cost, j, arc.Cost, 0)
	m.set(&m.net.Take, &m.own.take, j, arc.Take, 1)
	m.set(&m.net.Gain, &m.own.gain, j, arc.Gain, 1)
	m.set(&m.net.Lower, &m.own.lower, j, arc.Lower, 0)
	m.set(&m.net.Upper, &m.own.upper, j, arc.Upper, math.Inf(1))
	if m.arcs = append(m.arcs, j); len(m.arcs) > 4*m.net.NumArcs() {
		m.warm, m.arcs = nil, m.arcs[:0]
	}
}

func (m *Model) refuse(err error) {
	if m.err == nil {
		m.err = err
	}
}

// set changes one entry of a column, in which nil stands for the usual value. The first change makes the column
// the model's own, and so ends a simplex that may be reading the caller's.
func (m *Model) set(column *[]float64, own *bool, k int, value, usual float64) {
	switch {
	case *own:
	case *column == nil && value == usual, *column != nil && math.Float64bits(value) == math.Float64bits((*column)[k]):
		return
	case *column == nil:
		*column, *own, m.warm = slices.Repeat([]float64{usual}, m.net.NumArcs()), true, nil
	default:
		*column, *own, m.warm = slices.Clone(*column), true, nil
	}
	(*column)[k] = value
}

// Solve is the package's Solve for the network as it is now. The solution is the caller's to keep, but its Basis
// must not be changed.
func (m *Model) Solve(ctx context.Context) (*network.Solution, error) {
	if err := m.err; err != nil {
		m.err = nil
		return nil, err
	}
	r := newRun(&m.net, m.opts)
	if m.basis != nil {
		r.opts.WarmStart, r.opts.Resume, r.anchors = m.basis, nil, m.anchors
	}
	if m.warm != nil && m.warm.Again(m.arcs, m.nodes) {
		r.warm = m.warm
	}
	m.warm, m.arcs, m.nodes = nil, m.arcs[:0], m.nodes[:0]
	sol, err := r.conclude(ctx)
	switch {
	case err != nil || sol.Basis == nil:
	case sol.Status == network.Optimal && sol.Relaxation == nil:
		m.basis, m.anchors, m.warm = sol.Basis, append(m.anchors[:0], sol.Dual...), r.warm
		for v := 0; v < len(m.anchors) && m.net.Maximize; v++ {
			m.anchors[v] = -m.anchors[v]
		}
	case m.basis == nil && sol.Relaxation == nil:
		m.basis = sol.Basis
	}
	return sol, err
}

// Close releases what the model keeps between solves.
func (m *Model) Close() { m.basis, m.anchors, m.warm = nil, nil, nil }
