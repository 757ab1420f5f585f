package solver

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// Checkpoint is what a solve needs to carry on. Flows and duals are recomputed from it.
type Checkpoint struct {
	// Basis is in terms of the network as it was given. Its AtLower entries are the candidate pool, if there is one.
	Basis network.Basis
	// Penalty is the cost of the artificial arcs.
	Penalty      float64
	Pivots       int64
	RemotePivots int64

	// reduced is the same basis in terms of the presolved network, whose fingerprint is presolved, or 0 if there
	// is none. A release that presolves differently does without it.
	reduced   []network.BasisEntry
	presolved uint64
}

// The encoding is the magic, a version byte, the penalty, then varints, and last a CRC-32 of it all. The varints are
// the pivots, the remote pivots, the basis, the fingerprint and the reduced basis. A basis is the number of its
// entries, then for each its arc, tail and head, each less that of the entry before, and its state.
const (
	checkpointMagic   = "GFCK"
	checkpointVersion = 1
	checkpointHead    = len(checkpointMagic) + 1 + 8
	varintsPerEntry   = 4
)

var errDamagedCheckpoint = errors.New("the checkpoint is damaged")

// MarshalBinary encodes the checkpoint in a form that every later release reads.
func (c *Checkpoint) MarshalBinary() ([]byte, error) {
	out := append(make([]byte, 0, 64+8*(len(c.Basis.Entries)+len(c.reduced))), checkpointMagic...)
	out = binary.LittleEndian.AppendUint64(append(out, checkpointVersion), math.Float64bits(c.Penalty))
	out = binary.AppendVarint(binary.AppendVarint(out, c.Pivots), c.RemotePivots)
	out = appendEntries(out, c.Basis.Entries)
	out = appendEntries(binary.AppendVarint(out, int64(c.presolved)), c.reduced)
	return binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(out)), nil
}

func appendEntries(out []byte, entries []network.BasisEntry) []byte {
	out = binary.AppendVarint(out, int64(len(entries)))
	var last network.BasisEntry
	for _, e := range entries {
		for _, x := range [varintsPerEntry]int64{int64(e.Arc - last.Arc), int64(e.Tail - last.Tail), int64(e.Head - last.Head), int64(e.State)} {
			out = binary.AppendVarint(out, x)
		}
		last = e
	}
	return out
}

// UnmarshalBinary decodes what MarshalBinary wrote. On an error the checkpoint is left as it was.
func (c *Checkpoint) UnmarshalBinary(data []byte) error {
	if len(data) < checkpointHead+crc32.Size || !bytes.HasPrefix(data, []byte(checkpointMagic)) {
		return errors.New("not a gainflow checkpoint")
	}
	if version := data[len(checkpointMagic)]; version != checkpointVersion {
		return fmt.Errorf("the checkpoint has format version %d, and this release reads up to %d", version, checkpointVersion)
	}
	body := data[:len(data)-crc32.Size]
	if crc32.ChecksumIEEE(body) != binary.LittleEndian.Uint32(data[len(body):]) {
		return errDamagedCheckpoint
	}
	in := varints{rest: body[checkpointHead:]}
	read := Checkpoint{Penalty: math.Float64frombits(binary.LittleEndian.Uint64(body[checkpointHead-8:]))}
	read.Pivots, read.RemotePivots = in.next(), in.next()
	read.Basis.Entries = in.entries()
	read.presolved = uint64(in.next())
	read.reduced = in.entries()
	if in.failed || len(in.rest) > 0 {
		return errDamagedCheckpoint
	}
	*c = read
	return nil
}

// varints reads a run of varints, and remembers whether any was cut short.
type varints struct {
	rest   []byte
	failed bool
}

func (v *varints) next() int64 {
	x, size := binary.Varint(v.rest)
	if size <= 0 {
		v.failed = true
		return 0
	}
	v.rest = v.rest[size:]
	return x
}

func (v *varints) entries() []network.BasisEntry {
	count := v.next()
	if v.failed = v.failed || count < 0 || count > int64(len(v.rest)/varintsPerEntry); v.failed || count == 0 {
		return nil
	}
	entries := make([]network.BasisEntry, count)
	var e network.BasisEntry
	for i := range entries {
		e.Arc += int(v.next())
		e.Tail += network.Node(v.next())
		e.Head += network.Node(v.next())
		e.State = network.State(v.next())
		entries[i] = e
	}
	return entries
}
