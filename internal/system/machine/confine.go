package machine

import (
	"fmt"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"time"
)

const (
	outOfMemory = "out of memory"
	watchEvery  = 10 * time.Millisecond
)

// Usage is the Go runtime's memory, in bytes.
type Usage struct {
	// Held is what it has not given back to the system, and Peak the most that it can ever have held.
	Held, Peak int64
}

// Used returns this process's usage.
func Used() Usage {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	mapped := int64(samples[0].Value.Uint64())
	return Usage{mapped - int64(samples[1].Value.Uint64()), mapped}
}

// Confine makes this process die rather than hold more than so many bytes. It is for a child whose parent shares a
// container's limit with it: there, the kernel would end both.
func Confine(bytes int64) {
	debug.SetMemoryLimit(bytes / 8 * 7)
	limitData(bytes + bytes/2) // it counts what was given back too, so it is only for what is too sudden for the watch
	go func() {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for range time.Tick(watchEvery) {
			// With so much of it live, the collector would only struggle on for a long time.
			if metrics.Read(live); Used().Held > bytes || int64(live[0].Value.Uint64()) > bytes/8*7 {
				fmt.Fprintln(os.Stderr, outOfMemory)
				os.Exit(1)
			}
		}
	}()
}

// RanOutOfMemory reports whether a process that wrote this to its standard error died for want of memory.
func RanOutOfMemory(lastWords string) bool {
	return strings.Contains(lastWords, outOfMemory) || strings.Contains(lastWords, "cannot allocate memory")
}
