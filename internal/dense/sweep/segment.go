// Package sweep prices whole segments of arcs against one set of duals, and keeps the best few at each node.
// Local goroutines and remote workers run the same code, and so find the same candidates.
//
// Nodes are numbered from 1 here. Row 0 is Outside and has the dual 0, so that the kernels need no special case.
package sweep

import (
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/pkg/network"
)

// BytesPerArc is the most memory that an arc of a Segment takes.
const BytesPerArc = 4 + 4 + 8 + 8 + 1

// Segment is a segment's arcs in the normal form that the kernels price.
type Segment struct {
	arcs price.Arcs
	sign []int8 // the room for signs of its own
}

// open holds the signs of arcs that may all enter, which most segments share. It is never written again.
var open struct {
	once sync.Once
	sign []int8
}

// Set makes s the normal form of at most gfn.SegmentArcs arcs, whose columns it takes over and changes.
// An arc whose lower bound is not 0 is never a candidate: the pool holds it from the start.
func (s *Segment) Set(arcs *network.Arcs) {
	open.once.Do(func() { open.sign = slices.Repeat([]int8{1}, gfn.SegmentArcs) })
	n := arcs.NumArcs()
	s.arcs = price.Arcs{Tail: arcs.Tail, Head: arcs.Head, Cost: arcs.Cost, Gain: arcs.Gain, Sign: open.sign[:n]}
	increment(arcs.Tail)
	increment(arcs.Head)
	if arcs.Take == nil && arcs.Lower == nil && !slices.Contains(arcs.Upper, 0) {
		return
	}
	s.sign = append(s.sign[:0], s.arcs.Sign...)
	s.arcs.Sign = s.sign
	for j := range n {
		if (arcs.Lower != nil && arcs.Lower[j] != 0) || (arcs.Upper != nil && arcs.Upper[j] == 0) {
			s.sign[j] = 0
		}
	}
	if arcs.Take != nil && arcs.Gain == nil {
		s.arcs.Gain = slices.Repeat([]float64{1}, n)
	}
	for j, take := range arcs.Take {
		s.divide(j, take)
	}
}

func increment(ends []int32) {
	for ; len(ends) >= 4; ends = ends[4:] {
		ends[0], ends[1], ends[2], ends[3] = ends[0]+1, ends[1]+1, ends[2]+1, ends[3]+1
	}
	for j := range ends {
		ends[j]++
	}
}

// divide measures arc j's flow by what it takes from its tail.
func (s *Segment) divide(j int, take float64) {
	if take == 0 {
		s.arcs.Tail[j] = 0
		return
	}
	s.arcs.Cost[j] /= take
	s.arcs.Gain[j] /= take
	if take < 0 {
		s.arcs.Sign[j] = -s.arcs.Sign[j]
	}
}

// Len returns the number of arcs.
func (s *Segment) Len() int { return len(s.arcs.Tail) }

// Nodes returns how many nodes a network must have for the segment to be priced in it.
func (s *Segment) Nodes() int { return int(max(slices.Max(s.arcs.Tail), slices.Max(s.arcs.Head))) }
