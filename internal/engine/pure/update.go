package pure

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
)

// unreached is the rank of a node that is not on the ladder.
const unreached = math.MaxInt32

// ladder is Dial's queue, with a list of nodes for each rank. A node whose rank falls is put on it again.
type ladder struct {
	rank []int32
	// rungs has the first entry of each list, and top is the highest rank so far. Entry 0 ends a list.
	rungs   []int32
	top     int32
	entries []entry
	batch   [floodBatch]int32
}

type entry struct{ node, next int32 }

func newLadder(nodes int) ladder {
	const ranksPerNode = 4
	return ladder{rank: mem.Make[int32](nodes), rungs: make([]int32, ranksPerNode*nodes+1024)}
}

func (l *ladder) put(v, rank int32) {
	l.rank[v], l.top = rank, max(l.top, rank)
	l.entries = append(l.entries, entry{v, l.rungs[rank]})
	l.rungs[rank] = int32(len(l.entries) - 1)
}

// take removes a few entries of a rank, and returns the nodes that still have that.
func (l *ladder) take(rank int32) []int32 {
	count, at := 0, l.rungs[rank]
	for ; at != 0 && count < len(l.batch); at = l.entries[at].next {
		if l.batch[count] = l.entries[at].node; l.rank[l.batch[count]] == rank {
			count++
		}
	}
	l.rungs[rank] = at
	return l.batch[:count]
}

// update is the global update: it raises the duals, by whole multiples of ε, until an admissible path leads from every
// surplus to a shortfall. It lists the active nodes, the furthest first, and returns their surplus. One from which
// there is no path at all is not active.
func (s *scaler) update() (surplus float64) {
	l, waiting := &s.ladder, 0
	l.entries, l.top, s.active = append(l.entries[:0], entry{}), 0, s.active[:0]
	for v := range s.size() {
		if l.rank[v] = unreached; s.surplus[v] < -s.dust {
			l.put(v, 0)
		} else if s.surplus[v] > s.dust {
			waiting++
		}
	}
	level := int32(0)
	for waiting > 0 && level <= l.top {
		if l.rungs[level] == 0 {
			level++
			continue
		}
		batch := l.take(level)
		s.fetch(batch)
		for _, v := range batch {
			if s.surplus[v] > s.dust {
				s.active, surplus, waiting = append(s.active, v), surplus+s.surplus[v], waiting-1
			}
			s.rankNeighbours(v, level)
		}
	}
	clear(l.rungs[min(level, l.top) : l.top+1])
	for v, rank := range l.rank {
		s.nodes[v].dual += s.epsilon * float64(min(rank, level))
	}
	s.work += int64(len(l.rank))
	slices.Reverse(s.active)
	return surplus
}

// rankNeighbours ranks the nodes that can send to v. One that is beyond the ladder goes on its last rung.
func (s *scaler) rankNeighbours(v, level int32) {
	l, nodes, first := &s.ladder, s.nodes, s.nodes[v].first
	arcs, dual, last, perEpsilon := s.arcs[first:nodes[v+1].first], nodes[v].dual, float64(len(l.rungs)-1), 1/s.epsilon
	s.work += int64(len(arcs))
	for k, a := range arcs {
		head := a.head()
		// One branch, which is seldom taken, tests both that the twin has room and that its tail is not settled.
		if (l.rank[head]-level)&-int32(a.link/twinOpen&1) <= 0 {
			continue
		}
		rank := level
		if reduced := dual - float64(a.cost) - nodes[head].dual; reduced >= 0 {
			rank = int32(min(float64(level+1)+reduced*perEpsilon, last))
		}
		if rank < l.rank[head] {
			l.put(head, rank)
			nodes[head].via = s.twin[first+int32(k)]
		}
	}
}
