package simplex

import (
	"context"
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
	"github.com/gainflow/gainflow/pkg/network"
)

// Master is a solve over a changing pool of a larger network's arcs. Its owner prices the others against Duals,
// appends those that it Wants, and calls Advance when there are none.
type Master struct {
	*Simplex
	start   Start
	started bool
	// states caches the columns' states until the next change.
	states []network.State
}

// NewMaster returns a Master with no arcs. maxCost is the size of the larger network's largest cost.
func NewMaster(nodes *network.Nodes, maximize bool, maxCost float64, config Config) *Master {
	m := &Master{Simplex: newSimplex(&network.Network{Nodes: *nodes, Maximize: maximize}, config)}
	m.clock.on = config.Timed
	if m.scale = maxCost; maxCost == 0 {
		m.scale = 1
	}
	m.cheap = m.scale
	return m
}

// StartPenaltyAt lowers the first penalty, for a start whose Anchors are off by about so much. It must come before Load.
func (m *Master) StartPenaltyAt(penalty float64) { m.cheap = penalty }

// Append adds arcs at rest. Those that rest anywhere but at 0 must come before all other calls.
func (m *Master) Append(arcs *network.Arcs) {
	for j := range arcs.NumArcs() {
		arc := arcs.Arc(j)
		arc.Name = ""
		m.net.AddArc(arc)
	}
	m.Close()
	m.b.Extend()
	m.resized()
}

// resized follows a change of the columns, before which Close must have stopped the threads that read them.
func (m *Master) resized() {
	if m.config.NodeScan {
		m.scan.priced = m.priced()
		m.nodeScan = newNodeScanner(&m.b.Arcs, m.b.NumNodes())
	}
	m.scan.cover(newSegment(0, m.b.NumColumns()))
	m.scan.size = 0
	m.states = nil
}

// Load starts from a basis, whose arcs and slacks' nodes must exist. It must come before all calls but Append.
func (m *Master) Load(start Start) {
	m.start = start
	m.ready()
}

func (m *Master) ready() {
	if !m.started {
		m.started, m.states = true, nil
		m.begin(m.start)
	}
}

// Improve makes up to maxPivots pivots. If rounding has defeated the solve, it returns Priced, Advance returns
// false, and Defeated true.
func (m *Master) Improve(ctx context.Context, maxPivots int) Outcome {
	m.ready()
	m.states = nil
	for first := m.Pivots(); ctx.Err() == nil && int(m.Pivots()-first) < maxPivots; {
		if m.guard.exhausted() {
			m.status = network.Limit
		}
		if outcome := m.improve(maxPivots - int(m.Pivots()-first)); outcome != Paused {
			return outcome
		}
	}
	return Paused
}

// Defeated reports whether rounding has ended the solve without a status.
func (m *Master) Defeated() bool { return m.status == network.Limit }

// Duals writes the duals of the current objective, which is always minimised, and returns the costs' weight in it.
func (m *Master) Duals(dst []float64) (weight float64) {
	m.ready()
	m.b.Duals(dst)
	return m.b.Weight
}

// Wants reports whether an arc at rest may improve the current objective.
func (m *Master) Wants(arc network.Arc) bool {
	cost := m.b.Weight * arc.Cost
	if m.net.Maximize {
		cost = -cost
	}
	sent, received := arc.Take*m.b.DualAt(arc.Tail), arc.Gain*m.b.DualAt(arc.Head)
	slope, least := cost+(received-sent), m.noSlope(max(math.Abs(cost), math.Abs(sent), math.Abs(received)))
	switch {
	case arc.Lower == arc.Upper:
		return false
	case !math.IsInf(arc.Lower, -1):
		return slope < -least
	case !math.IsInf(arc.Upper, 1):
		return slope > least
	}
	return math.Abs(slope) > least
}

// State returns the state of arc j. An arc of a ray that awaits a feasible flow counts as Basic, so that it stays.
func (m *Master) State(j int) network.State {
	if j < len(m.ray) && m.ray[j] != 0 {
		return network.Basic
	}
	if m.states == nil {
		m.states = m.b.States()
	}
	return m.states[j+m.b.NumSlacks()]
}

// Retain drops the arcs for which keep is false, which must rest at 0. The others stay in order.
// keep is asked only about arcs whose State is AtLower, in ascending order.
func (m *Master) Retain(keep func(j int) bool) {
	net, slacks := m.net, m.b.NumSlacks()
	var arcs, columns []int
	for j := range slacks {
		columns = append(columns, j)
	}
	for j := range net.NumArcs() {
		if m.State(j) != network.AtLower || keep(j) {
			arcs, columns = append(arcs, j), append(columns, j+slacks)
		}
	}
	if m.ray != nil {
		m.ray = basis.Pick(m.paddedRay(), arcs)
	}
	m.Close()
	m.b.Retain(columns)
	net.Tail, net.Head, net.Cost = basis.Pick(net.Tail, arcs), basis.Pick(net.Head, arcs), basis.Pick(net.Cost, arcs)
	net.Take, net.Gain = basis.Pick(net.Take, arcs), basis.Pick(net.Gain, arcs)
	net.Lower, net.Upper = basis.Pick(net.Lower, arcs), basis.Pick(net.Upper, arcs)
	m.resized()
}

// paddedRay extends the ray over the arcs that came after it was found.
func (m *Master) paddedRay() []float64 {
	return append(m.ray, make([]float64, m.net.NumArcs()-len(m.ray))...)
}

// Solution returns the status with its proof over the master's arcs.
func (m *Master) Solution() *network.Solution {
	if m.ray != nil {
		m.ray = m.paddedRay()
	}
	return m.Simplex.Solution()
}
