package explain

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// NearMiss suggests the tolerance that would forgive a small shortfall.
func NearMiss(shortfall float64) string {
	digit := math.Pow(10, math.Floor(math.Log10(shortfall)))
	enough := strconv.FormatFloat(math.Ceil(1.05*shortfall/digit)*digit, 'g', 2, 64)
	return fmt.Sprintf("The model misses by only %s in all. If that is rounding in its data, --tolerance %s accepts it.",
		number(shortfall, 3), enough)
}

// Filled names the loop or path that fills to a bound of at least the given size, or returns "" if there is none.
// Flow has an entry for each arc. If those are only a part of the model's, indices has their places in it.
func Filled(net *network.Network, indices []int, flow []float64, least float64) string {
	huge, flow := hugePart(net, indices, flow, least/shrunk)
	full, count := -1, 0
	for j, x := range flow {
		arc, near := huge.Arc(j), tolerance.RowRounding*math.Abs(x)
		if math.Abs(x)+near >= least && arc.Lower < arc.Upper && ((x > 0 && x >= arc.Upper-near) || (x < 0 && x <= arc.Lower+near)) {
			if count++; full < 0 || math.Abs(x) > math.Abs(flow[full]) {
				full = j
			}
		}
	}
	if full < 0 {
		return ""
	}
	for j, x := range flow {
		if math.Abs(x) < math.Abs(flow[full])/shrunk {
			flow[j] = 0
		}
	}
	r, bound := newRay(huge, &network.Solution{Ray: flow}), huge.Arc(full).Upper
	if flow[full] < 0 {
		bound = huge.Arc(full).Lower
	}
	text := fmt.Sprintf("Flow pays %s, and fills %s to its bound of %s",
		r.where(r.routeThrough(full)), arcName(huge, full), number(bound, fullDigits))
	if count > 1 {
		text += fmt.Sprintf(", one of %d such bounds that are reached", count)
	}
	return text + ". If that was meant as no limit, the model is unbounded: look at the costs and gains there."
}

// shrunk is the most that gains are expected to shrink a flow on its way round.
const shrunk = 1e3

// hugePart returns the arcs with at least so much flow, and one from outside for each such supply that is a range.
func hugePart(net *network.Network, indices []int, flow []float64, least float64) (*network.Network, []float64) {
	part, sent := &network.Network{Nodes: net.Nodes}, map[network.Node]float64{}
	var flows []float64
	for j, x := range flow {
		if x == 0 {
			continue
		}
		arc := net.Arc(j)
		for k, v := range [...]network.Node{arc.Tail, arc.Head} {
			if v != network.Outside && net.SupplyLower[v] < net.SupplyUpper[v] {
				sent[v] += [...]float64{arc.Take, -arc.Gain}[k] * x
			}
		}
		if math.Abs(x) < least {
			continue
		}
		if indices != nil {
			j = indices[j]
		}
		arc.Name = cmp.Or(arc.Name, "#"+strconv.Itoa(j+1))
		part.AddArc(arc)
		flows = append(flows, x)
	}
	for _, v := range slices.Sorted(maps.Keys(sent)) {
		if math.Abs(sent[v]) >= least {
			supply := network.NewArc(network.Outside, v, 0).WithBounds(net.SupplyLower[v], net.SupplyUpper[v])
			supply.Name = "its supply"
			part.AddArc(supply)
			flows = append(flows, sent[v])
		}
	}
	return part, flows
}
