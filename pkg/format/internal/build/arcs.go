// Package build assembles a network's columns and names from what a reader parses.
package build

import (
	"fmt"
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/format/internal/number"
	"github.com/gainflow/gainflow/pkg/network"
)

// Batch holds the arcs of one block of text. Its columns have room for every line, and the first Len are set.
type Batch struct {
	Tail, Head []network.Node
	// Multiplier is the gain or the take: no line format has both.
	Cost, Multiplier, Lower, Upper []float64
	Len                            int
}

// Reset empties the batch, and makes room for n arcs.
func (b *Batch) Reset(n int) {
	if b.Len = 0; len(b.Tail) >= n {
		return
	}
	n += n / 4
	b.Tail, b.Head = make([]network.Node, n), make([]network.Node, n)
	b.Cost, b.Multiplier, b.Lower, b.Upper = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
}

// Add adds an arc's numbers, and returns its place.
func (b *Batch) Add(cost, multiplier, lower, upper float64) int {
	j := b.Len
	b.Cost[j], b.Multiplier[j], b.Lower[j], b.Upper[j] = cost, multiplier, lower, upper
	b.Len++
	return j
}

// Spill takes arcs as they are read, so that they need not be held. It must not keep the columns.
type Spill func(*network.Arcs) error

// Columns collects batches. An optional column stays nil for as long as all its entries are the default.
type Columns struct {
	network.Arcs
	// Takes says that a batch's multiplier is the take, not the gain.
	Takes bool
	// Spill, if set, gets the arcs in place of Arcs.
	Spill Spill
	// Count is the number of arcs so far, spilled or not.
	Count int
}

// Append adds a batch. If the columns must grow, they get room for capacity arcs, or as many as are needed.
func (c *Columns) Append(b *Batch, capacity int) error {
	have, n := len(c.Tail), b.Len
	c.Count += n
	if c.Spill != nil {
		arcs := network.Arcs{Tail: b.Tail[:n], Head: b.Head[:n], Cost: b.Cost[:n], Lower: b.Lower[:n], Upper: b.Upper[:n]}
		*c.multiplier(&arcs) = b.Multiplier[:n]
		return c.Spill(&arcs)
	}
	if have+n <= cap(c.Tail) {
		capacity = cap(c.Tail)
	}
	c.Tail = Extend(c.Tail, b.Tail[:n], capacity)
	c.Head = Extend(c.Head, b.Head[:n], capacity)
	c.Cost = Extend(c.Cost, b.Cost[:n], capacity)
	c.Lower = extendOptional(c.Lower, b.Lower[:n], 0, have, capacity)
	c.Upper = extendOptional(c.Upper, b.Upper[:n], math.Inf(1), have, capacity)
	multiplier := c.multiplier(&c.Arcs)
	*multiplier = extendOptional(*multiplier, b.Multiplier[:n], 1, have, capacity)
	return nil
}

func (c *Columns) multiplier(arcs *network.Arcs) *[]float64 {
	if c.Takes {
		return &arcs.Take
	}
	return &arcs.Gain
}

// Extend is append with a chosen capacity, in huge pages. Room that is never filled takes no memory.
func Extend[T any](column, more []T, capacity int) []T {
	if need := len(column) + len(more); need > cap(column) {
		column = append(mem.Room[T](max(capacity, need)), column...)
	}
	return mem.Append(column, more...)
}

// Append is append that doubles, since growing by a quarter touches five times the memory.
func Append[T any](column []T, value T) []T { return Extend(column, []T{value}, 2*len(column)) }

// Reserve gives the columns that are in use room for n arcs.
func Reserve(arcs *network.Arcs, n int) {
	arcs.Tail, arcs.Head, arcs.ArcNames = reserve(arcs.Tail, n), reserve(arcs.Head, n), reserve(arcs.ArcNames, n)
	for _, column := range [...]*[]float64{&arcs.Cost, &arcs.Take, &arcs.Gain, &arcs.Lower, &arcs.Upper} {
		*column = reserve(*column, n)
	}
}

func reserve[T any](column []T, n int) []T {
	if column == nil || cap(column) >= n {
		return column
	}
	return append(mem.Room[T](n), column...)
}

func extendOptional(column, more []float64, usual float64, have, capacity int) []float64 {
	if column == nil {
		if allEqual(more, usual) {
			return nil
		}
		column = mem.Room[float64](max(capacity, have+len(more)))[:have]
		for j := range column {
			column[j] = usual
		}
	}
	return Extend(column, more, capacity)
}

func allEqual(values []float64, usual float64) bool {
	for _, x := range values {
		if x != usual {
			return false
		}
	}
	return true
}

// CheckBounds says why no real number lies between the bounds, if none does.
func CheckBounds(lower, upper float64) error {
	switch {
	case tolerance.IsRange(lower, upper):
		return nil
	case lower > upper:
		return fmt.Errorf("the lower bound %s is above the upper bound %s", number.String(lower), number.String(upper))
	}
	return fmt.Errorf("both bounds are %s", number.String(lower))
}

// CheckFinite says so if the named quantity is infinite.
func CheckFinite(name string, x float64) error {
	if tolerance.IsFinite(x) {
		return nil
	}
	return fmt.Errorf("the %s is %s, and must be finite", name, number.String(x))
}

// CheckCost closes an arc that a cost of +Inf forbids, and refuses any other cost that is not finite.
func CheckCost(cost, lower, upper *float64) error {
	if !math.IsInf(*cost, 1) {
		return CheckFinite("cost", *cost)
	}
	closed, ok := network.Arc{Lower: *lower, Upper: *upper}.Closed()
	if !ok {
		return fmt.Errorf("the cost of inf forbids the arc, but it must carry between %s and %s", number.String(*lower), number.String(*upper))
	}
	*cost, *lower, *upper = closed.Cost, closed.Lower, closed.Upper
	return nil
}

// WrittenCost undoes CheckCost, for a format that can say inf.
func WrittenCost(arc network.Arc) float64 {
	if arc.Forbidden() {
		return math.Inf(1)
	}
	return arc.Cost
}

// CheckSize refuses a network that is past network.MaxSize.
func CheckSize(nodes, arcs int) error {
	if nodes > network.MaxSize || arcs > network.MaxSize-nodes {
		return fmt.Errorf("%d nodes and %d arcs are past the limit of %d together", nodes, arcs, network.MaxSize)
	}
	return nil
}
