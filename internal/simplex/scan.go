package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/basis"
	"github.com/gainflow/gainflow/internal/price"
)

const (
	maxChunk = 1024
	maxList  = 64
)

// candidate is a column that lowered the objective when it was last priced.
type candidate struct {
	column int32
	slope  float64
}

// scanner is GRNET2's pricing: it scans a segment of the columns, round and round, and keeps a short list of the best.
type scanner struct {
	b *basis.Basis
	// The segment is cut into chunks, which are visited a stride apart: neighbours in a file tend to share nodes,
	// so that one pivot would spoil all the other candidates.
	from, to             int
	chunk, chunks, apart int
	at                   int

	// block is how many columns are priced for each pivot, at least.
	block int
	// floor is the slope that a column must be below to count.
	floor float64
	// patience is how many columns may be priced in vain before next gives up.
	patience int
	priced   int64

	list  []candidate
	worst int // in list

	room    [maxList]candidate
	columns [maxChunk + price.Slack]int32
	slopes  [maxChunk + price.Slack]float64
}

func newScanner(b *basis.Basis, from, to int) *scanner {
	s := &scanner{b: b}
	s.list = s.room[:0]
	s.cover(from, to)
	return s
}

// cover sets the segment.
func (s *scanner) cover(from, to int) {
	s.from, s.to, s.chunk = from, to, kChunk
	s.chunks = max(1, (to-from+s.chunk-1)/s.chunk)
	s.apart, s.at, s.list = stride(s.chunks), s.at%s.chunks, s.list[:0]
}

// next is PRICE: it returns the best column that it knows of after pricing another block, or −1.
func (s *scanner) next() int {
	s.review()
	for priced := 0; priced < s.block || (len(s.list) == 0 && priced < s.patience); priced += s.chunk {
		s.scanChunk()
	}
	return s.take()
}

// review prices the list again, and drops what no longer counts.
func (s *scanner) review() {
	b, kept, worst := s.b, 0, math.Inf(-1)
	for _, c := range s.list {
		if c.slope = b.Slope(int(c.column), b.Dual, b.Weight); c.slope < s.floor {
			if c.slope > worst {
				s.worst, worst = kept, c.slope
			}
			s.list[kept] = c
			kept++
		}
	}
	s.list = s.list[:kept]
}

func (s *scanner) scanChunk() {
	from := s.from + s.at*s.chunk
	to := min(from+s.chunk, s.to)
	if s.at += s.apart; s.at >= s.chunks {
		s.at -= s.chunks
	}
	s.priced += int64(to - from)
	limit := s.floor
	if 2*len(s.list) > kList {
		limit = s.list[s.worst].slope
	}
	found := s.b.EligibleBefore(from, to, s.from+s.at*s.chunk, s.b.Dual, s.b.Weight, limit, s.columns[:], s.slopes[:])
	for k, slope := range s.slopes[:found] {
		s.offer(candidate{s.columns[k], slope})
	}
}

// offer adds a candidate to the list, if need be in place of the worst.
func (s *scanner) offer(c candidate) {
	if n := len(s.list); n < kList {
		if n == 0 || c.slope > s.list[s.worst].slope {
			s.worst = n
		}
		s.list = append(s.list, c)
		return
	}
	if c.slope >= s.list[s.worst].slope {
		return
	}
	s.list[s.worst] = c
	worst := c.slope
	for k, c := range s.list {
		if c.slope > worst {
			s.worst, worst = k, c.slope
		}
	}
}

// take removes the best candidate from the list.
func (s *scanner) take() int {
	if len(s.list) == 0 {
		return -1
	}
	best, slope := 0, 0.0
	for k, c := range s.list {
		if c.slope < slope {
			best, slope = k, c.slope
		}
	}
	j, last := s.list[best].column, len(s.list)-1
	s.list[best] = s.list[last]
	s.list = s.list[:last]
	return int(j)
}
