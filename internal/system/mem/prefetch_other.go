//go:build !amd64 || purego

package mem

import "unsafe"

// Prefetch does nothing on this processor.
func Prefetch([]unsafe.Pointer) {}

// PrefetchToWrite does nothing on this processor.
func PrefetchToWrite([]unsafe.Pointer) {}
