package consensus

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
)

// Remains is what a stopped coordinator knows, including the entries that it never saw committed.
type Remains struct {
	State *state.State
	// Damage is set if it knew more, which cannot be read.
	Damage error

	cluster string
	reach   uint64
}

// Recover reads a stopped coordinator's directory as far as it can, and leaves it for Refound.
func Recover(data string) (*Remains, error) {
	if !Used(data) {
		return nil, fmt.Errorf("%s is not a coordinator's data directory", data)
	}
	if err := finishSwap(data); err != nil {
		return nil, err
	}
	best, err := remainsIn(filepath.Join(data, raftDir))
	if err != nil {
		return nil, err
	}
	if aside := filepath.Join(data, damagedDir); exists(aside) { // it may have waited in vain for the others to replace this
		if old, err := remainsIn(aside); err == nil && old.cluster == best.cluster && old.reach > best.reach {
			best = old
		}
	}
	if best.reach == 0 {
		return nil, errors.Join(fmt.Errorf("%s holds nothing to recover: use another coordinator's directory, or a backup", data), best.Damage)
	}
	return best, nil
}

func remainsIn(dir string) (*Remains, error) {
	m := newMachine()
	found, err := examine(dir, m)
	if err != nil {
		return nil, err
	}
	return &Remains{m.state, found.damage, found.Cluster, found.reach}, m.failure
}

// Refound makes the data directory that of the only member of a new cluster, with these jobs. Both ids are new, so
// that the members of the old cluster, should they come back, cannot mix with it.
func Refound(data string, from *Remains) error {
	from.State.Refound(time.Now().UTC())
	return replace(data, from.Damage != nil, func(d *Disk) error { return errors.Join(d.seed(from.State), d.Found()) })
}

// seed writes a first snapshot. The node's address is not known yet; it will put that right once it leads.
func (d *Disk) seed(s *state.State) error {
	const index, term = 1, 1
	sink, err := d.snapshots.Create(raft.SnapshotVersionMax, index, term, alone(peer.At(d.Node, "")), index, nil)
	if err != nil {
		return err
	}
	return snapshot{s.Snapshot(index)}.Persist(sink)
}

// Renew has a stopped coordinator forget all but its cluster, which it then joins as a new member. Its files stay.
func Renew(data string) error {
	found, err := examine(filepath.Join(data, raftDir), nil)
	if err != nil {
		return err
	}
	return renew(data, found)
}

// maxSeeds keeps the list from growing with each renewal.
const maxSeeds = 32

func renew(data string, old *survey) error {
	seeds := old.Seeds
	for _, member := range old.members {
		seeds = append(seeds, peer.Address(member.Address))
	}
	seeds = seeds[max(0, len(seeds)-maxSeeds):]
	return replace(data, old.damage != nil, func(d *Disk) error { return d.Join(old.Cluster, seeds) })
}

// replace gives the data directory a new raft directory, which fill prepares. With setAside, the old one is kept as
// damagedDir, unless there is one already.
func replace(data string, setAside bool, fill func(*Disk) error) error {
	dir, draft, retired := filepath.Join(data, raftDir), filepath.Join(data, draftDir), filepath.Join(data, retiredDir)
	if err := errors.Join(os.RemoveAll(draft), os.RemoveAll(retired)); err != nil {
		return err
	}
	d, err := openDisk(draft, new(survey))
	if err != nil {
		return err
	}
	if err := errors.Join(fill(d), d.Close()); err != nil {
		return err
	}
	if exists(dir) {
		if err := os.Rename(dir, retired); err != nil {
			return err
		}
	}
	if err := errors.Join(os.Rename(draft, dir), store.SyncDirectory(data)); err != nil {
		return err
	}
	if aside := filepath.Join(data, damagedDir); setAside && !exists(aside) {
		return os.Rename(retired, aside)
	}
	return os.RemoveAll(retired)
}

// finishSwap completes a replace that was stopped between its two renames.
func finishSwap(data string) error {
	if dir := filepath.Join(data, raftDir); !exists(dir) && exists(filepath.Join(data, retiredDir)) {
		return os.Rename(filepath.Join(data, draftDir), dir)
	}
	return nil
}
