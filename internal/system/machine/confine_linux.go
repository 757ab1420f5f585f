package machine

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// limitData has the kernel refuse this process more than so many further bytes of data, and pick it first if the
// machine runs out.
func limitData(bytes int64) {
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0) // a sandbox may forbid either, and the watch remains
	var limit unix.Rlimit
	if mapped := mappedData(); mapped > 0 && unix.Getrlimit(unix.RLIMIT_DATA, &limit) == nil {
		limit.Cur = min(limit.Cur, uint64(mapped+bytes))
		_ = unix.Setrlimit(unix.RLIMIT_DATA, &limit)
	}
}

// mappedData returns what counts against the limit on data, or 0.
func mappedData() int64 {
	text, _ := os.ReadFile("/proc/self/statm")
	var other, pages int64
	if _, err := fmt.Sscan(string(text), &other, &other, &other, &other, &other, &pages); err != nil {
		return 0
	}
	return pages * int64(os.Getpagesize())
}

// dataRoom returns the bytes that the limit on data leaves to the Go runtime.
func dataRoom() int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_DATA, &limit) != nil || limit.Cur > math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(limit.Cur) - max(0, mappedData()-Used().Peak)
}
