package worker

import (
	"container/list"

	"github.com/gainflow/gainflow/internal/dense/cloud"
	"github.com/gainflow/gainflow/internal/dense/gfn"
)

// cache holds segments and clouds of points by their hash, for any job or attempt that has them. Those that no job has
// leased are dropped when there is no room, longest unused first.
type cache struct {
	entries    map[gfn.Hash]*cached
	leases     map[gfn.Hash]int // also of entries that have yet to arrive
	idle       *list.List       // of the hashes of entries with no lease
	arcs, used int64
	// packed lists the segments that have yet to be expanded, and expanding is true while a goroutine is at it.
	packed    []gfn.Hash
	expanding bool
}

// cached is a segment or, if cloud is set, that.
type cached struct {
	stored
	cloud *cloud.Cloud

	arcs, bytes int64
	idle        *list.Element
}

func newCache() cache {
	return cache{entries: map[gfn.Hash]*cached{}, leases: map[gfn.Hash]int{}, idle: list.New()}
}

func (c *cache) bytes() int64 { return c.used }

func (c *cache) add(hash gfn.Hash, s *cached) {
	if c.entries[hash] != nil {
		return
	}
	c.entries[hash], c.arcs, c.used = s, c.arcs+s.arcs, c.used+s.bytes
	if s.cloud == nil {
		c.packed = append(c.packed, hash)
	}
	if c.leases[hash] == 0 {
		s.idle = c.idle.PushBack(hash)
	}
}

func (c *cache) pin(hash gfn.Hash) {
	c.leases[hash]++
	if s := c.entries[hash]; s != nil && s.idle != nil {
		c.idle.Remove(s.idle)
		s.idle = nil
	}
}

func (c *cache) unpin(hash gfn.Hash) {
	if c.leases[hash]--; c.leases[hash] > 0 {
		return
	}
	delete(c.leases, hash)
	if s := c.entries[hash]; s != nil {
		s.idle = c.idle.PushBack(hash)
	}
}

// shrink drops idle entries until the cache fits in so many bytes, or has none left.
func (c *cache) shrink(bytes int64) {
	for c.used > bytes && c.idle.Len() > 0 {
		hash, _ := c.idle.Remove(c.idle.Front()).(gfn.Hash)
		c.arcs, c.used = c.arcs-c.entries[hash].arcs, c.used-c.entries[hash].bytes
		delete(c.entries, hash)
	}
}
