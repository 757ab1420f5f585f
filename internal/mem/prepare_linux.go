package mem

import (
	"syscall"
	"unsafe"
)

// heapChunk is the step by which Go maps its heap.
const heapChunk = 4 << 20

// skipped keeps the allocations of Prepare on the heap. They are never touched, and so take no memory.
var skipped []byte

// Prepare moves the heap on to a fresh chunk that is backed by huge pages, so that a small solve, whose arrays are
// too small for Make to advise, is spared a thousand page faults. Call it once, as the process starts.
func Prepare() {
	const large = 64 << 10 // an allocation that gets pages of its own, at the top of the heap
	end := func() uintptr { return uintptr(unsafe.Pointer(&skipped[len(skipped)-1])) }
	skipped = make([]byte, large)
	skipped = make([]byte, heapChunk-(end()+1)%heapChunk+large)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, end()&^(heapChunk-1), heapChunk, syscall.MADV_HUGEPAGE) // only advice
}
