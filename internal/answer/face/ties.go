package face

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/engine/tolerance"
	"github.com/gainflow/gainflow/pkg/network"
)

// Ties tells a reduced cost that is 0 on paper from one that is not.
type Ties struct {
	// ordinary is the size of a usual cost. It comes from the model, so that every optimum finds the same ties.
	ordinary float64
	// blur is what the last digits of the largest dual may have added to any other.
	blur float64
}

// TiesOf takes the size of a usual cost from a sample of the costs or, if those are all 0, from the duals.
func TiesOf(costs, dual []float64) Ties {
	var sizes []float64
	for _, cost := range costs {
		if cost != 0 {
			sizes = append(sizes, math.Abs(cost))
		}
	}
	t := Ties{ordinary: min(1, proof.LargestSize(dual))}
	if slices.Sort(sizes); len(sizes) > 0 {
		t.ordinary = min(sizes[len(sizes)/2], tolerance.PenaltyGap*sizes[len(sizes)/20])
	}
	return t.under(dual)
}

func (t Ties) under(dual []float64) Ties {
	t.blur = tolerance.DualLastDigits * proof.LargestSize(dual)
	return t
}

// blurred reports whether the duals are so large that their last digits may make ties.
func (t Ties) blurred() bool { return t.blur > t.sure(0) }

// sure returns the reduced cost that is a tie, given the size of its terms.
func (t Ties) sure(terms float64) float64 {
	tie := tolerance.Tie * t.ordinary
	return min(max(tie, min(tolerance.DualRounding*terms, tolerance.PenaltyGap*tie)), tolerance.Saving/2*max(1, terms), tolerance.MostSlope)
}

// possible returns the reduced cost that the last digits of its terms may have made of a tie.
func (t Ties) possible(terms float64) float64 {
	return t.sure(terms) + max(t.blur, tolerance.DualLastDigits*terms)
}

// Widest returns a reduced cost above which an arc without a gain is no tie.
func (t Ties) Widest(dual []float64) float64 { return t.possible(2 * proof.LargestSize(dual)) }

// Holds reports whether the flow on an arc may differ in another optimum.
func (t Ties) Holds(net *network.Network, arc network.Arc, flow float64, dual []float64) bool {
	reduced, terms := reducedCost(arc, dual)
	if net.Maximize {
		reduced = -reduced
	}
	tie := t.possible(terms)
	return arc.Lower < arc.Upper && !(reduced > tie && flow == arc.Lower) && !(reduced < -tie && flow == arc.Upper)
}

// reducedCost returns an arc's reduced cost, rounded once, and the size of its largest term.
func reducedCost(arc network.Arc, dual []float64) (reduced, terms float64) {
	var sum tolerance.Sum
	sum.Add(arc.Cost)
	terms = math.Abs(arc.Cost)
	if arc.Tail != network.Outside {
		sum.AddProduct(-arc.Take, dual[arc.Tail])
		terms = max(terms, math.Abs(arc.Take*dual[arc.Tail]))
	}
	if arc.Head != network.Outside {
		sum.AddProduct(arc.Gain, dual[arc.Head])
		terms = max(terms, math.Abs(arc.Gain*dual[arc.Head]))
	}
	return sum.Value(), terms
}
