package cloud

import (
	"context"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/pkg/network"
)

// Refine turns the coarse nodes' duals into the fine ones'. Each is the dual at which the best route between its point
// and a coarse node of the other kind breaks even. Costs count weight times.
func (c *Coarse) Refine(ctx context.Context, dual []float64, weight float64, threads int) ([]float64, error) {
	fine := make([]float64, len(c.group))
	for _, ofSources := range [...]bool{true, false} {
		own, others := c.fine.Sources, c.Routes.Sinks
		if !ofSources {
			own, others = c.fine.Sinks, c.Routes.Sources
		}
		mixed, at, err := c.mix(ofSources)
		if err != nil {
			return nil, err
		}
		prices := &sweep.Prices{Dual: make([]float64, len(mixed.Coordinates)/mixed.Dimensions+1), Weight: weight, Margin: math.Inf(1), PerNode: 1}
		for _, v := range own {
			prices.Dual[v+1] = dual[c.group[v]]
		}
		for _, v := range others {
			prices.Dual[at[v]+1] = dual[v]
		}
		if err := mixed.breakEven(ctx, prices, ofSources, threads); err != nil {
			return nil, err
		}
		for _, v := range own {
			fine[v] = prices.Dual[v+1]
		}
	}
	return fine, nil
}

// mix returns the routes from the fine sources to the coarse sinks, or else from the coarse sources to the fine sinks.
// The fine nodes keep their numbers there, and at gives those of the coarse ones.
func (c *Coarse) mix(fineSources bool) (mixed *Cloud, at []network.Node, err error) {
	r, at := new(*c.fine.Routes), c.sample
	if at == nil {
		points := c.fine.Points
		points.Coordinates = slices.Concat(points.Coordinates, c.Routes.Coordinates)
		none := make([]float64, len(c.group)+c.NumNodes())
		if r, err = network.NewRoutes(&network.Nodes{SupplyLower: none, SupplyUpper: none}, points); err != nil {
			return nil, nil, err
		}
		for v := range c.NumNodes() {
			at = append(at, network.Node(len(c.group)+v))
		}
	}
	r.Travel, r.Sources, r.Sinks = c.Routes.Travel, c.fine.Sources, at[len(c.Routes.Sources):]
	if !fineSources {
		r.Sources, r.Sinks = at[:len(c.Routes.Sources)], c.fine.Sinks
	}
	mixed = bare(r)
	switch fine := c.fine; {
	case fine.forest != nil && fineSources:
		mixed.forest = &forest{fine.forest.sources, newTree(r, r.Sinks)}
	case fine.forest != nil:
		mixed.forest = &forest{newTree(r, r.Sources), fine.forest.sinks}
	case fineSources:
		mixed.matrix = new(*fine.matrix)
		mixed.matrix.packSinks(r)
	default:
		mixed.matrix = new(*fine.matrix)
		mixed.matrix.packSources(r)
	}
	return mixed, at, nil
}

// oneSided is the sieve that ranks routes only at their sources, or only at their sinks.
type oneSided struct {
	ranking
	atSources bool
}

func (s oneSided) sourceBar(i int) float64 {
	if s.atSources {
		return s.ranking.sourceBar(i)
	}
	return math.Inf(-1)
}

func (s oneSided) sinkBar(j int) float64 {
	if s.atSources {
		return math.Inf(-1)
	}
	return s.ranking.sinkBar(j)
}

// breakEven moves the dual of each source, or of each sink, to where the slope of its best route is 0.
func (c *Cloud) breakEven(ctx context.Context, prices *sweep.Prices, ofSources bool, threads int) error {
	var best sweep.Best
	best.Reset(prices)
	p := c.pass(prices)
	err := sweep.Share(ctx, threads, len(c.Parts()), func(_, part int) error {
		p.search(part, oneSided{ranking{p, &best}, ofSources})
		return nil
	})
	perTail, perHead := 1, 0
	if !ofSources {
		perTail, perHead = 0, 1
	}
	for _, found := range best.Take(perTail, perHead) {
		if arc, y := c.Arc(found.Arc), prices.Dual; ofSources {
			y[found.Tail] = prices.Weight*arc.Cost + arc.Gain*y[found.Head]
		} else {
			y[found.Head] = (y[found.Tail] - prices.Weight*arc.Cost) / arc.Gain
		}
	}
	return err
}

// Aim prepares the first sweep, in which every node is to get candidates, eligible or not. A matrix product meets them in
// no useful order, and would spend most of its time on routes that better ones then displace. So Aim sweeps a sample, and
// shifts the sources' duals so that the few routes that nearly every node will keep are the eligible ones.
func (c *Cloud) Aim(prices *sweep.Prices) {
	const samples, fewestParts, covered = 3, 32, 0.9
	parts := len(c.Parts())
	if prices.Margin = math.Inf(1); c.matrix == nil || parts < fewestParts {
		return
	}
	var best sweep.Best
	var worst []float64
	best.Reset(prices)
	for k, p := 0, c.pass(prices); k < samples; k++ {
		part := parts * (2*k + 1) / (2 * samples)
		p.search(part, oneSided{ranking{p, &best}, true})
		for _, v := range c.Sources[part*c.perPart:][:c.perPart] {
			worst = append(worst, best.Worst(v+1))
		}
	}
	slices.Sort(worst)
	// Equal slopes, or lists that are not full, leave nothing to cut at.
	if cut := worst[int(covered*float64(len(worst)))]; cut > worst[len(worst)/4] && cut <= math.MaxFloat64 {
		for _, v := range c.Sources {
			prices.Dual[v+1] += cut
		}
		prices.Margin = 0
	}
}
