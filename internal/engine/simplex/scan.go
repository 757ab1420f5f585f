package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/price"
)

const (
	// chunk is how many columns in a row are priced at a time. Fewer would waste the memory's bandwidth.
	chunk = 128
	// smallBlock is the block up to which pivots count as cheap.
	smallBlock = 2 * chunk
	// leastChoice is how many candidates a cheap pivot needs to be chosen before its block is priced.
	leastChoice = 3
)

// segment is a stretch of the columns, cut into chunks that are visited a stride apart: neighbours in a file
// tend to share nodes, so that one pivot would spoil all the other candidates.
type segment struct {
	from, to      int
	chunks, apart int
}

func newSegment(from, to int) segment {
	chunks := max(1, (to-from+chunk-1)/chunk)
	return segment{from: from, to: to, chunks: chunks, apart: stride(chunks)}
}

// stride returns a step that visits all of n places and keeps successive ones far apart.
func stride(n int) int {
	step := max(1, int((math.Phi-1)*float64(n)))
	for gcd(step, n) != 1 {
		step++
	}
	return step
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// scanner is GRNET2's pricing: it scans a segment, round and round, into a candidate list.
type scanner struct {
	segment
	list
	// owned, if not nil, lists the only chunks that are in the segment.
	owned  []int32
	at     int // the next chunk
	priced int64

	columns [chunk + price.Slack]int32
	slopes  [chunk + price.Slack]float64
}

// cover moves the scanner to a segment.
func (s *scanner) cover(seg segment) {
	if seg != s.segment {
		s.segment, s.at, s.size = seg, s.at%seg.chunks, 0
	}
}

// next is PRICE: it returns the best column that it knows of after pricing another block, or −1.
func (s *scanner) next(v *view) int {
	s.review(v)
	if v.block <= smallBlock && s.size >= leastChoice {
		// Pivots are cheap, so their cache misses count. Choose first, and let them overlap the scan.
		j := s.take()
		v.basis.Prefetch(j, v.locks)
		s.scanChunk(v)
		v.basis.PrefetchParents(j, v.locks)
		for priced := chunk; priced < v.block; priced += chunk {
			s.scanChunk(v)
		}
		return j
	}
	all := s.chunks * chunk
	block, patience := min(v.block, all), min(v.patience, all)
	for priced := 0; priced < block || (s.size == 0 && priced < patience); priced += chunk {
		s.scanChunk(v)
	}
	return s.take()
}

// start returns the first column of the next chunk.
func (s *scanner) start() int {
	if s.owned != nil {
		return int(s.owned[s.at]) * chunk
	}
	return s.from + s.at*chunk
}

func (s *scanner) scanChunk(v *view) {
	from := s.start()
	to := min(from+chunk, s.to)
	if s.at += s.apart; s.at >= s.chunks {
		s.at -= s.chunks
	}
	s.priced += int64(to - from)
	found := v.arcs.EligibleBefore(from, to, s.start(), v.dual, v.weight, s.limit(v), s.columns[:], s.slopes[:])
	for k, slope := range s.slopes[:found] {
		s.offer(candidate{s.columns[k], slope})
	}
}
