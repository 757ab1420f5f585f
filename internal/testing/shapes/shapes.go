// Package shapes makes networks like those of real applications, whose paths are long: grids, maps and many periods.
// The tests and the benchmark share them. Every one has an optimum.
package shapes

import (
	"math"
	"math/rand/v2"

	"github.com/gainflow/gainflow/pkg/network"
)

// Shape is a kind of network.
type Shape struct {
	Name string
	make func(d *draft, size float64)
}

// All returns the shapes: first those without gains, whose numbers are all whole.
func All() []Shape {
	return []Shape{
		{"square grid", func(d *draft, size float64) { d.crossing(side(360, size), side(360, size)) }},
		{"long grid", func(d *draft, size float64) { d.crossing(16, length(8000, size)) }},
		{"tube", func(d *draft, size float64) { d.tube(32, length(1000, size)) }},
		{"road map", func(d *draft, size float64) { d.roadMap(side(600, size), length(250, size)) }},
		{"residues", func(d *draft, size float64) { d.residues(side(600, size)) }},
		{"tracks", func(d *draft, size float64) { d.tracks(50, length(2000, size)) }},
		{"earth mover", func(d *draft, size float64) { d.earthMover(side(128, size)) }},
		{"maximum flow", func(d *draft, size float64) { d.maximumFlow(24, length(100, size)) }},
		{"leaky pipes", func(d *draft, size float64) { d.loss = 0.0002; d.crossing(16, length(4000, size)) }},
		{"power year", func(d *draft, size float64) { d.power(16, length(8760, size)) }},
		{"aquifers", func(d *draft, size float64) { d.aquifers(40, length(1000, size)) }},
	}
}

// Named returns the shape of that name, which must exist.
func Named(name string) Shape {
	for _, s := range All() {
		if s.Name == name {
			return s
		}
	}
	panic("no shape is called " + name)
}

// Network returns the shape with about size times the arcs that it has in the benchmark.
func (s Shape) Network(size float64, seed uint64) *network.Network {
	d := &draft{Rand: rand.New(rand.NewPCG(seed, 0x736861706573))}
	s.make(d, size)
	d.net.SupplyUpper = append([]float64(nil), d.net.SupplyLower...)
	return &d.net
}

func side(full int, size float64) int   { return length(full, math.Sqrt(size)) }
func length(full int, size float64) int { return max(3, int(float64(full)*size)) }

// plenty is a capacity that never binds. Codes for whole numbers want one.
const plenty = 100_000_000

// draft is a network in the making.
type draft struct {
	*rand.Rand
	net network.Network
	// loss is the most that an arc from link loses.
	loss float64
}

// nodes adds so many nodes, and returns the first.
func (d *draft) nodes(count int) int {
	d.net.SupplyLower = append(d.net.SupplyLower, make([]float64, count)...)
	return d.net.NumNodes() - count
}

func (d *draft) supply(v, amount int) { d.net.SupplyLower[v] += float64(amount) }

func (d *draft) between(least, most int) int { return least + d.IntN(most-least+1) }

func (d *draft) arc(tail, head int, capacity, cost, gain float64) {
	d.net.AddArc(network.NewArc(network.Node(tail), network.Node(head), cost).WithGain(gain).WithBounds(0, capacity))
}

func (d *draft) link(tail, head, capacity, cost int) {
	d.arc(tail, head, float64(capacity), float64(cost), 1-math.Round(1e6*d.loss*d.Float64())/1e6)
}

// eachStep visits the steps across a square, of the given offsets, that stay within it.
func eachStep(side int, offsets [][2]int, visit func(from, to int, offset [2]int)) {
	for v := range side * side {
		for _, o := range offsets {
			if x, y := v%side+o[0], v/side+o[1]; min(x, y) >= 0 && max(x, y) < side {
				visit(v, y*side+x, o)
			}
		}
	}
}

var compass = [][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}

// hills returns a smooth field on a square, from 0 to about 1.
func (d *draft) hills(side int) []float64 {
	field := make([]float64, side*side)
	for range 6 {
		x, y, width := d.IntN(side), d.IntN(side), float64(side)*(0.05+0.15*d.Float64())
		for v := range field {
			away := math.Hypot(float64(v%side-x), float64(v/side-y)) / width
			field[v] = max(field[v], 1/(1+away*away*away*away))
		}
	}
	return field
}
