// Package machine says how much memory and disk this process may use.
package machine

import "runtime/debug"

// assumedMemory stands in where the system will not say.
const assumedMemory = 8 << 30

// Memory returns the bytes of memory that the process may use: the machine's, or less under a cgroup, a limit on its data
// or GOMEMLIMIT.
func Memory() int64 {
	total := physicalMemory()
	if total <= 0 {
		total = assumedMemory
	}
	return min(total, debug.SetMemoryLimit(-1))
}

// Disk is the size of a volume, in bytes.
type Disk struct{ Free, Total int64 }
