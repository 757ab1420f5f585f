package worker

import (
	"container/list"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
)

// cache holds segments by their hash, for any job or attempt that has them. Those that no job has leased are
// dropped when there is no room, longest unused first.
type cache struct {
	segments map[gfn.Hash]*cached
	leases   map[gfn.Hash]int // also of segments that have yet to arrive
	idle     *list.List       // of the hashes of cached segments with no lease
	arcs     int64
}

type cached struct {
	sweep.Segment
	nodes int // that a job must have to price it: the kernels do not check indices
	idle  *list.Element
}

func newCache() cache {
	return cache{segments: map[gfn.Hash]*cached{}, leases: map[gfn.Hash]int{}, idle: list.New()}
}

func (c *cache) bytes() int64 { return c.arcs * sweep.BytesPerArc }

// add stores a leased segment.
func (c *cache) add(hash gfn.Hash, s *cached) {
	if c.segments[hash] == nil {
		c.segments[hash] = s
		c.arcs += int64(s.Len())
	}
}

func (c *cache) pin(hash gfn.Hash) {
	c.leases[hash]++
	if s := c.segments[hash]; s != nil && s.idle != nil {
		c.idle.Remove(s.idle)
		s.idle = nil
	}
}

func (c *cache) unpin(hash gfn.Hash) {
	if c.leases[hash]--; c.leases[hash] > 0 {
		return
	}
	delete(c.leases, hash)
	if s := c.segments[hash]; s != nil {
		s.idle = c.idle.PushBack(hash)
	}
}

// shrink drops idle segments until the cache fits in so many bytes, or has none left.
func (c *cache) shrink(bytes int64) {
	for c.bytes() > bytes && c.idle.Len() > 0 {
		hash, _ := c.idle.Remove(c.idle.Front()).(gfn.Hash)
		c.arcs -= int64(c.segments[hash].Len())
		delete(c.segments, hash)
	}
}
