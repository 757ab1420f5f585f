// Package huge advises the system on backing Go's heap with huge pages. Advice changes no contents, and is
// ignored where it is not understood. The package imports next to nothing, for the sake of package early.
package huge

const (
	// Page is the size of a huge page.
	Page = 2 << 20
	// Chunk is the step by which Go maps its heap: a chunk that holds any allocation is mapped whole.
	Chunk = 4 << 20
)

// Prefer asks for huge pages in the chunks that hold [start, end), so that the small allocations that follow gain too.
func Prefer(start, end uintptr) {
	start &^= Chunk - 1
	advise(start, (end-start+Chunk-1)&^(Chunk-1), prefer)
}

// Collapse makes one huge page of the small ones that are already in use around an address.
func Collapse(address uintptr) { advise(address&^(Page-1), Page, collapse) }

// Populate takes the fault that the first write to the page around an address would.
func Populate(address uintptr) { advise(address&^(Page-1), Page, populate) }

// Linux's MADV_HUGEPAGE, MADV_POPULATE_WRITE (from 5.14) and MADV_COLLAPSE (from 6.1).
const prefer, populate, collapse = 14, 23, 25
