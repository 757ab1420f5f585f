package basis

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// origin is the huge part of a column's flow. While a column has one, its flow and its bounds are measured from there.
//
// The flows of a basis are linear in those of the resting columns. So the part that the huge ones among them cause is
// found apart, without rounding, and by itself it balances every row. What is left has the model's own size and all
// its digits, and so has the room on an arc that a loop fills nearly to 1e30.
type origin struct {
	column int
	flow   float64
	// lower and upper are the column's bounds as measured from 0.
	lower, upper float64
}

// exactBits is enough to add any two 64-bit numbers from 1e-50 up without rounding.
const exactBits = 1280

func exact(x float64) *big.Float { return new(big.Float).SetPrec(exactBits).SetFloat64(x) }

// onPaper returns the decimal that a multiplier was read from, so that 0.8 and 1.25 make a loop that gains nothing.
func (s *separator) onPaper(entry float64) *big.Float {
	paper, known := s.decimals[entry]
	if !known {
		paper, _ = exact(0).SetString(strconv.FormatFloat(entry, 'e', -1, 64)) // it is finite
		s.decimals[entry] = paper
	}
	return paper
}

func rounded(x *big.Float) float64 {
	nearest, _ := x.Float64()
	return nearest
}

func (c *columns) originOf(j int) *origin {
	if k, found := slices.BinarySearchFunc(c.origins, j, func(o origin, j int) int { return o.column - j }); found {
		return &c.origins[k]
	}
	return nil
}

// absolute returns a column's flow, given how far that is from its origin.
func (c *columns) absolute(o *origin, x float64) float64 {
	switch lower, upper := c.bounds(o.column); x {
	case lower:
		return o.lower
	case upper:
		return o.upper
	}
	return min(max(o.flow+x, o.lower), o.upper)
}

// hasWholeBounds is true of every bound that means no limit. Decimals are amounts, which balance on paper only,
// and so must stay among the flows whose rounding is allowed for.
func (c *columns) hasWholeBounds(j int) bool {
	var a network.Arc
	c.original(j, &a)
	isDecimal := func(bound float64) bool { return math.Abs(bound) >= c.distant && bound != math.Trunc(bound) }
	return !isDecimal(a.Lower) && !isDecimal(a.Upper)
}

// hugeRow is the huge part of a row.
type hugeRow struct {
	surplus *big.Float
	size    float64
	// scaled is true once a gain has had a part in it, so that it may be 0 on paper only.
	scaled bool
	// hasSupply is true if the node's supply is part of it.
	hasSupply bool
}

// bandWidth is the ratio of the sizes of flows that are followed together. Rounding on paper is relative to the
// largest of them, and must not swallow the smallest.
const bandWidth = 1 << 30

// separator finds the origins.
type separator struct {
	*Basis
	// rows are those of one band. left is what all leave unbalanced, and flows is what they put on each column.
	rows, left []hugeRow
	flows      map[int]*big.Float
	decimals   map[float64]*big.Float
}

// hugeSource is a column that rests at a huge flow or, if the column is artificial, a node with a huge supply.
type hugeSource struct {
	column int
	node   int32
	amount float64
}

// hugeSources lists them, the largest first.
func (b *Basis) hugeSources() (sources []hugeSource) {
	b.eachResting(0, len(b.Sign), func(j int, x float64) {
		if math.Abs(x) >= b.distant && math.Abs(x) <= math.MaxFloat64 && b.hasWholeBounds(j) {
			sources = append(sources, hugeSource{column: j, amount: x})
		}
	})
	for v := range b.ground {
		if supply := b.supply[b.labelOf(v)]; math.Abs(supply) >= b.distant && supply == math.Trunc(supply) {
			sources = append(sources, hugeSource{artificial, v, supply})
		}
	}
	slices.SortStableFunc(sources, func(x, y hugeSource) int { return cmp.Compare(math.Abs(y.amount), math.Abs(x.amount)) })
	return sources
}

// separate finds the origins of the basis as it is now. It returns nil if there are none, and otherwise what they
// leave unbalanced at each node, which is 0 once the basis is feasible.
func (b *Basis) separate() []hugeRow {
	for _, o := range b.origins {
		b.setBounds(o.column, o.lower, o.upper)
	}
	b.origins = b.origins[:0]
	sources := b.hugeSources()
	if len(sources) == 0 {
		return nil
	}
	s := separator{Basis: b, rows: make([]hugeRow, len(b.Dual)), left: make([]hugeRow, len(b.Dual))}
	s.flows, s.decimals = map[int]*big.Float{}, map[float64]*big.Float{}
	for len(sources) > 0 {
		for least := math.Abs(sources[0].amount) / bandWidth; len(sources) > 0 && math.Abs(sources[0].amount) >= least; sources = sources[1:] {
			if from := sources[0]; from.column != artificial {
				s.carry(from.column, exact(from.amount), false)
			} else {
				s.rows[from.node].add(exact(from.amount), false)
				s.left[from.node].hasSupply = true
			}
		}
		s.followBand()
	}
	for _, j := range slices.Sorted(maps.Keys(s.flows)) {
		s.setOrigin(j, s.flows[j])
	}
	return s.left
}

