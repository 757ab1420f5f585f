package huge

import "syscall"

// Supported reports whether advice can have any effect.
const Supported = true

// advise keeps its processor, as a page fault would.
func advise(start, size, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, size, advice)
}
