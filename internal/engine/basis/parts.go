package basis

import "math"

// Division shares the nodes out among parts, so that a thread may pivot in each with no locks.
//
// While it is in force no column joins two parts. One that rests cannot enter. One that was basic keeps its flow, and
// a sealed artificial arc holds the duals of the subtree that hung from it. So every quasi-tree lies within one part,
// and pivots on the columns of that part keep it so.
type Division struct {
	b *Basis
	// barred lists the columns that may not enter, and signs has theirs meanwhile.
	barred []int32
	signs  []int8
	frozen []frozen
}

// frozen is a column that was basic, with its flow.
type frozen struct {
	column int
	flow   float64
}

// NewDivision returns the Division that bars the given columns, which must include all that join two parts.
func (b *Basis) NewDivision(barred []int32) *Division {
	return &Division{b: b, barred: barred, signs: make([]int8, len(barred))}
}

// Ends returns the ends of column j as the network numbers them. One with a single end has it twice.
func (b *Basis) Ends(j int) (tail, head int) {
	t, h := b.Tail[j], b.Head[j]
	if t == b.ground {
		return 0, 0
	}
	if h == b.ground {
		h = t
	}
	return int(b.labelOf(t)), int(b.labelOf(h))
}

// Divide puts the Division in force, and returns how many basic arcs it has frozen.
func (d *Division) Divide() int {
	b := d.b
	d.frozen = d.frozen[:0]
	for k, j := range d.barred {
		if d.signs[k], b.Sign[j] = b.Sign[j], 0; d.signs[k] != 0 {
			continue
		}
		for _, v := range [...]int32{b.Tail[j], b.Head[j]} {
			if v != b.ground && b.arc[v].column == j {
				entry, _, _ := b.column(int(j)).at(v)
				d.frozen = append(d.frozen, frozen{int(j), b.arc[v].flow / entry})
				b.setAfloat(v)
			}
		}
	}
	return len(d.frozen)
}

// setAfloat makes v a root, with a sealed artificial arc in place of its own.
func (b *Basis) setAfloat(v int32) {
	if b.onCycle[v] {
		b.openCycle(v)
	} else if l := b.link[v]; l.parent >= 0 {
		for w := l.parent; w >= 0; w = b.link[w].parent {
			b.link[w].size -= l.size
		}
		b.cut(v)
	}
	b.makeArtificial(v, 0)
}

// Join ends the Division. Each frozen arc enters by a pivot from where it is, in the direction that costs no more.
// Join returns false if nothing blocked one of them: that one rests, and flows are out of date until Refresh.
func (d *Division) Join(p *Pivot) (balanced bool) {
	b := d.b
	for k, j := range d.barred {
		b.Sign[j] = d.signs[k]
	}
	balanced = true
	for _, f := range d.frozen {
		b.Sign[f.column] = 1
		if p.PathSlope(f.column).Slope > 0 {
			b.Sign[f.column] = -1
		}
		lower, upper := b.bounds(f.column)
		room := upper - f.flow
		if b.Sign[f.column] < 0 {
			room = f.flow - lower
		}
		if p.offset = f.flow - b.rest(f.column); p.ratio(f.column, math.Max(room, 0)) {
			p.Update()
		} else {
			b.Sign[f.column], balanced = restingSign(lower, upper), false
		}
	}
	p.offset = 0
	for root, l := range b.link {
		if l.parent < 0 && len(d.frozen) > 0 {
			b.RepriceSubtree(int32(root))
		}
	}
	return balanced
}
