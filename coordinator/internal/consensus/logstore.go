package consensus

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
)

var errChecksum = errors.New("it does not match its checksum")

// logStore keeps a checksum with each entry, which bbolt does not. It is in the entry's extensions, on this disk only.
// Release 1 ignores it, and wrote none.
type logStore struct {
	*raftboltdb.BoltStore
	// onDamage is told when an entry fails its check.
	onDamage func()
}

func checksum(entry *raft.Log) []byte {
	head := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64([]byte{byte(entry.Type)}, entry.Index), entry.Term)
	return binary.BigEndian.AppendUint32(nil, crc32.Update(crc32.ChecksumIEEE(head), crc32.IEEETable, entry.Data))
}

func (s *logStore) StoreLog(entry *raft.Log) error { return s.StoreLogs([]*raft.Log{entry}) }

func (s *logStore) StoreLogs(entries []*raft.Log) error {
	summed := make([]*raft.Log, len(entries))
	for i, entry := range entries {
		summed[i] = new(*entry)
		summed[i].Extensions = checksum(entry)
	}
	return s.BoltStore.StoreLogs(summed)
}

func (s *logStore) read(index uint64, entry *raft.Log) error {
	if err := s.BoltStore.GetLog(index, entry); err != nil {
		return err
	}
	if entry.Index != index || len(entry.Extensions) > 0 && !bytes.Equal(entry.Extensions, checksum(entry)) {
		return errChecksum
	}
	entry.Extensions = nil
	return nil
}

// GetLog calls a damaged entry missing, so that raft sends a snapshot in its place.
func (s *logStore) GetLog(index uint64, entry *raft.Log) error {
	err := s.read(index, entry)
	if err != nil && !errors.Is(err, raft.ErrLogNotFound) {
		s.onDamage()
		return raft.ErrLogNotFound
	}
	return err
}

// patientStore waits for room on a full disk, where raft would panic for want of it to note a term.
type patientStore struct {
	raft.StableStore
	// connected ends once nothing that raft says can reach another member, so that it no longer matters what it has noted.
	connected context.Context
}

func (s patientStore) SetUint64(key []byte, value uint64) error {
	// Raft notes its term again at each start, when nothing could end the wait. It reads a missing one as 0.
	if old, err := s.GetUint64(key); (err == nil || errors.Is(err, raftboltdb.ErrKeyNotFound)) && old == value {
		return nil
	}
	for s.StableStore.SetUint64(key, value) != nil && pace.Sleep(s.connected, retryPause) {
	}
	return nil
}
