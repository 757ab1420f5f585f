package consensus

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// A limit on the size of files fails a write as a full disk does, and needs no rights.
func TestFailedSnapshotLeavesNothing(t *testing.T) {
	if os.Getenv("GAINFLOW_TEST_INSIDE") == "" { // the limit would also fail the files that go test has this process write
		alone := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		alone.Env = append(os.Environ(), "GAINFLOW_TEST_INSIDE=1")
		if output, err := alone.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	s := storeHistory(t, 1, cutAt)
	remains, err := Recover(s.data)
	must(t, err)
	d, err := OpenDisk(s.data)
	must(t, err)
	defer d.Close()
	before := s.snapshots()
	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	for limit, from := range map[uint64]*state.State{10: state.New(), 1000: remains.State, 5000: remains.State} {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: limit, Max: usual.Max}))
		sink, err := d.snapshots.Create(raft.SnapshotVersionMax, entries, 1, raft.Configuration{}, 1, nil)
		if err == nil {
			err = snapshot{from.Snapshot(entries)}.Persist(sink)
		}
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
		if after := s.snapshots(); !errors.Is(err, syscall.EFBIG) || len(after) != len(before) {
			t.Errorf("with files of %d bytes: %v, and %v are left", limit, err, after)
		}
	}
	if _, err := os.Stat(filepath.Join(before[0], stateFile)); err != nil {
		t.Error(err)
	}
}

// fullStore fails its first writes.
type fullStore struct {
	raft.StableStore
	failures int
}

func (s *fullStore) SetUint64(key []byte, value uint64) error {
	if s.failures--; s.failures >= 0 {
		return syscall.ENOSPC
	}
	return s.StableStore.SetUint64(key, value)
}

func TestTermWaitsForRoom(t *testing.T) {
	store := patientStore{&fullStore{raft.NewInmemStore(), 2}, context.WithoutCancel(t.Context())}
	must(t, store.SetUint64([]byte("term"), 7))
	if term, err := store.GetUint64([]byte("term")); term != 7 {
		t.Errorf("the term is %d: %v", term, err)
	}
}

func TestFirstStartNeedsNoRoomForATerm(t *testing.T) {
	d, err := OpenDisk(t.TempDir())
	must(t, err)
	defer d.Close()
	full := &fullStore{d.db, 1}
	if must(t, patientStore{full, t.Context()}.SetUint64([]byte("term"), 0)); full.failures != 1 {
		t.Error("the term 0 was written")
	}
}
