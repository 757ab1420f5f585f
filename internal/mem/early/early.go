// Package early backs the start of the heap with huge pages, on Linux. A solve of a few milliseconds
// would otherwise spend longer on page faults, many of them in the initialisers of the cluster's libraries.
// It imports next to nothing, so that Go initialises it before those.
package early

var restore = func() {}

// RestoreGC gives the garbage collector back the pace that it had before start-up.
func RestoreGC() { restore() }
