//go:build !linux

package huge

// Supported reports whether advice can have any effect.
const Supported = false

func advise(_, _, _ uintptr) {}
