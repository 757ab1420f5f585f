package mem

import (
	"syscall"
	"unsafe"
)

// heapChunk is the step by which Go maps its heap.
const heapChunk = 4 << 20

// adviseHuge rounds outwards to whole chunks, so that the small allocations that follow gain too.
// The range stays inside the heap, and the advice changes no contents.
func adviseHuge(b []byte) {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	end := (start + uintptr(len(b)) + heapChunk - 1) &^ (heapChunk - 1)
	start &^= heapChunk - 1
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_HUGEPAGE) // only advice
}
