// Package proof checks the proof that comes with a solution, in one pass over the arcs, which need not be in
// memory together. Package tolerance has its thresholds.
package proof

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// block is how many arcs are checked at a time: few enough that they stay in cache between the loops over them.
const block = 2048

// Model is what a Checker must know before it sees the arcs.
type Model struct {
	Nodes    *network.Nodes
	NumArcs  int
	Offset   float64
	Maximize bool
	// MaxCost is the largest absolute cost.
	MaxCost float64
	// Tolerance is the shortfall that counts as feasible, or 0 for the default.
	Tolerance float64
}

// Checker checks one solution. Give every arc to Add exactly once, in any order, then call Finish.
type Checker struct {
	model Model
	sol   *network.Solution
	sense float64 // +1 to minimise, −1 to maximise
	// costUnit is 1, or the largest cost if that is less: small data gets a small tolerance.
	costUnit                 float64
	maxFlow, maxDual, maxRay float64
	// supplies are the amounts that are known before the arcs, and huge the flow that is beyond all proportion to them.
	supplies tolerance.Amounts
	huge     float64

	mu      sync.Mutex // guards all below
	seen    int
	fault   error // that of the lowest arc, so that the order of Add does not matter
	faultAt int
	totals
	// outside is how far in all flows are beyond their bounds, and forgiven how far the balances are off too.
	// notable sums what passed as rounding, but is more than a few last digits.
	outside, forgiven, notable float64
	savings
	rayRows []sum
	rayCost products
	farkas
}

// NewChecker returns an error if the solution does not have the shape that its status and the model call for.
func NewChecker(model Model, sol *network.Solution) (*Checker, error) {
	c := &Checker{model: model, sol: sol, sense: 1, costUnit: 1}
	if err := c.measure(); err != nil {
		return nil, err
	}
	if model.Maximize {
		c.sense = -1
	}
	if model.MaxCost > 0 {
		c.costUnit = min(1, model.MaxCost)
	}
	c.supplies = tolerance.AmountsOfNodes(model.Nodes)
	c.amounts, c.huge = c.supplies, c.supplies.Huge()
	if sol.Status != network.Infeasible {
		c.rows = mem.Make[sum](model.Nodes.NumNodes())
	}
	if sol.Status == network.Unbounded {
		c.rayRows = mem.Make[sum](model.Nodes.NumNodes())
	}
	return c, nil
}

func (c *Checker) measure() error {
	if c.sol == nil {
		return errors.New("there is no solution")
	}
	nodes := c.model.Nodes.NumNodes()
	arcs, err := entriesPerArc(c.sol.Support, c.model.NumArcs)
	if err != nil {
		return err
	}
	size := func(name string, values []float64, want int) float64 {
		largest := LargestSize(values)
		if err == nil && len(values) != want {
			err = fmt.Errorf("the solution's %s has %d entries, and the problem needs %d", name, len(values), want)
		} else if err == nil && !tolerance.IsFinite(largest) {
			at := slices.IndexFunc(values, func(x float64) bool { return !tolerance.IsFinite(x) })
			err = fmt.Errorf("entry %d of the solution's %s is %v", at+1, name, values[at])
		}
		return largest
	}
	switch c.sol.Status {
	case network.Optimal:
		c.maxFlow, c.maxDual = size("flow", c.sol.Flow, arcs), size("dual", c.sol.Dual, nodes)
	case network.Infeasible:
		size("farkas", c.sol.Farkas, nodes)
	case network.Unbounded:
		c.maxFlow, c.maxRay = size("flow", c.sol.Flow, arcs), size("ray", c.sol.Ray, arcs)
	default:
		return fmt.Errorf("the status %q proves nothing", c.sol.Status)
	}
	return err
}

// entriesPerArc returns how long the solution's flow and ray must be.
func entriesPerArc(support *network.Support, arcs int) (int, error) {
	if support == nil {
		return arcs, nil
	}
	if support.NumArcs != arcs {
		return 0, fmt.Errorf("the solution is for %d arcs, and the problem has %d", support.NumArcs, arcs)
	}
	previous := -1
	for _, j := range support.Arcs {
		if j <= previous || j >= arcs {
			return 0, fmt.Errorf("the solution lists arc %d out of order or out of range", j+1)
		}
		previous = j
	}
	return len(support.Arcs), nil
}

// Solution returns the solution that is being checked.
func (c *Checker) Solution() *network.Solution { return c.sol }

// Maximizes reports whether the objective is maximised, so that it is a positive reduced cost that spoils an optimum.
func (c *Checker) Maximizes() bool { return c.model.Maximize }

// Add checks valid arcs, of which the first has the index first in the model. It is safe for concurrent use.
func (c *Checker) Add(first int, arcs *network.Arcs) { c.add(span{arcs: arcs, first: first}) }

// AddListed is Add for arcs with the given indices, which ascend.
func (c *Checker) AddListed(indices []int, arcs *network.Arcs) {
	c.add(span{arcs: arcs, indices: indices})
}

func (c *Checker) add(s span) {
	for ; s.from < s.arcs.NumArcs(); s.from = s.to {
		s.to = min(s.from+block, s.arcs.NumArcs())
		c.addBlock(s, nil)
	}
}

// Harmless is the reduced cost, relative to its largest term, that an arc at rest at 0 may have in the wrong direction
// and still go to Skip instead of Add, unless that is more than MostHarmless. For a Farkas vector, the cost is 0.
const Harmless = tolerance.DualRounding

