// Package mem allocates the large flat arrays of a solve.
package mem

import "unsafe"

// large is the size from which Go takes an allocation straight from the top of the heap.
const large = 32 << 10

// Make returns n zeroed elements. Where the system allows it, a large array is backed by huge pages: that makes
// its first touch several times cheaper, and spares the TLB when it is read at random.
func Make[T any](n int) []T {
	s := make([]T, n)
	if n > 0 {
		if size := n * int(unsafe.Sizeof(s[0])); size >= large {
			adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
		}
	}
	return s
}
