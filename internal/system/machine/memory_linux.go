package machine

import (
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func physicalMemory() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return 0
	}
	total := min(int64(info.Totalram)*int64(info.Unit), dataRoom())
	for _, file := range cgroupLimitFiles() {
		text, _ := os.ReadFile(file) // most of them do not exist, and "max" is no number
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			total = min(total, limit)
		}
	}
	return total
}

// cgroupLimitFiles lists the files in which the process's cgroup, of either version, or one above it may set a limit.
func cgroupLimitFiles() []string {
	groups, _ := os.ReadFile("/proc/self/cgroup")
	var files []string
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || (fields[1] != "" && fields[1] != "memory") {
			continue
		}
		name := "memory.max"
		if fields[1] == "memory" {
			name = "memory.limit_in_bytes"
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			files = append(files, path.Join("/sys/fs/cgroup", fields[1], group, name))
			if group == "/" {
				break
			}
		}
	}
	return files
}
