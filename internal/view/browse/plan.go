package browse

import (
	"cmp"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// Past these, a plot is all ink.
const maxPlottedRoutes, maxPlottedPoints = 2500, 6000

// Plan is the plot of a transport between points in two dimensions.
type Plan struct {
	// Globe says that X is a longitude and Y a latitude. X is shifted by whole turns, so that the points lie together.
	Globe  bool        `json:"globe"`
	Points []PlanPoint `json:"points"`
	Routes []PlanRoute `json:"routes"`
}

// PlanPoint is a node with its place.
type PlanPoint struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	// Role is 1 for a source, −1 for a sink, and otherwise 0. Amount is what it sends or receives.
	Role   int    `json:"role"`
	Amount Number `json:"amount"`
	Lower  Number `json:"lower"`
	Upper  Number `json:"upper"`
	Dual   Number `json:"dual"`
	Marked bool   `json:"marked,omitempty"`
}

// PlanRoute is a route in use, between two of the plan's points.
type PlanRoute struct {
	From int    `json:"from"`
	To   int    `json:"to"`
	Flow Number `json:"flow"`
}

// scatter orders equals evenly over the file, so that the first few are a fair sample of them.
func scatter(index int) uint64 { return uint64(index) * 0x9e3779b97f4a7c15 }

// plot adds to the overview what is known of a model of points. It shows the largest flows, their ends, and as many
// other points as there is room for.
func (r *Result) plot() {
	routes := r.model.Routes()
	if routes == nil {
		return
	}
	if r.overview.Routes = new(routes.Count()); routes.Dimensions != 2 || len(r.nodes) == 0 {
		return
	}
	plan, places := &Plan{Globe: routes.Metric == network.Haversine, Routes: []PlanRoute{}}, map[network.Node]int{}
	place := func(v network.Node) int {
		if _, ok := places[v]; !ok {
			places[v], plan.Points = len(plan.Points), append(plan.Points, r.planPoint(routes, v))
		}
		return places[v]
	}
	for _, a := range r.largestFlows() {
		plan.Routes = append(plan.Routes, PlanRoute{place(a.Tail), place(a.Head), Number(a.Flow)})
	}
	others := make([]network.Node, len(r.nodes))
	for v := range others {
		others[v] = network.Node(v)
	}
	slices.SortFunc(others, func(a, b network.Node) int { return cmp.Compare(scatter(int(a)), scatter(int(b))) })
	for ; len(others) > 0 && len(plan.Points) < maxPlottedPoints; others = others[1:] {
		place(others[0])
	}
	if plan.Globe {
		unwrap(plan.Points)
	}
	r.overview.Plan, r.overview.Drawing = plan, nil
}

// largestFlows returns the routes to plot. It goes through all in use, which may be more than are kept as active.
func (r *Result) largestFlows() (arcs []format.ArcResult) {
	trim := func() {
		slices.SortFunc(arcs, func(a, b format.ArcResult) int {
			return cmp.Or(cmp.Compare(b.Flow, a.Flow), cmp.Compare(scatter(a.Index), scatter(b.Index)))
		})
		arcs = arcs[:min(len(arcs), maxPlottedRoutes)]
	}
	_ = r.model.EachArc(r.sol, func(a *format.ArcResult) bool { // Open has just read them without failing
		if arcs = append(arcs, *a); len(arcs) == 4*maxPlottedRoutes {
			trim()
		}
		return true
	})
	trim()
	return arcs
}

func (r *Result) planPoint(routes *network.Routes, v network.Node) PlanPoint {
	n, at := r.nodes[v], routes.At(v)
	p := PlanPoint{
		Name: n.Name, X: at[0], Y: at[1], Amount: n.Sent + n.Received, Lower: n.Lower, Upper: n.Upper, Dual: n.Dual, Marked: n.Marked,
	}
	if routes.Metric == network.Haversine {
		p.X, p.Y = math.Remainder(at[1], 360), at[0]
	}
	_, isSource := slices.BinarySearch(routes.Sources, v)
	_, isSink := slices.BinarySearch(routes.Sinks, v)
	p.Role = one(isSource) - one(isSink)
	return p
}

// unwrap cuts the globe at the widest gap between longitudes, which need not be at the date line.
func unwrap(points []PlanPoint) {
	longitudes := make([]float64, len(points))
	for k, p := range points {
		longitudes[k] = p.X
	}
	slices.Sort(longitudes)
	west, widest := longitudes[0], longitudes[0]+360-longitudes[len(longitudes)-1]
	for k := 1; k < len(longitudes); k++ {
		if gap := longitudes[k] - longitudes[k-1]; gap > widest {
			west, widest = longitudes[k], gap
		}
	}
	for k := range points {
		if points[k].X < west {
			points[k].X += 360
		}
	}
}
