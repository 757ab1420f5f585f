package gfn

import (
	"fmt"
	"slices"
	"sort"

	"github.com/gainflow/gainflow/pkg/network"
)

// SegmentOf returns the segment that holds arc j.
func (f *File) SegmentOf(j int) int {
	return sort.Search(len(f.Segments), func(i int) bool { return f.Segments[i].First > j }) - 1
}

// Lookup returns the arcs with these indices, without their names. It is fastest when the indices ascend.
// The arcs are valid, but too little is read to test a checksum: whatever rests on them must be checked
// against ReadSegment.
func (f *File) Lookup(indices []int) ([]network.Arc, error) {
	arcs := make([]network.Arc, len(indices))
	if err := f.LookupEach(indices, func(k int, arc network.Arc) { arcs[k] = arc }); err != nil {
		return nil, err
	}
	return arcs, nil
}

// LookupEach is Lookup for a caller with its own place for the arcs. It calls found with the arc of each indices[k].
func (f *File) LookupEach(indices []int, found func(k int, arc network.Arc)) error {
	const worthReadingOver = 4096 // bytes between two records that take as long to copy as another read
	var data []byte
	var to int
	for from := 0; from < len(indices); from = to {
		first := indices[from]
		if first < 0 || first >= f.NumArcs {
			return fmt.Errorf("there is no arc %d", first+1)
		}
		i := f.SegmentOf(first)
		s := &f.Segments[i]
		l, err := f.layoutOf(i)
		if err != nil {
			return err
		}
		for to = from + 1; to < len(indices) && indices[to] < s.First+s.Arcs; to++ {
			if indices[to] < indices[to-1] || (indices[to]-indices[to-1])*l.stride > worthReadingOver {
				break
			}
		}
		size := (indices[to-1]-first+1)*l.stride + padding
		data = slices.Grow(data[:0], size)[:size]
		if err := f.readAt(data, s.offset+int64(l.recordsAt()+(first-s.First)*l.stride)); err != nil {
			return err
		}
		for k := from; k < to; k++ {
			arc := l.arc(indices[k]-s.First, data[(indices[k]-first)*l.stride:])
			if err := checkArc(&arc, f.NumNodes); err != nil {
				return damaged("segment", i, err)
			}
			found(k, arc)
		}
	}
	return nil
}

func (f *File) layoutOf(i int) (*layout, error) {
	if l := f.layouts[i].Load(); l != nil {
		return l, nil
	}
	s := &f.Segments[i]
	data := make([]byte, min(s.Size, layoutSize(arcColumns)))
	if err := f.readAt(data, s.offset); err != nil {
		return nil, err
	}
	l, err := parseArcLayout(data, s.Size)
	if err != nil || l.rows != s.Arcs {
		return nil, damaged("segment", i, errShape)
	}
	f.layouts[i].Store(l)
	return l, nil
}
