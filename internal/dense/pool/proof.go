package pool

import (
	"context"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/pkg/network"
)

// CheckProof checks a solution of a valid network, whose arcs are in memory or in a Store of this package.
// It returns what is wrong with the proof, or else what kept it from being checked.
func CheckProof(
	ctx context.Context, net *network.Network, sol *network.Solution, tolerance float64, threads int,
) (found proof.Findings, fault, err error) {
	store, stored := net.Store.(Store)
	if !stored {
		found, fault = proof.Within(net, sol, tolerance)
		return found, fault, nil
	}
	checker, fault := proof.NewChecker(proof.Model{
		Nodes: &net.Nodes, NumArcs: store.Count(), Offset: net.Offset, Maximize: net.Maximize, MaxCost: store.MaxCost(), Tolerance: tolerance,
	}, sol)
	if fault != nil {
		return found, fault, nil
	}
	if err := store.Feed(ctx, checker, threads); err != nil {
		return found, nil, err
	}
	if fault := checker.Finish(); fault != nil {
		return found, fault, nil
	}
	return checker.Findings(), nil, nil
}
