package sweep

import (
	"math"
	"sync"

	"github.com/gainflow/gainflow/internal/dense/gfn"
)

// File is the Parts of a .gfn, which is read again at each sweep.
type File struct {
	*gfn.File
	mu sync.Mutex
	// rooms are those that no thread is using.
	rooms []*room
}

type room struct {
	buffer  gfn.Buffer
	segment Segment
}

// Parts implements Parts.
func (f *File) Parts() []int {
	sizes := make([]int, len(f.Segments))
	for i, s := range f.Segments {
		sizes[i] = s.Arcs
	}
	return sizes
}

// At implements Parts.
func (f *File) At(prices *Prices) Pricer { return Segments{prices, f.with} }

func (f *File) with(i int, use func(s *Segment, first int)) error {
	r := f.borrow()
	defer f.giveBack(r)
	arcs, err := f.ReadSegment(i, &r.buffer)
	if err == nil {
		r.segment.Set(arcs)
		use(&r.segment, f.Segments[i].First)
	}
	return err
}

func (f *File) borrow() (r *room) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.rooms) == 0 {
		return new(room)
	}
	r, f.rooms = f.rooms[len(f.rooms)-1], f.rooms[:len(f.rooms)-1]
	return r
}

func (f *File) giveBack(r *room) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.rooms = append(f.rooms, r)
}

// Segments is the Pricer of stored arcs.
type Segments struct {
	Prices *Prices
	// With calls use on segment i, whose first arc has the index first.
	With func(i int, use func(s *Segment, first int)) error
}

// Price implements Pricer.
func (p Segments) Price(part int, best *Best) error { return p.With(part, best.Price) }

// Audit implements Pricer, with the best arc of the whole segment.
func (p Segments) Audit(part int, _ uint64) (best Candidate, err error) {
	err = p.With(part, func(s *Segment, first int) { best = s.Steepest(p.Prices, first) })
	return best, err
}

// Doubt implements Pricer, but for the arcs whose lower bound is not 0. The prices' Limit is not used: the caller sees
// to it that rounding in the duals is worth less.
func (p Segments) Doubt(part int, found func(arc int) bool) error {
	prices, more := Prices{Dual: p.Prices.Dual, Weight: p.Prices.Weight}, true
	return p.With(part, func(s *Segment, first int) {
		s.eachEligible(&prices, func(arcs []int32, slopes []float64) {
			for k, j := range arcs {
				tail := s.arcs.Tail[j]
				if more && (slopes[k] < -Harmless*math.Abs(prices.Dual[tail]) || tail == s.arcs.Head[j]) {
					more = found(first + int(j))
				}
			}
		})
	})
}
