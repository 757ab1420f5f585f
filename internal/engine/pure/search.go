package pure

import (
	"github.com/gainflow/gainflow/internal/engine/frontier"
	"github.com/gainflow/gainflow/internal/system/mem"
)

const (
	// A node's mark has both flags of an arc until the node is settled, so one test finds the arcs that lead on.
	unsettled = open | twinOpen
	// notable marks the nodes that a search lists when it settles them.
	notable = 4
	// floodBatch is how many nodes are looked at together, so that their cache misses overlap.
	floodBatch = 64
	// horizonSample is how many offers are looked at to set the next horizon, at the nearest of them.
	horizonSample = 16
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
	// The arcs that floods have stopped at are in the queue up to the horizon, and otherwise in offers.
	// The first sifted of those are beyond it.
	offers  []offer
	sifted  int
	horizon float64
	queue   frontier.Queue[way]
	leads   []lead
	// reduced has the reduced cost of each lead.
	reduced []float64
}

type shore struct {
	level float64
	end   int32
}

// way is an arc and its head.
type way struct{ arc, head int32 }

type offer struct {
	way
	distance float64
}

// lead is an arc to a node that is not settled, below its tail. As one word it stays in one register.
type lead uint64

func (l lead) arc() int32 { return int32(l) }

func newSearch(g *graph) *search {
	s := &search{graph: g, marks: make([]uint8, g.size()), order: mem.Room[int32](int(g.size()))}
	for v := range s.marks {
		s.marks[v] = unsettled
	}
	return s
}

// settle takes in the head of a way, at the present level.
func (s *search) settle(w way) {
	if s.marks[w.head] &^= unsettled; s.marks[w.head] != 0 {
		s.met = append(s.met, w.head)
	}
	s.nodes[w.head].via, s.order = w.arc, append(s.order, w.head)
}

// spread settles some more nodes, or finds that a few lead to none. It returns false if there are no more.
func (s *search) spread() bool {
	if s.flooded == len(s.order) {
		return s.rise()
	}
	had := len(s.order)
	batch := s.order[s.flooded:min(had, s.flooded+floodBatch)]
	s.flooded += len(batch)
	s.follow(s.findLeads(batch))
	s.fetch(s.order[had:])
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
		s.leads, s.reduced = make([]lead, 2*arcs), make([]float64, 2*arcs)
	}
	leads, marks, all, count := s.leads, s.marks, s.arcs, 0
	for _, v := range batch {
		next := lead(v)<<32 | lead(nodes[v].first)
		for _, a := range all[nodes[v].first:nodes[v+1].first] {
			leads[count] = next
			next++
			count += int((a.link&flag&uint32(marks[a.link>>flagBits]) + unsettled) >> flagBits)
		}
	}
	return leads[:count]
}

// follow settles the heads of the tight leads, and makes offers of the others.
func (s *search) follow(leads []lead) {
	nodes, arcs, reduced := s.nodes, s.arcs, s.reduced[:len(leads)]
	for k, l := range leads { // on its own, so that no wrong guess at a branch holds up a load
		a := arcs[l.arc()]
		reduced[k] = s.sign * (float64(a.cost) + nodes[a.head()].dual - nodes[l>>32].dual)
	}
	for k, l := range leads {
		if w := (way{l.arc(), arcs[l.arc()].head()}); reduced[k] > 0 {
			s.offers = append(s.offers, offer{w, s.level + reduced[k]})
		} else if s.marks[w.head]&unsettled != 0 {
			s.settle(w)
		}
	}
}

// rise goes on to the next level at which there are nodes, and settles those that an offer leads to.
func (s *search) rise() bool {
	s.admit()
	had := len(s.order)
	for len(s.order) == had || s.queue.Tied() {
		if w, ok := s.queue.Take(); ok {
			if s.marks[w.head]&unsettled != 0 {
				s.settle(w)
			}
			continue
		}
		if len(s.offers) == 0 {
			return false
		}
		s.horizon, s.sifted = infinity, 0
		for k := 0; k < len(s.offers); k += max(1, len(s.offers)/horizonSample) {
			s.horizon = min(s.horizon, s.offers[k].distance)
		}
		s.admit()
	}
	s.shores, s.level = append(s.shores, shore{s.level, int32(had)}), s.queue.Level
	s.fetch(s.order[had:])
	return true
}

// admit queues the new offers that are within the horizon, and drops those that a flood has overtaken, as most are.
func (s *search) admit() {
	offers, marks, kept := s.offers, s.marks, s.sifted
	for _, o := range offers[kept:] {
		if o.distance > s.horizon {
			offers[kept] = o
			kept += int(marks[o.head] & open)
		} else if marks[o.head]&unsettled != 0 {
			s.queue.Add(o.way, o.distance)
		}
	}
	s.offers, s.sifted = offers[:kept], kept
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
	s.order, s.met, s.shores, s.offers = s.order[:0], s.met[:0], s.shores[:0], s.offers[:0]
	s.flooded, s.sifted, s.level, s.horizon = 0, 0, 0, 0
	s.queue.Reset()
}
