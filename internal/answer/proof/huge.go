package proof

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// A flow of 1e30 cannot be written down to the last unit, so the rows that it meets can balance only to its last
// digits. But whatever error it has at one end, it has at the other too. So the nodes that huge flows join must also
// balance as a group, and in the sum of their rows those flows cancel: a loop buys no tolerance.

// hugeFlow is a flow whose last digits are large beside the model's amounts.
type hugeFlow struct {
	column
	index      int
	flow, size float64
}

// bandWidth is the ratio of the sizes of flows that join groups in one step. Smaller ones join later, so that the
// last digits of the larger ones cannot hide an imbalance that is large beside them.
const bandWidth = 16

// missesUnderHugeFlows returns how far the groups are off balance, at the step at which that is worst.
func (c *Checker) missesUnderHugeFlows() (worst misses) {
	flows := c.hugeFlows
	if len(flows) == 0 {
		return worst
	}
	slices.SortFunc(flows, func(a, b hugeFlow) int { return cmp.Or(cmp.Compare(b.size, a.size), a.index-b.index) })
	g, rows := newGroups(len(c.rows)), make([]sum, len(c.rows))
	cancels := make([]bool, len(flows))
	for joined := 0; joined < len(flows); {
		for least := flows[joined].size / bandWidth; joined < len(flows) && !(flows[joined].size < least); joined++ {
			cancels[joined] = g.join(flows[joined].column)
		}
		copy(rows, c.rows)
		for k, h := range flows {
			if !cancels[k] {
				h.addTo(rows, h.flow)
			}
		}
		if missed := c.missesOfGroups(g, rows); missed.total > worst.total {
			worst = missed
		}
	}
	return worst
}

// missesOfGroups sums each group's rows. A miss is measured at the node where it is least.
func (c *Checker) missesOfGroups(g groups, rows []sum) (missed misses) {
	type group struct {
		// The rows' sum must lie between the least and the most of the supplies, give or take rounding.
		sent, least, most tolerance.Sum
		rounding          float64
		weight            float64
		nodes             []int
	}
	all, modest := make([]*group, len(rows)), max(c.amounts.Modest, tolerance.Amounts{Capacity: c.amounts.Unit()}.Ordinary())
	for v := range rows {
		root, weight := g.find(network.Node(v))
		if g[root].size == 1 {
			continue
		}
		if all[root] == nil {
			all[root] = new(group)
		}
		lower, upper := c.model.Nodes.SupplyLower[v], c.model.Nodes.SupplyUpper[v]
		if supply, held := c.heldAt(v); held && tolerance.IsFinite(supply) {
			lower, upper = supply, supply
		}
		forced := max(c.model.Nodes.SupplyLower[v], -c.model.Nodes.SupplyUpper[v])
		if weight < 0 {
			lower, upper = upper, lower
		}
		in := all[root]
		in.sent.AddTimes(rows[v].Sum, weight)
		in.least.AddProduct(lower, weight) // an infinite one makes NaN, which is no miss
		in.most.AddProduct(upper, weight)
		in.rounding += math.Abs(weight) * c.imbalance(max(rows[v].largest, modest, forced))
		in.weight, in.nodes = max(in.weight, math.Abs(weight)), append(in.nodes, v)
	}
	for _, in := range all {
		if in == nil {
			continue
		}
		if above := in.sent.Value() - in.most.Value() - in.rounding; above > 0 {
			missed.add(above/in.weight, in.nodes...)
		} else if below := in.sent.Value() - in.least.Value() + in.rounding; below < 0 {
			missed.add(below/in.weight, in.nodes...)
		}
	}
	return missed
}

// groups is a union-find structure in which each row has a weight, relative to its parent's.
type groups []member

type member struct {
	parent, size network.Node
	weight       float64
}

func newGroups(nodes int) groups {
	g := make(groups, nodes)
	for v := range g {
		g[v] = member{network.Node(v), 1, 1}
	}
	return g
}

func (g groups) find(v network.Node) (root network.Node, weight float64) {
	for weight = 1; g[v].parent != v; v = g[v].parent {
		weight *= g[v].weight
	}
	return v, weight
}

// join puts the ends of a column in one group, and reports whether its entries cancel in that group's sum.
func (g groups) join(col column) (cancels bool) {
	if col.atTail == 0 || col.atHead == 0 {
		return false
	}
	small, atSmall := g.find(col.tail)
	large, atLarge := g.find(col.head)
	atSmall, atLarge = atSmall*col.atTail, atLarge*col.atHead
	if small == large {
		return math.Abs(atSmall+atLarge) <= tolerance.UnitCycle/2*math.Abs(atSmall)
	}
	if g[small].size > g[large].size {
		small, atSmall, large, atLarge = large, atLarge, small, atSmall
	}
	g[small].parent, g[small].weight = large, -atLarge/atSmall
	g[large].size += g[small].size
	return true
}

// names lists the first few of some nodes.
func (c *Checker) names(nodes []int) string {
	const most = 5
	var names []string
	for _, v := range nodes[:min(most, len(nodes))] {
		names = append(names, c.model.Nodes.NodeName(network.Node(v)))
	}
	if len(nodes) > most {
		names = append(names, fmt.Sprintf("%d more", len(nodes)-most))
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}
