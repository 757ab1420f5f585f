package randnet

import (
	"hash/crc64"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

// Kind is one kind of awkward number that people bring. Its networks are small enough to solve exactly.
type Kind struct {
	Name string
	// Whole is true if its networks are pure, with whole numbers.
	Whole bool
	draw  func(*sketch)
}

// Kinds returns every kind.
func Kinds() []Kind {
	return []Kind{
		{"huge-bounds", false, func(s *sketch) { s.ordinary(among(1)); s.widen() }},
		{"huge-bounds-gains", false, func(s *sketch) { s.ordinary(among(1, 1, 1, 0.9, 0.5, 2, 1.25, 0.8)); s.widen() }},
		{"huge-supply", false, (*sketch).hugeSupply},
		{"huge-and-dear", false, (*sketch).hugeAndDear},
		{"large-decimals", false, (*sketch).largeDecimals},
		{"whole-amounts", true, (*sketch).wholeAmounts},
		{"whole-costs", true, (*sketch).wholeCosts},
		{"penalties", false, func(s *sketch) { s.penalties(among(1e6, 1e9, 1e11, 1e12, 1e15, 1e18, 1e30)(s.rng), among(1)) }},
		{"penalties-gains", false, func(s *sketch) { s.penalties(among(1e6, 1e9, 1e12)(s.rng), among(1, 1, 0.9, 0.5)) }},
		{"forbidden", false, func(s *sketch) { s.penalties(math.Inf(1), among(1)) }},
		{"tails", false, (*sketch).tails},
		{"residues", false, (*sketch).residues},
	}
}

var nameTable = crc64.MakeTable(crc64.ISO)

// Pair returns the kind's network for a seed, and an earlier version of it with the same arcs, to start warm from.
func (k *Kind) Pair(seed uint64) (net, earlier *network.Network) {
	s := sketch{rng: rand.New(rand.NewPCG(seed, crc64.Checksum([]byte(k.Name), nameTable))), Network: &network.Network{}}
	k.draw(&s)
	if s.earlier == nil {
		s.remember()
		s.vary(s.earlier)
	}
	if s.chance(0.2) {
		for _, n := range []*network.Network{s.Network, s.earlier} {
			n.Maximize = true
			for j := range n.Cost {
				n.Cost[j] = -n.Cost[j]
			}
		}
	}
	return s.Network, s.earlier
}

// sketch draws one network of a kind.
type sketch struct {
	*network.Network
	rng     *rand.Rand
	earlier *network.Network
}

func (s *sketch) chance(p float64) bool { return s.rng.Float64() < p }

func (s *sketch) node(supply float64) network.Node {
	s.SupplyLower, s.SupplyUpper = append(s.SupplyLower, supply), append(s.SupplyUpper, supply)
	return network.Node(s.NumNodes() - 1)
}

// remember takes the network as it is now for the earlier version. Both get all their bounds.
func (s *sketch) remember() {
	if s.Lower == nil {
		s.Lower = make([]float64, s.NumArcs())
	}
	if s.Upper == nil {
		s.Upper = slices.Repeat([]float64{math.Inf(1)}, s.NumArcs())
	}
	e := *s.Network
	e.SupplyLower, e.SupplyUpper = slices.Clone(e.SupplyLower), slices.Clone(e.SupplyUpper)
	e.Cost, e.Lower, e.Upper = slices.Clone(e.Cost), slices.Clone(e.Lower), slices.Clone(e.Upper)
	s.earlier = &e
}

// vary moves costs from arc to arc, and changes a few capacities.
func (s *sketch) vary(net *network.Network) {
	for j := range net.Cost {
		if k := s.rng.IntN(len(net.Cost)); s.chance(0.3) && net.Lower[j] <= 0 && net.Lower[k] <= 0 {
			net.Cost[j], net.Cost[k] = net.Cost[k], net.Cost[j]
		}
		if s.chance(0.1) {
			net.Upper[j] = net.Lower[j] + float64(s.rng.IntN(9))
		}
	}
}

// ends returns two different nodes or, now and then, a node and Outside.
func (s *sketch) ends() (tail, head network.Node) {
	nodes := int32(s.NumNodes())
	tail = s.rng.Int32N(nodes)
	head = (tail + 1 + s.rng.Int32N(nodes-1)) % nodes
	switch s.rng.IntN(9) {
	case 0, 1:
		tail = network.Outside
	case 2:
		head = network.Outside
	}
	return tail, head
}

// ordinary draws a grid as people write one: many free links, a few that pay, and mostly somewhere to buy and to spill.
func (s *sketch) ordinary(gain draw) {
	amount := decimal(0, 80)
	if s.chance(0.3) {
		amount = whole(0, 60)
	}
	for range 2 + s.rng.IntN(5) {
		if v := s.node(among(0, -1, -1, 1)(s.rng) * amount(s.rng)); s.chance(0.1) {
			s.SupplyLower[v], s.SupplyUpper[v] = 0, amount(s.rng)
		}
	}
	pays := among(0, 0.1, 0.3)(s.rng)
	for range s.NumNodes() + s.rng.IntN(2*s.NumNodes()) {
		tail, head := s.ends()
		arc := network.NewArc(tail, head, among(0, 0, 1)(s.rng)*decimal(0, 9)(s.rng)).WithGain(gain(s.rng)).WithBounds(0, amount(s.rng))
		if s.chance(pays) {
			arc.Cost = -decimal(0, 9)(s.rng)
		} else if arc.Cost == 0 && s.chance(0.5) {
			arc.Lower = -arc.Upper
		}
		s.AddArc(arc)
	}
	for v := range network.Node(s.NumNodes()) {
		if supply := s.SupplyLower[v]; supply < 0 && s.chance(0.5) {
			s.AddArc(network.NewArc(network.Outside, v, decimal(9, 40)(s.rng)))
		} else if supply > 0 && s.chance(0.7) {
			s.AddArc(network.NewArc(v, network.Outside, 0))
		}
	}
}

// widen writes "no limit" as one huge number or several, on arcs that had a limit in the earlier version.
func (s *sketch) widen() {
	s.remember()
	huge := among(1e9, 1e12, 1e15, 0x1p63, 1e20, 1e30)
	if s.chance(0.7) {
		huge = among(huge(s.rng))
	}
	for j, lower := range s.Lower {
		if s.chance(0.7) {
			s.Upper[j] = huge(s.rng)
		}
		if lower < 0 && s.chance(0.8) {
			s.Lower[j] = -huge(s.rng)
		}
	}
	for v, upper := range s.SupplyUpper {
		if s.SupplyLower[v] < upper && s.chance(0.5) {
			s.SupplyUpper[v] = huge(s.rng)
		}
	}
}

// hugeSupply adds a source without limit, written as a huge supply and an arc that spills it.
func (s *sketch) hugeSupply() {
	s.ordinary(among(1))
	served, source := s.rng.Int32N(int32(s.NumNodes())), s.node(among(1e9, 1e12, 1e15, 1e30)(s.rng))
	s.AddArc(network.NewArc(source, network.Outside, 0))
	s.AddArc(network.NewArc(source, served, decimal(9, 40)(s.rng)).WithBounds(0, decimal(0, 200)(s.rng)))
	s.widen()
	s.Upper[s.NumArcs()-2], s.Upper[s.NumArcs()-1] = math.Inf(1), s.earlier.Upper[s.NumArcs()-1]
}

// hugeAndDear has huge bounds, and lets nodes buy and spill at a penalty.
func (s *sketch) hugeAndDear() {
	s.ordinary(among(1))
	penalty := among(1e7, 1e9, 1e12, 1e15)(s.rng)
	for v := range network.Node(s.NumNodes()) {
		s.AddArc(network.NewArc(network.Outside, v, penalty))
		s.AddArc(network.NewArc(v, network.Outside, penalty))
	}
	s.widen()
}

// largeDecimals has sums of money to the cent, small and very large, that balance on paper or miss by a cent or so.
func (s *sketch) largeDecimals() {
	large := whole(0, int(among(1e9, 1e11, 1e13, 1e14)(s.rng)))
	s.planted(func(rng *rand.Rand) float64 { return among(0, 1)(rng)*large(rng) + whole(0, 9999)(rng) }, decimal(0, 9))
	for _, cents := range [][]float64{s.SupplyLower, s.SupplyUpper, s.Upper} {
		for k := range cents {
			cents[k] /= 100
		}
	}
}

// planted draws arcs that have just room, or a unit more or less, for a flow that sets the supplies.
func (s *sketch) planted(amount, cost draw) {
	for range 2 + s.rng.IntN(5) {
		s.node(0)
	}
	for range s.NumNodes() + s.rng.IntN(s.NumNodes()+1) {
		tail, head := s.ends()
		flow := amount(s.rng)
		s.AddArc(network.NewArc(tail, head, cost(s.rng)).WithBounds(0, max(0, flow+among(0, 0, 0, 1, 2, -1, math.Inf(1))(s.rng))))
		for v, sent := range map[network.Node]float64{tail: flow, head: -flow} {
			if v != network.Outside {
				s.SupplyLower[v] += sent
			}
		}
	}
	if s.chance(0.2) {
		s.SupplyLower[0] += among(-13, -1, 1)(s.rng)
	}
	copy(s.SupplyUpper, s.SupplyLower)
}

// nearly draws small whole numbers, half of them added to a few times a large one.
func nearly(large float64) draw {
	return func(rng *rand.Rand) float64 { return among(0, 0, 1, 2)(rng)*large + whole(0, 9)(rng) }
}

func (s *sketch) wholeAmounts() {
	s.planted(nearly(among(6e11, 1e13, 2e14, 0x1p48)(s.rng)), whole(-1, 3))
}

func (s *sketch) wholeCosts() {
	cost := nearly(among(1e9, 1e12, 1e14, 0x1p49)(s.rng))
	s.planted(whole(0, 3), func(rng *rand.Rand) float64 { return among(1, 1, 1, -1)(rng) * cost(rng) })
}

// transport links every source to every sink.
func (s *sketch) transport(supplies, demands []float64, arc func(tail, head network.Node) network.Arc) {
	for _, supply := range supplies {
		s.node(supply)
	}
	for _, demand := range demands {
		head := s.node(-demand)
		for tail := range network.Node(len(supplies)) {
			s.AddArc(arc(tail, head))
		}
	}
}

// penalties draws an assignment or a transport in which many arcs cost the penalty, and the others less than 1.
func (s *sketch) penalties(penalty float64, gain draw) {
	amounts, amount := make([]float64, 2+s.rng.IntN(3)), among(1)
	if s.chance(0.5) {
		amount = decimal(0.01, 9)
	}
	for k := range amounts {
		amounts[k] = amount(s.rng)
	}
	demands, share := slices.Clone(amounts), among(0.3, 0.5, 0.7)(s.rng)
	s.rng.Shuffle(len(demands), func(i, k int) { demands[i], demands[k] = demands[k], demands[i] })
	s.transport(amounts, demands, func(tail, head network.Node) network.Arc {
		arc := network.NewArc(tail, head, decimal(0, 1)(s.rng)).WithGain(gain(s.rng))
		if s.chance(share) {
			arc.Cost = penalty
		}
		return arc
	})
	if s.Gain != nil {
		for v := range amounts {
			s.SupplyLower[v], s.SupplyUpper[v] = 0, 2*amounts[v]
		}
	}
}

// tails draws a transport between two bell curves that each add up to 1, in 64 bits or in 32.
func (s *sketch) tails() {
	bell := func() []float64 {
		weights, total := make([]float64, 2+s.rng.IntN(3)), 0.0
		centre, width, short := 3*s.rng.Float64(), magnitude(0.2, 3)(s.rng), s.chance(0.3)
		for k := range weights {
			weights[k] = math.Exp(-(float64(k) - centre) * (float64(k) - centre) / (2 * width * width))
			total += weights[k]
		}
		for k, weight := range weights {
			if weights[k] /= total; short {
				weights[k] = float64(float32(weight) / float32(total))
			}
		}
		return weights
	}
	s.transport(bell(), bell(), func(tail, head network.Node) network.Arc { return network.NewArc(tail, head, whole(0, 9)(s.rng)) })
}

// residues draws a network that is short at a node or two, by anything from rounding to far more than is forgiven.
func (s *sketch) residues() {
	s.planted(decimal(0, 30), decimal(0, 9))
	for range 1 + s.rng.IntN(2) {
		residue := among(-1, 1)(s.rng) * among(magnitude(1e-18, 1e-4)(s.rng), magnitude(3e-8, 1e-6)(s.rng))(s.rng)
		if v := s.rng.IntN(s.NumNodes()); s.chance(0.5) {
			s.SupplyLower[v] += residue
			s.SupplyUpper[v] += residue
		} else {
			s.AddArc(network.NewArc(s.node(residue), network.Node(v), 0).WithGain(among(1, 1, 0.5, 2)(s.rng)))
		}
	}
}
