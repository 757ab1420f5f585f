package pool

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/system/mem"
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
	// Arc comes from the solve's own store.
	Arc network.Arc
	// Entered counts the pivots owed to the worker that found the arc. It is nil if none did.
	Entered *atomic.Int64
}

// Helped is a Source that other machines may be sweeping for.
type Helped interface {
	HasHelp() bool
}

// Sifter finds the few arcs that carry nothing and that a proof must still be checked on.
type Sifter interface {
	// Sift calls visit, from any goroutine and until it returns false, with batches of the arcs that sweep.Pricer
	// doubts. Each batch ascends, no arc comes twice, and none is overlooked.
	Sift(ctx context.Context, prices *sweep.Prices, visit func(arcs []int) bool) error
}

// Local is the Source and the Sifter that prices every part here.
type Local struct {
	sweep.Parts
	Threads int
	// Sizes has the number of arcs in each part.
	Sizes  []int
	lookup func(indices []int, found func(k int, arc network.Arc)) error

	best    sweep.Best
	indices []int
	found   []Candidate
}

// NewLocal returns the Local of a Store that is a file or routes, and otherwise nil.
func NewLocal(store Store, threads int) *Local {
	l := &Local{Threads: max(1, threads)}
	if file := fileOf(store); file != nil {
		l.Parts, l.lookup = &sweep.File{File: file}, file.LookupEach
	} else if r := routesOf(store); r != nil {
		l.Parts, l.lookup = r, r.lookupEach(l.Threads)
	} else {
		return nil
	}
	l.Sizes = l.Parts.Parts()
	return l
}

// Sweep implements Source.
func (l *Local) Sweep(ctx context.Context, prices *sweep.Prices) ([]Candidate, error) {
	l.best.Reset(prices)
	pricer := l.At(prices)
	if err := sweep.Share(ctx, l.Threads, len(l.Sizes), func(_, part int) error { return pricer.Price(part, &l.best) }); err != nil {
		return nil, err
	}
	return l.Lookup(l.best.Take(prices.PerNode, prices.PerNode))
}

// Lookup reads from the store the arcs that a sweep has picked. The next call overwrites what it returns.
func (l *Local) Lookup(picked []sweep.Candidate) ([]Candidate, error) {
	if cap(l.found) < len(picked) {
		l.found = mem.Make[Candidate](len(picked))
	}
	l.indices, l.found = slices.Grow(l.indices[:0], len(picked)), l.found[:len(picked)]
	for _, c := range picked {
		l.indices = append(l.indices, c.Arc)
	}
	if err := l.lookup(l.indices, func(k int, arc network.Arc) { l.found[k] = Candidate{Index: l.indices[k], Arc: arc} }); err != nil {
		return nil, err
	}
	return l.found, nil
}

// Sift implements Sifter.
func (l *Local) Sift(ctx context.Context, prices *sweep.Prices, visit func(arcs []int) bool) error {
	pricer := l.At(prices)
	var enough atomic.Bool
	return sweep.Share(ctx, l.Threads, len(l.Sizes), func(_, part int) error {
		if enough.Load() {
			return nil
		}
		more, err := SiftPart(pricer, part, visit)
		if !more {
			enough.Store(true)
		}
		return err
	})
}

// SiftPart is Sift for one part. It returns false once visit has.
func SiftPart(pricer sweep.Pricer, part int, visit func(arcs []int) bool) (more bool, err error) {
	const batchSize = 4096
	var batch []int
	more = true
	flush := func() {
		slices.Sort(batch)
		more, batch = visit(batch), batch[:0]
	}
	err = pricer.Doubt(part, func(arc int) bool {
		if batch = append(batch, arc); len(batch) == batchSize {
			flush()
		}
		return more
	})
	if len(batch) > 0 {
		flush()
	}
	return more, err
}
