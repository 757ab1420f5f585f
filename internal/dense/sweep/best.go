package sweep

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/gainflow/gainflow/internal/engine/price"
	"github.com/gainflow/gainflow/internal/system/mem"
)

// Best keeps the best candidates at each node. What it ends up with does not depend on the order of the offers.
// Offer and Price are safe for concurrent use.
type Best struct {
	prices *Prices
	// bars holds the merit that a candidate must reach at each node. Most fail at both their ends, and so take no lock.
	bars  []atomic.Uint64
	nodes []shortlist
	kept  []Candidate // PerNode at each node: a heap with the worst on top
	taken []Candidate
}

type shortlist struct {
	sync.Mutex
	size int32
}

// Memory returns the bytes that a Best and its Prices take.
func Memory(nodes, perNode int) int64 { return int64(nodes+1) * int64(8+8+12+24*perNode) }

// Reset empties b for a sweep at these prices.
func (b *Best) Reset(p *Prices) {
	rows := len(p.Dual)
	if len(b.nodes) != rows {
		b.bars, b.nodes = make([]atomic.Uint64, rows), make([]shortlist, rows)
	}
	clear(b.bars)
	clear(b.nodes)
	if room := rows * p.PerNode; cap(b.kept) < room {
		b.kept, b.taken = mem.Make[Candidate](room), mem.Room[Candidate](room)
	}
	b.prices, b.kept = p, b.kept[:rows*p.PerNode]
}

// merit is higher for a lower score, and above 0. A negative score's merit is its bits.
func merit(score float64) uint64 { return flip(math.Float64bits(score)) }

func flip(bits uint64) uint64 { return bits ^ uint64(^(int64(bits)>>63))>>1 }

// Worst returns the score of the worst candidate at a row, or +Inf while there is room for more.
func (b *Best) Worst(row int32) float64 {
	if bar := b.bars[row].Load(); bar != 0 {
		return math.Float64frombits(flip(bar))
	}
	return math.Inf(1)
}

// Consider offers the arc between two rows that has this slope.
func (b *Best) Consider(arc int, tail, head int32, slope float64) {
	b.Offer(Candidate{b.prices.score(arc, slope), arc, tail, head})
}

// Offer considers a candidate at both its ends. Row 0 takes only the arcs that have no other.
func (b *Best) Offer(c Candidate) {
	if c.Tail != 0 || c.Head == 0 {
		b.offerAt(c.Tail, c)
	}
	if c.Head != 0 && c.Head != c.Tail {
		b.offerAt(c.Head, c)
	}
}

func compare(a, b Candidate) int {
	if a.Score != b.Score {
		return cmp.Compare(a.Score, b.Score)
	}
	return cmp.Compare(a.Arc, b.Arc)
}

func (b *Best) heap(v int32) []Candidate {
	from := int(v) * b.prices.PerNode
	return b.kept[from : from+int(b.nodes[v].size) : from+b.prices.PerNode]
}

func (b *Best) offerAt(v int32, c Candidate) {
	if merit(c.Score) < b.bars[v].Load() {
		return
	}
	list := &b.nodes[v]
	list.Lock()
	defer list.Unlock()
	heap := b.heap(v)
	switch {
	case len(heap) < cap(heap):
		list.size++
		heap = append(heap, c)
		for i := len(heap) - 1; i > 0 && compare(heap[(i-1)/2], c) < 0; i = (i - 1) / 2 {
			heap[i], heap[(i-1)/2] = heap[(i-1)/2], c
		}
	case compare(c, heap[0]) < 0:
		replaceWorst(heap, c)
	}
	if len(heap) == cap(heap) {
		b.bars[v].Store(merit(heap[0].Score))
	}
}

