package pure

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
)

const (
	// A node's mark has both flags of an arc until the node is settled, so one test finds the arcs that lead on.
	unsettled = between
	// notable marks the nodes that a search lists when it settles them.
	notable = 4
	// The bits of a mark from splitShift on may count the node's first arcs, if those alone are open, and of the others
	// only the twins. So it is where no flow passes, and a search need look at only one kind.
	splitShift, mostSplit = 3, 1<<(8-3) - 1
	// floodBatch is how many nodes are looked at together, so that their cache misses overlap.
	floodBatch = 64
)

// search is Dijkstra's method on reduced costs. Once the duals are good, nineteen nodes in twenty are reached by a
// tight arc. So it floods those, keeps no distance for a node, and queues only the arcs at which a flood has stopped.
type search struct {
	*graph
	// sign is +1 if it goes along the arcs, and −1 if against them.
	sign  float64
	marks []uint8
	// order lists the settled nodes, of which the first flooded have had their arcs looked at, and met the notable ones.
	// Each one's via is the arc that it was reached by, at the node before it.
	order, met []int32
	flooded    int
	// level is the distance of the last node, and shores says where order passed from each earlier level to the next.
	level  float64
	shores []shore
	offers offers
	leads  []lead
	tight  []way
}

type shore struct {
	level float64
	end   int32
}

// lead is an arc to a node that is not settled, below its tail. As one word it stays in one register.
type lead uint64

func (l lead) arc() int32 { return int32(l) }

func newSearch(g *graph) *search {
	s := &search{graph: g, marks: make([]uint8, g.size()), order: mem.Room[int32](int(g.size()))}
	for v := range s.marks {
		s.marks[v] = split(g.arcs[g.nodes[v].first:g.nodes[v+1].first])<<splitShift | unsettled
	}
	return s
}

// split returns what a mark counts of a node's arcs, or 0.
func split(arcs []arc) uint8 {
	count := 0
	for k, a := range arcs {
		if flags := a.link & between; flags == open && k == count && k < mostSplit {
			count++
		} else if flags != twinOpen {
			return 0
		}
	}
	return uint8(count)
}

// unsplit is due when flow has passed a node.
func (s *search) unsplit(v int32) { s.marks[v] &= 1<<splitShift - 1 }

// settle takes in the head of a way, at the present level, unless it is settled already.
func (s *search) settle(w way) {
	mark := s.marks[w.head]
	if mark&unsettled == 0 {
		return
	}
	if mark&notable != 0 {
		s.met = append(s.met, w.head)
	}
	s.marks[w.head], s.nodes[w.head].via, s.order = mark&^unsettled, w.arc, append(s.order, w.head)
}

// spread settles some more nodes, or finds that a few lead to none. It returns false if there are no more.
func (s *search) spread() bool {
	if s.flooded == len(s.order) {
		return s.rise()
	}
	batch := s.order[s.flooded:min(len(s.order), s.flooded+floodBatch)]
	s.flooded += len(batch)
	s.fetch(batch)
	for _, w := range s.follow(s.findLeads(batch)) {
		s.settle(w)
	}
	return true
}

// findLeads has no branch that depends on an arc.
func (s *search) findLeads(batch []int32) []lead {
	nodes, flag := s.nodes, uint32(open)
	if s.sign < 0 {
		flag = twinOpen
	}
	arcs := 0
	for _, v := range batch {
		arcs += int(nodes[v+1].first - nodes[v].first)
	}
	if s.work += int64(arcs); arcs > len(s.leads) {
		s.leads, s.tight = make([]lead, 2*arcs), make([]way, 2*arcs)
	}
	leads, marks, all, count := s.leads, s.marks, s.arcs, 0
	for _, v := range batch {
		first, end := nodes[v].first, nodes[v+1].first
		if split := int32(marks[v] >> splitShift); flag == twinOpen {
			first += split
		} else if split > 0 {
			end = first + split
		}
		next := lead(v)<<32 | lead(first)
		for _, a := range all[first:end] {
			leads[count] = next
			next++
			count += int((a.link&flag&uint32(marks[a.link>>flagBits]) + unsettled) >> flagBits)
		}
	}
	return leads[:count]
}

// follow makes offers of the leads that are not tight, with no branch that depends on them, and returns the others.
func (s *search) follow(leads []lead) []way {
	nodes, arcs, sign, level := s.nodes, s.arcs, s.sign, s.level
	fresh := slices.Grow(s.offers.fresh, len(leads))
	more, tight, count := fresh[len(fresh):cap(fresh)], s.tight, 0
	for k, l := range leads {
		a := arcs[l.arc()]
		w := way{l.arc(), a.head()}
		reduced := sign * (float64(a.cost) + nodes[w.head].dual - nodes[l>>32].dual)
		more[count], tight[k-count] = offer{w, math.Float64bits(level + reduced)}, w
		var slack int
		if reduced > 0 {
			slack = 1
		}
		count += slack
	}
	s.offers.fresh = fresh[:len(fresh)+count]
	return tight[:len(leads)-count]
}

// rise goes on to the next level at which there are nodes, and settles those that an offer leads to.
func (s *search) rise() bool {
	had := len(s.order)
	for _, o := range s.offers.nearest(s.marks) {
		s.settle(o.way)
	}
	s.shores, s.level = append(s.shores, shore{s.level, int32(had)}), math.Float64frombits(s.offers.level)
	return len(s.order) > had
}

// end moves the duals of the settled nodes, so that the ways to them are tight, and is ready for another search.
func (s *search) end() {
	nodes, marks, from := s.nodes, s.marks, int32(0)
	for _, shore := range append(s.shores, shore{s.level, int32(len(s.order))}) {
		by := s.sign * (s.level - shore.level)
		for _, v := range s.order[from:shore.end] {
			nodes[v].dual += by
			marks[v] |= unsettled
		}
		from = shore.end
	}
	s.order, s.met, s.shores, s.flooded, s.level = s.order[:0], s.met[:0], s.shores[:0], 0, 0
	s.offers.reset()
}