// MostHarmless caps Harmless, so that large duals cannot make every arc harmless.
func (c *Checker) MostHarmless() float64 {
	if c.sol.Status == network.Infeasible {
		return math.Inf(1)
	}
	return tolerance.MostSaving * c.costUnit
}

// Skip counts so many arcs that are Harmless.
func (c *Checker) Skip(arcs int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.seen += arcs
}

// Failed reports whether an arc has shown a fault, which Finish will return without seeing the others.
func (c *Checker) Failed() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.fault != nil
}

// span is the arcs [from, to) of arcs, which starts at the model's arc first or else has these indices there.
type span struct {
	arcs            *network.Arcs
	indices         []int
	first, from, to int
}

func (s span) index(j int) int {
	if s.indices != nil {
		return s.indices[j]
	}
	return s.first + j
}

// addBlock adds the flows to own, which is the caller's to merge, or if that is nil to the checker's totals.
func (c *Checker) addBlock(s span, own *totals) {
	var flow []float64
	var room [block]uint16
	var busy []uint16
	if c.sol.Status != network.Infeasible {
		flow = c.spread(c.sol.Flow, s)
		busy = c.busy(s, flow, &room)
	}
	if c.sol.Status == network.Optimal {
		c.checkReducedCosts(s, flow, busy)
	}
	var beyond []uint16
	if own != nil {
		beyond = own.addFlows(s, flow, busy, c.huge)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen += s.to - s.from; own == nil {
		beyond = c.addFlows(s, flow, busy, c.huge)
	}
	for _, i := range beyond {
		c.addBeyondBound(s, s.from+int(i), flow[i])
	}
	if c.sol.Status == network.Infeasible {
		c.addFarkas(s)
	}
	if c.sol.Status == network.Unbounded {
		c.addRay(s, c.spread(c.sol.Ray, s))
	}
}

// busy lists the arcs of s, counted from its first, that need a closer look. The others, nearly all as a rule,
// rest at a lower bound of 0 and, in an optimum, plainly cost more than they are worth.
func (c *Checker) busy(s span, flow []float64, room *[block]uint16) []uint16 {
	arcs, dual, sense, count := s.arcs, c.sol.Dual, c.sense, 0
	tails := arcs.Tail[s.from:s.to]
	heads, costs := arcs.Head[s.from:s.to][:len(tails)], arcs.Cost[s.from:s.to][:len(tails)]
	takes, gains, lowers := arcs.Take, arcs.Gain, arcs.Lower
	if c.sol.Status != network.Optimal {
		dual = nil
	}
	for i, x := range flow[:len(tails)] {
		j, tail, head := s.from+i, uint(tails[i]), uint(heads[i])
		if x == 0 && entry(lowers, j, 0) == 0 && tail < uint(len(dual)) && head < uint(len(dual)) && tail != head {
			worth := float64(entry(takes, j, 1)*dual[tail]) - float64(entry(gains, j, 1)*dual[head])
			if sense*(costs[i]-worth) >= 0 {
				continue
			}
		}
		room[count] = uint16(i)
		count++
	}
	return room[:count]
}

// spread returns one value for each arc of s. A sparse solution's are laid out in zeros.
func (c *Checker) spread(values []float64, s span) []float64 {
	support := c.sol.Support
	if support == nil && s.indices == nil {
		return values[s.first+s.from : s.first+s.to]
	}
	laid := make([]float64, s.to-s.from)
	if support == nil {
		for k, j := range s.indices[s.from:s.to] {
			laid[k] = values[j]
		}
		return laid
	}
	listed, first, last := support.Arcs, s.index(s.from), s.index(s.to-1)
	for i, _ := slices.BinarySearch(listed, first); i < len(listed) && listed[i] <= last; i++ {
		if s.indices == nil {
			laid[listed[i]-first] = values[i]
		} else if k, found := slices.BinarySearch(s.indices[s.from:s.to], listed[i]); found {
			laid[k] = values[i]
		}
	}
	return laid
}

// failArc records what is wrong with arc j of s. The caller holds mu.
func (c *Checker) failArc(s span, j int, format string, values ...any) {
	if c.fault == nil || s.index(j) < c.faultAt {
		c.fault, c.faultAt = c.arcFault(s, j, format, values...), s.index(j)
	}
}

func (c *Checker) arcFault(s span, j int, format string, values ...any) error {
	name := func(v network.Node) string {
		if v == network.Outside {
			return "outside"
		}
		return c.model.Nodes.NodeName(v)
	}
	return fmt.Errorf("arc %d (%s to %s) %s", s.index(j)+1, name(s.arcs.Tail[j]), name(s.arcs.Head[j]), fmt.Sprintf(format, values...))
}

func (c *Checker) failNode(v int, format string, values ...any) error {
	return fmt.Errorf("node %s %s", c.model.Nodes.NodeName(network.Node(v)), fmt.Sprintf(format, values...))
}

// Finish returns nil if the proof holds, and otherwise its first fault.
func (c *Checker) Finish() error {
	switch {
	case c.fault != nil:
		return c.fault
	case c.seen != c.model.NumArcs:
		return fmt.Errorf("%d arcs of %d were checked", c.seen, c.model.NumArcs)
	case c.sol.Status == network.Infeasible:
		return c.finishFarkas()
	}
	if err := c.checkBalances(); err != nil {
		return err
	}
	if c.sol.Status == network.Unbounded {
		return c.finishRay()
	}
	return c.finishOptimal()
}
