package network

import "context"

// Store holds arcs that are not in memory: they lie in a file, or are computed when they are needed.
// Its methods may be called from several goroutines at once, and must always give the same arcs.
type Store interface {
	// Count returns the number of arcs.
	Count() int
	// Each calls visit on runs that hold every arc once, from up to so many goroutines at a time; with one, in
	// order. A run starts at the index first, and is valid only during the call. Each returns the first error.
	Each(ctx context.Context, threads int, visit func(first int, arcs *Arcs) error) error
	// Lookup returns the arcs with these indices, which mostly ascend. It may leave out their names.
	Lookup(indices []int) ([]Arc, error)
}
