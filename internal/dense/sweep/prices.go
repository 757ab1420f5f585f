package sweep

import (
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// Prices is everything that a sweep depends on. It is never changed once it is handed out.
type Prices struct {
	// Epoch counts a solve's sweeps from 1.
	Epoch int64
	// Dual has a 0, then one entry per node.
	Dual []float64
	// Weight multiplies the costs: 1 to minimise, −1 to maximise, 0 while only feasibility is sought.
	Weight float64
	// Limit is the slope, at most 0, below which an arc is eligible.
	Limit float64
	// Margin is how far above Limit a route between points may be, and still be kept where a node has no better.
	// Such spare candidates are often eligible a few pivots later, and then save a sweep.
	Margin float64
	// Saturated lists in order the arcs at their upper bounds, which look eligible and are not.
	Saturated []int
	// PerNode is how many candidates to keep at each node.
	PerNode int
}

// Candidate is an eligible arc.
type Candidate struct {
	// Score is the arc's slope, made a hair less steep at random. Lower is better.
	Score      float64
	Arc        int
	Tail, Head int32
}

// MostPerNode returns the largest PerNode for a network, which bounds the memory of a sweep.
func MostPerNode(nodes int) int { return max(4, (1<<21)/(nodes+1)) }

// score breaks ties differently at each arc and epoch. Otherwise, with few distinct costs, every source would
// pick the same first few sinks.
func (p *Prices) score(arc int, slope float64) float64 {
	const golden, mixer = 0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9
	h := (uint64(arc) + uint64(p.Epoch)<<40) * golden
	h = (h ^ h>>32) * mixer
	return slope * (1 - float64(float64(int64(h>>40))*0x1p-58))
}

func (p *Prices) isSaturated(arc int) bool {
	_, found := slices.BinarySearch(p.Saturated, arc)
	return found
}

// Confirms reports whether an honest sweep could have made the candidate from this arc, if its scores may be off
// by the share inexact.
func (p *Prices) Confirms(c Candidate, arc network.Arc, inexact float64) bool {
	tail, scale := arc.Tail+1, math.Abs(arc.Take)
	if arc.Take == 0 {
		tail, scale = 0, 1
	}
	if c.Tail != tail || c.Head != arc.Head+1 || arc.Lower != 0 || arc.Upper == 0 || p.isSaturated(c.Arc) {
		return false
	}
	cost, out, in := p.Weight*arc.Cost/scale, arc.Take/scale*p.Dual[c.Tail], arc.Gain/scale*p.Dual[c.Head]
	const rounding = 1e-9 // covers the score's hair, and another processor's order of operations
	return !(math.Abs(c.Score-(cost-out+in)) > inexact*math.Abs(c.Score)+rounding*(math.Abs(cost)+math.Abs(out)+math.Abs(in)))
}
