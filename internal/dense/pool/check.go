package pool

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/pkg/network"
)

// siftable reports whether a Sifter can stand in for the checker's own pass. That of stored arcs cannot where duals
// are so large that their rounding is worth more than the checker overlooks.
func siftable(store Store, checker *proof.Checker) bool {
	const room = 1e3 // for takes and gains
	return routesOf(store) != nil || room*proof.Harmless*proof.LargestSize(checker.Solution().Dual) <= checker.MostHarmless()
}

// feedSifted is Store.Feed in one sweep. The checker sees the arcs that carry something, those whose lower bound
// is not 0, and those that the sweep cannot rule out. The others it only counts.
func feedSifted(ctx context.Context, checker *proof.Checker, store Store, sifter Sifter) (err error) {
	c := &sifted{checker: checker, store: store, known: inUse(checker.Solution())}
	if err := store.EachLifted(ctx, func(lifted Candidate) { c.known = append(c.known, lifted.Index) }); err != nil {
		return err
	}
	slices.Sort(c.known)
	c.known = slices.Compact(c.known)
	const batchSize = 4096
	for batch := range slices.Chunk(c.known, batchSize) {
		c.add(batch)
	}
	if prices := proofPrices(checker); prices != nil && c.err == nil && !checker.Failed() {
		prices.Limit = -checker.MostHarmless() / 2
		err = sifter.Sift(ctx, prices, c.addUnknown)
	}
	checker.Skip(store.Count() - c.added)
	return cmp.Or(err, c.err)
}

// inUse lists the arcs on which a solution has a flow or a ray.
func inUse(sol *network.Solution) (arcs []int) {
	if sol.Status == network.Infeasible {
		return nil
	}
	if sol.Support != nil {
		return slices.Clone(sol.Support.Arcs)
	}
	for j, x := range sol.Flow {
		if x != 0 || (sol.Status == network.Unbounded && sol.Ray[j] != 0) {
			arcs = append(arcs, j)
		}
	}
	return arcs
}

// proofPrices returns the prices at which an arc that spoils a proof has a negative slope, or nil if none at rest can.
func proofPrices(checker *proof.Checker) *sweep.Prices {
	sol := checker.Solution()
	switch {
	case sol.Status == network.Infeasible:
		return &sweep.Prices{Dual: append([]float64{0}, sol.Farkas...), PerNode: 1}
	case sol.Status != network.Optimal:
		return nil
	}
	return optimalPrices(sol.Dual, checker.Maximizes())
}

// optimalPrices returns the prices of a solution's duals, at which the objective is minimised.
func optimalPrices(dual []float64, maximize bool) *sweep.Prices {
	p := &sweep.Prices{Dual: append([]float64{0}, dual...), Weight: 1, PerNode: 1}
	if maximize {
		p.Weight = -1
		for v := range dual {
			p.Dual[v+1] = -p.Dual[v+1]
		}
	}
	return p
}

// sifted feeds a checker.
type sifted struct {
	checker *proof.Checker
	store   Store
	// known lists in order the arcs that are checked whatever their slopes.
	known []int

	mu    sync.Mutex
	added int
	err   error
}

func (c *sifted) addUnknown(indices []int) (more bool) {
	return c.add(slices.DeleteFunc(indices, func(j int) bool {
		_, found := slices.BinarySearch(c.known, j)
		return found
	}))
}

func (c *sifted) add(indices []int) (more bool) {
	found, err := c.store.Lookup(indices)
	if err == nil {
		var arcs network.Arcs
		for _, arc := range found {
			arcs.AddArc(arc)
		}
		c.checker.AddListed(indices, &arcs)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.added, c.err = c.added+len(indices), cmp.Or(c.err, err)
	return c.err == nil && !c.checker.Failed()
}
