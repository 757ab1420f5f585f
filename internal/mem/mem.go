// Package mem allocates the large flat arrays of a solve.
package mem

import "unsafe"

// hugePage is the size of a transparent huge page on amd64, and on arm64 with 4 KiB pages.
const hugePage = 2 << 20

// Make returns n zeroed elements. Where the system allows it, a large array is backed by huge pages: that makes
// its first touch several times cheaper, and spares the TLB when it is read at random.
func Make[T any](n int) []T {
	s := make([]T, n)
	if n > 0 {
		if size := n * int(unsafe.Sizeof(s[0])); size >= hugePage/4 {
			adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
		}
	}
	return s
}
