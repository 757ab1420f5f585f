// Package mem allocates the large flat arrays of a solve.
//
// Where the system allows it they are backed by huge pages, which makes their first touch several times cheaper and
// spares the TLB. Even so, fresh memory can take a third of a short solve, most of all in a virtual machine.
// So pages that are about to be written are faulted in by another goroutine, which runs if a core is idle.
package mem

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem/huge"
)

// large is the size from which Go takes an allocation straight from the top of the heap.
const large = 32 << 10

// top is the end of the highest array so far. Below it, memory has mostly been used before.
var top atomic.Uintptr

// Make returns n zeroed elements, all of which are expected to be used.
func Make[T any](n int) []T {
	s := make([]T, n)
	start, end := extent(s)
	prepare(unsafe.Pointer(unsafe.SliceData(s)), start, end, true)
	return s
}

// Room returns an empty slice with a capacity of n. What is never filled takes no memory.
func Room[T any](n int) []T {
	s := make([]T, n)
	start, end := extent(s)
	prepare(unsafe.Pointer(unsafe.SliceData(s)), start, end, false)
	return s[:0]
}

// Append is append for a slice from Room. On starting one huge page it has the next made ready.
func Append[T any](s []T, more ...T) []T {
	had := len(s)
	s = append(s, more...)
	_, from := extent(s[:had])
	if _, to := extent(s); (from^to) >= huge.Page || had == 0 {
		_, end := extent(s[:cap(s)])
		populate(unsafe.Pointer(unsafe.SliceData(s)), to, min(end, to+huge.Page))
	}
	return s
}

func extent[T any](s []T) (start, end uintptr) {
	start = uintptr(unsafe.Pointer(unsafe.SliceData(s)))
	return start, start + uintptr(len(s))*unsafe.Sizeof(s[0])
}

// prepare asks for huge pages under a large array, and has fresh ones made ready.
func prepare(array unsafe.Pointer, start, end uintptr, used bool) {
	if !huge.Supported || end-start < large {
		return
	}
	huge.Prefer(start, end)
	before := top.Load()
	if end <= before {
		return
	}
	top.Store(end) // a lost update only repeats some advice
	if start^before >= huge.Page {
		huge.Collapse(start) // small allocations got to this page first
	}
	if (end-1)^(before-1) >= huge.Chunk {
		populate(array, end-1, (end-1)|(huge.Chunk-1)) // the next arrays will go there
	}
	if used {
		populate(array, start, end)
	}
}

// populate faults in the pages after the one at start, up to end. It works backwards, away from their user.
func populate(array unsafe.Pointer, start, end uintptr) {
	first := start&^(huge.Page-1) + huge.Page
	if !huge.Supported || end <= first || runtime.GOMAXPROCS(0) == 1 {
		return
	}
	go func() {
		for page := (end - 1) &^ (huge.Page - 1); page >= first; page -= huge.Page {
			huge.Populate(page)
			runtime.Gosched()
		}
		runtime.KeepAlive(array)
	}()
}
