package consensus

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// survey is what a reading of a whole raft directory finds. Raft itself panics at what it cannot read.
type survey struct {
	Identity
	snapshots stock
	// reach is the index up to which the best snapshot and the log tell the whole story. members are the latest known.
	reach   uint64
	members []raft.Server
	// damage is set if the directory held more than that.
	damage error
}

// examine surveys a directory that is not in use. If m is not nil, it is given all up to the reach.
func examine(dir string, m *machine) (*survey, error) {
	found := new(survey)
	db, trees, err := openWalked(dir)
	if errors.Is(err, errInUse) || errors.Is(err, os.ErrPermission) {
		return nil, err
	}
	if found.damage = err; db != nil {
		defer db.Close()
	}
	if err := found.readSnapshots(dir, m); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	if db != nil {
		found.damage = unpanicked(func() error {
			identityErr := found.readIdentity(db, trees[stableBucket])
			return cmp.Or(found.readLog(&logStore{BoltStore: db}, trees[logsBucket], m), trees[logsBucket].damage, identityErr)
		})
	}
	switch latest := found.snapshots.latest.index; {
	case found.Version > layoutVersion:
		return nil, fmt.Errorf("%s has format version %d, and this release reads up to %d", dir, found.Version, layoutVersion)
	case found.reach < latest:
		found.damage = fmt.Errorf("the snapshot at entry %d cannot be read, and the log does not go back far enough to do without it", latest)
	case found.damage == nil && found.Node == "" && found.reach > 0:
		found.damage = errors.New("the log is missing, or does not say whose it is")
	}
	return found, nil
}

var errInUse = errors.New("is in use by another coordinator")

// openWalked opens the log for reading, with what is safe to read in it. It returns no log if none was ever written.
func openWalked(dir string) (db *raftboltdb.BoltStore, trees map[string]tree, err error) {
	path, options := filepath.Join(dir, logFile), &bbolt.Options{ReadOnly: true, Timeout: lockTimeout}
	if info, err := os.Stat(path); errors.Is(err, os.ErrNotExist) || err == nil && info.Size() == 0 {
		return nil, nil, nil
	}
	err = unpanicked(func() error {
		pages, err := bbolt.Open(path, 0, options)
		if err != nil {
			return err
		}
		defer pages.Close()
		if trees, err = walkBuckets(pages); err == nil && len(trees) > 0 {
			db, err = raftboltdb.New(raftboltdb.Options{Path: path, BoltOptions: options})
		}
		return err
	})
	return db, trees, explainOpening(dir, err)
}

func explainOpening(dir string, err error) error {
	if errors.Is(err, bolterrors.ErrTimeout) {
		return fmt.Errorf("%s %w", filepath.Dir(dir), errInUse)
	}
	if err != nil {
		return fmt.Errorf("opening the raft log in %s: %w", dir, err)
	}
	return nil
}

// unpanicked runs a reader of the log. bbolt maps the file, so one that was cut short gives a fault.
func unpanicked(read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the log's pages make no sense: %v", cause)
		}
	}()
	return read()
}

func (s *survey) readSnapshots(dir string, m *machine) error {
	snapshots, err := openSnapshots(dir)
	if err != nil {
		return err
	}
	snapshots.discardUnfinished("")
	if s.snapshots, err = snapshots.takeStock(); err != nil {
		return err
	}
	best := s.snapshots.best
	s.reach, s.members = best.Index, best.Configuration.Servers
	if described, _ := snapshots.List(); best.Index < s.snapshots.latest.index && len(described) > 0 {
		s.members = described[0].Configuration.Servers // unchecked, and only to know whom to ask
	}
	if m == nil || best.ID == "" {
		return nil
	}
	_, content, err := snapshots.Open(best.ID)
	if err != nil {
		return err
	}
	return m.Restore(content)
}

func (s *survey) readIdentity(db *raftboltdb.BoltStore, stable tree) error {
	if stable.damage != nil {
		return stable.damage
	}
	data, err := db.Get([]byte(identityKey))
	if errors.Is(err, raftboltdb.ErrKeyNotFound) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(data, &s.Identity)
	}
	return err
}

// readLog carries the reach on to the first entry that is missing or damaged.
func (s *survey) readLog(log *logStore, entries tree, m *machine) error {
	last := indexOf(entries.last)
	covered, latest := s.reach, s.snapshots.latest
	for index := covered + 1; index <= last; index++ {
		var entry raft.Log
		if err := log.read(index, &entry); err != nil {
			s.readMembers(log, max(index, latest.index), last)
			return fmt.Errorf("log entry %d: %w", index, err)
		}
		if index == latest.index && entry.Term != latest.term {
			return fmt.Errorf("the snapshot at entry %d cannot be read, and the log before it is not the cluster's", index)
		}
		if entry.Type == raft.LogConfiguration {
			s.members = raft.DecodeConfiguration(entry.Data).Servers
		}
		if entry.Type == raft.LogCommand && m != nil {
			m.Apply(&entry)
		}
		s.reach = index
	}
	if last > 0 && last <= covered { // raft needs no other entry that the snapshot covers
		if err := log.read(last, new(raft.Log)); err != nil {
			return fmt.Errorf("log entry %d: %w", last, err)
		}
	}
	return nil
}

// readMembers takes the latest change of the members that can be read in a log, after some damage.
func (s *survey) readMembers(log *logStore, after, last uint64) {
	const most = 1 << 17 // the last index may be damaged too
	for index := last; index > after && last-index < most; index-- {
		var entry raft.Log
		if log.read(index, &entry) == nil && entry.Type == raft.LogConfiguration {
			s.members = raft.DecodeConfiguration(entry.Data).Servers
			return
		}
	}
}

// dispensable reports whether the other members have a majority without this one, and so all that it ever acknowledged.
func (s *survey) dispensable() bool {
	if len(s.members) == 0 { // it joined others, and will wait for them if they have left since
		return len(s.Seeds) > 0
	}
	var voters, others int
	for _, member := range s.members {
		if member.Suffrage == raft.Voter {
			if voters++; string(member.ID) != s.Node {
				others++
			}
		}
	}
	return s.Cluster != "" && others > voters/2
}
