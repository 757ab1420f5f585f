package consensus

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"

	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/store"
)

const (
	raftDir = "raft"
	// draftDir is where replace builds the next raftDir, and retiredDir where it puts the last one meanwhile.
	draftDir   = "raft.new"
	retiredDir = "raft.old"
	// damagedDir is a raftDir that could not be read whole. It is kept until the other members have made up for it.
	damagedDir = "raft.damaged"
	logFile    = "log.db"

	// layoutVersion is the version of the data directory.
	layoutVersion = 1
	// The identity is kept with raft's votes, so that neither can outlive the other.
	identityKey = "gainflow/identity"
	lockTimeout = 2 * time.Second
)

// Identity is who a data directory belongs to.
type Identity struct {
	Version int    `json:"version"`
	Node    string `json:"node"`
	// Cluster is empty until the node has founded or joined one.
	Cluster string `json:"cluster"`
	Founder bool   `json:"founder,omitempty"`
	// Seeds are the members that the node was told of when it joined.
	Seeds []peer.Address `json:"seeds,omitempty"`
}

// Disk is raft's part of a data directory. While it is open, no other process can open it.
type Disk struct {
	Identity
	// Repairs says what was wrong with the directory, and what was done about it.
	Repairs   []string
	data      string
	db        *logStore
	snapshots *snapshotStore
}

// NewID returns a random id that is safe in a path, a subject or a host name.
func NewID() string { return strings.ToLower(rand.Text()[:10]) }

// OpenDisk opens a data directory, and gives an empty one a new identity. So it does one that is damaged beyond
// repair, if the other members can make up for it: a member that forgot what it had acknowledged could undo a commit.
func OpenDisk(data string) (*Disk, error) {
	dir := filepath.Join(data, raftDir)
	if err := errors.Join(finishSwap(data), os.MkdirAll(dir, 0o700)); err != nil {
		return nil, err
	}
	found, err := examine(dir, nil)
	switch {
	case err != nil:
		return nil, err
	case found.damage == nil:
		return openDisk(dir, found)
	case !found.dispensable():
		return nil, fmt.Errorf("%s is damaged: %w. If the other coordinators have a majority, empty %s and start again with --join. "+
			"If not, restore a backup, or keep what can be read with \"gainflow cluster recover --data %[3]s\"", dir, found.damage, data)
	}
	if err := renew(data, found); err != nil {
		return nil, err
	}
	d, err := OpenDisk(data)
	if err == nil {
		d.Repairs = []string{fmt.Sprintf("%v; joining again as a new member, in place of %s", found.damage, found.Node)}
	}
	return d, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Used reports whether a coordinator has ever run on the data directory.
func Used(data string) bool {
	return exists(filepath.Join(data, raftDir)) || exists(filepath.Join(data, retiredDir))
}

// openDisk opens a raft directory that the survey found no damage in.
func openDisk(dir string, found *survey) (*Disk, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	db, err := raftboltdb.New(raftboltdb.Options{
		Path:        filepath.Join(dir, logFile),
		BoltOptions: &bbolt.Options{Timeout: lockTimeout, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType},
	})
	if err != nil {
		return nil, explainOpening(dir, err)
	}
	d := &Disk{Identity: found.Identity, data: filepath.Dir(dir), db: &logStore{db, func() {}}}
	if d.snapshots, err = openSnapshots(dir); err == nil {
		err = errors.Join(d.snapshots.tidy(found.snapshots), store.SyncDirectory(dir), store.SyncDirectory(d.data))
	}
	if err == nil && d.Node == "" {
		_ = store.SyncDirectory(filepath.Join(d.data, "..")) // it may be somebody else's
		err = d.save(Identity{Version: layoutVersion, Node: NewID()})
	}
	if err != nil {
		db.Close()
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	for _, id := range found.snapshots.mended {
		d.Repairs = append(d.Repairs, "a byte of snapshot "+id+" had changed, and was put right from its checksum")
	}
	for _, id := range found.snapshots.damaged {
		d.Repairs = append(d.Repairs, "snapshot "+id+" was damaged; another copy, or the log, has all that it held")
	}
	return d, nil
}

// CaughtUp drops what was kept of a damaged directory, once the node has all from the others. A founder has no others.
func (d *Disk) CaughtUp() {
	if !d.Founder {
		_ = os.RemoveAll(filepath.Join(d.data, damagedDir)) // or else at the next start
	}
}

func (d *Disk) save(identity Identity) error {
	data, err := json.Marshal(identity)
	if err != nil {
		return err
	}
	d.Identity = identity
	return d.db.Set([]byte(identityKey), data)
}

// Found makes the node the first of a new cluster.
func (d *Disk) Found() error {
	return d.save(Identity{Version: layoutVersion, Node: d.Node, Cluster: NewID(), Founder: true})
}

// Join binds the node to the cluster that has these members.
func (d *Disk) Join(cluster string, seeds []peer.Address) error {
	return d.save(Identity{Version: layoutVersion, Node: d.Node, Cluster: cluster, Seeds: seeds})
}

// Close releases the directory.
func (d *Disk) Close() error { return d.db.Close() }

func alone(self peer.Address) raft.Configuration {
	return raft.Configuration{Servers: []raft.Server{{ID: raft.ServerID(self.ID()), Address: raft.ServerAddress(self)}}}
}
