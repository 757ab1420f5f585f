// Package randnet makes the seeded random networks of the property tests: optimal, infeasible and unbounded
// ones, with the features that break solvers.
package randnet

import (
	"hash/crc64"
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

// Precision says how far a family's numbers can be trusted.
type Precision int

const (
	// Integer networks are pure, with whole numbers: their flows must be whole too.
	Integer Precision = iota
	// Exact networks hold small binary fractions, so that what was planted is true without rounding.
	Exact
	// Rounded networks have what was planted only to within rounding.
	Rounded
	// Delicate networks are so ill-conditioned that different answers may all have proofs within tolerance.
	Delicate
)

// Family is one kind of random network.
type Family struct {
	Name      string
	Precision Precision
	// MinNodes and MaxNodes bound the nodes drawn, before chains add theirs.
	MinNodes, MaxNodes int

	degree float64 // the most arcs per node
	// band, when set, keeps an arc's ends this close, which makes paths and cycles long.
	band int
	// The numbers: multipliers, then costs and duals, then flows and bounds.
	take, gain, price, amount draw
	// drift, when set, makes every cycle's gain 1 but for a factor drawn from it on each arc.
	drift draw
	odds
}

// odds are the chances of each feature, per arc or per node.
type odds struct {
	loop, outside, parallel, chain float64
	uncapped, lower, free, fixed   float64
	ranged                         float64
}

// Case is a random network with what is known of it.
type Case struct {
	Net *network.Network
	// Feasible and Bounded are true when a flow, or duals, were planted to make it so. False says nothing.
	Feasible, Bounded bool
}

// Families returns every family, the small ones first.
func Families() []Family {
	var (
		one     = among(1)
		dyadic  = among(0.25, 0.5, 0.75, 1, 1, 1.25, 1.5, 2)
		signed  = among(-2, -1, -0.5, 0, 0.5, 1, 1, 1.5, 3)
		percent = decimal(0.5, 1.5)
		few     = whole(0, 9)
		many    = whole(1, 100)
		plain   = odds{loop: 0.1, outside: 0.05, uncapped: 0.5}
		mixed   = odds{loop: 0.08, outside: 0.1, parallel: 0.1, uncapped: 0.4, lower: 0.2, free: 0.1, fixed: 0.1, ranged: 0.25}
		reduced = odds{loop: 0.03, outside: 0.1, parallel: 0.4, chain: 0.4, uncapped: 0.3, lower: 0.2, free: 0.05, fixed: 0.15, ranged: 0.1}
		closed  = odds{uncapped: 0.4, lower: 0.1}
	)
	return []Family{
		{"tiny", Exact, 0, 3, 3, 0, signed, signed, few, few, nil, mixed},
		{"pure", Integer, 2, 30, 5, 0, one, one, many, many, nil, closed},
		{"pure-mixed", Integer, 2, 20, 4, 0, one, one, many, many, nil, mixed},
		{"pure-chains", Integer, 2, 12, 3, 0, one, one, few, few, nil, reduced},
		{"gains", Exact, 2, 30, 5, 0, one, dyadic, many, many, nil, plain},
		{"signs", Exact, 2, 20, 4, 0, one, signed, few, few, nil, mixed},
		{"multipliers", Exact, 2, 20, 4, 0, signed, signed, few, few, nil, mixed},
		{"ties", Exact, 5, 40, 8, 0, one, among(1, 1, 1, 0.5, 2), among(0, 1), among(0, 0, 1), nil, plain},
		{"chains", Exact, 2, 12, 3, 0, among(1, 1, 1, 2, -1), dyadic, few, few, nil, reduced},
		{"decimals", Rounded, 2, 30, 5, 0, one, percent, decimal(0, 10), decimal(0, 50), nil, mixed},
		{"unit-cycles", Rounded, 2, 20, 4, 0, one, one, few, decimal(0, 50), one, closed},
		{"near-unit", Delicate, 2, 20, 4, 0, one, one, few, many, among(1, 1, 1+1e-13, 1-1e-10, 1+1e-7, 1-1e-5, 1.001), plain},
		{"scales", Delicate, 2, 15, 4, 0, one, percent, magnitude(1e-6, 1e9), magnitude(1e-6, 1e9), nil, mixed},
		{"wide-gains", Delicate, 2, 12, 4, 0, magnitude(0.1, 10), magnitude(1e-3, 1e3), many, many, nil, mixed},
		{"medium", Rounded, 100, 400, 8, 0, one, percent, many, many, nil, plain},
		{"medium-mixed", Exact, 100, 300, 4, 0, one, dyadic, many, many, nil, reduced},
		{"medium-ties", Integer, 100, 400, 10, 0, one, one, whole(0, 2), whole(0, 2), nil, closed},
		{"long", Rounded, 200, 600, 4, 3, one, decimal(0.95, 1.05), many, many, nil, odds{loop: 0.01, uncapped: 0.3}},
		{"large", Rounded, 1000, 3000, 10, 0, one, percent, many, many, nil, plain},
		{"large-pure", Integer, 1000, 3000, 8, 0, one, one, many, many, nil, closed},
	}
}

// Case returns the family's network for a seed. Of any four seeds in a row, two give a network with an optimum,
// one a feasible network that may be unbounded, and one a network that may be infeasible.
func (f *Family) Case(seed uint64) Case {
	rng := rand.New(rand.NewPCG(seed, crc64.Checksum([]byte(f.Name), crc64.MakeTable(crc64.ISO))))
	b := builder{Family: f, rng: rng, net: &network.Network{}}
	c := Case{Net: b.net, Feasible: seed%4 != 3, Bounded: seed%4 < 2 || seed%8 == 3}
	b.addArcs()
	b.setSupplies()
	if c.Bounded {
		b.plantDuals(seed%4 == 1)
	}
	if !c.Feasible {
		b.upsetSupplies()
	}
	if b.chance(0.25) {
		b.maximize()
	}
	return c
}

// draw is a distribution.
type draw func(*rand.Rand) float64

func among(values ...float64) draw {
	return func(rng *rand.Rand) float64 { return values[rng.IntN(len(values))] }
}

func whole(least, most int) draw {
	return func(rng *rand.Rand) float64 { return float64(least + rng.IntN(most-least+1)) }
}

// decimal draws hundredths, which binary floats cannot hold.
func decimal(least, most float64) draw {
	return func(rng *rand.Rand) float64 { return math.Round(100*(least+(most-least)*rng.Float64())) / 100 }
}

// magnitude draws with a uniform logarithm.
func magnitude(least, most float64) draw {
	return func(rng *rand.Rand) float64 { return least * math.Pow(most/least, rng.Float64()) }
}
