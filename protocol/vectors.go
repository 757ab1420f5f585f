package protocol

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
)

// Vectors travel as msgpack byte strings in little-endian order, which decode many times faster than arrays.

var (
	le        = binary.LittleEndian
	errVector = errors.New("a vector is malformed")
)

// maxIndices bounds what a list of one-byte gaps can make its reader allocate.
const maxIndices = 1 << 24

// Indices ascend strictly from 0 or more. Each is sent as a varint: its distance from the one before, less 1.
type Indices []int

// MarshalBinary encodes the indices.
func (x Indices) MarshalBinary() ([]byte, error) {
	if len(x) > maxIndices {
		return nil, errVector
	}
	out, previous := make([]byte, 0, 2*len(x)), -1
	for _, index := range x {
		if index <= previous {
			return nil, errVector
		}
		out, previous = binary.AppendUvarint(out, uint64(index-previous-1)), index
	}
	return out, nil
}

// UnmarshalBinary decodes the indices.
func (x *Indices) UnmarshalBinary(data []byte) (err error) {
	*x = nil
	for index := -1; len(data) > 0; *x = append(*x, index) {
		if index, data, err = nextIndex(data, index); err != nil || len(*x) == maxIndices {
			return errVector
		}
	}
	return nil
}

func nextIndex(data []byte, previous int) (index int, rest []byte, err error) {
	const limit = 1 << 60
	gap, size := binary.Uvarint(data)
	if size <= 0 || gap > limit || previous > limit {
		return 0, nil, errVector
	}
	return previous + 1 + int(gap), data[size:], nil
}

// Floats take 8 bytes each.
type Floats []float64

// MarshalBinary encodes the floats.
func (x Floats) MarshalBinary() ([]byte, error) {
	out := make([]byte, 0, 8*len(x))
	for _, value := range x {
		out = le.AppendUint64(out, math.Float64bits(value))
	}
	return out, nil
}

// UnmarshalBinary decodes the floats.
func (x *Floats) UnmarshalBinary(data []byte) error {
	if len(data)%8 != 0 {
		return errVector
	}
	*x = make(Floats, len(data)/8)
	for i := range *x {
		(*x)[i] = math.Float64frombits(le.Uint64(data[8*i:]))
	}
	return nil
}

// Catalog lists a job's segments in order.
type Catalog []CatalogEntry

// CatalogEntry describes a segment. Its first arc follows the last of the one before.
type CatalogEntry struct {
	Arcs, Bytes uint32
	Hash        [sha256.Size]byte
}

const catalogEntrySize = 8 + sha256.Size

// MarshalBinary encodes the catalog.
func (x Catalog) MarshalBinary() ([]byte, error) {
	out := make([]byte, 0, catalogEntrySize*len(x))
	for _, e := range x {
		out = append(le.AppendUint32(le.AppendUint32(out, e.Arcs), e.Bytes), e.Hash[:]...)
	}
	return out, nil
}

// UnmarshalBinary decodes the catalog.
func (x *Catalog) UnmarshalBinary(data []byte) error {
	if len(data)%catalogEntrySize != 0 {
		return errVector
	}
	*x = make(Catalog, len(data)/catalogEntrySize)
	for i := range *x {
		e := data[i*catalogEntrySize:]
		(*x)[i] = CatalogEntry{le.Uint32(e), le.Uint32(e[4:]), [sha256.Size]byte(e[8:])}
	}
	return nil
}

// CandidateList is in the order of its arcs. Each entry is its arc, as in Indices, then the tail, head and score.
type CandidateList []Candidate

// Candidate is an eligible arc. All but the index is a claim, by which a coordinator picks the arcs that are
// worth looking up in its own file.
type Candidate struct {
	// Score is the reduced cost per unit taken from the tail, with ties broken at random.
	Score float64
	Arc   int
	// Tail and Head count nodes from 1. An end with no entry in a row is 0.
	Tail, Head int32
}

const claimSize = 16

// MarshalBinary encodes the candidates.
func (x CandidateList) MarshalBinary() ([]byte, error) {
	out, previous := make([]byte, 0, (claimSize+2)*len(x)), -1
	for _, c := range x {
		if c.Arc <= previous {
			return nil, errVector
		}
		out, previous = binary.AppendUvarint(out, uint64(c.Arc-previous-1)), c.Arc
		out = le.AppendUint64(le.AppendUint32(le.AppendUint32(out, uint32(c.Tail)), uint32(c.Head)), math.Float64bits(c.Score))
	}
	return out, nil
}

// UnmarshalBinary decodes the candidates.
func (x *CandidateList) UnmarshalBinary(data []byte) (err error) {
	*x = make(CandidateList, 0, len(data)/(claimSize+1))
	for arc := -1; len(data) > 0; data = data[claimSize:] {
		if arc, data, err = nextIndex(data, arc); err != nil || len(data) < claimSize {
			return errVector
		}
		*x = append(*x, Candidate{math.Float64frombits(le.Uint64(data[8:])), arc, int32(le.Uint32(data)), int32(le.Uint32(data[4:]))})
	}
	return nil
}
