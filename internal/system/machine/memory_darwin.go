package machine

import "golang.org/x/sys/unix"

func physicalMemory() int64 {
	bytes, _ := unix.SysctlUint64("hw.memsize") // 0 on failure
	return int64(bytes)
}
