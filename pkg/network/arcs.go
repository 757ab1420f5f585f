package network

import "math"

// Arc is one column. A flow x takes Take·x from Tail and delivers Gain·x to Head.
// A loop has the single entry Take − Gain, and an end that is Outside has none.
type Arc struct {
	Tail, Head   Node
	Take, Gain   float64
	Cost         float64
	Lower, Upper float64
	Name         string
}

// NewArc returns an arc that neither gains nor loses, with no capacity and a lower bound of 0.
func NewArc(tail, head Node, cost float64) Arc {
	return Arc{Tail: tail, Head: head, Take: 1, Gain: 1, Cost: cost, Upper: math.Inf(1)}
}

// WithGain returns the arc delivering gain units for each unit of flow.
func (a Arc) WithGain(gain float64) Arc {
	a.Gain = gain
	return a
}

// WithBounds returns the arc with its flow held between lower and upper.
func (a Arc) WithBounds(lower, upper float64) Arc {
	a.Lower, a.Upper = lower, upper
	return a
}

// Arcs holds the columns, one entry per arc in each slice. A slice that is nil gives every arc the default
// beside it, and so takes no memory.
type Arcs struct {
	Tail, Head []Node
	Cost       []float64
	Take       []float64 // 1
	Gain       []float64 // 1
	Lower      []float64 // 0
	Upper      []float64 // +Inf
	ArcNames   []string  // ""
}

// NumArcs returns the number of arcs.
func (a *Arcs) NumArcs() int { return len(a.Tail) }

// Arc returns arc j, with the defaults filled in.
func (a *Arcs) Arc(j int) Arc {
	return Arc{
		Tail: a.Tail[j], Head: a.Head[j], Cost: a.Cost[j],
		Take: entry(a.Take, j, 1), Gain: entry(a.Gain, j, 1),
		Lower: entry(a.Lower, j, 0), Upper: entry(a.Upper, j, math.Inf(1)),
		Name: entry(a.ArcNames, j, ""),
	}
}

// AddArc adds an arc and returns its index.
func (a *Arcs) AddArc(arc Arc) int {
	j := a.NumArcs()
	a.Tail = append(a.Tail, arc.Tail)
	a.Head = append(a.Head, arc.Head)
	a.Cost = append(a.Cost, arc.Cost)
	a.Take = extend(a.Take, j, arc.Take, 1)
	a.Gain = extend(a.Gain, j, arc.Gain, 1)
	a.Lower = extend(a.Lower, j, arc.Lower, 0)
	a.Upper = extend(a.Upper, j, arc.Upper, math.Inf(1))
	a.ArcNames = extend(a.ArcNames, j, arc.Name, "")
	return j
}

func entry[T float64 | string](column []T, j int, usual T) T {
	if column == nil {
		return usual
	}
	return column[j]
}

// extend sets entry j of an optional column, which stays nil while all its entries are usual.
func extend[T float64 | string](column []T, j int, value, usual T) []T {
	if column == nil && value == usual {
		return nil
	}
	for len(column) < j {
		column = append(column, usual)
	}
	return append(column, value)
}
