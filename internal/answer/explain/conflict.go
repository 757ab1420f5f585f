package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// rounding is the part of a sum, relative to its terms, that counts as zero. It is that of the proof's check.
const rounding = tolerance.FarkasRounding

// roundingIn returns the margin that may be rounding among amounts of this size. A whole unit never is.
func roundingIn(size float64) float64 {
	return min(rounding*size, max(tolerance.MostSettling, tolerance.LeastMargin*size))
}

// conflict is a Farkas vector y, taken apart into the supplies and bounds that make its margin.
type conflict struct {
	net   *network.Network
	y     []float64
	nodes []network.Node // where y is not zero
	// The causes add to the margin, and the limits take from it. Each list has its largest term first.
	causes, limits []term
}

// term is the part in the margin of one arc's bound or, when arc is Slack, of one node's supply.
type term struct {
	arc   int
	node  network.Node // the node, or the arc's end, where the term arises
	bound float64
	upper bool // of an arc: whether bound is its upper one
	size  float64
}

func at(y []float64, v network.Node) float64 {
	if v == network.Outside {
		return 0
	}
	return y[v]
}

// slopes returns the two terms of y·column.
func slopes(arc network.Arc, y []float64) (atTail, atHead float64) {
	if arc.Tail == arc.Head {
		return (arc.Take - arc.Gain) * at(y, arc.Tail), 0
	}
	return arc.Take * at(y, arc.Tail), -arc.Gain * at(y, arc.Head)
}

func netSlope(atTail, atHead float64) float64 {
	if slope := atTail + atHead; math.Abs(slope) > rounding*max(math.Abs(atTail), math.Abs(atHead)) {
		return slope
	}
	return 0
}

// least returns the least value of weight·x for x from lower to upper.
func least(weight, lower, upper float64) float64 {
	switch {
	case weight > 0:
		return weight * lower
	case weight < 0:
		return weight * upper
	}
	return 0
}

func nodeTerm(net *network.Network, v network.Node, weight float64) float64 {
	return least(weight, net.SupplyLower[v], net.SupplyUpper[v])
}

func arcTerm(arc network.Arc, slope float64) float64 { return least(-slope, arc.Lower, arc.Upper) }

// newConflict takes y apart. arcs must include every arc with an end where y is not zero.
func newConflict(net *network.Network, y []float64, arcs []int32) *conflict {
	c := &conflict{net: net, y: y}
	for i, weight := range y {
		if weight == 0 {
			continue
		}
		v := network.Node(i)
		c.nodes = append(c.nodes, v)
		if size := nodeTerm(net, v, weight); size != 0 {
			c.add(term{arc: network.Slack, node: v, bound: size / weight, size: size})
		}
	}
	for _, j := range arcs {
		if at(y, net.Tail[j]) != 0 || at(y, net.Head[j]) != 0 {
			c.addArc(int(j))
		}
	}
	for _, terms := range [][]term{c.causes, c.limits} {
		slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(b.size, a.size) })
	}
	return c
}

func (c *conflict) addArc(j int) {
	arc := c.net.Arc(j)
	atTail, atHead := slopes(arc, c.y)
	slope := netSlope(atTail, atHead)
	t := term{arc: j, node: arc.Tail, bound: arc.Lower, upper: slope > 0, size: arcTerm(arc, slope)}
	if math.Abs(atHead) > math.Abs(atTail) {
		t.node = arc.Head
	}
	if t.upper {
		t.bound = arc.Upper
	}
	// That an arc cannot run backwards goes without saying; that it is closed does not.
	if t.upper || t.size != 0 {
		c.add(t)
	}
}

func (c *conflict) add(t term) {
	if t.size > 0 {
		c.causes = append(c.causes, t)
		return
	}
	t.size = math.Abs(t.size)
	c.limits = append(c.limits, t)
}

func total(terms []term) (sum float64) {
	for _, t := range terms {
		sum += t.size
	}
	return sum
}

func (c *conflict) holds() bool { return total(c.causes) > total(c.limits) }

// explanation measures the conflict in the units of the node where its largest cause arises.
func (c *conflict) explanation() *network.Explanation {
	if len(c.causes) == 0 {
		return nil
	}
	anchor := c.causes[0].node
	unit := math.Abs(c.y[anchor])
	needed, possible := total(c.causes)/unit, total(c.limits)/unit
	e := &network.Explanation{Nodes: c.nodes, Arcs: []int{}, Amount: needed - possible}
	for _, t := range slices.Concat(c.causes, c.limits) {
		if t.arc != network.Slack {
			e.Arcs = append(e.Arcs, t.arc)
		}
	}
	// The two totals get the digits that it takes to tell them apart.
	digits := int(min(max(3+math.Log10(needed/e.Amount), shortDigits), fullDigits))
	e.Text = c.headline(anchor, number(e.Amount, shortDigits), number(needed, digits), number(possible, digits))
	if len(c.limits) > 0 {
		e.Text += ", limited by " + list(c.limits, c.describe)
	}
	e.Text += "."
	if len(c.nodes) > 1 || len(c.causes) > 1 || c.causes[0].arc != network.Slack {
		e.Text += fmt.Sprintf(" The %s comes from %s.", number(needed, digits), list(c.causes, c.describe))
	}
	const unseen = 1e-9 // a difference in the nodes' weights that no total of shortDigits would show
	if slices.ContainsFunc(c.nodes, func(v network.Node) bool { return math.Abs(math.Abs(c.y[v])-unit) > unseen*unit }) {
		e.Text += fmt.Sprintf(" Totals allow for gains, and are measured at node %s.", nodeName(c.net, anchor))
	}
	return e
}

func (c *conflict) headline(anchor network.Node, amount, needed, possible string) string {
	names := list(c.nodes, func(v network.Node) string { return nodeName(c.net, v) })
	subject, need, them := fmt.Sprintf("these %d nodes (%s)", len(c.nodes), names), "need", "them"
	if len(c.nodes) == 1 {
		subject, need, them = "node "+names, "needs", "it"
	}
	most := "at most " + possible
	if possible == "0" {
		most = "none"
	}
	switch {
	case slices.ContainsFunc(c.nodes, func(v network.Node) bool { return (c.y[v] > 0) != (c.y[anchor] > 0) }):
		return fmt.Sprintf("The balances conflict by %s: together, %s call for %s, and %s is possible", amount, subject, needed, most)
	case c.y[anchor] > 0:
		return fmt.Sprintf("Supply exceeds demand by %s: %s must place %s, and %s can be used or sent on", amount, subject, needed, most)
	}
	return fmt.Sprintf("Demand exceeds supply by %s: %s %s %s, and %s can reach %s", amount, subject, need, needed, most, them)
}

func (c *conflict) describe(t term) string {
	switch {
	case t.arc == network.Slack && t.bound < 0:
		return fmt.Sprintf("the demand at %s (%s)", nodeName(c.net, t.node), number(-t.bound, fullDigits))
	case t.arc == network.Slack:
		return fmt.Sprintf("the supply at %s (%s)", nodeName(c.net, t.node), number(t.bound, fullDigits))
	case t.upper:
		return arcName(c.net, t.arc, "at most "+number(t.bound, fullDigits))
	}
	return arcName(c.net, t.arc, "at least "+number(t.bound, fullDigits))
}
