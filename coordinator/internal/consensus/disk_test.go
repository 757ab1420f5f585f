package consensus

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc64"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// The history of a stored directory: each entry registers one member. There is a snapshot at snapshotAt, and the log is
// cut up to cutAt.
const entries, snapshotAt, cutAt = 60, 40, 30

// stored is a stopped coordinator's data directory.
type stored struct {
	testing.TB
	data string
	Identity
}

func storeHistory(tb testing.TB, voters int, cut uint64) stored {
	data := tb.TempDir()
	d, err := OpenDisk(data)
	must(tb, err)
	must(tb, d.Found())
	members := alone(peer.At(d.Node, "here"))
	for i := 1; i < voters; i++ {
		members.Servers = append(members.Servers, alone(peer.At(fmt.Sprint("other", i), "there")).Servers...)
	}
	log, m := []*raft.Log{{Index: 1, Term: 1, Type: raft.LogConfiguration, Data: raft.EncodeConfiguration(members)}}, newMachine()
	for index := uint64(2); index <= entries; index++ {
		id := fmt.Sprint("member-", index)
		command, err := json.Marshal(state.Entry{Version: 1, Commands: []state.Command{{Register: &state.Member{ID: id, Raft: id}}}})
		must(tb, err)
		log = append(log, &raft.Log{Index: index, Term: 1, Data: command})
		if m.Apply(log[index-1]); index == snapshotAt {
			sink, err := d.snapshots.Create(raft.SnapshotVersionMax, index, 1, members, 1, nil)
			must(tb, err)
			must(tb, snapshot{m.state.Snapshot(index)}.Persist(sink))
		}
	}
	must(tb, errors.Join(d.db.StoreLogs(log[cut:]), d.Close()))
	return stored{tb, data, d.Identity}
}

func (s stored) snapshots() []string {
	paths, err := filepath.Glob(filepath.Join(s.data, raftDir, snapshotsDir, "*"))
	must(s, err)
	return paths
}

// replace changes every occurrence of some text in a file.
func (s stored) replace(path, old, with string) {
	content, err := os.ReadFile(path)
	if must(s, err); !strings.Contains(string(content), old) {
		s.Fatalf("%s has no %q", path, old)
	}
	must(s, os.WriteFile(path, []byte(strings.ReplaceAll(string(content), old, with)), 0o600))
}

func (s stored) ruinSnapshots() {
	for _, path := range s.snapshots() {
		must(s, os.Truncate(filepath.Join(path, stateFile), 100))
	}
}

func (s stored) ruinEntry(index int) {
	s.replace(filepath.Join(s.data, raftDir, logFile), fmt.Sprintf(`"member-%d"`, index), `"member-xx"`)
}

func TestDamageThatIsMendedInPlace(t *testing.T) {
	for name, c := range map[string]struct {
		cut    uint64
		damage func(stored)
	}{
		"a copy is cut short": {cutAt, func(s stored) { must(s, os.Truncate(filepath.Join(s.snapshots()[1], stateFile), 100)) }},
		"a copy is gone":      {cutAt, func(s stored) { must(s, os.RemoveAll(s.snapshots()[1])) }},
		"a copy's members":    {cutAt, func(s stored) { s.replace(filepath.Join(s.snapshots()[1], metaFile), `"Suffrage":0`, `"Suffrage":1`) }},
		"a copy's index":      {cutAt, func(s stored) { s.replace(filepath.Join(s.snapshots()[1], metaFile), `"Index":40`, `"Index":50`) }},
		"a byte of the only copy": {cutAt, func(s stored) {
			must(s, os.RemoveAll(s.snapshots()[1]))
			s.replace(filepath.Join(s.snapshots()[0], stateFile), `"id":"member-17"`, `"id":"member-1x"`)
		}},
		"both copies, with the whole log": {0, stored.ruinSnapshots},
		"an entry before the snapshot":    {cutAt, func(s stored) { s.ruinEntry(snapshotAt - 1) }},
		"an unfinished snapshot":          {cutAt, func(s stored) { must(s, os.Mkdir(filepath.Join(filepath.Dir(s.snapshots()[0]), "1-55-1.tmp"), 0o700)) }},
	} {
		s := storeHistory(t, 1, c.cut)
		c.damage(s)
		d, err := OpenDisk(s.data)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		found, err := d.snapshots.takeStock()
		if must(t, errors.Join(err, d.Close())); d.Node != s.Node || found.copies != len(s.snapshots()) || c.cut > 0 && found.copies != 2 {
			t.Errorf("%s: node %s has %+v in %v", name, d.Node, found, s.snapshots())
		}
		remains, err := Recover(s.data)
		if must(t, err); remains.Damage != nil || len(remains.State.Members()) != entries-1 || remains.State.Members()[7].ID != "member-17" {
			t.Errorf("%s: %v, with %v", name, remains.Damage, remains.State.Members())
		}
	}
}

