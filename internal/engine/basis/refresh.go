package basis

import (
	"math"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/internal/system/mem"
)

// Rounding is the imbalance at a node, relative to the largest flow there, that counts as none.
const Rounding = tolerance.Settling

// balance is a node's row while flows are being solved for.
type balance struct {
	surplus tolerance.Sum
	// size is the largest term of the row so far.
	size float64
	// reach is the largest term of any row that has fed into this one, in this one's units. It bounds the
	// rounding in surplus. It came through the arc of the child via, or from this row itself if via is −1.
	reach float64
	via   int32
}

func (r *balance) add(term float64) {
	r.surplus.Add(term)
	if size := math.Abs(term); size > r.size {
		r.size = size
	}
}

// close is called when the row has all its terms.
func (r *balance) close() {
	if r.size >= r.reach {
		r.reach, r.via = r.size, -1
	}
}

// scratch is working memory that is kept from call to call.
type scratch struct {
	rows, moreRows []balance
	spare          nodes
	// These are what the last Refresh found or was given. whole is true if all flows are sums of whole numbers.
	largestDual, rounding float64
	whole                 bool
	// fine holds the duals of the last RepriceFinely.
	fine []tolerance.Sum
}

// Refresh recomputes all flows and duals from the network, which undoes any drift. An arc that turns out to be
// beyond a bound, by more than the relative error rounding, gives way to an artificial arc, and so does one
// of each cycle that is singular. It returns how many did.
func (b *Basis) Refresh(rounding float64) (repairs int) {
	// A repair may leave a column at a huge bound, whose flow must then be separated too.
	const rounds = 4
	for range rounds {
		more := b.refresh(rounding)
		if repairs += more; more == 0 || !b.revealed {
			break
		}
	}
	return repairs
}

func (b *Basis) refresh(rounding float64) (repairs int) {
	var huge []hugeRow
	if b.revealed {
		huge = b.separate()
	}
	b.reload()
	if b.scratch.rows == nil {
		b.scratch.rows = mem.Make[balance](len(b.Dual))
	}
	s := settler{Basis: b, rows: b.scratch.rows, rounding: rounding, ordinary: b.amounts.Ordinary()}
	whole := rounding <= Rounding
	for v := range b.ground {
		supply := b.supply[b.labelOf(v)]
		s.rows[v] = balance{via: -1}
		if huge == nil || !huge[v].hasSupply {
			s.rows[v].add(supply)
		}
		if huge != nil && huge[v].surplus != nil {
			s.rows[v].add(rounded(huge[v].surplus))
			whole = whole && huge[v].surplus.IsInt()
		}
		whole = whole && supply == math.Trunc(supply) && (b.Gain == nil || b.pass[v].gain == 1 || b.pass[v].gain == 0)
	}
	b.scratch.rounding = rounding
	b.scratch.whole = b.addAllResting(s.rows) && whole
	for root := range b.ground {
		if b.link[root].parent < 0 && b.link[root].size > 0 {
			s.settleTree(root)
		}
	}
	if s.repairs > 0 {
		b.rethread()
	}
	b.repriceAll()
	b.listOpen()
	return s.repairs
}

// addAllResting is addResting for all columns. Where they far outnumber the rows, two threads take half each.
func (b *Basis) addAllResting(rows []balance) (whole bool) {
	const columnsPerRow = 16
	m := len(b.Sign)
	if b.spread == nil || m < columnsPerRow*len(rows) {
		return b.addResting(0, m, rows)
	}
	if b.scratch.moreRows == nil {
		b.scratch.moreRows = mem.Make[balance](len(rows))
	}
	halves, wholes := [...][]balance{rows, b.scratch.moreRows}, [2]bool{}
	b.spread(2, 1, func(k, _ int) { wholes[k] = b.addResting(k*m/2, (k+1)*m/2, halves[k]) })
	for v, more := range halves[1] {
		rows[v].surplus.AddTimes(more.surplus, 1)
		rows[v].size = max(rows[v].size, more.size)
	}
	clear(halves[1])
	return wholes[0] && wholes[1]
}

// addResting adds the flows of the resting columns in [from, to) to the rows, and reports whether all are whole.
func (b *Basis) addResting(from, to int, rows []balance) (whole bool) {
	whole = true
	b.eachResting(from, to, func(j int, x float64) {
		col := b.column(j)
		whole = whole && tolerance.IsWhole(col.take*x) && tolerance.IsWhole(col.gain*x)
		rows[col.tail].add(-col.take * x)
		rows[col.head].add(col.gain * x)
	})
	return whole
}

// settler solves for the basic flows, from the leaves up.
type settler struct {
	*Basis
	rows     []balance
	rounding float64
	// ordinary is the size up to which flows are the model's own.
	ordinary float64
	repairs  int
}

// noise returns the imbalance that counts as none in a row of the given size.
func (s *settler) noise(size float64) float64 {
	noise := s.paperNoise(size)
	if noise <= tolerance.MostSettling {
		return noise
	}
	return min(noise, s.rounding/Rounding*max(tolerance.MostSettling, tolerance.FineSettling*size))
}

