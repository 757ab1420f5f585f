//go:build linux || darwin

package machine

import "golang.org/x/sys/unix"

// DiskOf returns the size of the volume that holds dir.
func DiskOf(dir string) (Disk, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(dir, &stat); err != nil {
		return Disk{}, err
	}
	block := uint64(stat.Bsize)
	return Disk{Free: int64(stat.Bavail * block), Total: int64(stat.Blocks * block)}, nil
}
