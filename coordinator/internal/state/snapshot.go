package state

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// Version is the latest format of log entries and snapshots. A cluster writes the one that State.Version gives.
const Version = 2

func checkVersion(what string, version int) error {
	if version < 1 || version > Version {
		return fmt.Errorf("the %s has format version %d, and this release reads up to %d", what, version, Version)
	}
	return nil
}

// Entry is one entry of the raft log: a batch of commands, and the leader's time.
type Entry struct {
	Version  int       `json:"version"`
	Time     time.Time `json:"time"`
	Commands []Command `json:"commands"`
}

// DecodeEntry reads an entry's JSON.
func DecodeEntry(data []byte) (Entry, error) {
	var entry Entry
	if err := json.Unmarshal(data, &entry); err != nil {
		return entry, fmt.Errorf("the log entry is damaged: %w", err)
	}
	return entry, checkVersion("log entry", entry.Version)
}

// Snapshot is the state at one moment. It is written as lines of JSON: the header, and then each job.
type Snapshot struct {
	header header
	jobs   []*Job
}

type header struct {
	Version int `json:"version"`
	// Index is that of the last log entry that was applied.
	Index     uint64                 `json:"index"`
	Members   []Member               `json:"members"`
	Removed   []string               `json:"removed"`
	Last      uint64                 `json:"last"`
	Failovers uint64                 `json:"failovers"`
	Receipts  []*receipt             `json:"receipts"`
	Jobs      int                    `json:"jobs"`
	Cluster   cluster                `json:"cluster,omitzero"`
	Workers   []Worker               `json:"workers,omitempty"`
	Batches   map[string]BatchRecord `json:"batches,omitempty"`
}

// Snapshot returns a copy of the state that may be written while the state moves on.
func (s *State) Snapshot(index uint64) *Snapshot {
	return &Snapshot{
		header{
			Version: s.Version(), Index: index, Members: s.Members(), Removed: slices.Clone(s.removed), Last: s.last,
			Failovers: s.failovers, Receipts: slices.Clone(s.receipts.order), Jobs: len(s.jobs), Cluster: s.cluster,
			Workers: s.Workers(), Batches: s.batchRecords(),
		},
		s.Jobs(),
	}
}

// Write encodes the snapshot.
func (s *Snapshot) Write(w io.Writer) error {
	buffer := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffer)
	if err := encoder.Encode(s.header); err != nil {
		return err
	}
	for _, job := range s.jobs {
		if err := encoder.Encode(job); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

// Read decodes a snapshot, and returns its state and index.
func Read(r io.Reader) (*State, uint64, error) {
	decoder := json.NewDecoder(r)
	var h header
	if err := decoder.Decode(&h); err != nil {
		return nil, 0, fmt.Errorf("the snapshot is damaged: %w", err)
	}
	if err := checkVersion("snapshot", h.Version); err != nil {
		return nil, 0, err
	}
	s := New()
	s.members, s.removed, s.last, s.failovers = h.Members, h.Removed, h.Last, h.Failovers
	s.cluster, s.cluster.version = h.Cluster, h.Version
	for _, entry := range h.Receipts {
		if entry != nil {
			s.receipts.keep(entry)
		}
	}
	for i := range h.Jobs {
		job := new(Job)
		if err := errors.Join(decoder.Decode(job), s.admits(job)); err != nil {
			return nil, 0, fmt.Errorf("the snapshot is damaged at job %d of %d: %w", i+1, h.Jobs, err)
		}
		job.recount()
		s.add(job)
	}
	s.workers = h.Workers
	for label, b := range s.batches {
		b.BatchRecord = h.Batches[label]
	}
	return s, h.Index, nil
}

// admits checks what the rest of the package takes for granted about a job.
func (s *State) admits(job *Job) error {
	if job.Number > s.last || (len(s.jobs) > 0 && job.Number <= s.jobs[len(s.jobs)-1].Number) {
		return errors.New("it is out of order")
	}
	if job.Study != nil {
		return job.checkShares()
	}
	if runs := job.State == client.Running; runs != (job.Owner != "") || (runs && len(job.Attempts) == 0) || len(job.Shares) > 0 {
		return errors.New("its state does not match its attempts")
	}
	return nil
}

func (j *Job) checkShares() error {
	if n := len(j.Shares); n == 0 || j.Shares[n-1].End != j.Study.Scenarios || j.Owner != "" {
		return errors.New("its shares do not match its scenarios")
	}
	done := 0
	for i, share := range j.Shares {
		if from, to := j.Remaining(i); share.Done < 0 || from > to {
			return errors.New("a share has more outcomes than scenarios")
		}
		done += share.Done
	}
	if done != j.Study.Done || (done == j.Study.Scenarios) != (j.State == client.Done) {
		return errors.New("its state does not match its shares")
	}
	return nil
}
