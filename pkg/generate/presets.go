package generate

import (
	"fmt"
	"strings"
)

// Preset is the shape of one of the paper's problems, under the paper's name for it.
type Preset[G Generator] struct {
	Name      string
	Generator G
}

// FindPreset returns the generator with this name, in any letter case.
func FindPreset[G Generator](presets []Preset[G], name string) (G, error) {
	var names []string
	for _, p := range presets {
		if strings.EqualFold(p.Name, name) {
			return p.Generator, nil
		}
		names = append(names, p.Name)
	}
	var none G
	return none, fmt.Errorf("unknown preset %q: use one of %s", name, strings.Join(names, ", "))
}

// NetgenPresets returns the problems of the paper's table II. It gives only their nodes and arcs: the rest is ours.
func NetgenPresets() []Preset[Netgen] {
	var presets []Preset[Netgen]
	for _, p := range [][3]int{
		{15, 400, 4500}, {18, 400, 1306}, {19, 400, 2443}, {22, 400, 1416}, {23, 400, 2836}, {26, 400, 1382}, {27, 400, 2676},
		{28, 1000, 2900}, {29, 1000, 3400}, {30, 1000, 4400}, {31, 1000, 4800}, {33, 1500, 4385}, {34, 1500, 5107}, {35, 1500, 5730},
	} {
		nodes := p[1]
		presets = append(presets, Preset[Netgen]{fmt.Sprint("N", p[0]), Netgen{
			Nodes: nodes, Arcs: p[2], Sources: nodes / 20, Sinks: nodes / 10, Supply: 100 * nodes,
			Cost: Range[int]{1, 100}, Capacitated: 50, Capacity: Range[int]{1000, 2000},
		}})
	}
	return presets
}

// GnetgenPresets returns G1 to G22, from the paper's tables III and V to VII. It gives no supply from G8 on: ours is 300,000.
func GnetgenPresets() []Preset[Gnetgen] {
	var presets []Preset[Gnetgen]
	add := func(nodes, arcs, sources, sinks, supply, capacitated int, capacity Range[int], gain Range[float64]) {
		presets = append(presets, Preset[Gnetgen]{fmt.Sprint("G", len(presets)+1), Gnetgen{Netgen{
			Nodes: nodes, Arcs: arcs, Sources: sources, Sinks: sinks, Supply: supply,
			Cost: Range[int]{1, 100}, Capacitated: capacitated, Capacity: capacity,
		}, gain}})
	}
	capacity, gain := Range[int]{1000, 2000}, Range[float64]{0.5, 1.5}
	add(200, 1500, 100, 100, 100_000, 0, capacity, gain)
	add(200, 4000, 5, 195, 100_000, 100, capacity, gain)
	add(200, 6000, 15, 50, 100_000, 100, capacity, Range[float64]{0.25, 0.95})
	add(300, 4000, 135, 165, 100_000, 0, capacity, gain)
	add(400, 5000, 20, 100, 100_000, 0, capacity, Range[float64]{0.3, 1.7})
	add(400, 7000, 30, 50, 100_000, 100, capacity, gain)
	add(1000, 6000, 20, 100, 200_000, 100, Range[int]{4000, 6000}, Range[float64]{0.4, 1.4})
	for _, size := range [][2]int{{2000, 13_000}, {4000, 26_000}, {6000, 39_000}, {2000, 25_000}, {2000, 50_000}} {
		for _, capacitated := range []int{100, 50, 0} {
			add(size[0], size[1], 150, 600, 300_000, capacitated, capacity, gain)
		}
	}
	return presets
}

// MagenPresets returns 4.00 to 4.50 from the paper's table XI, and "tight" and "loose" from its tables XII and XIII.
// It gives their nodes, arcs and quasi-trees: the rest is ours.
func MagenPresets() []Preset[Magen] {
	preset := func(name string, arcs, quasiTrees int, capacity Range[int]) Preset[Magen] {
		return Preset[Magen]{name, Magen{
			Sources: 15_000, Sinks: 15_000, Arcs: arcs, QuasiTrees: quasiTrees,
			Cost: Range[int]{1, 100}, Capacity: capacity, Gain: Range[float64]{0.9, 1.1},
		}}
	}
	loose := Range[int]{20, 100}
	return []Preset[Magen]{
		preset("4.00", 322_289, 1, loose),
		preset("4.01", 322_428, 139, loose),
		preset("4.03", 322_748, 459, loose),
		preset("4.05", 323_065, 776, loose),
		preset("4.10", 323_779, 1490, loose),
		preset("4.50", 329_665, 7376, loose),
		preset("tight", 1_267_185, 14_859, Range[int]{2, 12}),
		preset("loose", 1_267_185, 14_859, loose),
	}
}
