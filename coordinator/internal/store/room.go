package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"github.com/gainflow/gainflow/internal/system/machine"
)

// ErrFull is wrapped by the error for a file that there is no room for.
var ErrFull = errors.New("the disk is full")

// Urgency says how far into the disk's reserve a file may go. The reserve is a twentieth of the volume, up to maxReserve.
type Urgency int64

// The value divides the reserve. The last quarter is for the raft log alone.
const (
	NewJob   Urgency = 1
	Accepted Urgency = 4 // a file of a job that the cluster has taken on
)

const (
	maxReserve = 1 << 30
	// The ballast is a file that is given up when something else fills the disk, so that raft can go on writing its
	// log, and jobs can still be deleted.
	ballastName = "ballast"
	maxBallast  = 4 << 20
)

// Free returns the bytes that are free on the volume, or 0 if the system will not say.
func (s *Store) Free() int64 {
	disk, _ := machine.DiskOf(s.dir)
	return disk.Free
}

// Room returns ErrFull if this many bytes more would take the volume past its reserve.
func (s *Store) Room(bytes int64, urgency Urgency) error {
	disk, err := machine.DiskOf(s.dir)
	if err == nil && disk.Free < ballastOf(disk) {
		os.Remove(filepath.Join(s.scratch, ballastName))
	}
	if reserve := reserveOf(disk) / int64(urgency); err == nil && disk.Free-bytes < reserve {
		return fmt.Errorf("%w: %s are free on the coordinator, which keeps %s in reserve; delete finished jobs or add space",
			ErrFull, machine.FormatBytes(disk.Free), machine.FormatBytes(reserve))
	}
	return nil
}

func reserveOf(disk machine.Disk) int64 { return min(disk.Total/20, maxReserve) }

func ballastOf(disk machine.Disk) int64 { return min(reserveOf(disk)/int64(Accepted), maxBallast) }

// KeepBallast writes the ballast if it is missing and there is room for it.
func (s *Store) KeepBallast() {
	path := filepath.Join(s.scratch, ballastName)
	disk, _ := machine.DiskOf(s.dir)
	if _, err := os.Stat(path); err != nil && s.Room(ballastOf(disk), NewJob) == nil {
		_ = os.WriteFile(path, make([]byte, ballastOf(disk)), 0o600) // any part of it helps
	}
}

// Explain turns the system's error for a full disk into ErrFull.
func Explain(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w: delete finished jobs or add space", ErrFull)
	}
	return err
}
