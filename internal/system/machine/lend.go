package machine

import (
	"runtime/debug"
	"sync"
)

// loans is the memory that this process leaves to its children.
var loans struct {
	sync.Mutex
	bytes int64
	// limit is the collector's own, from before the first.
	limit int64
}

// Lend keeps this process's garbage out of so many bytes, which a child is to have, until takeBack is called.
// total is what the process and its children may hold together.
func Lend(bytes, total int64) (takeBack func()) {
	if lent := changeLoans(bytes); Used().Held+lent > total {
		debug.FreeOSMemory()
	}
	return func() { changeLoans(-bytes) }
}

func changeLoans(change int64) (lent int64) {
	const leastKept = 6 // the part of its limit that the process keeps for what it needs anyway
	loans.Lock()
	defer loans.Unlock()
	if loans.bytes == 0 {
		loans.limit = debug.SetMemoryLimit(-1)
	}
	loans.bytes += change
	debug.SetMemoryLimit(max(loans.limit-loans.bytes, loans.limit/leastKept))
	return loans.bytes
}
