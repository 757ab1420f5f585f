package cli

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

type verifyFlags struct {
	readFlags
	tolerance float64
}

func verifyCommand() *cobra.Command {
	var flags verifyFlags
	cmd := &cobra.Command{
		Use:   "verify FILE SOLUTION.json",
		Short: "Check the proof in a solution, without solving",
		Long: `Check the proof in a solution against its network, without solving anything.

An optimum is proved by its flows and duals, infeasibility by a Farkas vector, and unboundedness
by a flow and a ray. The exit code is 0 if the proof holds, whatever it proves, and 1 if not.`,
		Example: `  gainflow solve model.gmin --output solution.json
  gainflow verify model.gmin solution.json`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return runVerify(cmd, &flags, args[0], args[1]) },
	}
	flags.register(cmd)
	cmd.Flags().Float64Var(&flags.tolerance, "tolerance", 0, "the shortfall that still counts as feasible, if the solve was given one")
	return cmd
}

func runVerify(cmd *cobra.Command, flags *verifyFlags, path, solutionPath string) error {
	if err := flags.validate(); err != nil {
		return err
	}
	if cmd.Flags().Changed("tolerance") && flags.tolerance == 0 {
		flags.tolerance = math.SmallestNonzeroFloat64 // 0 would be the default
	}
	stored, err := readSolution(cmd, solutionPath)
	if err != nil {
		return err
	}
	p, err := flags.load(cmd, path)
	if err != nil {
		return err
	}
	defer p.Close()
	printRemarks(cmd.ErrOrStderr(), p.Warnings, nil)
	if err = stored.Align(&p.Nodes); err == nil {
		err = verify.Within(cmd.Context(), p.Network, stored.Solution, flags.tolerance)
	}
	if err != nil && stored.Forgiven > flags.tolerance {
		err = fmt.Errorf("%w; it says that %.3g was forgiven, so give verify the --tolerance that the solve had", err, stored.Forgiven)
	}
	if err != nil {
		return fmt.Errorf("%s is no proof for %s: %w", solutionPath, path, err)
	}
	verdict := string(stored.Status)
	if stored.Status == network.Optimal {
		verdict += ", objective " + rounded(stored.Objective)
	}
	if r := stored.Relaxation; r != nil {
		verdict = fmt.Sprintf("infeasible as given; RELAXED by the least possible %s it is %s", rounded(r.Total), verdict)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "verified: %s\n", verdict)
	return err
}

func readSolution(cmd *cobra.Command, path string) (*format.StoredSolution, error) {
	if path == stdio {
		return format.ReadSolution(cmd.InOrStdin(), "standard input")
	}
	return format.ReadSolutionFile(path)
}
