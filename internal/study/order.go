package study

import (
	"math"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/network"
)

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
	plan    *Plan
	overlay *change.Overlay
	edits   []change.Edit
}

// arrange puts tasks along a short path: from one at the edge, always on to the nearest that is left.
func (a *arranger) arrange(base *network.Network, tasks []task) (err error) {
	sketches := make([]sketch, len(tasks))
	for i := range tasks {
		if a.edits, err = a.plan.apply(a.overlay, &tasks[i].Scenario, a.edits); err != nil {
			return err
		}
		sketches[i], tasks[i].sketch = sketchOf(base, a.overlay), &sketches[i]
	}
	pick := func(from int, better func(a, b float32) bool, at *sketch) {
		best, distance := from, at.distance(tasks[from].sketch)
		for i := from + 1; i < len(tasks); i++ {
			if d := at.distance(tasks[i].sketch); better(d, distance) {
				best, distance = i, d
			}
		}
		tasks[from], tasks[best] = tasks[best], tasks[from]
	}
	if len(tasks) < 3 {
		return nil
	}
	pick(0, func(a, b float32) bool { return a > b }, tasks[0].sketch)
	for i := 1; i < len(tasks); i++ {
		pick(i, func(a, b float32) bool { return a < b }, tasks[i-1].sketch)
	}
	return nil
}
