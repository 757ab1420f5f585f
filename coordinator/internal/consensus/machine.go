package consensus

import (
	"errors"
	"io"
	"sync"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// machine is the state as raft drives it.
type machine struct {
	mu    sync.RWMutex
	state *state.State
	index uint64 // of the last command entry that was applied
	// changed is closed and replaced on each change.
	changed chan struct{}
	// failure is set, and failed closed, by an entry that this release cannot read. Nothing is applied after it.
	failure error
	failed  chan struct{}
	// unreadable is why the latest snapshot was not restored, which raft keeps to itself.
	unreadable error
}

func newMachine() *machine {
	return &machine{state: state.New(), changed: make(chan struct{}), failed: make(chan struct{})}
}

// Apply returns the replies, or an error.
func (m *machine) Apply(log *raft.Log) any {
	entry, err := state.DecodeEntry(log.Data)
	m.mu.Lock()
	defer m.mu.Unlock()
	if err != nil && m.failure == nil {
		m.failure = err
		close(m.failed)
	}
	if m.failure != nil {
		return m.failure
	}
	replies := m.state.Apply(entry.Time, entry.Commands...)
	m.advance(log.Index)
	return replies
}

func (m *machine) advance(index uint64) {
	m.index = index
	close(m.changed)
	m.changed = make(chan struct{})
}

func (m *machine) Snapshot() (raft.FSMSnapshot, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return snapshot{m.state.Snapshot(m.index)}, m.failure
}

func (m *machine) Restore(r io.ReadCloser) error {
	defer r.Close()
	restored, index, err := state.Read(r)
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.unreadable = err; err != nil {
		return err
	}
	m.state = restored
	m.advance(index)
	return nil
}

type snapshot struct{ *state.Snapshot }

func (s snapshot) Persist(sink raft.SnapshotSink) error {
	if err := s.Write(sink); err != nil {
		return errors.Join(err, sink.Cancel())
	}
	return sink.Close()
}

func (snapshot) Release() {}
