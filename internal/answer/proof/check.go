package proof

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// Findings is what the check of a proof that holds has learnt on the way.
type Findings struct {
	// Amounts are the model's. Of an infeasible one they leave out the flows that it forces.
	Amounts tolerance.Amounts
	// LargestFlow is the size of the largest flow.
	LargestFlow float64
	// Forgiven is how far in all, beyond rounding, the flow is off its balances and bounds.
	Forgiven float64
	// NearMiss is the margin of a Farkas vector, if it is so small that it may be an error in the data's last digits.
	NearMiss float64
}

// Findings may be called once Finish has returned nil.
func (c *Checker) Findings() Findings {
	return Findings{Amounts: c.amounts, LargestFlow: c.maxFlow, Forgiven: c.forgiven + c.notable, NearMiss: c.nearMiss()}
}

// Check checks a solution of a valid network in memory, with the default tolerance.
func Check(net *network.Network, sol *network.Solution) error {
	_, err := Within(net, sol, 0)
	return err
}

// Within is Check with the shortfall that counts as feasible, or 0 for the default.
func Within(net *network.Network, sol *network.Solution, shortfall float64) (Findings, error) {
	arcs := net.NumArcs()
	c, err := NewChecker(Model{&net.Nodes, arcs, net.Offset, net.Maximize, costUnitOf(net.Cost), shortfall}, sol)
	if err != nil {
		return Findings{}, err
	}
	const stretch = 16 * block
	var next atomic.Int64
	work := func(own *totals) {
		for first := int(next.Add(stretch)) - stretch; first < arcs; first = int(next.Add(stretch)) - stretch {
			for from := first; from < min(first+stretch, arcs); from += block {
				c.addBlock(span{arcs: &net.Arcs, from: from, to: min(from+block, arcs)}, own)
			}
		}
	}
	const arcsPerThread = 1 << 16 // fewer take less time than waking a thread
	const mostThreads = 4         // each has its own copy of the rows
	others := make([]totals, max(0, min(runtime.GOMAXPROCS(0), arcs/arcsPerThread, mostThreads)-1))
	var helpers sync.WaitGroup
	for k := range others {
		helpers.Go(func() {
			others[k].rows, others[k].amounts.Capacity = mem.Make[sum](len(c.rows)), c.supplies.Unit()
			work(&others[k])
		})
	}
	work(&c.totals)
	helpers.Wait()
	for k := range others {
		c.merge(&others[k])
	}
	if err := c.Finish(); err != nil {
		return Findings{}, err
	}
	return c.Findings(), nil
}

// costUnitOf stands in for the largest cost, which matters only when it is below 1.
func costUnitOf(costs []float64) float64 {
	if slices.ContainsFunc(costs, func(cost float64) bool { return math.Abs(cost) >= 1 }) {
		return 1
	}
	return LargestSize(costs)
}
