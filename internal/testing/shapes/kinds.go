package shapes

import (
	"math"

	"github.com/gainflow/gainflow/pkg/network"
)

// crossing sends flow from one source across a grid, along its lanes and from each lane to the next, to one sink.
func (d *draft) crossing(lanes, columns int) {
	const perLane = 1500
	d.nodes(lanes * columns)
	source, sink := d.nodes(1), d.nodes(1)
	for v := range lanes * columns {
		if v < lanes {
			d.link(source, v, plenty, 0)
		}
		if v+lanes < source {
			d.link(v, v+lanes, d.between(perLane, 10_000), d.between(1, 10_000))
		} else {
			d.link(v, sink, plenty, 0)
		}
		if (v+1)%lanes > 0 {
			d.link(v, v+1, d.between(1, 10_000), d.between(1, 10_000))
		}
	}
	d.supply(source, lanes*perLane)
	if d.loss == 0 {
		d.supply(sink, -lanes*perLane)
		return
	}
	d.supply(sink, -int(float64(lanes*perLane)*math.Pow(1-d.loss, float64(columns+2))))
	d.arc(source, source, math.Inf(1), 0, 0)
}

// tube is rings of nodes, round which flow moves nearly for nothing. It must get from the first ring to the last by
// narrow arcs that skip up to five rings, or by a wide and dear road through every node.
func (d *draft) tube(around, rings int) {
	last := d.nodes(around*rings) + around*rings - 1
	total := 9000 * around
	d.supply(0, total)
	d.supply(last, -total)
	for v := range last {
		d.link(v, v+1, total, 400)
		for _, turn := range []int{1, 2} {
			d.link(v, v-v%around+(v+turn)%around, d.between(1, 10_000), d.IntN(10))
		}
		for skip := 1; skip <= 6 && v+skip*around <= last; skip++ {
			d.link(v, v+skip*around, d.between(1, 10_000/(skip*skip*skip)), d.between(1, 10_000))
		}
	}
}

// roadMap has streets one way across, some the other, and a few fast roads. Lorries go from depots to customers.
func (d *draft) roadMap(side, lorries int) {
	d.nodes(side * side)
	eachStep(side, compass[:2], func(from, to int, offset [2]int) {
		cost, fast := d.between(60, 300), (offset[0]*(from/side)+offset[1]*(from%side))%20 == 0
		if fast {
			cost /= 5
		}
		if fast || offset[0] != 0 || d.IntN(3) == 0 {
			d.link(from, to, 5*lorries, cost)
			d.link(to, from, 5*lorries, cost)
		}
	})
	for range lorries {
		load := d.between(1, 5)
		d.supply(d.IntN(side*side), load)
		d.supply(d.IntN(side*side), -load)
	}
}

// residues is phase unwrapping: unit charges on a grid of pixels, thick where the picture is noisy and cuts are cheap.
func (d *draft) residues(side int) {
	d.nodes(side * side)
	noise, total := d.hills(side), 0
	for v, level := range noise {
		if d.Float64() < 0.002+0.15*level {
			charge := 2*d.IntN(2) - 1
			d.supply(v, charge)
			total += charge
		}
	}
	eachStep(side, compass, func(from, to int, _ [2]int) { d.link(from, to, 1000, 1+d.IntN(1+int(80*(1-noise[from])))) })
	border := d.nodes(1)
	d.supply(border, -total)
	for k := range side {
		for _, v := range []int{k, side*side - 1 - k, k * side, k*side + side - 1} {
			d.link(v, border, 1000, 20)
			d.link(border, v, 1000, 20)
		}
	}
}

// tracks follows objects through a film. A sighting pays if a track passes through it, and a track costs to begin.
func (d *draft) tracks(objects, frames int) {
	offstage := d.nodes(1)
	first := d.nodes(2 * objects * frames)
	for k := range objects * frames {
		in, out := first+2*k, first+2*k+1
		d.link(offstage, in, 1, 4000)
		d.link(in, out, 1, 300-d.IntN(2500))
		d.link(out, offstage, 1, 4000)
		for range 5 {
			gap, drift := 1+d.IntN(3)/2, d.between(-2, 2)
			if frame := k/objects + gap; frame < frames {
				d.link(out, first+2*(frame*objects+(k+objects+drift)%objects), 1, d.IntN(500)+400*drift*drift+800*(gap-1))
			}
		}
	}
}

// earthMover is the Wasserstein-1 distance between two pictures, with 80 short arcs from each pixel.
func (d *draft) earthMover(side int) {
	d.nodes(side * side)
	from, to, total := d.hills(side), d.hills(side), 0
	for v := range from {
		mass := int(500 * (from[v] - to[v]))
		d.supply(v, mass)
		total += mass
	}
	for v := range from {
		d.supply(v, (total*v)/len(from)-(total*(v+1))/len(from))
	}
	var offsets [][2]int
	for k := range 11 * 11 {
		x, y := k%11-5, k/11-5
		if (x%2 != 0 || y%2 != 0) && (x%3 != 0 || y%3 != 0) && (x%5 != 0 || y%5 != 0) {
			offsets = append(offsets, [2]int{x, y})
		}
	}
	eachStep(side, offsets, func(from, to int, o [2]int) {
		d.link(from, to, plenty, int(1000*math.Hypot(float64(o[0]), float64(o[1]))))
	})
}

