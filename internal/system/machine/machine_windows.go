package machine

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func physicalMemory() int64 {
	var kilobytes uint64 // stays 0 on failure
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	_, _, _ = query.Call(uintptr(unsafe.Pointer(&kilobytes)))
	return int64(kilobytes << 10)
}

// DiskOf returns the size of the volume that holds dir.
func DiskOf(dir string) (Disk, error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return Disk{}, err
	}
	var free, total uint64
	err = windows.GetDiskFreeSpaceEx(name, &free, &total, nil)
	return Disk{Free: int64(free), Total: int64(total)}, err
}
