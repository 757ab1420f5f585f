// Package gfn reads and writes .gfn, the binary form of a network. docs/protocol.md gives the layout.
//
// A file is a header, segments of arcs, blocks of nodes, an index of those, and a trailer. It is written in one
// pass, and read a segment or even an arc at a time.
package gfn

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash/crc32"
)

// Magic starts every file. As in PNG, its odd bytes show up a transfer that treated the file as text.
const Magic = "\x89GFN\r\n\x1a\n"

// Version is the layout that this release writes. It reads every earlier one too.
const Version = 1

// SegmentArcs is the most arcs in a segment, and the most nodes in a block.
const SegmentArcs = 1 << 16

const (
	maxName       = 1 << 20
	maxNameBytes  = 4 << 20 // a segment or block ends early once its names pass this
	maxBlockBytes = 16 << 20

	headerSize  = len(Magic) + 4
	entrySize   = 48
	trailerSize = 28
	footerSize  = crc32.Size + len(endMagic)
	endMagic    = "GFN."

	flagMaximize = 1
)

// ErrDamaged is in the chain of every error that means that the file is not as it was written.
var ErrDamaged = errors.New("the .gfn file is damaged")

// Hash is the SHA-256 of a segment's bytes.
type Hash = [sha256.Size]byte

// entry describes a segment or a block of nodes in the index.
type entry struct {
	Size, Rows uint32
	Lifted     uint32 // arcs whose lower bound is not 0
	CRC        uint32
	Hash       Hash
}

type trailer struct {
	Segments, NodeBlocks, Flags uint32
	Offset, MaxCost             float64
}

// The columns of a segment, in their order in the file.
const (
	tailColumn = iota
	headColumn
	costColumn
	takeColumn
	gainColumn
	lowerColumn
	upperColumn
	arcColumns
)

// nodeColumns are the lower and the upper supply.
const nodeColumns = 2

var le = binary.LittleEndian

// Is reports whether a file that starts with these bytes is a .gfn.
func Is(start []byte) bool { return bytes.HasPrefix(start, []byte(Magic[:4])) }

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }
