package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// solveRun is one run of the solve command.
type solveRun struct {
	solveFlags
	output     outputFlags
	study      localStudy
	json       bool
	cpuProfile string
}

func solveCommand() *cobra.Command {
	var run solveRun
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a network on this machine",
		Long: `Solve a network on this machine. Every answer is checked against its proof before it is reported.

FILE is DIMACS, CALVIN links, MPS, LP, .nl, a table (CSV, TSV or xlsx), JSON or .gfn; with --metric,
points in a table or an .npz. It may be compressed with gzip, zstd or zip, and - is standard input.

Exit codes: 0 optimal, 1 bad input or failure, 2 bad usage, 3 infeasible, 4 unbounded,
5 stopped at a limit or cancelled.`,
		Example: `  gainflow solve model.gmin
  gainflow solve arcs.csv --nodes nodes.csv --output plan.xlsx
  gainflow solve links.csv.gz --output solution.json --months results
  gainflow solve drought.csv.gz --warm-start solution.json --relax
  gainflow solve links.csv.gz --scenarios droughts.csv --watch storage.csv --output results.csv
  cat model.lp | gainflow solve - --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return run.run(cmd, args[0]) },
	}
	run.register(cmd)
	run.output.register(cmd)
	run.study.register(cmd)
	cmd.Flags().BoolVar(&run.json, "json", false, "print the summary as JSON")
	cmd.Flags().StringVar(&run.cpuProfile, "cpuprofile", "", "write a CPU profile to this `FILE`")
	cmd.Flags().Lookup("cpuprofile").Hidden = true
	return cmd
}

func (r *solveRun) run(cmd *cobra.Command, path string) error {
	if err := r.prepare(cmd, path); err != nil {
		return err
	}
	stopProfile, err := startProfile(r.cpuProfile)
	if err != nil {
		return err
	}
	defer stopProfile()
	if r.study.scenarios != "" {
		return r.study.run(r, cmd, path)
	}
	tuneMemory()

	progress := newProgressLine(cmd.ErrOrStderr())
	defer progress.clear()
	start := time.Now()
	progress.showLater("reading " + path)
	p, err := r.load(cmd, path)
	progress.clear()
	read := time.Since(start).Seconds()
	if errors.Is(err, context.Canceled) {
		sol := &network.Solution{Status: network.Limit, Stats: network.Stats{ReadSeconds: read}}
		return r.report(cmd, &format.Model{Network: &network.Network{}}, sol)
	} else if err != nil {
		return err
	}
	defer p.Close()
	printRemarks(cmd.ErrOrStderr(), p.Warnings, p.Notes)
	if r.output.months != "" {
		if err := format.CheckMonths(p); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}

	r.options.OnProgress = progress.callback()
	sol, err := solver.Solve(cmd.Context(), p.Network, r.options)
	progress.clear()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	sol.Stats.ReadSeconds += read
	return r.report(cmd, p, sol)
}

// prepare does all that can fail before the model is read.
func (r *solveRun) prepare(cmd *cobra.Command, path string) error {
	if err := r.validate(); err != nil {
		return err
	}
	if r.output.title = filepath.Base(path); path == stdio {
		r.output.title = "standard input"
	}
	if err := r.study.validateOutputs(r, path); err != nil || r.warmStart == "" {
		return err
	}
	earlier, err := format.ReadSolutionFile(r.warmStart)
	if err != nil {
		return err
	}
	if r.options.WarmStart = earlier.Basis; earlier.Basis == nil {
		printRemarks(cmd.ErrOrStderr(), []string{r.warmStart + " holds no basis, so the solve starts afresh"}, nil)
	}
	return nil
}

// report prints the summary even if an output cannot be written, so that the answer is not lost with it.
func (r *solveRun) report(cmd *cobra.Command, m *format.Model, sol *network.Solution) error {
	writeErr := r.output.write(cmd, m, sol)
	switch summary := format.Summarize(sol); {
	case r.output.usesStdout():
	case r.json:
		if err := json.NewEncoder(cmd.OutOrStdout()).Encode(summary); err != nil {
			return err
		}
	default:
		printSummary(cmd.OutOrStdout(), summary, m)
	}
	if writeErr != nil {
		return writeErr
	}
	return exitFor(sol.Status)
}
