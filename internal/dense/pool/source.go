package pool

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/pkg/network"
)

// Source finds candidates: it is the seam between the task that pivots and those that price, near or far.
type Source interface {
	// Sweep prices every arc, and returns the best few at each node. Calls do not overlap, and each may
	// overwrite what the last returned. A Source that overlooks arcs can slow a solve, but not change its answer.
	Sweep(ctx context.Context, prices *sweep.Prices) ([]Candidate, error)
}

// Candidate is an arc that is worth adding to the pool.
type Candidate struct {
	Index int
	// Arc comes from the solve's own file.
	Arc network.Arc
	// Entered counts the pivots owed to the worker that found the arc. It is nil if none did.
	Entered *atomic.Int64
}

// Local is the Source that reads the file again at each sweep. It holds one segment per thread.
type Local struct {
	file  *gfn.File
	all   []int
	best  sweep.Best
	rooms []room

	indices []int
	found   []Candidate
}

type room struct {
	buffer  gfn.Buffer
	segment sweep.Segment
}

// NewLocal returns a Source that prices on so many threads.
func NewLocal(file *gfn.File, threads int) *Local {
	l := &Local{file: file, all: make([]int, len(file.Segments)), rooms: make([]room, max(1, threads))}
	for i := range l.all {
		l.all[i] = i
	}
	return l
}

// Sweep implements Source.
func (l *Local) Sweep(ctx context.Context, prices *sweep.Prices) ([]Candidate, error) {
	l.best.Reset(prices)
	if err := l.Price(ctx, l.all, &l.best); err != nil {
		return nil, err
	}
	return l.Lookup(l.best.Take(prices.PerNode, prices.PerNode))
}

// Price offers the eligible arcs of some segments to best.
func (l *Local) Price(ctx context.Context, segments []int, best *sweep.Best) error {
	return l.Each(ctx, segments, func(i int, s *sweep.Segment) { best.Price(s, l.file.Segments[i].First) })
}

// Each reads some segments, and calls visit on each from any of its threads.
func (l *Local) Each(ctx context.Context, segments []int, visit func(i int, s *sweep.Segment)) error {
	return sweep.Share(ctx, len(l.rooms), len(segments), func(thread, k int) error {
		r := &l.rooms[thread]
		arcs, err := l.file.ReadSegment(segments[k], &r.buffer)
		if err == nil {
			r.segment.Set(arcs)
			visit(segments[k], &r.segment)
		}
		return err
	})
}

// Lookup reads from the file the arcs that a sweep has picked. The next call overwrites what it returns.
func (l *Local) Lookup(picked []sweep.Candidate) ([]Candidate, error) {
	l.indices, l.found = slices.Grow(l.indices[:0], len(picked)), slices.Grow(l.found[:0], len(picked))[:len(picked)]
	for _, c := range picked {
		l.indices = append(l.indices, c.Arc)
	}
	store := func(k int, arc network.Arc) { l.found[k] = Candidate{Index: l.indices[k], Arc: arc} }
	if err := l.file.LookupEach(l.indices, store); err != nil {
		return nil, err
	}
	return l.found, nil
}
