// Package exact solves small networks in rational arithmetic, with a textbook simplex that shares nothing with
// the solver. It reads each number as the decimal that a person would have written.
package exact

import (
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// Answer is the truth about a network, with each figure rounded once.
type Answer struct {
	// Shortfall is the least by which, in all, a flow within its bounds can miss the balances.
	Shortfall float64
	// Status is Optimal or Unbounded. It and the rest are those of the flows that miss by no more than that.
	Status    network.Status
	Objective float64
	// Reduced has each arc's reduced cost, as in a minimisation, or 0 if the arc has no choice.
	Reduced []float64
}

// column is a variable, with its entries in terms of the basis.
type column struct {
	entries            []number
	cost, value        number
	lower, upper       number
	hasLower, hasUpper bool
	basic              bool
}

type tableau struct {
	columns []column
	// basis has the column of each row.
	basis []int
}

// Solve returns the answer for a valid network in memory.
func Solve(net *network.Network) Answer {
	t, arcs := newTableau(net), net.NumArcs()
	misses := t.columns[len(t.columns)-2*net.NumNodes():]
	for k := range misses {
		misses[k].cost = one
	}
	t.minimise()
	answer := Answer{Shortfall: t.objective().float(), Status: network.Optimal}
	for j := range t.columns {
		c := &t.columns[j]
		if t.reduced(c).sign() != 0 || (answer.Shortfall == 0 && c.cost == one) {
			c.lower, c.upper, c.hasLower, c.hasUpper = c.value, c.value, true, true
		}
	}
	sense := 1.0
	if net.Maximize {
		sense = -1
	}
	for j := range t.columns {
		if t.columns[j].cost = (number{}); j < arcs {
			t.columns[j].cost = onPaper(sense * net.Cost[j])
		}
	}
	if !t.minimise() {
		answer.Status = network.Unbounded
		return answer
	}
	answer.Objective = sense * t.objective().plus(onPaper(sense*net.Offset)).float()
	answer.Reduced = make([]float64, arcs)
	for j := range arcs {
		if c := &t.columns[j]; !c.isFixed() {
			answer.Reduced[j] = t.reduced(c).float()
		}
	}
	return answer
}

// Imbalance returns by how much in all a flow misses its balances.
func Imbalance(net *network.Network, flow []float64) float64 {
	sent := make([]number, 1+net.NumNodes()) // entry 0 is Outside's
	for j, x := range flow {
		arc := net.Arc(j)
		sent[1+arc.Tail] = sent[1+arc.Tail].plus(onPaper(arc.Take).times(onPaper(x)))
		sent[1+arc.Head] = sent[1+arc.Head].minus(onPaper(arc.Gain).times(onPaper(x)))
	}
	total := 0.0
	for v, row := range sent[1:] {
		if lower := net.SupplyLower[v]; !math.IsInf(lower, 0) {
			total += max(0, onPaper(lower).minus(row).float())
		}
		if upper := net.SupplyUpper[v]; !math.IsInf(upper, 0) {
			total += max(0, row.minus(onPaper(upper)).float())
		}
	}
	return total
}

// newTableau has a column for each arc and each supply, as near 0 as it can be, then two at each node for its miss.
func newTableau(net *network.Network) *tableau {
	nodes := net.NumNodes()
	t := &tableau{basis: make([]int, nodes)}
	sent := make([]number, nodes)
	add := func(arc network.Arc) {
		c := column{entries: make([]number, nodes), hasLower: !math.IsInf(arc.Lower, 0), hasUpper: !math.IsInf(arc.Upper, 0)}
		if c.value = onPaper(min(max(0, arc.Lower), arc.Upper)); c.hasLower {
			c.lower = onPaper(arc.Lower)
		}
		if c.hasUpper {
			c.upper = onPaper(arc.Upper)
		}
		if arc.Tail != network.Outside {
			c.entries[arc.Tail] = onPaper(arc.Take)
		}
		if arc.Head != network.Outside {
			c.entries[arc.Head] = c.entries[arc.Head].minus(onPaper(arc.Gain))
		}
		for v, entry := range c.entries {
			sent[v] = sent[v].plus(entry.times(c.value))
		}
		t.columns = append(t.columns, c)
	}
	for j := range net.NumArcs() {
		add(net.Arc(j))
	}
	for v, lower := range net.SupplyLower {
		add(network.NewArc(network.Outside, network.Node(v), 0).WithBounds(lower, net.SupplyUpper[v]))
	}
	for v := range network.Node(nodes) {
		add(network.NewArc(v, network.Outside, 0))
		add(network.NewArc(network.Outside, v, 0))
		j, miss := len(t.columns)-1, sent[v]
		if miss.sign() < 0 {
			j, miss = j-1, miss.negated()
		}
		t.columns[j].value, t.basis[v] = miss, j
	}
	for v, j := range t.basis {
		t.exchange(v, j)
	}
	return t
}

func (t *tableau) objective() (total number) {
	for _, c := range t.columns {
		total = total.plus(c.cost.times(c.value))
	}
	return total
}

func (t *tableau) reduced(c *column) number {
	reduced := c.cost
	for row, entry := range c.entries {
		if entry.sign() != 0 {
			reduced = reduced.minus(entry.times(t.columns[t.basis[row]].cost))
		}
	}
	return reduced
}

func (c *column) isFixed() bool { return c.hasLower && c.hasUpper && c.lower == c.upper }

// room returns how far a column can rise or fall, if there is a limit.
func (c *column) room(rise bool) (room number, limited bool) {
	if rise {
		return c.upper.minus(c.value), c.hasUpper
	}
	return c.value.minus(c.lower), c.hasLower
}

// minimise follows Bland's rule, which cannot cycle. It returns false if there is no minimum.
func (t *tableau) minimise() bool {
	for j := 0; j < len(t.columns); j++ {
		c := &t.columns[j]
		if c.basic || c.isFixed() {
			continue
		}
		slope := t.reduced(c).sign()
		if slope == 0 {
			continue
		}
		if room, limited := c.room(slope < 0); limited && room.sign() == 0 {
			continue
		}
		if !t.enter(j, slope < 0) {
			return false
		}
		j = -1
	}
	return true
}

func (t *tableau) enter(j int, rise bool) bool {
	c, leaving := &t.columns[j], -1
	step, limited := c.room(rise)
	for row, entry := range c.entries {
		if entry.sign() == 0 {
			continue
		}
		room, blocks := t.columns[t.basis[row]].room(rise == (entry.sign() < 0))
		if !blocks {
			continue
		}
		if room = room.times(entry.inverse()); room.sign() < 0 {
			room = room.negated()
		}
		if order := room.minus(step).sign(); !limited || order < 0 || (order == 0 && leaving >= 0 && t.basis[row] < t.basis[leaving]) {
			step, limited, leaving = room, true, row
		}
	}
	if !limited {
		return false
	}
	if !rise {
		step = step.negated()
	}
	c.value = c.value.plus(step)
	for row, entry := range c.entries {
		basic := &t.columns[t.basis[row]]
		basic.value = basic.value.minus(entry.times(step))
	}
	if leaving >= 0 {
		t.columns[t.basis[leaving]].basic = false
		t.exchange(leaving, j)
	}
	return true
}

// exchange makes column j the basic one of a row.
func (t *tableau) exchange(row, j int) {
	pivot := append([]number(nil), t.columns[j].entries...)
	scale := pivot[row].inverse()
	for _, c := range t.columns {
		if c.entries[row].sign() == 0 {
			continue
		}
		share := c.entries[row].times(scale)
		for other, entry := range pivot {
			if entry.sign() != 0 {
				c.entries[other] = c.entries[other].minus(entry.times(share))
			}
		}
		c.entries[row] = share
	}
	t.basis[row], t.columns[j].basic = j, true
}
