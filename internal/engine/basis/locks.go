package basis

import "sync/atomic"

// Locks are PGRNET's quasi-tree locks. A quasi-tree is locked at its root, and a node becomes a root only
// while the thread that makes it one holds its lock. Nobody ever waits for a lock: a pivot that cannot have
// its own is dropped.
type Locks []atomic.Bool

// NewLocks returns a lock for each node.
func (b *Basis) NewLocks() Locks { return make(Locks, len(b.link)) }

// held is the locks of one pivot: two roots, and three nodes that may become one.
type held struct {
	locks Locks
	nodes [5]int32
	count int
}

// LockEnds locks the quasi-trees at both ends of column j. Whatever it returns, Unlock must follow.
func (p *Pivot) LockEnds(locks Locks, j int) bool {
	p.held.locks = locks
	col := p.b.column(j)
	return p.lockTree(col.tail) && p.lockTree(col.head)
}

// LockRoots locks the nodes that the Update after the last Ratio may make roots.
func (p *Pivot) LockRoots() bool {
	if p.leg >= legs {
		return true
	}
	return p.lock(p.legs[p.leg][p.index].node) && p.lock(p.ends[source]) && p.lock(p.ends[sink])
}

// Unlock releases the pivot's locks.
func (p *Pivot) Unlock() {
	h := &p.held
	for _, v := range h.nodes[:h.count] {
		h.locks[v].Store(false)
	}
	h.count = 0
}

// lockTree finds the root of v, locks it, and looks again: from then on no node can join or leave that tree.
func (p *Pivot) lockTree(v int32) bool {
	if v == p.b.ground {
		return true
	}
	root := p.b.peekRoot(v)
	return root >= 0 && p.lock(root) && p.b.peekRoot(v) == root
}

func (p *Pivot) lock(v int32) bool {
	h := &p.held
	if v == p.b.ground {
		return true
	}
	for _, w := range h.nodes[:h.count] {
		if w == v {
			return true
		}
	}
	if !h.locks[v].CompareAndSwap(false, true) {
		return false
	}
	h.nodes[h.count] = v
	h.count++
	return true
}

// peekRoot follows parents that another thread may be changing, so its answer is a guess until checked under
// the lock. Sizes grow on the way up a sound tree, so it gives up with −1 rather than go round in a circle.
//
//go:norace
func (b *Basis) peekRoot(v int32) int32 {
	for size := int32(0); ; {
		l := b.link[v]
		if l.parent < 0 {
			return v
		}
		if l.size <= size {
			return -1
		}
		v, size = l.parent, l.size
	}
}
