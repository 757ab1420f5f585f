// Package early backs the start of the heap with a huge page. A solve of a few milliseconds would otherwise
// spend longer on page faults, many of them in the initialisers of the cluster's libraries.
// It imports next to nothing, so that Go initialises it before those.
package early

import (
	"runtime"
	"unsafe"

	"github.com/gainflow/gainflow/internal/system/mem/huge"
)

// inHeap says where the heap is.
var inHeap *byte

func init() { //nolint:gochecknoinits // it must run before the other packages' initialisers
	runtime.MemProfileRate = 0 // its first sample alone takes dozens of page faults
	inHeap = new(byte)
	at := uintptr(unsafe.Pointer(inHeap))
	huge.Prefer(at, at+1)
	huge.Collapse(at)
	growStack(0)
	if at&huge.Page == 0 {
		go huge.Populate(at + huge.Page) // the rest of the chunk, while the other cores have nothing to do
	}
}

// growStack makes the stack as large as a solve needs while it is shallow. Each later growth would look up all its frames,
// in tables that have yet to be faulted in.
//
//go:noinline
func growStack(at int) byte {
	var frame [24 << 10]byte
	return frame[at]
}