func replaceWorst(heap []Candidate, c Candidate) {
	i := 0
	for child := 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && compare(heap[child], heap[child+1]) < 0 {
			child++
		}
		if compare(heap[child], c) < 0 {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = c
}

// chunk is how many arcs go through the kernel at a time: what it finds stays in the first-level cache.
const chunk = 1024

// eachEligible calls found with the eligible arcs of s and their slopes, a chunk at a time.
func (s *Segment) eachEligible(p *Prices, found func(arcs []int32, slopes []float64)) {
	var room struct {
		arcs   [chunk + price.Slack]int32
		slopes [chunk + price.Slack]float64
	}
	for from := 0; from < s.Len(); from += chunk {
		n := s.arcs.Eligible(from, min(from+chunk, s.Len()), p.Dual, p.Weight, p.Limit, room.arcs[:], room.slopes[:])
		found(room.arcs[:n], room.slopes[:n])
	}
}

// Price offers the eligible arcs of a segment, whose first arc has the index first.
func (b *Best) Price(s *Segment, first int) {
	p, bars, tails, heads := b.prices, b.bars, s.arcs.Tail, s.arcs.Head
	s.eachEligible(p, func(arcs []int32, slopes []float64) {
		for i, j := range arcs {
			tail, head, slope := tails[j], heads[j], slopes[i]
			bar := min(bars[tail].Load(), bars[head].Load())
			if math.Float64bits(slope) < bar {
				continue
			}
			arc := first + int(j)
			if score := p.score(arc, slope); math.Float64bits(score) >= bar && !p.isSaturated(arc) {
				b.Offer(Candidate{score, arc, tail, head})
			}
		}
	})
}

// Steepest returns the best candidate of a segment. Its Score is 0 if there is none.
func (s *Segment) Steepest(p *Prices, first int) (best Candidate) {
	s.eachEligible(p, func(arcs []int32, slopes []float64) {
		for i, j := range arcs {
			if arc := first + int(j); slopes[i] < best.Score && !p.isSaturated(arc) {
				best = Candidate{slopes[i], arc, s.arcs.Tail[j], s.arcs.Head[j]}
			}
		}
	})
	return best
}

// Take ends the sweep, and returns its candidates in the order of their arcs. Of the best at a node, one that
// leaves it is taken only from the first perTail, and one that enters it only from the first perHead.
// The next Reset overwrites what it returns.
func (b *Best) Take(perTail, perHead int) []Candidate {
	taken := b.taken[:0]
	for v := range int32(len(b.nodes)) {
		heap := b.heap(v)
		if len(heap) > min(perTail, perHead) {
			slices.SortFunc(heap, compare)
		}
		for rank, c := range heap {
			if (c.Tail == v && rank < perTail) || (c.Head == v && rank < perHead) {
				taken = append(taken, c)
			}
		}
	}
	b.taken = taken
	return slices.CompactFunc(sortInto(b.kept[:len(taken)], taken), func(a, b Candidate) bool { return a.Arc == b.Arc })
}

// sortInto puts candidates in the order of their arcs. It first deals them into ranges of arcs, a few to each.
func sortInto(sorted, all []Candidate) []Candidate {
	last := 0
	for _, c := range all {
		last = max(last, c.Arc)
	}
	shift := max(0, bits.Len(uint(last))-bits.Len(uint(len(all)/4)))
	next := make([]int32, last>>shift+2)
	for _, c := range all {
		next[c.Arc>>shift+1]++
	}
	for k := 1; k < len(next); k++ {
		next[k] += next[k-1]
	}
	for _, c := range all {
		sorted[next[c.Arc>>shift]] = c
		next[c.Arc>>shift]++
	}
	from := int32(0)
	for _, to := range next {
		slices.SortFunc(sorted[from:to], func(a, b Candidate) int { return a.Arc - b.Arc })
		from = to
	}
	return sorted
}

// Share calls do for each of the tasks 0…count−1 from so many threads, until one fails or ctx ends.
func Share(ctx context.Context, threads, count int, do func(thread, task int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for thread := range min(threads, count) {
		group.Go(func() error {
			for task := int(next.Add(1)) - 1; task < count; task = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := do(thread, task); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
