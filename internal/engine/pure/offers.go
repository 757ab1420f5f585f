package pure

import (
	"math"
	"math/bits"
)

// way is an arc and its head.
type way struct{ arc, head int32 }

// offer is a way at which a flood has stopped. The bits of distances are in their order, since none is negative.
type offer struct {
	way
	distance uint64
}

// offers is a radix heap. Most offers are overtaken by a flood before their turn, and it drops those in bulk.
type offers struct {
	// fresh has the offers of this level. An earlier one is in the bucket of the highest bit in which it differs from level.
	fresh   []offer
	buckets [64]*sheet
	filled  uint64
	level   uint64
	// spare has the empty sheets. Buckets take turns to be large, so each with its own list would waste memory.
	spare *sheet
}

// sheet is a part of a bucket.
type sheet struct {
	next   *sheet
	count  int
	offers [255]offer
}

func (q *offers) reset() {
	for q.filled != 0 {
		q.emptyLowest(func([]offer) {})
	}
	q.fresh, q.level = q.fresh[:0], 0
}

func (q *offers) emptyLowest(visit func([]offer)) {
	k := bits.TrailingZeros64(q.filled)
	for q.filled &= q.filled - 1; q.buckets[k] != nil; {
		s := q.buckets[k]
		visit(s.offers[:s.count])
		q.buckets[k], s.next, q.spare = s.next, q.spare, s
	}
}

// nearest takes the nearest offers whose heads are not settled, and raises the level to theirs. They are valid until
// the next offer is made.
func (q *offers) nearest(marks []uint8) []offer {
	list := q.sort(live(q.fresh, marks))
	for len(list) == 0 && q.filled != 0 {
		q.emptyLowest(func(some []offer) { list = append(list, live(some, marks)...) })
		if len(list) > 0 {
			q.level = math.MaxUint64
			for _, o := range list {
				q.level = min(q.level, o.distance)
			}
			list = q.sort(list)
		}
	}
	q.fresh = list[:0]
	return list
}

// live drops the offers whose heads are settled.
func live(list []offer, marks []uint8) []offer {
	kept := 0
	for _, o := range list {
		list[kept] = o
		kept += int(marks[o.head] & open)
	}
	return list[:kept]
}

// sort puts offers in their buckets, and returns those that are at the level.
func (q *offers) sort(list []offer) []offer {
	tied := list[:0]
	for _, o := range list {
		k := bits.Len64(o.distance^q.level) - 1
		if k < 0 {
			tied = append(tied, o)
			continue
		}
		s := q.buckets[k]
		if s == nil || s.count == len(s.offers) {
			s = q.addSheet(k)
		}
		s.offers[s.count] = o
		s.count++
	}
	return tied
}

func (q *offers) addSheet(k int) *sheet {
	if q.spare == nil {
		q.spare = new(sheet)
	}
	s := q.spare
	q.spare, s.next, s.count = s.next, q.buckets[k], 0
	q.buckets[k], q.filled = s, q.filled|1<<k
	return s
}
