package consensus

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/store"
)

// The layout of raft's snapshots: a directory each, named TERM-INDEX-MILLISECONDS.
const (
	snapshotsDir = "snapshots"
	stateFile    = "state.bin"
	metaFile     = "meta.json"
	unfinished   = ".tmp"
	// metaSumFile is ours. Raft has a checksum of the state, but none of the index and the members.
	metaSumFile = "meta.sha256"
)

// snapshotStore keeps the latest snapshot twice. An older one would be no stand-in: the log does not reach back to it
// after a long absence or a restore.
type snapshotStore struct {
	*raft.FileSnapshotStore
	dir string
	// onDamage is told when a snapshot cannot be opened.
	onDamage func()
}

func openSnapshots(raftDir string) (*snapshotStore, error) {
	const copies = 2
	files, err := raft.NewFileSnapshotStoreWithLogger(raftDir, copies, hclog.NewNullLogger())
	return &snapshotStore{files, filepath.Join(raftDir, snapshotsDir), func() {}}, err
}

// Create returns a sink whose Close succeeds only with both copies on disk. Raft cuts its log only then.
func (s *snapshotStore) Create(
	version raft.SnapshotVersion, index, term uint64, members raft.Configuration, membersIndex uint64, _ raft.Transport,
) (raft.SnapshotSink, error) {
	meta := &raft.SnapshotMeta{Version: version, Index: index, Term: term, Configuration: members, ConfigurationIndex: membersIndex}
	sink, err := s.create(meta)
	if err != nil {
		return nil, err
	}
	sink.afterwards = s.duplicate
	return sink, nil
}

func (s *snapshotStore) create(meta *raft.SnapshotMeta) (*snapshotSink, error) {
	time.Sleep(2 * time.Millisecond) // the name must differ from that of the copy before
	_, addresses := raft.NewInmemTransport("")
	sink, err := s.FileSnapshotStore.Create(meta.Version, meta.Index, meta.Term, meta.Configuration, meta.ConfigurationIndex, addresses)
	if err != nil {
		s.discardUnfinished(fmt.Sprintf("%d-%d-", meta.Term, meta.Index))
		return nil, err
	}
	return &snapshotSink{SnapshotSink: sink, store: s, afterwards: func(string) error { return nil }}, nil
}

func (s *snapshotStore) duplicate(id string) error {
	meta, content, err := s.Open(id)
	if err != nil {
		return err
	}
	defer content.Close()
	sink, err := s.create(meta)
	if err != nil {
		return err
	}
	if _, err := io.Copy(sink, content); err != nil {
		return errors.Join(err, sink.Cancel())
	}
	return sink.Close()
}

// discardUnfinished removes what raft leaves of the failed snapshots whose names start so.
func (s *snapshotStore) discardUnfinished(prefix string) {
	entries, _ := os.ReadDir(s.dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, prefix) && strings.HasSuffix(name, unfinished) {
			_ = os.Truncate(filepath.Join(s.dir, name, stateFile), 0) // raft may still have it open, which would keep its space
			_ = os.RemoveAll(filepath.Join(s.dir, name))              // or else at the next start
		}
	}
}

// Open checks the whole snapshot first.
func (s *snapshotStore) Open(id string) (*raft.SnapshotMeta, io.ReadCloser, error) {
	meta, content, err := s.open(id)
	if err != nil {
		s.onDamage()
	}
	return meta, content, err
}

func (s *snapshotStore) open(id string) (*raft.SnapshotMeta, io.ReadCloser, error) {
	meta, content, err := s.FileSnapshotStore.Open(id)
	if err != nil {
		return nil, nil, err
	}
	// Release 1 wrote no sum, and a power cut may leave an empty one.
	stored, _ := os.ReadFile(filepath.Join(s.dir, id, metaSumFile))
	if at, _ := placeOf(id); meta.ID != id || at != (place{meta.Term, meta.Index}) || len(stored) > 0 && !bytes.Equal(stored, s.metaSum(id)) {
		content.Close()
		return nil, nil, errors.New("its description is damaged")
	}
	return meta, content, nil
}

func (s *snapshotStore) metaSum(id string) []byte {
	meta, _ := os.ReadFile(filepath.Join(s.dir, id, metaFile)) // one that cannot be read matches nothing
	return fmt.Appendf(nil, "%x\n", sha256.Sum256(meta))
}

// place is that of a log entry.
type place struct{ term, index uint64 }

// placeOf returns the last entry in the snapshot that has this name.
func placeOf(id string) (at place, ok bool) {
	var milliseconds uint64
	_, err := fmt.Sscanf(id, "%d-%d-%d", &at.term, &at.index, &milliseconds)
	return at, err == nil && !strings.HasSuffix(id, unfinished)
}

// stock is what a look at every snapshot finds.
type stock struct {
	// best is the latest sound one, or the zero value, and copies counts it and its twins.
	best   raft.SnapshotMeta
	copies int
	// latest is how far the snapshots went, the damaged ones included.
	latest          place
	mended, damaged []string
}

// takeStock checks every snapshot, and mends those that it can.
func (s *snapshotStore) takeStock() (found stock, err error) {
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		id := entry.Name()
		at, ok := placeOf(id)
		if !ok {
			continue
		}
		if at.index > found.latest.index {
			found.latest = at
		}
		meta, content, err := s.open(id)
		if errors.Is(err, os.ErrPermission) { // no damage, but another user's
			return found, err
		}
		if err != nil && mendOneByte(filepath.Join(s.dir, id)) {
			found.mended = append(found.mended, id)
			meta, content, err = s.open(id)
		}
		if err != nil {
			found.damaged = append(found.damaged, id)
			continue
		}
		content.Close()
		if meta.Index > found.best.Index {
			found.best, found.copies = *meta, 0
		}
		if meta.Index == found.best.Index {
			found.copies++
		}
	}
	return found, err
}

// tidy leaves two sound copies of the best snapshot, if there is room, and no damaged one.
func (s *snapshotStore) tidy(found stock) (err error) {
	for _, id := range found.damaged {
		err = errors.Join(err, os.RemoveAll(filepath.Join(s.dir, id)))
	}
	if found.copies == 1 {
		_ = s.duplicate(found.best.ID) // a full disk is no reason not to start
	}
	return err
}

// snapshotSink leaves nothing behind when it fails.
type snapshotSink struct {
	raft.SnapshotSink
	store      *snapshotStore
	afterwards func(id string) error

	ended sync.Once // raft closes and cancels a sink more than once
	err   error
}

func (s *snapshotSink) Close() error {
	s.ended.Do(func() {
		id := s.ID()
		if s.err = s.SnapshotSink.Close(); s.err != nil {
			s.store.discardUnfinished(id)
			return
		}
		path := filepath.Join(s.store.dir, id)
		if os.WriteFile(filepath.Join(path, metaSumFile), s.store.metaSum(id), 0o600) != nil {
			os.Remove(filepath.Join(path, metaSumFile))
		}
		s.err = errors.Join(store.SyncDirectory(path), s.afterwards(id))
	})
	return s.err
}

func (s *snapshotSink) Cancel() error {
	s.ended.Do(func() {
		_ = s.SnapshotSink.Cancel() // on a full disk it fails before it removes anything
		s.store.discardUnfinished(s.ID())
	})
	return nil
}
