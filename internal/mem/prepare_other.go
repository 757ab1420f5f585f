//go:build !linux

package mem

// Prepare does nothing where huge pages cannot be asked for.
func Prepare() {}
