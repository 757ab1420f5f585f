package simplex

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/basis"
)

const (
	// partNodes is the size of part that stays in a core's own cache. Only threads make parts smaller.
	partNodes = 16_000
	// Where pivots in those parts move manyDuals, wideRounds with parts of wideNodes follow: what the narrow ones leave
	// would cost several times more in the whole network. Long stems are better left to the ascent, so the pivots must
	// also move bushyPart duals for each arc on their paths.
	manyDuals, bushyPart, wideRounds, wideNodes = 150, 8, 2, 3 * partNodes
	// mostBarred is the share of the columns that may join two parts. Beyond it the network has no periods to speak of.
	mostBarred = 0.25
	// partEffort bounds what a part may cost in one round, in columns priced, so that a round soon ends.
	partEffort = 1 << 24
	// roundParts is how many parts each thread takes in a round, at most.
	roundParts = 12
	// localBatch is how many pivots a part makes between looks at what they cost.
	localBatch = 128
)

// mpgrnet is the multi-period engine (section 2.2 of the paper). A thread owns the quasi-trees of a stretch of periods,
// and pivots there with no locks until no local column is eligible. Another engine then finishes the objective.
//
// A stretch is one of nodes in the network's order. Quasi-trees that span several are cut at the seams for the round.
// Two layouts take turns, each with its seams in the middle of the other's parts.
type mpgrnet struct {
	s *Simplex
	// wide is made when first needed, and wider counts the rounds with it that are begun for this objective.
	narrow, wide [2]layout
	turn, wider  int
	// spent is the last objective for which the parts had no more to give.
	spent objective
	// barred is the share of the columns that join two parts, and frozen how many of those were basic in the last round.
	barred float64
	frozen int
}

// objective tells one of a solve's objectives from the others.
type objective struct {
	phase   phase
	penalty float64
}

type layout struct {
	*basis.Division
	parts []*part
	// next is the first part of the next round.
	next int
}

// part is a stretch of nodes, with the chunks of columns that lie mostly within it.
type part struct {
	scanner
	pivot *basis.Pivot
	block float64
	// done is true if no column was eligible when its last round ended.
	done bool
	_    [cacheLine]byte
}

// partSize returns how many nodes a part has, so that each thread gets as many parts.
func partSize(nodes, threads, wanted int) int {
	return nodes/(threads*max(1, nodes/(threads*wanted))) + 1
}

// spanning estimates the share of the columns that would join two parts of the given size.
func spanning(b *basis.Basis, size int) float64 {
	const samples = 256
	share := 0.0
	for j := range basis.Sample(b.NumColumns(), samples) {
		tail, head := b.Ends(j)
		neighbour, _ := b.Ends(min(j+chunk/2, b.NumColumns()-1))
		share += min(1, float64(max(tail, head, neighbour)-min(tail, head, neighbour))/float64(size))
	}
	return share / float64(max(1, min(samples, b.NumColumns())))
}

func newMpgrnet(s *Simplex) *mpgrnet {
	size := partSize(s.b.NumNodes(), s.team.size, partNodes)
	e := &mpgrnet{s: s, barred: spanning(s.b, size), spent: objective{penalty: math.NaN()}}
	if e.barred <= mostBarred && s.b.NumNodes() > 0 && s.b.NumColumns() > 0 {
		e.narrow = newLayouts(s.b, size)
	}
	return e
}

func newLayouts(b *basis.Basis, size int) [2]layout {
	return [2]layout{newLayout(b, size, 0), newLayout(b, size, size/2)}
}

// newLayout makes parts of the given size, of which the first is shorter by shift.
func newLayout(b *basis.Basis, size, shift int) (l layout) {
	m, chunks := b.NumColumns(), make([][]int32, (b.NumNodes()+shift)/size+1)
	var barred []int32
	for from := 0; from < m; from += chunk {
		to := min(from+chunk, m)
		middle, _ := b.Ends((from + to) / 2)
		owner := (middle + shift) / size
		chunks[owner] = append(chunks[owner], int32(from/chunk))
		for j, first := from, owner*size-shift; j < to; j++ {
			if tail, head := b.Ends(j); min(tail, head) < first || max(tail, head) >= first+size {
				barred = append(barred, int32(j))
			}
		}
	}
	for _, owned := range chunks {
		if len(owned) > 0 {
			seg := segment{to: m, chunks: len(owned), apart: stride(len(owned))}
			l.parts = append(l.parts, &part{scanner: scanner{segment: seg, owned: owned}, pivot: b.NewPivot()})
		}
	}
	l.Division = b.NewDivision(barred)
	return l
}

// wanted reports whether the parts may have work to do for the current objective.
func (e *mpgrnet) wanted() bool {
	return e.narrow[0].Division != nil && e.spent != objective{e.s.phase, e.s.penalty}
}

// run is one round of local pivots.
func (e *mpgrnet) run() stop {
	s, l := e.s, &e.narrow[e.turn%2]
	if e.wider > 0 {
		l = &e.wide[e.turn%2]
	}
	parts := l.parts[l.next:min(l.next+roundParts*s.team.size, len(l.parts))]
	e.frozen = l.Divide()
	s.team.each(len(parts), 1, func(k, _ int) { e.improve(parts[k]) })
	done, work := true, basis.Work{}
	for _, p := range parts {
		work.Add(&p.pivot.Work)
		s.scan.priced, p.priced, done = s.scan.priced+p.priced, 0, done && p.done
	}
	bushy := work.Duals > max(manyDuals*work.Pivots, bushyPart*work.PathArcs)
	s.pivot.Work.Add(&work)
	pivots := s.Pivots()
	balanced := l.Join(s.pivot)
	s.pivot.Work.Pivots = pivots // most of the seams' pivots only put an arc back
	s.pace.seen, s.fresh = s.pivot.Work, s.fresh && e.frozen == 0
	if !balanced {
		s.refresh()
	}
	if l.next += len(parts); l.next == len(l.parts) {
		if l.next, e.turn = 0, e.turn+1; s.pivot.Shuffle != 0 || (done && !(bushy && e.widen())) {
			e.spent, e.wider = objective{s.phase, s.penalty}, 0
		}
	}
	return batchOver
}

// widen goes on to a round with wide parts, if there is one.
func (e *mpgrnet) widen() bool {
	nodes, threads := e.s.b.NumNodes(), e.s.team.size
	size := partSize(nodes, threads, wideNodes)
	if e.wider == wideRounds || size < 2*partSize(nodes, threads, partNodes) {
		return false
	}
	if e.wider++; e.wide[0].Division == nil {
		e.wide = newLayouts(e.s.b, size)
	}
	return true
}

// improve is the serial engine within one part. A column that nothing blocks is left to the engine that finishes.
func (e *mpgrnet) improve(p *part) {
	s, v := e.s, e.s.view
	least := leastBlock + s.b.NumColumns()/(s.b.NumNodes()+1)
	p.size, p.done, p.pivot.Shuffle, v.locks = 0, true, s.pivot.Shuffle, nil
	for effort(p.pivot.Work)+p.priced < partEffort {
		before := effort(p.pivot.Work)
		if v.block = least + int(p.block); s.phase == gradual {
			v.patience = patientBlocks * max(v.block, 2*smallBlock)
		}
		for range localBatch {
			j := p.next(&v)
			if j < 0 || !s.sure(p.pivot, j) || !p.pivot.Ratio(j) {
				return
			}
			p.pivot.Reprice(p.pivot.Update())
		}
		p.block = (p.block + float64(effort(p.pivot.Work)-before)/localBatch) / 2
	}
	p.done = false
}
