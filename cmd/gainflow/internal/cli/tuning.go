package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
)

const (
	// firstGCPercent puts the first collection at 256 MiB, since Go's least heap goal is 4 MiB at 100.
	firstGCPercent = 6400
	// laterGCPercent keeps a large solve near its live size. Its arrays hold no pointers, so collecting is cheap.
	laterGCPercent = 20
)

// tuneMemory spares a small solve the garbage collector, and keeps a large one's memory tight.
// Setting GOGC turns it off.
func tuneMemory() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(firstGCPercent)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, laterGCPercent)
}

// startProfile writes a CPU profile to path, unless that is "".
func startProfile(path string) (stop func(), err error) {
	if path == "" {
		return func() {}, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		_ = file.Close()
		return nil, err
	}
	return func() {
		pprof.StopCPUProfile()
		_ = file.Close()
	}, nil
}
