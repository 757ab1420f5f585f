package gfn

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// Segment describes a run of arcs that is stored, checked and sent as one.
type Segment struct {
	First, Arcs int
	// Lifted counts the arcs whose lower bound is not 0.
	Lifted int
	Size   int
	Hash   Hash

	offset int64
	crc    uint32
}

// File is an open .gfn of which only the index is in memory. It is safe for concurrent use.
type File struct {
	NumNodes, NumArcs int
	Offset            float64
	Maximize          bool
	// MaxCost is the largest absolute cost.
	MaxCost  float64
	Segments []Segment

	in         io.ReaderAt
	closer     io.Closer
	nodeBlocks []Segment // First and Arcs count nodes
	layouts    []atomic.Pointer[layout]
}

// OpenFile opens the .gfn at path. The caller closes it.
func OpenFile(path string) (*File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := in.Stat()
	if err != nil {
		return nil, errors.Join(err, in.Close())
	}
	f, err := Open(in, info.Size())
	if err != nil {
		return nil, errors.Join(err, in.Close())
	}
	f.closer = in
	return f, nil
}

// Close closes what OpenFile opened.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Open reads and checks the index of a .gfn that is size bytes long.
func Open(in io.ReaderAt, size int64) (*File, error) {
	f := &File{in: in}
	if err := f.checkHeader(size); err != nil {
		return nil, err
	}
	end, index, err := f.readIndex(size)
	if err != nil {
		return nil, err
	}
	f.Offset, f.MaxCost, f.Maximize = end.Offset, end.MaxCost, end.Flags == flagMaximize
	at := int64(headerSize)
	valid := tolerance.IsFinite(f.Offset) && tolerance.IsFinite(f.MaxCost) && f.MaxCost >= 0 && end.Flags <= flagMaximize
	place := func(entries []entry) (tables []Segment, rows int) {
		for _, e := range entries {
			valid = valid && e.Rows > 0 && e.Rows <= SegmentArcs && e.Lifted <= e.Rows &&
				e.Size >= uint32(layoutSize(nodeColumns)) && e.Size <= maxBlockBytes
			tables = append(tables, Segment{rows, int(e.Rows), int(e.Lifted), int(e.Size), e.Hash, at, e.CRC})
			rows, at = rows+int(e.Rows), at+int64(e.Size)
		}
		return tables, rows
	}
	f.Segments, f.NumArcs = place(index[:end.Segments])
	f.nodeBlocks, f.NumNodes = place(index[end.Segments:])
	if !valid || at+int64(len(index)*entrySize+trailerSize+footerSize) != size {
		return nil, fmt.Errorf("%w: its index does not match its length", ErrDamaged)
	}
	if f.NumNodes > network.MaxSize {
		return nil, fmt.Errorf("%d nodes are past the limit of %d", f.NumNodes, network.MaxSize)
	}
	f.layouts = make([]atomic.Pointer[layout], len(f.Segments))
	return f, nil
}

func (f *File) checkHeader(size int64) error {
	header := make([]byte, min(size, int64(headerSize)))
	if err := f.readAt(header, 0); err != nil {
		return err
	}
	switch {
	case !Is(header):
		return errors.New("not a .gfn file")
	case size < int64(headerSize+trailerSize+footerSize):
		return fmt.Errorf("%w: it is cut short", ErrDamaged)
	case string(header[:len(Magic)]) != Magic:
		return fmt.Errorf("%w: it was copied as text, which changed its line ends", ErrDamaged)
	}
	if version := le.Uint32(header[len(Magic):]); version == 0 || version > Version {
		return fmt.Errorf("the .gfn file has format version %d, and this release reads up to %d", version, Version)
	}
	return nil
}

func (f *File) readIndex(size int64) (end trailer, index []entry, err error) {
	data := make([]byte, trailerSize+footerSize)
	if err := f.readAt(data, size-int64(len(data))); err != nil {
		return end, nil, err
	}
	if _, err := binary.Decode(data, le, &end); err != nil {
		return end, nil, err
	}
	tables := int64(end.Segments) + int64(end.NodeBlocks)
	if string(data[trailerSize+4:]) != endMagic || tables*int64(entrySize+layoutSize(nodeColumns)) > size {
		return end, nil, fmt.Errorf("%w: it is cut short, or its end was overwritten", ErrDamaged)
	}
	crc := le.Uint32(data[trailerSize:])
	data = make([]byte, tables*entrySize+trailerSize)
	if err := f.readAt(data, size-int64(len(data)+footerSize)); err != nil {
		return end, nil, err
	}
	if checksum(data) != crc {
		return end, nil, fmt.Errorf("%w: its index fails its checksum", ErrDamaged)
	}
	index = make([]entry, tables)
	_, err = binary.Decode(data, le, index)
	return end, index, err
}

func (f *File) readAt(data []byte, offset int64) error {
	n, err := f.in.ReadAt(data, offset)
	switch {
	case n == len(data):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%w: it is cut short", ErrDamaged)
	}
	return err
}

func damaged(part string, i int, cause error) error {
	return fmt.Errorf("%w: %s %d: %w", ErrDamaged, part, i+1, cause)
}

func (f *File) readTable(part string, tables []Segment, i int, room []byte) ([]byte, error) {
	t := &tables[i]
	data := slices.Grow(room[:0], t.Size)[:t.Size]
	if err := f.readAt(data, t.offset); err != nil {
		return nil, err
	}
	if checksum(data) != t.crc {
		return nil, damaged(part, i, errors.New("it fails its checksum"))
	}
	if int(le.Uint32(data)) != t.Arcs {
		return nil, damaged(part, i, errShape)
	}
	return data, nil
}

// SegmentBytes returns segment i as it is stored, in room if that is large enough.
func (f *File) SegmentBytes(i int, room []byte) ([]byte, error) {
	return f.readTable("segment", f.Segments, i, room)
}

// ReadSegment returns the arcs of segment i, checked and valid.
func (f *File) ReadSegment(i int, b *Buffer) (*network.Arcs, error) {
	data, err := f.SegmentBytes(i, b.data)
	if err != nil {
		return nil, err
	}
	b.data = data
	arcs, err := b.Decode(data, f.NumNodes)
	if err != nil {
		return nil, damaged("segment", i, err)
	}
	return arcs, nil
}
