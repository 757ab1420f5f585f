//go:build !linux && !darwin && !windows

package machine

import "errors"

func physicalMemory() int64 { return 0 }

// DiskOf returns the size of the volume that holds dir.
func DiskOf(string) (Disk, error) { return Disk{}, errors.ErrUnsupported }
