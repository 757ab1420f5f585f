package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/gainflow/gainflow/internal/engine/price"
)

// measuredBy is the caption that says how to repeat a table, and on what it was measured.
func (b *bench) measuredBy(command string) string {
	processor := runtime.GOARCH
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if _, rest, ok := strings.Cut(string(info), "model name\t: "); ok {
			processor, _, _ = strings.Cut(rest, "\n")
		}
	}
	if b.shrink > 1 {
		command = fmt.Sprintf("-shrink %d %s", b.shrink, command)
	}
	if b.seed != 1 {
		command = fmt.Sprintf("-seed %d %s", b.seed, command)
	}
	caption := fmt.Sprintf("Measured by `go run ./bench %s` on %d cores (%s), %s, %s, the %s kernel.",
		command, runtime.GOMAXPROCS(0), strings.TrimSpace(processor), runtime.GOOS, runtime.Version(), price.Kernel())
	if b.beganBusy || isBusy() {
		caption += " **Other work was running on the machine**, so times are rough, and threads gain less than they would."
	}
	return caption
}

// isBusy reports whether other processes take a fifth of the processors, where the system says.
func isBusy() bool {
	workBefore, idleBefore := processorTicks()
	time.Sleep(200 * time.Millisecond)
	work, idle := processorTicks()
	return 4*(work-workBefore) > idle-idleBefore
}

// processorTicks reads the line "cpu USER NICE SYSTEM IDLE" that Linux keeps.
func processorTicks() (work, idle int64) {
	stat, _ := os.ReadFile("/proc/stat") // elsewhere there is none, and no ticks
	var ticks [4]int64
	if fields := strings.Fields(string(stat)); len(fields) > len(ticks) {
		for i := range ticks {
			ticks[i], _ = strconv.ParseInt(fields[1+i], 10, 64)
		}
	}
	return ticks[0] + ticks[1] + ticks[2], ticks[3]
}
