// Package generate makes test problems: Netgen, Gnetgen, Magen and Mpgen after the generators in Clark, Kennington,
// Meyer and Ramamurti (1989), and Dense. They match that paper's shapes, not its exact instances.
//
// Every problem is feasible, because a flow is planted in it. The same parameters and seed give the same problem on
// any machine. Arcs are made on demand, so a problem takes memory only for its nodes.
package generate

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// maxNodes keeps a slip of the finger from taking all the memory there is.
	maxNodes = 20_000_000
	// maxNumber bounds costs, supplies and capacities, so that sums of them stay whole in a float64.
	maxNumber = 1_000_000_000_000
	// runLength is how many arcs Stream hands over at a time.
	runLength = 1 << 14
)

// Generator is a set of parameters: a Netgen, Gnetgen, Magen, Mpgen or Dense.
type Generator interface {
	// Generate returns the problem for a seed, or an error that names the parameter that makes no sense.
	Generate(seed uint64) (*Problem, error)
}

// Problem is a generated network. Its arcs are in the order of their tails.
type Problem struct {
	Nodes   network.Nodes
	NumArcs int
	arcs    iter.Seq[network.Arc]
}

// Stream calls visit on every run of arcs in order, with the index of the run's first arc, and returns the first
// error. A run is valid only during its call. Every call of Stream gives the same arcs.
func (p *Problem) Stream(visit func(first int, arcs *network.Arcs) error) error {
	var run network.Arcs
	first := 0
	for arc := range p.arcs {
		count := run.AddArc(arc) + 1
		if count < runLength && first+count < p.NumArcs {
			continue
		}
		if err := visit(first, &run); err != nil {
			return err
		}
		first += count
		run = network.Arcs{Tail: run.Tail[:0], Head: run.Head[:0], Cost: run.Cost[:0], Gain: run.Gain[:0], Upper: run.Upper[:0]}
	}
	return nil
}

// Network returns the whole problem in memory. It shares its nodes with the Problem.
func (p *Problem) Network() *network.Network {
	net := &network.Network{Nodes: p.Nodes}
	net.Tail, net.Head = make([]network.Node, 0, p.NumArcs), make([]network.Node, 0, p.NumArcs)
	net.Cost = make([]float64, 0, p.NumArcs)
	for arc := range p.arcs {
		net.AddArc(arc)
	}
	return net
}

func newProblem(supply []float64, numArcs int, arcs iter.Seq[network.Arc]) *Problem {
	nodes := network.Nodes{SupplyLower: supply, SupplyUpper: append([]float64(nil), supply...)}
	return &Problem{Nodes: nodes, NumArcs: numArcs, arcs: arcs}
}

// disposal is a loop on which v may discard what it has to spare.
func disposal(v int) network.Arc {
	return network.NewArc(network.Node(v), network.Node(v), 0).WithGain(0)
}

// The nodes and the arcs draw from separate streams, so that the arcs can be drawn again.
const (
	nodeStream = 0x6e6f646573
	arcStream  = 0x61726373
)

func newRand(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

// Range is the numbers from Min to Max, both included.
type Range[T int | float64] struct{ Min, Max T }

// check returns an error unless the range lies within least and most.
func (r Range[T]) check(name string, least, most T) error {
	if !(r.Min <= r.Max) {
		return fmt.Errorf("the %s range from %v to %v is empty", name, r.Min, r.Max)
	}
	if r.Min < least || r.Max > most {
		return fmt.Errorf("the %s range from %v to %v must lie between %v and %v", name, r.Min, r.Max, least, most)
	}
	return nil
}

func checkCount(name string, count, least, most int) error {
	if count < least || count > most {
		return fmt.Errorf("%s must be from %d to %d, not %d", name, least, most, count)
	}
	return nil
}

// firstError reports one fault at a time, since the later checks lean on the earlier.
func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

func drawWhole(rng *rand.Rand, r Range[int]) float64 {
	return float64(r.Min + rng.IntN(r.Max-r.Min+1))
}

// drawGain draws thousandths, which are short in a file.
func drawGain(rng *rand.Rand, r Range[float64]) float64 {
	gain := r.Min + float64((r.Max-r.Min)*rng.Float64()) // the conversion forbids a fused, differently rounded, result
	return min(max(math.Round(1000*gain)/1000, r.Min), r.Max)
}

// split cuts total into whole parts of random size, the largest about three times the smallest.
func split(rng *rand.Rand, total, parts int) []float64 {
	shares, sum := make([]float64, parts), 0.0
	for i := range shares {
		sum += 0.5 + rng.Float64()
		shares[i] = sum
	}
	given := 0.0
	for i, upTo := range shares {
		shares[i] = math.Round(upTo/sum*float64(total)) - given
		given += shares[i]
	}
	return shares
}
