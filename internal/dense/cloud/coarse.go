package cloud

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// neighbourly is the most dimensions in which the points of a cell lie close enough for its centre to stand for them.
	neighbourly = 6
	// A coarse node stands for perCell neighbours or, in more dimensions, for perSample points drawn at random.
	perCell, perSample = 4, 8
)

// Coarse is a smaller problem whose nodes each stand for a group of points. Its duals are a guess at theirs.
type Coarse struct {
	*network.Network
	Routes *network.Routes
	fine   *Cloud
	// group gives the coarse node of each fine one that has routes.
	group []network.Node
	// sample gives the fine node at which each coarse one lies. It is nil if they lie at their groups' centres.
	sample []network.Node
}

// Coarsen merges the sources of a network of these routes into groups, and its sinks too.
func (c *Cloud) Coarsen(net *network.Network) (*Coarse, error) {
	coarse := &Coarse{Network: &network.Network{Maximize: net.Maximize}, fine: c, group: make([]network.Node, net.NumNodes())}
	points, most := network.Points{Dimensions: c.Dimensions, Travel: c.Travel}, max(len(c.Sources), len(c.Sinks))
	perGroup := perSample
	if c.Dimensions <= neighbourly {
		perGroup = perCell
	}
	groups := [...]int{min(len(c.Sources), 1+most/perGroup), min(len(c.Sinks), 1+most/perGroup)}
	points.Coordinates = mem.Room[float64]((groups[0] + groups[1]) * c.Dimensions)
	limited := c.MaxDistance > 0 && !math.IsInf(c.MaxDistance, 1)
	var widths []float64
	for k, side := range [...][]network.Node{c.Sources, c.Sinks} {
		emit := func(members []network.Node) {
			points.Coordinates = append(points.Coordinates, coarse.merge(&net.Nodes, members, k == 0)...)
			if limited {
				widths = append(widths, c.Distance(members[0], members[len(members)-1]))
			}
		}
		if side = slices.Clone(side); c.Dimensions <= neighbourly {
			divide(c.Routes, side, groups[k], emit)
		} else {
			deal(side, groups[k], emit)
		}
	}
	if limited { // two groups may have a route between them though their nodes are further apart
		slices.Sort(widths)
		if more := widths[len(widths)/2]; shapeOf(c.Metric) > halfSquare {
			points.MaxDistance += more
		} else {
			points.MaxDistance += more + 2*math.Sqrt(more*points.MaxDistance)
		}
	}
	var err error
	coarse.Routes, err = network.NewRoutes(&coarse.Nodes, points)
	coarse.Store = coarse.Routes
	return coarse, err
}

// divide cuts nodes into so many groups, each time across the dimension in which they vary the most.
func divide(r *network.Routes, nodes []network.Node, groups int, emit func([]network.Node)) {
	if groups == 1 {
		emit(nodes)
		return
	}
	const samples = 32
	widest, widestSpread := 0, -1.0
	for k, origin := range r.Place(nodes[0]) {
		var count, total, squares float64
		for i := 0; i < len(nodes); i += 1 + len(nodes)/samples {
			x := r.Place(nodes[i])[k] - origin
			count, total, squares = count+1, total+x, squares+x*x
		}
		if spread := squares - total*total/count; spread > widestSpread {
			widest, widestSpread = k, spread
		}
	}
	at := len(nodes) * (groups / 2) / groups
	split(nodes, at, func(v network.Node) float64 { return r.Place(v)[widest] })
	divide(r, nodes[:at], groups/2, emit)
	divide(r, nodes[at:], groups-groups/2, emit)
}

// deal cuts nodes into so many groups at random, but in the same way each time.
func deal(nodes []network.Node, groups int, emit func([]network.Node)) {
	random := rand.New(rand.NewPCG(1, uint64(len(nodes))))
	random.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	for g := range groups {
		emit(nodes[g*len(nodes)/groups : (g+1)*len(nodes)/groups])
	}
}

// merge adds the node that stands for a group, and returns its coordinates.
func (c *Coarse) merge(nodes *network.Nodes, members []network.Node, areSources bool) []float64 {
	var lower, upper float64
	weights := make([]float64, len(members))
	for k, v := range members {
		least, most := nodes.SupplyLower[v], nodes.SupplyUpper[v]
		if areSources {
			least, most = max(least, 0), max(most, 0)
		} else {
			least, most = min(least, 0), min(most, 0)
		}
		c.group[v], lower, upper, weights[k] = network.Node(c.NumNodes()), lower+least, upper+most, min(max(most, -least, 1e-100), 1e100)
	}
	if areSources { // even if they have all come to 0, the node keeps its role
		upper = max(upper, math.SmallestNonzeroFloat64)
	} else {
		lower = min(lower, -math.SmallestNonzeroFloat64)
	}
	c.SupplyLower, c.SupplyUpper = append(c.SupplyLower, lower), append(c.SupplyUpper, upper)
	if c.fine.Dimensions <= neighbourly {
		return centre(c.fine.Routes, members, weights)
	}
	heaviest := members[slices.Index(weights, slices.Max(weights))]
	c.sample = append(c.sample, heaviest)
	return c.fine.Points.At(heaviest)
}

// centre returns the coordinates of some points' centre of gravity.
func centre(r *network.Routes, members []network.Node, weights []float64) []float64 {
	at, mass := make([]float64, len(r.Place(members[0]))), 0.0
	for m, v := range members {
		mass += weights[m]
		for k, x := range r.Place(v) {
			at[k] += (x - at[k]) * (weights[m] / mass)
		}
	}
	switch {
	case r.Metric == network.Haversine:
		const degrees = 180 / math.Pi
		return []float64{min(max(degrees*math.Atan2(at[2], math.Hypot(at[0], at[1])), -90), 90), degrees * math.Atan2(at[1], at[0])}
	case !slices.ContainsFunc(at, func(x float64) bool { return x != 0 }): // which has no direction
		return r.At(members[0])
	}
	return at
}
