package early

import (
	"runtime"
	"runtime/debug"
	"syscall"
	"unsafe"
)

// heapChunk is the step by which Go maps its heap.
const heapChunk = 4 << 20

// skipped keeps the allocations of init on the heap. They are never touched, and so take no memory.
var skipped []byte

// init moves the heap on to a fresh chunk, since only one that has not been touched can get huge pages.
func init() { //nolint:gochecknoinits // it must run before the other packages' initialisers
	runtime.MemProfileRate = 0 // its first sample alone takes dozens of page faults
	// The bytes that are skipped would bring on a collection during start-up.
	usual := debug.SetGCPercent(400)
	restore = func() { debug.SetGCPercent(usual) }
	const large = 64 << 10 // an allocation that gets pages of its own, at the top of the heap
	end := func() uintptr { return uintptr(unsafe.Pointer(&skipped[len(skipped)-1])) }
	skipped = make([]byte, large)
	skipped = make([]byte, heapChunk-(end()+1)%heapChunk+large)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, end()&^(heapChunk-1), heapChunk, syscall.MADV_HUGEPAGE) // only advice
}