// maximumFlow is a stack of wide grids, each joined to the next by narrow arcs in a random order. The last arc leads
// back from the sink to the source, and is the only one with a cost.
func (d *draft) maximumFlow(side, layers int) {
	area := side * side
	d.nodes(area * layers)
	for first := 0; first < area*layers; first += area {
		eachStep(side, compass, func(from, to int, _ [2]int) { d.link(first+from, first+to, 10_000*area, 0) })
		for v, w := range d.Perm(area) {
			if first+area < area*layers {
				d.link(first+v, first+area+w, d.between(1, 10_000), 0)
			}
		}
	}
	d.link(area*layers-1, 0, plenty, -1)
}

// power is a ring of towns, hour by hour, with lossy lines, wind and three plants each. Every fifth has a lake that
// can hold months of its inflow.
func (d *draft) power(towns, hours int) {
	const outside = int(network.Outside)
	lakes := (towns + 4) / 5
	each := towns + lakes
	d.nodes(each * hours)
	demand, fuel, line, wind := make([]float64, towns), make([]float64, towns), make([]float64, towns), make([]float64, towns)
	for k := range towns {
		demand[k], fuel[k], line[k] = float64(d.between(200, 1200)), float64(d.between(10, 30)), float64(d.between(955, 995))/1000
	}
	for hour := range hours {
		first, load := hour*each, 0.75+0.15*math.Sin(2*math.Pi*float64(hour)/24)+0.1*math.Cos(2*math.Pi*float64(hour)/8760)
		for k := range towns {
			town, neighbour := first+k, first+(k+1)%towns
			wind[k] = min(max(0.95*wind[k]+0.015+0.06*d.NormFloat64(), 0), 0.9)
			d.supply(town, -int(load*demand[k]))
			d.arc(outside, town, math.Round(wind[k]*demand[k]), 0, 1)
			for plant := range 3 {
				d.arc(outside, town, math.Round(0.3*demand[k]), fuel[k]*float64(1+2*plant), 1)
			}
			d.arc(outside, town, math.Inf(1), 2000, 1)
			d.arc(town, neighbour, 500, 0, line[k])
			d.arc(neighbour, town, 500, 0, line[k])
		}
		for k := range lakes {
			lake, turbine := first+towns+k, math.Round(demand[5*k]/3)
			d.supply(lake, int(turbine*(0.4-0.25*math.Cos(2*math.Pi*float64(hour)/8760))))
			d.arc(lake, first+5*k, turbine, 0.5, 0.9)
			d.arc(lake, (lake+each)%(each*hours), 1500*turbine, 0, 0.99999)
			d.arc(lake, outside, math.Inf(1), 0, 1)
		}
	}
}

// aquifers is a river past many basins, month by month. Farms draw on it or pump, for benefits that fall piece by piece.
// Each aquifer must end as full as it began.
func (d *draft) aquifers(basins, months int) {
	const outside, farms, pieces, stored = int(network.Outside), 3, 4, 100_000
	const each = 2 + farms // a reach, an aquifer and the farms
	d.nodes(basins * each * months)
	benefit, pumping := make([]float64, basins*farms), make([]float64, basins)
	for k := range benefit {
		benefit[k], pumping[k/farms] = float64(d.between(200, 900)), float64(d.between(10, 60))
	}
	wet := 1.0
	for month := range months {
		summer := 1 + 0.8*math.Sin(2*math.Pi*float64(month)/12)
		wet = min(max(0.9*wet+0.1+0.15*d.NormFloat64(), 0.2), 2.5)
		for k := range basins {
			reach := (month*basins + k) * each
			aquifer, recharge, below := reach+1, d.between(2, 8), reach+each
			if k == basins-1 {
				below = outside
			}
			d.supply(reach, int(wet*(2-summer)*float64(d.between(10, 30))))
			d.arc(reach, below, math.Inf(1), 0, 0.97)
			d.arc(reach, aquifer, 4, 5, 0.8)
			if month == 0 {
				recharge += stored
			}
			if month < months-1 {
				d.arc(aquifer, aquifer+basins*each, 2*stored, 0, 1)
			} else {
				recharge -= stored
				d.arc(aquifer, outside, math.Inf(1), 0, 1)
			}
			d.supply(aquifer, recharge)
			for f := range farms {
				d.arc(reach, reach+2+f, 12, 1, 0.9)
				d.arc(aquifer, reach+2+f, 15, pumping[k], 0.95)
				for piece := range pieces {
					d.arc(reach+2+f, outside, summer*float64(d.between(20, 40))/10, -math.Round(benefit[k*farms+f]*summer/float64(1+piece)), 1)
				}
			}
		}
	}
}
