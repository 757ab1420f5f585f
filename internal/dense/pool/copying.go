package pool

import (
	"context"
	"sync"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/pkg/network"
)

// copying is the Source of any network.Store. It prices copies of the arcs, since a sweep changes their columns.
type copying struct {
	store   network.Store
	threads int
	best    sweep.Best
	rooms   sync.Pool // of *copyRoom
}

type copyRoom struct {
	arcs    network.Arcs
	segment sweep.Segment
}

// Sweep implements Source.
func (c *copying) Sweep(ctx context.Context, prices *sweep.Prices) ([]Candidate, error) {
	c.best.Reset(prices)
	err := c.store.Each(ctx, c.threads, func(first int, arcs *network.Arcs) error {
		r := c.rooms.Get().(*copyRoom)
		defer c.rooms.Put(r)
		for from := 0; from < arcs.NumArcs(); from += gfn.SegmentArcs {
			r.fill(arcs, from, min(from+gfn.SegmentArcs, arcs.NumArcs()))
			c.best.Price(&r.segment, first+from)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	var indices []int
	for _, picked := range c.best.Take(prices.PerNode, prices.PerNode) {
		indices = append(indices, picked.Arc)
	}
	arcs, err := c.store.Lookup(indices)
	found := make([]Candidate, len(arcs))
	for k, arc := range arcs {
		found[k] = Candidate{Index: indices[k], Arc: arc}
	}
	return found, err
}

func (r *copyRoom) fill(arcs *network.Arcs, from, to int) {
	a := &r.arcs
	a.Tail, a.Head, a.Cost = copied(a.Tail, arcs.Tail, from, to), copied(a.Head, arcs.Head, from, to), copied(a.Cost, arcs.Cost, from, to)
	a.Take, a.Gain = copied(a.Take, arcs.Take, from, to), copied(a.Gain, arcs.Gain, from, to)
	a.Lower, a.Upper = copied(a.Lower, arcs.Lower, from, to), copied(a.Upper, arcs.Upper, from, to)
	r.segment.Set(a)
}

// copied returns part of a column in room. Nil stays nil.
func copied[T int32 | float64](room, column []T, from, to int) []T {
	if column == nil {
		return nil
	}
	return append(room[:0], column[from:to]...)
}
