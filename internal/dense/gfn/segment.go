package gfn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

var errLongName = errors.New("the name is longer than 1 MiB")

// usual holds the value that network.Arcs gives each of its optional columns when that is nil.
func usual(column int) float64 {
	switch column {
	case takeColumn, gainColumn:
		return 1
	case upperColumn:
		return math.Inf(1)
	}
	return 0
}

// Buffer is the memory for one segment. Each use overwrites what the last returned. The zero value is ready.
type Buffer struct {
	// Names asks for the arcs' names, which are otherwise left out.
	Names bool

	data       []byte
	tail, head []network.Node
	values     [arcColumns][]float64
}

// Decode returns the arcs in the bytes of a segment, having checked that they are valid among so many nodes.
func (b *Buffer) Decode(segment []byte, nodes int) (*network.Arcs, error) {
	l, err := parseArcLayout(segment, len(segment))
	if err != nil {
		return nil, err
	}
	records := segment[l.recordsAt():]
	ends := func(room *[]network.Node, column int) []network.Node {
		*room = resize(*room, l.rows)
		decodeColumn(*room, &l.columns[column], l.fields(records, column))
		return *room
	}
	values := func(column int) []float64 {
		c := &l.columns[column]
		if column != costColumn && c.Encoding == constant && same(c.Value, usual(column)) {
			return nil
		}
		b.values[column] = resize(b.values[column], l.rows)
		decodeColumn(b.values[column], c, l.fields(records, column))
		return b.values[column]
	}
	arcs := &network.Arcs{
		Tail: ends(&b.tail, tailColumn), Head: ends(&b.head, headColumn), Cost: values(costColumn),
		Take: values(takeColumn), Gain: values(gainColumn), Lower: values(lowerColumn), Upper: values(upperColumn),
	}
	if b.Names {
		if arcs.ArcNames, err = l.names(segment); err != nil {
			return nil, err
		}
	}
	if err := l.checkArcs(arcs, nodes); err != nil {
		return nil, err
	}
	return arcs, nil
}

func resize[T int32 | float64](room []T, rows int) []T {
	if cap(room) < rows {
		return mem.Make[T](rows)
	}
	return room[:rows]
}

// parseArcLayout also makes sure that the ends are whole numbers, well within a Node.
func parseArcLayout(data []byte, size int) (*layout, error) {
	l, err := parseLayout(data, arcColumns, size)
	if err != nil {
		return nil, err
	}
	for _, c := range l.columns[:costColumn] {
		low, high := c.limits(l.rows)
		if c.Places > 0 || c.Escape > 0 || low != math.Trunc(low) || !(low >= float64(network.Outside) && high <= math.MaxInt32) {
			return nil, errShape
		}
	}
	return l, nil
}

// limits returns bounds on the values of a column, which are NaN if the encoding gives none.
func (c *column) limits(rows int) (low, high float64) {
	base := float64(c.Base)
	switch c.Encoding {
	case constant:
		return c.Value, c.Value
	case runs:
		return base, base + float64((uint32(rows-1)+c.Phase)/c.Period)
	case cycles:
		return base, base + float64(c.Period-1)
	case decimal:
		if math.Abs(base) > mostDigits {
			break
		}
		scale := math.Pow10(int(c.Places))
		low, high = base/scale, float64(c.Base+int64(c.mask()))/scale
		if c.Escape > 0 {
			return min(low, c.Value), max(high, c.Value)
		}
		return low, high
	case raw:
	}
	return math.NaN(), math.NaN()
}

// checkArcs looks at the values only where the encodings leave room for an invalid one.
func (l *layout) checkArcs(arcs *network.Arcs, nodes int) error {
	limits := func(column int) (low, high float64) { return l.columns[column].limits(l.rows) }
	valid := true
	for column, ends := range [...][]network.Node{arcs.Tail, arcs.Head} {
		_, high := limits(column)
		valid = valid && (high < float64(nodes) || highest(ends) < nodes)
	}
	for i, values := range [...][]float64{arcs.Cost, arcs.Take, arcs.Gain} {
		low, high := limits(costColumn + i)
		valid = valid && (tolerance.IsFinite(high-low) || allFinite(values))
	}
	_, highestLower := limits(lowerColumn)
	lowestUpper, _ := limits(upperColumn)
	if valid && tolerance.IsRange(highestLower, lowestUpper) {
		return nil
	}
	for j := range l.rows {
		arc := arcs.Arc(j)
		if err := checkArc(&arc, nodes); err != nil {
			return fmt.Errorf("its arc %d: %w", j+1, err)
		}
	}
	return nil
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !tolerance.IsFinite(x) })
}

func checkArc(arc *network.Arc, nodes int) error {
	switch {
	case min(arc.Tail, arc.Head) < network.Outside || int(max(arc.Tail, arc.Head)) >= nodes:
		return fmt.Errorf("its ends %d and %d are not both indices of nodes", arc.Tail, arc.Head)
	case !tolerance.IsFinite(arc.Cost) || !tolerance.IsFinite(arc.Take) || !tolerance.IsFinite(arc.Gain):
		return fmt.Errorf("the cost %v, take %v and gain %v are not all finite", arc.Cost, arc.Take, arc.Gain)
	case !tolerance.IsRange(arc.Lower, arc.Upper):
		return fmt.Errorf("no flow lies between the bounds %v and %v", arc.Lower, arc.Upper)
	case len(arc.Name) > maxName:
		return errLongName
	}
	return nil
}

// arc decodes row i from its record, which must be followed by padding.
func (l *layout) arc(i int, record []byte) network.Arc {
	var v [arcColumns]float64
	for k := range v {
		c := &l.columns[k]
		v[k] = c.value(i, l.fields(record, k).at(0)&c.mask())
	}
	return network.Arc{
		Tail: network.Node(v[tailColumn]), Head: network.Node(v[headColumn]), Cost: v[costColumn],
		Take: v[takeColumn], Gain: v[gainColumn], Lower: v[lowerColumn], Upper: v[upperColumn],
	}
}
