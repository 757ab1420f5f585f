//go:build !purego

package mem

import "unsafe"

// Prefetch asks for the cache lines at the given addresses, so that their misses overlap each other and
// the caller's next work. It cannot fault.
//
//go:noescape
func Prefetch(addresses []unsafe.Pointer)

// PrefetchToWrite is Prefetch, but also takes the lines away from other cores.
//
//go:noescape
func PrefetchToWrite(addresses []unsafe.Pointer)
