package basis

import (
	"math"
	"math/big"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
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

// hugeRow is the huge part of a row.
type hugeRow struct {
	surplus *big.Float
	size    float64
	// scaled is true once a gain has had a part in it, so that it may be 0 on paper only.
	scaled bool
}

// separator finds the origins.
type separator struct {
	*Basis
	rows []hugeRow
}

// separate finds the origins of the basis as it is now. It returns nil if there are none, and otherwise what they
// leave unbalanced at each node, which is 0 once the basis is feasible.
func (b *Basis) separate() []hugeRow {
	for _, o := range b.origins {
		b.setBounds(o.column, o.lower, o.upper)
	}
	b.origins = b.origins[:0]
	s := separator{Basis: b}
	b.eachResting(0, len(b.Sign), func(j int, x float64) {
		if math.Abs(x) >= b.distant && math.Abs(x) <= math.MaxFloat64 {
			b.origins = append(b.origins, origin{column: j, flow: x})
		}
	})
	if len(b.origins) == 0 {
		return nil
	}
	resting := slices.Clone(b.origins)
	b.origins, s.rows = b.origins[:0], make([]hugeRow, len(b.Dual))
	for _, o := range resting {
		s.carry(o.column, exact(o.flow), false)
	}
	for root := range b.ground {
		if b.link[root].parent < 0 {
			s.separateTree(root)
		}
	}
	slices.SortFunc(b.origins, func(x, y origin) int { return x.column - y.column })
	return s.rows
}

// carry makes x, as far as its bounds allow, the origin of column j.
func (s *separator) carry(j int, x *big.Float, scaled bool) {
	lower, upper := s.bounds(j)
	if x.Cmp(exact(lower)) < 0 {
		x = exact(lower)
	} else if x.Cmp(exact(upper)) > 0 {
		x = exact(upper)
	}
	if math.IsInf(rounded(x), 0) {
		return
	}
	s.origins = append(s.origins, origin{j, rounded(x), lower, upper})
	from := func(bound float64) float64 {
		distance := exact(bound)
		return rounded(distance.Sub(distance, x))
	}
	if below, above := from(lower), from(upper); below < above || lower == upper {
		s.setBounds(j, below, above)
	}
	col := s.column(j)
	s.rows[col.tail].add(-col.take, x, scaled)
	s.rows[col.head].add(col.gain, x, scaled)
}

func (r *hugeRow) add(entry float64, x *big.Float, scaled bool) {
	if r.surplus == nil {
		r.surplus = exact(0)
	}
	term := exact(entry)
	r.surplus.Add(r.surplus, term.Mul(term, x))
	r.size, r.scaled = max(r.size, math.Abs(rounded(term))), r.scaled || scaled || math.Abs(entry) != 1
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
		step := exact(-other)
		if gain.Mul(gain, step.Quo(step, exact(entry))); v == root {
			break
		}
		sent.Mul(sent, step)
	}
	if loss := gain.Sub(exact(1), gain); sent.Sign() != 0 && loss.Sign() != 0 {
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
	s.carry(j, exact(0).Quo(amount, exact(entry)), scaled || math.Abs(entry) != 1)
}
