package basis

import (
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// Prefetch fetches what a pivot on column j will touch first. Most pivots in small quasi-trees touch little else,
// and would spend their time on one miss after another. The locks may be nil.
func (b *Basis) Prefetch(j int, locks Locks) {
	var lines [2]unsafe.Pointer
	if b.upper != nil {
		lines[0] = unsafe.Pointer(&b.upper[j])
		if lines[1] = lines[0]; b.lower != nil {
			lines[1] = unsafe.Pointer(&b.lower[j])
		}
		mem.Prefetch(lines[:])
	}
	b.prefetchNode(b.Tail[j], locks)
	b.prefetchNode(b.Head[j], locks)
}

// PrefetchParents goes one step further up, once what Prefetch asked for has had time to come.
func (b *Basis) PrefetchParents(j int, locks Locks) {
	b.prefetchNode(b.peekParent(b.Tail[j]), locks)
	b.prefetchNode(b.peekParent(b.Head[j]), locks)
}

// peekParent may read a parent that another thread is changing.
//
//go:norace
func (b *Basis) peekParent(v int32) int32 {
	if v == b.ground {
		return v
	}
	return b.link[v].parent
}

func (b *Basis) prefetchNode(v int32, locks Locks) {
	if v < 0 || v == b.ground {
		return
	}
	read := [...]unsafe.Pointer{
		unsafe.Pointer(&b.link[v]), unsafe.Pointer(&b.pass[v]), unsafe.Pointer(&b.next[v]), unsafe.Pointer(&b.prev[v]),
	}
	written := [...]unsafe.Pointer{unsafe.Pointer(&b.arc[v]), unsafe.Pointer(&b.arc[v])}
	if locks != nil {
		written[1] = unsafe.Pointer(&locks[v])
	}
	mem.Prefetch(read[:])
	mem.PrefetchToWrite(written[:])
}
