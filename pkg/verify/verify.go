// Package verify checks the proof that comes with a solution, without solving anything.
//
// An optimum is proved by a feasible flow and duals that are complementary to it; infeasibility by a Farkas
// vector; unboundedness by a feasible flow and a ray.
//
// A bound, a balance or a reduced cost may be off by just under 1e-7 of the largest term in its sum, or of 1 if
// that is more. Where all flows or all costs are below 1, the largest of them takes the place of 1. What these
// errors are worth together, the duality gap, may be at most 1e-6 of Σ |cost·flow|.
package verify

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/answer/relax"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/pkg/network"
)

// Solution returns nil if sol proves its status on net, and otherwise an error that names the first fault.
// Arcs are counted from 1 in it. The status Limit proves nothing. A relaxed solution must prove that it breaks
// just what it lists, that no flow breaks less, and that it is the cheapest of those that break as little.
func Solution(net *network.Network, sol *network.Solution) error {
	return SolutionContext(context.Background(), net, sol)
}

// SolutionContext is Solution for a caller that may want to stop the pass over a network's Store.
func SolutionContext(ctx context.Context, net *network.Network, sol *network.Solution) error {
	if err := net.Validate(); err != nil {
		return fmt.Errorf("the network is not valid: %w", err)
	}
	if net.Store != nil {
		store, err := pool.For(ctx, net)
		if err != nil {
			return err
		}
		if sol == nil || sol.Relaxation == nil {
			fault, err := store.Check(ctx, net, sol, runtime.GOMAXPROCS(0))
			return cmp.Or(err, fault)
		}
		if net, err = pool.Load(ctx, net); err != nil {
			return err
		}
	}
	if sol != nil && sol.Relaxation != nil {
		return relax.Check(net, sol)
	}
	return proof.Check(net, sol)
}
