package study

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// keptMoves is how many arcs an outcome keeps for their change in cost, and how many for their change in flow.
	keptMoves = 5
	// sameFlow is the relative difference that is only rounding.
	sameFlow = 1e-9
)

// leaders keeps the arcs with the largest sizes, largest first.
type leaders struct {
	arcs  [keptMoves]int
	sizes [keptMoves]float64
}

// admit takes an arc that is larger than the last.
func (l *leaders) admit(j int, size float64) {
	i := keptMoves - 1
	for ; i > 0 && l.sizes[i-1] < size; i-- {
		l.arcs[i], l.sizes[i] = l.arcs[i-1], l.sizes[i-1]
	}
	l.arcs[i], l.sizes[i] = j, size
}

// compare finds how a scenario's flows differ from the base's. It leaves out networks whose arcs are not in memory.
func (o *Outcome) compare(base, net *network.Network, baseFlow, flow []float64) {
	if base.Store != nil || len(baseFlow) != len(base.Cost) || len(flow) != len(baseFlow) {
		return
	}
	var byCost, byFlow leaders
	baseCost, cost := base.Cost[:len(flow)], net.Cost[:len(flow)]
	sameCosts := len(cost) == 0 || &cost[0] == &baseCost[0]
	for j, x := range flow {
		was := baseFlow[j]
		if x == was && (sameCosts || cost[j] == baseCost[j]) {
			continue
		}
		if moved := math.Abs(x - was); moved > sameFlow*(1+math.Abs(was)) {
			if o.Moved++; moved > byFlow.sizes[keptMoves-1] {
				byFlow.admit(j, moved)
			}
		} else if cost[j] == baseCost[j] {
			continue
		}
		if dearer := math.Abs(cost[j]*x - baseCost[j]*was); dearer > byCost.sizes[keptMoves-1] {
			byCost.admit(j, dearer)
		}
	}
	o.Moves = make([]Move, 0, min(2*keptMoves, len(flow)))
	for _, l := range [...]*leaders{&byCost, &byFlow} {
		for i, j := range l.arcs {
			if l.sizes[i] > 0 && !slices.ContainsFunc(o.Moves, func(m Move) bool { return m.Arc == j }) {
				o.Moves = append(o.Moves, Move{j, short(flow[j]), short(baseFlow[j]), short(cost[j]*flow[j] - baseCost[j]*baseFlow[j])})
			}
		}
	}
}

// short keeps a number finite, even the NaN of two products that overflow.
func short(x float64) float32 {
	if math.IsNaN(x) {
		return 0
	}
	return float32(min(max(x, -math.MaxFloat32), math.MaxFloat32))
}
