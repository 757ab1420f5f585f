package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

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

	basis *network.Basis
}

// Open returns a model of net, which must not change while the model is in use. The model never writes to it.
// WarmStart and Resume hold for the first solve, and the other options for each.
func Open(net *network.Network, opts Options) (*Model, error) {
	if err := errors.Join(opts.Validate(), net.Validate()); err != nil {
		return nil, err
	}
	return &Model{net: *net, opts: opts}, nil
}

// Network returns the network as it is now. It is only to be read.
func (m *Model) Network() *network.Network { return &m.net }

// SetCost changes the cost of arc j.
func (m *Model) SetCost(j int, cost float64) {
	if m.admits(j, func(a *network.Arc) { a.Cost = cost }) {
		m.column(&m.net.Cost, &m.own.cost, 0)[j] = cost
	}
}

// SetBounds changes the bounds of arc j.
func (m *Model) SetBounds(j int, lower, upper float64) {
	if m.admits(j, func(a *network.Arc) { a.Lower, a.Upper = lower, upper }) {
		m.column(&m.net.Lower, &m.own.lower, 0)[j] = lower
		m.column(&m.net.Upper, &m.own.upper, math.Inf(1))[j] = upper
	}
}

// SetGain changes what a unit of flow on arc j delivers to its head.
func (m *Model) SetGain(j int, gain float64) {
	if m.admits(j, func(a *network.Arc) { a.Gain = gain }) {
		m.column(&m.net.Gain, &m.own.gain, 1)[j] = gain
	}
}

// SetTake changes what a unit of flow on arc j takes from its tail.
func (m *Model) SetTake(j int, take float64) {
	if m.admits(j, func(a *network.Arc) { a.Take = take }) {
		m.column(&m.net.Take, &m.own.take, 1)[j] = take
	}
}

// SetSupply changes the range of a node's supply. On an ordinary node lower and upper are equal.
func (m *Model) SetSupply(v network.Node, lower, upper float64) {
	switch {
	case v < 0 || int(v) >= m.net.NumNodes():
		m.refuse(fmt.Errorf("there is no node with index %d", v))
	case !isRange(lower, upper):
		m.refuse(fmt.Errorf("node %q: no supply lies between %v and %v", m.net.NodeName(v), lower, upper))
	default:
		m.column(&m.net.SupplyLower, &m.own.supplyLower, 0)[v] = lower
		m.column(&m.net.SupplyUpper, &m.own.supplyUpper, 0)[v] = upper
	}
}

func isRange(lower, upper float64) bool {
	return lower <= upper && !math.IsInf(lower, 1) && !math.IsInf(upper, -1)
}

// admits reports whether arc j exists, and is valid after the change.
func (m *Model) admits(j int, change func(*network.Arc)) bool {
	if m.net.Store != nil {
		m.refuse(errors.New("arcs that are not in memory cannot be changed"))
		return false
	}
	if j < 0 || j >= m.net.NumArcs() {
		m.refuse(fmt.Errorf("there is no arc with index %d", j))
		return false
	}
	arc := m.net.Arc(j)
	change(&arc)
	if sum := 0*arc.Cost + 0*arc.Take + 0*arc.Gain; sum == 0 && isRange(arc.Lower, arc.Upper) {
		return true
	}
	alone := network.Network{}
	arc.Tail, arc.Head = network.Outside, network.Outside
	alone.AddArc(arc)
	err := alone.Validate()
	if err != nil {
		m.refuse(fmt.Errorf("the arc with index %d cannot be changed so: %w", j, err))
	}
	return err == nil
}

func (m *Model) refuse(err error) {
	if m.err == nil {
		m.err = err
	}
}

// column makes a column the model's own, and returns it.
func (m *Model) column(values *[]float64, own *bool, usual float64) []float64 {
	switch {
	case *own:
	case *values == nil:
		*values = slices.Repeat([]float64{usual}, m.net.NumArcs())
	default:
		*values = slices.Clone(*values)
	}
	*own = true
	return *values
}

// Solve is the package's Solve for the network as it is now. The solution is the caller's to keep.
func (m *Model) Solve(ctx context.Context) (*network.Solution, error) {
	if err := m.err; err != nil {
		m.err = nil
		return nil, err
	}
	opts := m.opts
	if m.basis != nil {
		opts.WarmStart, opts.Resume = m.basis, nil
	}
	sol, err := Solve(ctx, &m.net, opts)
	if err == nil && sol.Basis != nil {
		m.basis = sol.Basis
	}
	return sol, err
}

// Close releases what the model keeps between solves.
func (m *Model) Close() { m.basis = nil }
