package browse

import (
	"math"
	"strconv"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// boundTolerance is how near a flow must be to its capacity, relative to it, to count as saturated.
	boundTolerance = 1e-9
	// roundingNoise is the part of a sum's terms below which the sum is shown as 0.
	roundingNoise = 1e-12
)

// Number survives JSON when it is not finite: JavaScript reads 1e999 as Infinity.
type Number float64

// MarshalJSON writes NaN as null.
func (n Number) MarshalJSON() ([]byte, error) {
	switch x := float64(n); {
	case math.IsNaN(x):
		return []byte("null"), nil
	case math.IsInf(x, 0):
		return []byte(strconv.Itoa(int(math.Copysign(1, x))) + "e999"), nil
	default:
		return strconv.AppendFloat(nil, x+0, 'g', -1, 64), nil // adding 0 turns -0 into 0
	}
}

// Arc is a row of the table of arcs.
type Arc struct {
	// Number counts from 1, as messages and the other outputs do.
	Number int          `json:"number"`
	Name   string       `json:"name"`
	From   string       `json:"from"`
	To     string       `json:"to"`
	Tail   network.Node `json:"tail"`
	Head   network.Node `json:"head"`

	Take  Number `json:"take"`
	Gain  Number `json:"gain"`
	Cost  Number `json:"cost"`
	Lower Number `json:"lower"`
	Upper Number `json:"upper"`

	Flow        Number `json:"flow"`
	ReducedCost Number `json:"reduced_cost"`
	Ray         Number `json:"ray,omitempty"`
	Violation   Number `json:"violation,omitempty"`
	Saturated   bool   `json:"saturated,omitempty"`
	// Marked is set on the arcs that the explanation names, and on those whose bounds were relaxed.
	Marked bool `json:"marked,omitempty"`
}

// Node is a row of the table of nodes.
type Node struct {
	// Number is 1 more than the Tail or Head of its arcs.
	Number int    `json:"number"`
	Name   string `json:"name"`
	Lower  Number `json:"lower"`
	Upper  Number `json:"upper"`
	// Sent and Received are the totals over its arcs, after their gains.
	Sent      Number `json:"sent"`
	Received  Number `json:"received"`
	Dual      Number `json:"dual"`
	Farkas    Number `json:"farkas,omitempty"`
	Violation Number `json:"violation,omitempty"`
	Marked    bool   `json:"marked,omitempty"`
}

func (r *Result) arcRow(a *format.ArcResult) Arc {
	take, gain := r.factors(a)
	row := Arc{
		Number: a.Index + 1, Tail: a.Tail, Head: a.Head,
		Take: Number(take), Gain: Number(gain), Cost: Number(a.Cost), Lower: Number(a.Lower), Upper: Number(a.Upper),
		Flow: Number(a.Flow), ReducedCost: Number(r.reducedCost(a)), Ray: Number(a.Ray), Violation: Number(a.Violation),
		Saturated: r.saturated(a), Marked: r.marked(a),
	}
	row.From, row.To, row.Name = r.model.ArcLabels(a)
	return row
}

// factors gives a CALVIN link its amplitude as its gain, which is what its author wrote.
func (r *Result) factors(a *format.ArcResult) (take, gain float64) {
	if r.model.Format == format.CALVIN && a.Take != 0 {
		return 1, a.Gain / a.Take
	}
	return a.Take, a.Gain
}

// reducedCost gives a basic arc 0, and not what rounding left of cost − take·dual + gain·dual.
func (r *Result) reducedCost(a *format.ArcResult) float64 {
	terms := math.Abs(a.Cost)
	if a.Tail != network.Outside {
		terms += math.Abs(a.Take * float64(r.nodes[a.Tail].Dual))
	}
	if a.Head != network.Outside {
		terms += math.Abs(a.Gain * float64(r.nodes[a.Head].Dual))
	}
	if math.Abs(a.ReducedCost) <= roundingNoise*terms {
		return 0
	}
	return a.ReducedCost
}

// saturated leaves out arcs whose flow is fixed, since they have no choice.
func (r *Result) saturated(a *format.ArcResult) bool {
	return r.hasFlows && a.Lower < a.Upper && !math.IsInf(a.Upper, 1) && a.Flow >= a.Upper-boundTolerance*math.Abs(a.Upper)
}

func (r *Result) marked(a *format.ArcResult) bool {
	return a.Violation != 0 || a.Ray != 0 || (len(r.explained) > 0 && r.explained[a.Index])
}

// active arcs are those that a reader is likely to want. There are seldom many more of them than there are nodes.
func (r *Result) active(a *format.ArcResult) bool {
	return a.Flow != 0 || r.saturated(a) || r.marked(a)
}
