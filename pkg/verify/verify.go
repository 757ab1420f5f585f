// Package verify checks the proof that comes with a solution, without solving anything.
//
// An optimum is proved by a feasible flow and duals that are complementary to it; infeasibility by a Farkas
// vector; unboundedness by a feasible flow and a ray.
//
// A flow may miss its balances by 5e-7 in all, or less in a model of small amounts, and by rounding. No flow, however
// huge, earns more than that. The manual's page on proofs has every rule.
package verify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/gainflow/gainflow/internal/answer/relax"
	"github.com/gainflow/gainflow/internal/dense/part"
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
	return Within(ctx, net, sol, 0)
}

// Within is SolutionContext for a solve that was given a tolerance: the shortfall that counts as feasible, or 0 for
// the default. The tolerance is the caller's to give. What the solution says was Forgiven counts for nothing.
func Within(ctx context.Context, net *network.Network, sol *network.Solution, tolerance float64) error {
	net, err := net.Prepared()
	if err != nil {
		return fmt.Errorf("the network is not valid: %w", err)
	}
	if !(tolerance >= 0 && tolerance <= math.MaxFloat64) {
		return fmt.Errorf("the tolerance %v is not a number from 0 up", tolerance)
	}
	relaxed := sol != nil && sol.Relaxation != nil
	if net.Store != nil {
		net = new(*net)
		if net.Store, err = pool.For(ctx, net); err != nil {
			return err
		}
		if relaxed {
			return part.Check(ctx, net, sol)
		}
	}
	if relaxed {
		return relax.Check(net, sol)
	}
	_, fault, err := pool.CheckProof(ctx, net, sol, tolerance, runtime.GOMAXPROCS(0))
	return cmp.Or(err, fault)
}