func TestDamageThatTakesTheOtherMembers(t *testing.T) {
	for name, c := range map[string]struct {
		damage   func(stored)
		readable int
	}{
		"an entry":       {func(s stored) { s.ruinEntry(50) }, 48},
		"the last entry": {func(s stored) { s.ruinEntry(entries) }, entries - 2},
	} {
		alone, member := storeHistory(t, 1, cutAt), storeHistory(t, 3, cutAt)
		c.damage(alone)
		if _, err := OpenDisk(alone.data); err == nil || !strings.Contains(err.Error(), "cluster recover") {
			t.Errorf("%s, alone: %v", name, err)
		}
		c.damage(member)
		d, err := OpenDisk(member.data)
		must(t, err)
		if must(t, d.Close()); d.Node == member.Node || d.Cluster != member.Cluster || d.Founder || !slices.Contains(d.Seeds, "other1@there") {
			t.Errorf("%s: it starts as %+v", name, d.Identity)
		}
		for _, s := range []stored{alone, member} { // the second as if the others were gone too
			remains, err := Recover(s.data)
			if must(t, err); remains.Damage == nil || len(remains.State.Members()) != c.readable {
				t.Errorf("%s: recovered %d entries: %v", name, len(remains.State.Members()), remains.Damage)
			}
		}
	}
}

func TestNoSnapshotAndNoLogIsAClearError(t *testing.T) {
	s := storeHistory(t, 1, cutAt)
	s.ruinSnapshots()
	_, openErr := OpenDisk(s.data)
	_, recoverErr := Recover(s.data)
	for _, err := range []error{openErr, recoverErr} {
		if err == nil || !strings.Contains(err.Error(), "snapshot at entry 40 cannot be read") || !strings.Contains(err.Error(), "backup") {
			t.Errorf("the error is %v", err)
		}
	}
}

// A log with any byte changed must be refused, or give a true part of the history. It must never make the reader panic.
func FuzzDamagedLog(f *testing.F) {
	s := storeHistory(f, 1, 0)
	must(f, os.RemoveAll(filepath.Join(s.data, raftDir, snapshotsDir)))
	sound, err := os.ReadFile(filepath.Join(s.data, raftDir, logFile))
	must(f, err)
	for page := range uint(len(sound) / os.Getpagesize()) {
		for _, offset := range []uint{0, 10, 24, 700} {
			f.Add(page*uint(os.Getpagesize())+offset, byte(0x41))
		}
	}
	f.Fuzz(func(t *testing.T, offset uint, flipped byte) {
		data, damaged := t.TempDir(), slices.Clone(sound)
		damaged[offset%uint(len(damaged))] ^= flipped
		must(t, errors.Join(os.Mkdir(filepath.Join(data, raftDir), 0o700), os.WriteFile(filepath.Join(data, raftDir, logFile), damaged, 0o600)))
		if remains, err := Recover(data); err == nil {
			for _, m := range remains.State.Members() {
				if m.ID != m.Raft {
					t.Errorf("%+v was never a member", m)
				}
			}
		}
		if d, err := OpenDisk(data); err == nil {
			d.Close()
		}
	})
}

func TestLocateChange(t *testing.T) {
	random, table := rand.NewChaCha8([32]byte{}), crc64.MakeTable(crc64.ECMA)
	content := make([]byte, 1000)
	_, _ = random.Read(content)
	sound := crc64.Checksum(content, table)
	for at := range content {
		change := byte(1 + at%255)
		content[at] ^= change
		if offset, flipped := locateChange(sound^crc64.Checksum(content, table), 1000); offset != int64(at) || flipped != change {
			t.Fatalf("%#x at %d is taken for %#x at %d", change, at, flipped, offset)
		}
		content[(at+5)%1000]++
		if offset, flipped := locateChange(sound^crc64.Checksum(content, table), 1000); flipped != 0 {
			t.Fatalf("two changes are taken for %#x at %d", flipped, offset)
		}
		content[at] ^= change
		content[(at+5)%1000]--
	}
}

func TestMemberWithoutAnySnapshotJoinsAgain(t *testing.T) {
	for _, file := range []string{stateFile, metaFile} {
		s := storeHistory(t, 3, cutAt)
		if file == metaFile { // only those that it once joined are left to ask
			d, err := OpenDisk(s.data)
			must(t, err)
			must(t, errors.Join(d.Join(s.Cluster, []peer.Address{"other1@there"}), d.Close()))
		}
		for _, path := range s.snapshots() {
			must(t, os.Truncate(filepath.Join(path, file), 100))
		}
		d, err := OpenDisk(s.data)
		must(t, err)
		if must(t, d.Close()); d.Node == s.Node || d.Cluster != s.Cluster || !slices.Contains(d.Seeds, "other1@there") {
			t.Errorf("without %s, it starts as %+v", file, d.Identity)
		}
	}
}

func TestMembersWhoJoinedAfterTheDamageCount(t *testing.T) {
	s := storeHistory(t, 1, cutAt)
	d, err := OpenDisk(s.data)
	must(t, err)
	members := raft.Configuration{Servers: slices.Concat(alone(peer.At(s.Node, "here")).Servers, alone("b@there").Servers, alone("c@there").Servers)}
	must(t, d.db.StoreLog(&raft.Log{Index: entries + 1, Term: 1, Type: raft.LogConfiguration, Data: raft.EncodeConfiguration(members)}))
	must(t, d.Close())
	s.ruinEntry(50)
	d, err = OpenDisk(s.data)
	must(t, err)
	if must(t, d.Close()); !slices.Contains(d.Seeds, "c@there") {
		t.Errorf("it starts as %+v", d.Identity)
	}
}
