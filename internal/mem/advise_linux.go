package mem

import (
	"syscall"
	"unsafe"
)

// adviseHuge rounds outwards to whole huge pages. The heap is reserved in larger, aligned arenas, so the
// range stays inside it, and the advice changes no contents.
func adviseHuge(b []byte) {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	end := (start + uintptr(len(b)) + hugePage - 1) &^ (hugePage - 1)
	start &^= hugePage - 1
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_HUGEPAGE) // only advice
}
