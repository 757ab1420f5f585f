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

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"
	raftboltdb "github.com/hashicorp/raft-boltdb/v2"
	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

const (
	raftDir = "raft"
	// draftDir is where Refound builds the next raftDir, and retiredDir where it puts the last one meanwhile.
	draftDir   = "raft.new"
	retiredDir = "raft.old"

	// layoutVersion is the version of the data directory.
	layoutVersion = 1
	// The identity is kept with raft's votes, so that neither can outlive the other.
	identityKey   = "gainflow/identity"
	snapshotsKept = 2
	lockTimeout   = 2 * time.Second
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
	db        *raftboltdb.BoltStore
	snapshots *raft.FileSnapshotStore
}

// NewID returns a random id that is safe in a path, a subject or a host name.
func NewID() string { return strings.ToLower(rand.Text()[:10]) }

// OpenDisk opens a data directory, and gives an empty one a new identity.
func OpenDisk(data string) (*Disk, error) {
	dir := filepath.Join(data, raftDir)
	if !exists(dir) && exists(filepath.Join(data, retiredDir)) { // Refound was stopped between its two renames
		if err := os.Rename(filepath.Join(data, draftDir), dir); err != nil {
			return nil, err
		}
	}
	return openDisk(dir)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Used reports whether a coordinator has ever run on the data directory.
func Used(data string) bool {
	return exists(filepath.Join(data, raftDir)) || exists(filepath.Join(data, retiredDir))
}

func openDisk(dir string) (*Disk, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	db, err := raftboltdb.New(raftboltdb.Options{
		Path:        filepath.Join(dir, "log.db"),
		BoltOptions: &bbolt.Options{Timeout: lockTimeout, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType},
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s is in use by another coordinator", filepath.Dir(dir))
	}
	if err != nil {
		return nil, fmt.Errorf("opening the raft log in %s: %w", dir, err)
	}
	d := &Disk{db: db}
	if d.snapshots, err = raft.NewFileSnapshotStoreWithLogger(dir, snapshotsKept, hclog.NewNullLogger()); err == nil {
		err = d.loadIdentity()
	}
	if err != nil {
		db.Close()
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	return d, nil
}

func (d *Disk) loadIdentity() error {
	data, err := d.db.Get([]byte(identityKey))
	if errors.Is(err, raftboltdb.ErrKeyNotFound) {
		if used, err := raft.HasExistingState(d.db, d.db, d.snapshots); used || err != nil {
			return errors.Join(errors.New("the raft log is missing or damaged: empty the data directory and join again"), err)
		}
		return d.save(Identity{Version: layoutVersion, Node: NewID()})
	}
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, &d.Identity); err != nil {
		return err
	}
	if d.Version > layoutVersion {
		return fmt.Errorf("the data directory has format version %d, and this release reads up to %d", d.Version, layoutVersion)
	}
	return nil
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

// Recover returns all that a stopped coordinator knows, including the entries that it never saw committed.
// It leaves the directory for Refound.
func Recover(data string) (*state.State, error) {
	if !Used(data) {
		return nil, fmt.Errorf("%s is not a coordinator's data directory", data)
	}
	d, err := OpenDisk(data)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	self, m := peer.At(d.Node, ""), newMachine()
	_, transport := raft.NewInmemTransport("")
	if err := raft.RecoverCluster(raftConfig(self, hclog.NewNullLogger()), m, d.db, d.db, d.snapshots, transport, alone(self)); err != nil {
		return nil, err
	}
	return m.state, m.failure
}

// Refound makes the data directory that of the only member of a new cluster, with these jobs. Both ids are new, so
// that the members of the old cluster, should they come back, cannot mix with it.
func Refound(data string, s *state.State) error {
	dir, draft, retired := filepath.Join(data, raftDir), filepath.Join(data, draftDir), filepath.Join(data, retiredDir)
	if err := errors.Join(os.RemoveAll(draft), os.RemoveAll(retired)); err != nil {
		return err
	}
	d, err := openDisk(draft)
	if err != nil {
		return err
	}
	s.Refound(time.Now().UTC())
	if err := errors.Join(d.seed(s), d.Found(), d.Close()); err != nil {
		return err
	}
	if exists(dir) {
		if err := os.Rename(dir, retired); err != nil {
			return err
		}
	}
	if err := os.Rename(draft, dir); err != nil {
		return err
	}
	return os.RemoveAll(retired)
}

// seed writes a first snapshot. The node's address is not known yet; it will put that right once it leads.
func (d *Disk) seed(s *state.State) error {
	const index, term = 1, 1
	_, transport := raft.NewInmemTransport("")
	sink, err := d.snapshots.Create(raft.SnapshotVersionMax, index, term, alone(peer.At(d.Node, "")), index, transport)
	if err != nil {
		return err
	}
	return snapshot{s.Snapshot(index)}.Persist(sink)
}
