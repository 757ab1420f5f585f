// Package spool keeps what memory should not hold in scratch files: bytes as they come, or sorted into groups by key.
package spool

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/gainflow/gainflow/internal/study/wire"
)

const (
	// groupOverhead is what a group takes besides its key and data: itself, and its place in the map.
	groupOverhead = 128
	// readBuffer is the memory that the merge takes for each run.
	readBuffer = 16 << 10
)

// Group is all that was added under one key.
type Group struct {
	Key string
	// First counts the calls of Add before the first with this key.
	First int
	// Data is in the order in which it was added.
	Data []byte
}

// Spool collects groups. It holds about Budget bytes, and beyond that writes sorted runs to a file in Dir.
type Spool struct {
	Dir    string
	Budget int

	added  int
	held   int
	groups []*Group
	byKey  map[string]*Group

	file *os.File
	// ends holds where each run ends.
	ends []int64
}

// Add appends a copy of data to the key's group.
func (s *Spool) Add(key, data []byte) error {
	g := s.byKey[string(key)]
	if g == nil {
		if s.byKey == nil {
			s.byKey = map[string]*Group{}
		}
		g = &Group{Key: string(key), First: s.added}
		s.byKey[g.Key], s.groups = g, append(s.groups, g)
		s.held += groupOverhead + len(key)
	}
	s.added++
	s.held -= cap(g.Data)
	g.Data = append(g.Data, data...)
	if s.held += cap(g.Data); s.held > s.Budget {
		return scratchError(s.spill())
	}
	return nil
}

func (s *Spool) sort() {
	slices.SortFunc(s.groups, func(a, b *Group) int { return strings.Compare(a.Key, b.Key) })
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = create(s.Dir); err != nil {
			return err
		}
	}
	s.sort()
	out := bufio.NewWriterSize(s.file, 64<<10)
	var head []byte
	for _, g := range s.groups {
		head = wire.AppendInt(wire.AppendInt(wire.AppendText(head[:0], g.Key), g.First), len(g.Data))
		_, _ = out.Write(head) // Flush reports a failure
		_, _ = out.Write(g.Data)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	clear(s.byKey)
	clear(s.groups)
	s.groups, s.held, s.ends = s.groups[:0], 0, append(s.ends, end)
	return err
}

// Each visits the groups in the order of their keys. A Group is valid during its visit. Nothing may be added afterwards.
func (s *Spool) Each(visit func(*Group) error) error {
	if s.file != nil {
		if err := s.spill(); err != nil {
			return scratchError(err)
		}
		s.groups, s.byKey = nil, nil
		return s.merge(visit)
	}
	s.sort()
	s.byKey = nil
	for i, g := range s.groups {
		s.groups[i] = nil
		if err := visit(g); err != nil {
			return err
		}
	}
	return nil
}

// Close removes the scratch file.
func (s *Spool) Close() {
	discard(s.file)
	*s = Spool{}
}

func (s *Spool) merge(visit func(*Group) error) error {
	var open runs
	start := int64(0)
	for i, end := range s.ends {
		r := &run{number: i, in: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), readBuffer)}
		if more, err := r.advance(); err != nil {
			return scratchError(err)
		} else if more {
			heap.Push(&open, r)
		}
		start = end
	}
	var g Group
	for len(open) > 0 {
		g = Group{Key: string(open[0].key), First: open[0].first, Data: g.Data[:0]}
		for len(open) > 0 && string(open[0].key) == g.Key {
			var err error
			if g.Data, err = open.take(g.Data); err != nil {
				return scratchError(err)
			}
		}
		if err := visit(&g); err != nil {
			return err
		}
	}
	return nil
}

// run is a sorted run that has been read up to the data of its next group.
type run struct {
	in          *bufio.Reader
	number      int
	key         []byte
	first, size int
}

func (r *run) advance() (more bool, err error) {
	length, err := binary.ReadUvarint(r.in)
	if errors.Is(err, io.EOF) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	r.key, err = r.appendNext(r.key[:0], int(length))
	first, firstErr := binary.ReadUvarint(r.in)
	size, sizeErr := binary.ReadUvarint(r.in)
	r.first, r.size = int(first), int(size)
	return true, cmp.Or(err, firstErr, sizeErr)
}

func (r *run) appendNext(b []byte, n int) ([]byte, error) {
	b = slices.Grow(b, n)[:len(b)+n]
	_, err := io.ReadFull(r.in, b[len(b)-n:])
	return b, err
}

// runs is a heap whose top has the least key, and among equals was written first.
type runs []*run

// take appends the data of the top run's group, and moves that run on.
func (h *runs) take(data []byte) ([]byte, error) {
	top := (*h)[0]
	data, err := top.appendNext(data, top.size)
	if err != nil {
		return nil, err
	}
	more, err := top.advance()
	if more {
		heap.Fix(h, 0)
	} else {
		heap.Pop(h)
	}
	return data, err
}

func (h *runs) Len() int      { return len(*h) }
func (h *runs) Swap(i, j int) { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runs) Push(r any)    { *h = append(*h, r.(*run)) }

func (h *runs) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	if string(a.key) == string(b.key) {
		return a.number < b.number
	}
	return string(a.key) < string(b.key)
}

func (h *runs) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
