package cloud

import (
	"math"
	"math/bits"
	"sync"

	"github.com/gainflow/gainflow/internal/dense/tile"
)

// blockBytes is how much of the sinks' coordinates each tile of sources meets before the next takes its turn.
// They stay in the second-level cache meanwhile, and the sources in the first.
const blockBytes = 256 << 10

// product is a pass over a matrix.
type product struct {
	*pass
	*matrix
	columns []tile.Sinks
	// scale brings slopes to within float32's range.
	scale float64
	// spareBars holds the sinks' bars of scans that are over. Bars only fall during a pass, so old ones are safe.
	spareBars sync.Pool
}

func (m *matrix) at(p *pass) func(int, sieve) {
	largest := math.SmallestNonzeroFloat64 / underflow
	for _, v := range p.Sources {
		largest = max(largest, math.Abs(p.dual(v)))
	}
	for _, v := range p.Sinks {
		largest = max(largest, math.Abs(p.dual(v)), math.Abs(p.rate(v))*m.unit)
	}
	x := &product{pass: p, matrix: m, columns: make([]tile.Sinks, tiles(len(p.Sinks), tile.Columns)), scale: 1 / powerAbove(largest)}
	for j := range len(x.columns) * tile.Columns {
		c, k := &x.columns[j/tile.Columns], j%tile.Columns
		if j >= len(p.Sinks) {
			c.Reach[k] = -1
			continue
		}
		n, rate, reach := m.sinkNorms[j], p.rate(p.Sinks[j]), m.span(p.reach)
		if rate < 0 { // a longer route is the better, so the span is bounded from above
			over := 2 * (n.err + m.mostError)
			n.value, reach = n.value+over, reach+2*over
		}
		c.Norm[k], c.Reach[k] = float32(n.value-n.err), above(reach)
		c.Dual[k], c.Rate[k] = below(p.dual(p.Sinks[j])*x.scale), below(rate*m.unit*x.scale)
	}
	return x.search
}

// scan is the search of one part.
type scan struct {
	*product
	sieve
	first int // of its sources
	rows  []tile.Sources
	// bars may be higher than the sieve's by now, which costs only time.
	bars  []tile.Along
	sums  tile.Sums
	marks tile.Marks
}

func (x *product) search(part int, into sieve) {
	s := x.newScan(part, into)
	defer x.spareBars.Put(new(s.bars))
	perBlock := max(1, blockBytes/(4*tile.Columns*x.dimensions))
	blocks := tiles(len(x.columns), perBlock)
	for b := range blocks {
		from := (b + int(x.scramble(part)>>33)) % blocks * perBlock
		width := min(perBlock, len(x.columns)-from)
		for row := range s.rows {
			column := int(x.scramble(s.first+row)>>33) % width
			for range width {
				s.meet(row, from+column)
				if column++; column == width {
					column = 0
				}
			}
		}
	}
}

func (x *product) newScan(part int, into sieve) *scan {
	s := &scan{product: x, sieve: into, first: part * x.perPart}
	count := min(x.perPart, len(x.Sources)-s.first)
	s.rows = make([]tile.Sources, tiles(count, tile.Rows))
	for k := range len(s.rows) * tile.Rows {
		r, i, at := &s.rows[k/tile.Rows], s.first+k, k%tile.Rows
		if k >= count {
			r.Dual[at] = float32(math.Inf(1))
			continue
		}
		n := x.sourceNorms[i]
		r.Norm[at], r.Dual[at], r.Bar[at] = float32(n.value-n.err), below(-x.dual(x.Sources[i])*x.scale), above(into.sourceBar(i)*x.scale)
	}
	if spare, ok := x.spareBars.Get().(*[]tile.Along); ok {
		s.bars = *spare
		return s
	}
	s.bars = make([]tile.Along, len(x.columns))
	for j := range x.Sinks {
		s.bars[j/tile.Columns][j%tile.Columns] = above(into.sinkBar(j) * x.scale)
	}
	return s
}

// meet prices one tile.
func (s *scan) meet(row, column int) {
	d := s.dimensions
	sources, sinks := s.sources[(s.first/tile.Rows+row)*d:][:d], s.sinks[column*d:][:d]
	if s.minima {
		s.kernel.Minima(sources, sinks, &s.sums)
	} else {
		s.kernel.Products(sources, sinks, &s.sums)
	}
	if !s.kernel.Sift(&s.sums, &s.rows[row], &s.columns[column], &s.bars[column], s.root, &s.marks) {
		return
	}
	for across, marks := range &s.marks {
		i, turn := s.first+row*tile.Rows+across, across*tile.Columns/tile.Rows
		for marks = bits.RotateLeft32(marks, -turn); marks != 0; marks &= marks - 1 {
			along := (bits.TrailingZeros32(marks) + turn) % tile.Columns
			sourceBar, sinkBar := s.look(i, column*tile.Columns+along, float64(s.sums[across][along]))
			s.rows[row].Bar[across], s.bars[column][along] = above(sourceBar*s.scale), above(sinkBar*s.scale)
		}
	}
}

// look prices a marked route from its sum in float64, and from its points if that leaves doubt.
// It returns the bars at its ends afterwards.
func (s *scan) look(i, j int, sum float64) (sourceBar, sinkBar float64) {
	sourceBar, sinkBar = s.sourceBar(i), s.sinkBar(j)
	a, b, sink := s.sourceNorms[i], s.sinkNorms[j], s.Sinks[j]
	span, err := a.value+b.value-2*sum, a.err+b.err
	near, far := s.distance(span-err), s.distance(span+err)
	rate, received := s.rate(sink), s.dual(sink)
	slope, doubt := rate*(near+far)/2+(received-s.dual(s.Sources[i])), math.Abs(rate)*(far-near)/2
	if s.Loss != 0 {
		doubt += rounding * math.Abs(received)
	}
	doubt += rounding * math.Abs(slope)
	bar := max(sourceBar, sinkBar)
	if slope-doubt >= bar || near > s.reach {
		return sourceBar, sinkBar
	}
	distance := far
	if sure := 2 * doubt / Inexact; !s.ranks() || sure >= min(math.Abs(slope), math.Abs(slope-s.prices.Limit)) || s.Gain(far) == 0 {
		slope, distance = s.exact(i, j)
	}
	if slope >= bar {
		return sourceBar, sinkBar
	}
	s.take(i, j, slope, distance)
	return s.sourceBar(i), s.sinkBar(j)
}