// paperNoise returns the imbalance that decimals which balance on paper may leave in a row of the given size.
func (s *settler) paperNoise(size float64) float64 {
	switch {
	case s.scratch.whole && size < tolerance.Exact:
		return 0
	case size <= s.ordinary:
		return s.rounding * size
	}
	return s.rounding * (s.ordinary + tolerance.SettlingLastDigits/Rounding*size)
}

func (s *settler) settleTree(root int32) {
	for v := s.prev[root]; v != root; v = s.prev[v] {
		if !s.onCycle[v] {
			s.settle(v)
		}
	}
	if s.onCycle[root] {
		s.settleCycle(root)
	} else {
		s.settle(root)
	}
}

// settle sends the surplus of v, whose children are settled, through its arc.
func (s *settler) settle(v int32) {
	row, a := &s.rows[v], &s.arc[v]
	row.close()
	if a.column == artificial {
		s.settleArtificial(v)
		return
	}
	flow := s.snap(a, row.surplus.Value(), row.size)
	parent, gain := s.above(v), s.pass[v].gain
	above := &s.rows[parent]
	above.add(gain * flow)
	a.flow = flow
	if excess := row.surplus.Less(flow); !s.absorb(v, excess) {
		s.release(v, excess > 0)
		s.repair(v, excess)
	} else if reach := math.Abs(gain) * row.reach; reach > above.reach && flow != a.lower && flow != a.upper {
		above.reach, above.via = reach, v
	}
}

// snap moves a flow to a bound if it is beyond it, or short of it by a few roundings of a row of the given size.
func (s *settler) snap(a *basicArc, flow, size float64) float64 {
	switch noise := tolerance.Snap * s.noise(size); {
	case flow <= a.lower+noise:
		return a.lower
	case flow >= a.upper-noise:
		return a.upper
	}
	return flow
}

func (s *settler) settleArtificial(v int32) {
	a, flow := &s.arc[v], s.rows[v].surplus.Value()
	switch {
	case s.absorb(v, flow):
		a.flow = 0
	case flow >= a.lower && flow <= a.upper:
		a.flow = flow
	default:
		s.repair(v, flow)
	}
}

// absorb reports whether an excess at v is only rounding. If it is, but is large for the row of v, absorb sends
// it back down to the row that it came from, beside whose terms it is small.
func (s *settler) absorb(v int32, excess float64) bool {
	if !(math.Abs(excess) <= s.noise(s.rows[v].reach)) {
		return false
	}
	for math.Abs(excess) > s.noise(s.rows[v].size) && s.rows[v].via >= 0 {
		v = s.rows[v].via
		a := &s.arc[v]
		excess /= s.pass[v].gain
		a.flow = min(max(a.flow-excess, a.lower), a.upper)
	}
	return true
}

func (s *settler) repair(v int32, flow float64) {
	s.makeArtificial(v, flow)
	s.link[v].size = 0 // tells Refresh that this is no old root; rethread counts again
	s.repairs++
}

// settleCycle settles the nodes of a cycle, once all that hangs from them is settled. With the flow on one
// of its arcs known, the rest is a path, and the row at which that ends must balance.
func (s *settler) settleCycle(root int32) {
	cut, flow, singular := s.cutCycle(root)
	a := &s.arc[cut]
	a.flow = flow
	s.rows[s.above(cut)].add(s.pass[cut].gain * flow)
	for v := s.above(cut); v != cut; {
		above := s.above(v)
		s.settle(v)
		v = above
	}
	s.rows[cut].close()
	atBound := flow == a.lower || flow == a.upper
	if excess := s.rows[cut].surplus.Less(flow); singular || (!s.absorb(cut, excess) && atBound) {
		s.release(cut, flow == a.upper)
		s.repair(cut, excess)
	}
}

// cutCycle returns a node of the cycle and the flow on its arc. It prefers an arc that is at or beyond a bound:
// the bound is exact, whereas the cycle's own solution magnifies rounding by 1/(1 − gain).
func (s *settler) cutCycle(root int32) (cut int32, flow float64, singular bool) {
	gain, _ := s.aroundCycle(root)
	arriving := 0.0
	for v := s.above(root); v != root; v = s.link[v].parent {
		arriving = (arriving + s.rows[v].surplus.Value()) * s.pass[v].gain
	}
	rootFlow := (arriving + s.rows[root].surplus.Value()) / (1 - gain)
	if !(math.Abs(1-gain) > cancellation/4 && math.Abs(rootFlow) <= math.MaxFloat64) {
		a := &s.arc[root]
		for _, bound := range [...]float64{a.lower, a.upper} {
			if !math.IsInf(bound, 0) {
				return root, bound, true
			}
		}
		return root, 0, true
	}
	flow = rootFlow
	for v := root; ; {
		a := &s.arc[v]
		if snapped := s.snap(a, flow, s.rows[v].size); snapped == a.lower || snapped == a.upper {
			return v, snapped, false
		}
		above := s.above(v)
		if above == root {
			return root, rootFlow, false
		}
		v, flow = above, flow*s.pass[v].gain+s.rows[above].surplus.Value()
	}
}
