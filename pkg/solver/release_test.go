package solver_test

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/exact"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

// solveReleased returns the solution that release 1 writes, or nil if it ends in an error.
func solveReleased(t *testing.T, binary string, net *network.Network, flags ...string) (*network.Solution, error) {
	var problem bytes.Buffer
	if _, err := format.WriteNetwork(&problem, &format.Model{Network: net}, format.JSON); err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(t.Context(), binary, append([]string{"solve", "-", "--output", "-"}, flags...)...)
	cmd.Stdin = &problem
	written, _ := cmd.Output() // the exit code is the status
	if len(written) == 0 {
		return nil, nil
	}
	stored, err := format.ReadSolution(bytes.NewReader(written), "release 1's solution")
	if err != nil {
		return nil, err
	}
	return stored.Solution, stored.Align(&net.Nodes)
}

func TestSolutionsOfRelease1StillVerify(t *testing.T) {
	binary := testenv.Released(t)
	eachNetwork(t, 16, func(tr *trial) error {
		if tr.Net.NumNodes() == 0 || tr.Net.NumArcs() == 0 {
			return nil
		}
		sol, err := solveReleased(t, binary, tr.Net, fmt.Sprintf("--relax=%v", tr.seed%16 > 7))
		switch {
		case err != nil || (sol == nil && tr.family.Precision == randnet.Delicate):
			return err
		case sol == nil:
			return errors.New("release 1 gave no answer")
		}
		return verify.Solution(tr.Net, sol)
	})
}

// On awkward numbers release 1 is often wrong. A flow of its that is not optimal must fail, unless it pays a penalty
// so large that no duals could show that. One that is optimal and balances must pass, unless its duals are off.
func TestVerifyTellsRightFromWrongInRelease1(t *testing.T) {
	binary := testenv.Released(t)
	for _, kind := range randnet.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(more(24)) {
				a := newAwkward(t.Context(), &kind, seed)
				dearest := sumOf(a.net.Cost...).size
				if a.tolerance = 0; dearest > 1e12 && !kind.Whole {
					continue
				}
				sol, err := solveReleased(t, binary, a.net)
				if err == nil && sol != nil {
					err = a.judgeVerify(sol, dearest < 1e9)
				}
				if err != nil {
					t.Errorf("%s/%d: %v", kind.Name, seed, err)
				}
			}
		})
	}
}

func (a *awkward) judgeVerify(sol *network.Solution, trustDuals bool) error {
	fault := verify.Solution(a.net, sol)
	if sol.Status == network.Infeasible {
		if (fault == nil) != (a.truth.Shortfall > 0) {
			return fmt.Errorf("it is short by %g, and of infeasible verify says %w", a.truth.Shortfall, fault)
		}
		return nil
	}
	wrong := a.judgeStatus(sol)
	if wrong == nil && sol.Status == network.Optimal {
		a.truth.Objective = sol.Objective // which a huge flow may round: the flows are judged
		wrong = a.judgeOptimum(sol, 1e-5+4e-15*sumOf(sol.Flow...).size)
	}
	switch {
	case wrong != nil && fault == nil:
		return fmt.Errorf("verify passes this: %w", wrong)
	case wrong == nil && fault != nil && trustDuals && exact.Imbalance(a.net, sol.Flow) < 1e-9:
		return fmt.Errorf("verify refuses a right solution: %w", fault)
	}
	return nil
}
