// Package proof checks the proof that comes with a solution, in one pass over the arcs, which need not be in
// memory together.
package proof

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// tolerance is how far a sum may be from zero, relative to its largest term or to the unit, if that is larger.
// It is a little under the customary 1e-7, so that what passes here passes any check that rounds differently.
const tolerance = 9e-8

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
}

// Checker checks one solution. Give every arc to Add exactly once, in any order, then call Finish.
type Checker struct {
	model Model
	sol   *network.Solution
	sense float64 // +1 to minimise, −1 to maximise
	// The units are 1, or the size of the largest value where that is less: small data gets a small tolerance.
	flowUnit, costUnit float64
	maxFlow, maxRay    float64

	mu      sync.Mutex // guards all below
	seen    int
	fault   error // that of the lowest arc, so that the order of Add does not matter
	faultAt int
	totals
	gap     float64 // how much the violations that were tolerated may be worth in the objective
	doubt   []float64
	rayRows []sum
	rayCost sum
	margin  sum // of the Farkas proof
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
	c.flowUnit = min(1, c.maxFlow)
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
		} else if err == nil && !isFinite(largest) {
			at := slices.IndexFunc(values, func(x float64) bool { return !isFinite(x) })
			err = fmt.Errorf("entry %d of the solution's %s is %v", at+1, name, values[at])
		}
		return largest
	}
	switch c.sol.Status {
	case network.Optimal:
		c.maxFlow = size("flow", c.sol.Flow, arcs)
		size("dual", c.sol.Dual, nodes)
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

// Add checks valid arcs, of which the first has the index first in the model. It is safe for concurrent use.
func (c *Checker) Add(first int, arcs *network.Arcs) {
	for from := 0; from < arcs.NumArcs(); from += block {
		c.addBlock(span{arcs, first, from, min(from+block, arcs.NumArcs())}, nil)
	}
}

// span is the arcs [from, to) of arcs, which starts at the model's arc first.
type span struct {
	arcs            *network.Arcs
	first, from, to int
}

// addBlock adds the flows to own, which is the caller's to merge, or if that is nil to the checker's totals.
func (c *Checker) addBlock(s span, own *totals) {
	var flow []float64
	var room [block]uint16
	var busy []uint16
	if c.sol.Status != network.Infeasible {
		flow = c.spread(c.sol.Flow, s)
		busy = c.busy(s, flow, &room)
		c.checkBounds(s, flow, busy)
	}
	if c.sol.Status == network.Optimal {
		c.checkReducedCosts(s, flow, busy)
	}
	if own != nil {
		own.addFlows(s, flow, busy)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen += s.to - s.from; own == nil {
		c.addFlows(s, flow, busy)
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
	from, to := s.first+s.from, s.first+s.to
	if c.sol.Support == nil {
		return values[from:to]
	}
	listed, zeros := c.sol.Support.Arcs, make([]float64, to-from)
	for i, _ := slices.BinarySearch(listed, from); i < len(listed) && listed[i] < to; i++ {
		zeros[listed[i]-from] = values[i]
	}
	return zeros
}

// failArc records what is wrong with arc j of s. The caller holds mu.
func (c *Checker) failArc(s span, j int, format string, values ...any) {
	if c.fault != nil && c.faultAt <= s.first+j {
		return
	}
	name := func(v network.Node) string {
		if v == network.Outside {
			return "outside"
		}
		return c.model.Nodes.NodeName(v)
	}
	c.faultAt = s.first + j
	c.fault = fmt.Errorf("arc %d (%s to %s) %s",
		c.faultAt+1, name(s.arcs.Tail[j]), name(s.arcs.Head[j]), fmt.Sprintf(format, values...))
}

func (c *Checker) failNode(v int, format string, values ...any) error {
	return fmt.Errorf("node %s %s", c.model.Nodes.NodeName(network.Node(v)), fmt.Sprintf(format, values...))
}

// Finish returns nil if the proof holds, and otherwise its first fault.
func (c *Checker) Finish() error {
	switch {
	case c.seen != c.model.NumArcs:
		return fmt.Errorf("%d arcs of %d were checked", c.seen, c.model.NumArcs)
	case c.fault != nil:
		return c.fault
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

// Check checks a solution of a valid network in memory.
func Check(net *network.Network, sol *network.Solution) error {
	arcs := net.NumArcs()
	c, err := NewChecker(Model{&net.Nodes, arcs, net.Offset, net.Maximize, costUnitOf(net.Cost)}, sol)
	if err != nil {
		return err
	}
	const stretch = 16 * block
	var next atomic.Int64
	work := func(own *totals) {
		for first := int(next.Add(stretch)) - stretch; first < arcs; first = int(next.Add(stretch)) - stretch {
			for from := first; from < min(first+stretch, arcs); from += block {
				c.addBlock(span{&net.Arcs, 0, from, min(from+block, arcs)}, own)
			}
		}
	}
	const arcsPerThread = 1 << 16 // fewer take less time than waking a thread
	const mostThreads = 4         // each has its own copy of the rows
	others := make([]totals, max(0, min(runtime.GOMAXPROCS(0), arcs/arcsPerThread, mostThreads)-1))
	var helpers sync.WaitGroup
	for k := range others {
		helpers.Go(func() {
			others[k].rows = mem.Make[sum](len(c.rows))
			work(&others[k])
		})
	}
	work(&c.totals)
	helpers.Wait()
	for k := range others {
		c.merge(&others[k])
	}
	return c.Finish()
}

// costUnitOf stands in for the largest cost, which matters only when it is below 1.
func costUnitOf(costs []float64) float64 {
	if slices.ContainsFunc(costs, func(cost float64) bool { return math.Abs(cost) >= 1 }) {
		return 1
	}
	return LargestSize(costs)
}
