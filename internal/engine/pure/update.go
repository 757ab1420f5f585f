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

// update is the global update: it raises the duals, by whole multiples of ε, until an admissible path leads from every
// surplus to a shortfall. It lists the active nodes, the furthest first, and returns their surplus. One from which
// there is no path at all is not active.
func (s *scaler) update() (surplus float64) {
	l, waiting := &s.ladder, 0
	l.entries, l.top, s.active = append(l.entries[:0], entry{}), 0, s.active[:0]
	for v := range s.size() {
		if l.rank[v] = unreached; s.nodes[v].surplus < -s.dust {
			l.put(v, 0)
		} else if s.nodes[v].surplus > s.dust {
			waiting++
		}
	}
	level := int32(0)
	for waiting > 0 && level <= l.top {
		at := l.rungs[level]
		if at == 0 {
			level++
			continue
		}
		v := l.entries[at].node
		if l.rungs[level] = l.entries[at].next; l.rank[v] != level {
			continue
		}
		if u := &s.nodes[v]; u.surplus > s.dust {
			s.active, surplus, waiting = append(s.active, v), surplus+u.surplus, waiting-1
		}
		s.rankNeighbours(v, level)
	}
	clear(l.rungs[min(level, l.top) : l.top+1])
	for v, rank := range l.rank {
		s.duals[v] += s.epsilon * float64(min(rank, level))
	}
	s.work += int64(len(l.rank))
	slices.Reverse(s.active)
	return surplus
}

// rankNeighbours ranks the nodes that can send to v. One that is beyond the ladder goes on its last rung.
func (s *scaler) rankNeighbours(v, level int32) {
	l, duals := &s.ladder, s.duals
	arcs, dual, last, perEpsilon := s.arcs[s.nodes[v].first:s.nodes[v+1].first], duals[v], float64(len(l.rungs)-1), 1/s.epsilon
	s.work += int64(len(arcs))
	for k := range arcs {
		a := &arcs[k]
		// One branch, which is seldom taken, tests both that the twin has room and that its tail is not settled.
		if (l.rank[a.head]-level)&-int32(a.link/twinOpen&1) <= 0 {
			continue
		}
		rank := level
		if reduced := dual - a.cost - duals[a.head]; reduced >= 0 {
			rank = int32(min(float64(level+1)+reduced*perEpsilon, last))
		}
		if rank < l.rank[a.head] {
			l.put(a.head, rank)
			s.nodes[a.head].via = a.twin()
		}
	}
}
