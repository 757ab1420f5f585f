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
}

// The encoding is the magic, a version byte, the penalty, then varints (pivots, remote pivots, the number of
// entries, and for each its arc less the one before, tail, head and state), and last a CRC-32 of it all.
const (
	checkpointMagic   = "GFCK"
	checkpointVersion = 1
	checkpointHead    = len(checkpointMagic) + 1 + 8
	varintsPerEntry   = 4
)

var errDamagedCheckpoint = errors.New("the checkpoint is damaged")

// MarshalBinary encodes the checkpoint in a form that every later release reads.
func (c *Checkpoint) MarshalBinary() ([]byte, error) {
	out := append(make([]byte, 0, 64+8*len(c.Basis.Entries)), checkpointMagic...)
	out = binary.LittleEndian.AppendUint64(append(out, checkpointVersion), math.Float64bits(c.Penalty))
	for _, x := range [...]int64{c.Pivots, c.RemotePivots, int64(len(c.Basis.Entries))} {
		out = binary.AppendVarint(out, x)
	}
	previous := 0
	for _, e := range c.Basis.Entries {
		for _, x := range [varintsPerEntry]int64{int64(e.Arc - previous), int64(e.Tail), int64(e.Head), int64(e.State)} {
			out = binary.AppendVarint(out, x)
		}
		previous = e.Arc
	}
	return binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(out)), nil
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
	count := in.next()
	if count < 0 || count > int64(len(in.rest)/varintsPerEntry) {
		return errDamagedCheckpoint
	}
	read.Basis.Entries = make([]network.BasisEntry, count)
	arc := 0
	for i := range read.Basis.Entries {
		arc += int(in.next())
		read.Basis.Entries[i] = network.BasisEntry{
			Arc: arc, Tail: network.Node(in.next()), Head: network.Node(in.next()), State: network.State(in.next()),
		}
	}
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
