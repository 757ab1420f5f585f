package study

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/network"
)

// maxPasses bounds the shortening of a path. It mostly ends by itself after five.
const maxPasses = 10

// sketch places a scenario so that those that need few pivots between them lie close together. Each coordinate sums the
// relative changes of a fixed share of the model's numbers. Sums stress what many numbers do together, such as a dry
// year, over the noise in each.
type sketch [32]float32

func (s *sketch) add(index int32, field uint32, old, now float64) {
	if old == now {
		return
	}
	relative := (now - old) / (math.Abs(now) + math.Abs(old))
	if math.IsNaN(relative) { // one of them is infinite
		relative = math.Copysign(1, now-old)
	}
	const golden = 0x9e3779b1
	s[((uint32(index)<<3|field)*golden)>>27] += float32(relative)
}

func sketchOf(base *network.Network, o *change.Overlay) (s sketch) {
	for _, a := range o.Arcs {
		old := o.BaseArc(a.Index)
		s.add(a.Index, 0, old.Cost, a.Cost)
		s.add(a.Index, 1, old.Lower, a.Lower)
		s.add(a.Index, 2, old.Upper, a.Upper)
		s.add(a.Index, 3, old.Gain, a.Gain)
		s.add(a.Index, 4, a.Take, old.Take)
	}
	for _, n := range o.Nodes { // by size, so that more supply and more demand do not cancel
		s.add(n.Index, 5, math.Abs(base.SupplyLower[n.Index]), math.Abs(n.Lower))
		s.add(n.Index, 6, math.Abs(base.SupplyUpper[n.Index]), math.Abs(n.Upper))
	}
	return s
}

func (s *sketch) distance(other *sketch) (squares float32) {
	for i, x := range s {
		squares += (x - other[i]) * (x - other[i])
	}
	return squares
}

// task is a scenario with its place among the others.
type task struct {
	Scenario
	sketch *sketch
}

// arranger orders the scenarios of one plan.
type arranger struct {
	plan      *Plan
	overlay   *change.Overlay
	edits     []change.Edit
	distances []float32
}

// arrange puts tasks along a short path.
func (a *arranger) arrange(base *network.Network, tasks []task) (err error) {
	sketches := make([]sketch, len(tasks))
	for i := range tasks {
		if a.edits, err = a.plan.apply(a.overlay, &tasks[i].Scenario, a.edits); err != nil {
			return err
		}
		sketches[i], tasks[i].sketch = sketchOf(base, a.overlay), &sketches[i]
	}
	if len(tasks) > 2 {
		given := slices.Clone(tasks)
		for i, place := range a.path(sketches) {
			tasks[i] = given[place]
		}
	}
	return nil
}

// path starts at the edge and goes always on to the nearest that is left. That strands a few, to be reached by long
// leaps, so it then turns round any part of the path that shortens it. Distances are squared, since one long leap costs
// more pivots than the short ones that make it up.
func (a *arranger) path(sketches []sketch) []int {
	n := len(sketches)
	a.distances = slices.Grow(a.distances[:0], n*n)[:n*n]
	path := make([]int, n)
	for i := range sketches {
		path[i] = i
		for j := range i + 1 {
			d := sketches[i].distance(&sketches[j])
			a.distances[i*n+j], a.distances[j*n+i] = d, d
		}
	}
	// between is 0 past either end, where a path is free to start and stop.
	between := func(i, j int) float32 {
		if i < 0 || j == n {
			return 0
		}
		return a.distances[path[i]*n+path[j]]
	}
	edge := slices.Index(a.distances[:n], slices.Max(a.distances[:n]))
	path[0], path[edge] = path[edge], path[0]
	for i := 1; i < n; i++ {
		for j := i + 1; j < n; j++ {
			if between(i-1, j) < between(i-1, i) {
				path[i], path[j] = path[j], path[i]
			}
		}
	}
	for pass, shortened := 0, true; shortened && pass < maxPasses; pass++ {
		shortened = false
		for i := range n {
			for j := i + 1; j < n; j++ {
				if between(i-1, j)+between(i, j+1) < between(i-1, i)+between(j, j+1) {
					slices.Reverse(path[i : j+1])
					shortened = true
				}
			}
		}
	}
	return path
}