// followBand sends the surpluses in rows through the basis, whatever its bounds.
func (s *separator) followBand() {
	for root := range s.ground {
		if s.link[root].parent < 0 {
			s.separateTree(root)
		}
	}
	for v := range s.rows {
		if row := &s.rows[v]; !row.isZero() {
			s.left[v].add(row.surplus, false)
		}
	}
	clear(s.rows)
}

// carry puts x more on column j.
func (s *separator) carry(j int, x *big.Float, scaled bool) {
	if s.flows[j] == nil {
		s.flows[j] = exact(0)
	}
	s.flows[j].Add(s.flows[j], x)
	s.addColumn(s.rows, j, x, scaled)
}

// addColumn adds to the rows' surpluses what a flow of x on column j does to them.
func (s *separator) addColumn(rows []hugeRow, j int, x *big.Float, scaled bool) {
	col := s.column(j)
	rows[col.tail].add(exact(0).Mul(s.onPaper(-col.take), x), scaled || math.Abs(col.take) != 1)
	rows[col.head].add(exact(0).Mul(s.onPaper(col.gain), x), scaled || math.Abs(col.gain) != 1)
}

// setOrigin makes a flow the origin of column j as far as its bounds allow, and leaves the rest at its ends.
func (s *separator) setOrigin(j int, flow *big.Float) {
	lower, upper := s.bounds(j)
	x := flow
	if least := exact(max(lower, -math.MaxFloat64)); x.Cmp(least) < 0 {
		x = least
	} else if most := exact(min(upper, math.MaxFloat64)); x.Cmp(most) > 0 {
		x = most
	}
	from := func(bound float64) float64 { return rounded(exact(0).Sub(exact(bound), x)) }
	s.origins = append(s.origins, origin{j, rounded(x), lower, upper})
	s.setBounds(j, from(lower), from(upper))
	if x != flow {
		s.addColumn(s.left, j, exact(0).Sub(x, flow), false)
	}
}

func (r *hugeRow) add(term *big.Float, scaled bool) {
	if r.surplus == nil {
		r.surplus = exact(0)
	}
	r.surplus.Add(r.surplus, term)
	r.size, r.scaled = max(r.size, math.Abs(rounded(term))), r.scaled || scaled
}

// isZero reports whether the row balances, on paper at least.
func (r *hugeRow) isZero() bool {
	return r.surplus == nil || r.surplus.Sign() == 0 || (r.scaled && math.Abs(rounded(r.surplus)) <= tolerance.UnitCycle*r.size)
}

func (s *separator) separateTree(root int32) {
	for v := s.prev[root]; v != root; v = s.prev[v] {
		if !s.onCycle[v] {
			s.sendSurplus(v)
		}
	}
	if !s.onCycle[root] {
		s.sendSurplus(root)
		return
	}
	// What the root sends comes back round the cycle, with all that the other nodes add to it.
	sent, gain := exact(0), exact(1)
	for v := s.above(root); ; v = s.link[v].parent {
		if row := &s.rows[v]; !row.isZero() {
			sent.Add(sent, row.surplus)
		}
		entry, _, other := s.column(int(s.arc[v].column)).at(v)
		step := exact(0).Quo(s.onPaper(-other), s.onPaper(entry))
		if gain.Mul(gain, step); v == root {
			break
		}
		sent.Mul(sent, step)
	}
	if loss := gain.Sub(exact(1), gain); sent.Sign() != 0 && math.Abs(rounded(loss)) > tolerance.UnitCycle {
		s.send(root, sent.Quo(sent, loss), true)
	}
	for v := s.above(root); v != root; v = s.link[v].parent {
		s.sendSurplus(v)
	}
}

func (s *separator) sendSurplus(v int32) {
	if row := &s.rows[v]; !row.isZero() && s.arc[v].column != artificial {
		s.send(v, row.surplus, row.scaled)
	}
}

func (s *separator) send(v int32, amount *big.Float, scaled bool) {
	j := int(s.arc[v].column)
	entry, _, _ := s.column(j).at(v)
	x, scaled := exact(0).Quo(amount, s.onPaper(entry)), scaled || math.Abs(entry) != 1
	// A flow that is at a bound on paper goes there, as it would if the column rested and this row took the rounding.
	lower, upper := s.bounds(j)
	for _, bound := range [...]float64{lower, upper} {
		if near := rounded(x); scaled && math.Abs(near-bound) <= tolerance.UnitCycle/2*math.Abs(near) {
			x = exact(bound)
		}
	}
	s.carry(j, x, scaled)
}
