// Package cli is the gainflow command line.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	_ "github.com/gainflow/gainflow/internal/system/mem/early" // for its initialiser
)

// Main runs one command line and returns its exit code.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills the process

	if isAMPL(args) {
		return answerAMPL(ctx, args, stdout, stderr)
	}
	makeRoot := rootCommand
	if len(args) > 0 && args[0] == "solve" { // making the other commands would show in a small solve's time
		makeRoot = solvingRoot
	}
	root := makeRoot()
	if len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		addCompletions(root)
	}
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// Whatever cobra refuses before a command starts is bad usage.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	var code exitCode
	switch {
	case err == nil:
		return 0
	case errors.As(err, &code):
		return int(code)
	case !started || errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "gainflow: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return int(exitUsage)
	}
	fmt.Fprintf(stderr, "gainflow: %v\n", err)
	return int(exitFailure)
}

const rootExample = `  gainflow solve model.gmin
  gainflow solve links.csv.gz --output solution.json
  gainflow verify links.csv.gz solution.json
  gainflow convert model.lp model.xlsx`

// solvingRoot is rootCommand with no other command than solve.
func solvingRoot() *cobra.Command {
	root := &cobra.Command{
		Use:           "gainflow",
		Short:         "Solve min-cost flow problems whose arcs gain or lose flow",
		Example:       rootExample,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(solveCommand())
	return root
}

func rootCommand() *cobra.Command {
	root := solvingRoot()
	root.AddCommand(
		pipeCommand(),
		verifyCommand(),
		convertCommand(),
		generateCommand(),
		coordinatorCommand(), credentialsCommand(), clusterCommand(),
		submitCommand(), jobsCommand(), statusCommand(), waitCommand(), resultCommand(), cancelCommand(), retryCommand(), deleteCommand(),
		workerCommand(),
		versionCommand(),
	)
	return root
}
