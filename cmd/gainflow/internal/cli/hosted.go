package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// hostedRun is a solve for another program, such as Pyomo or the Python package. Its options are the flags of solve and
// submit, as KEY=VALUE, so that each new flag is an option too.
type hostedRun struct {
	solveRun
	// cmd holds the flags and the context, and never runs.
	cmd *cobra.Command
	// The options as arguments: outputs are those that say what to write, and given the rest.
	given, outputs []string
	remote         bool
	// dir holds the temporary files, if there are any.
	dir string
}

// notOptions are the flags that choose what a command prints, or that make it something other than one solve.
var notOptions = []string{"json", "wait", "output-format", "scenarios", "watch", "help"}

func newHostedRun(ctx context.Context, options []string, remarks io.Writer) (*hostedRun, error) {
	h := &hostedRun{cmd: &cobra.Command{}}
	h.cmd.SetContext(ctx)
	h.cmd.SetIn(strings.NewReader(""))
	h.cmd.SetOut(io.Discard)
	h.cmd.SetErr(remarks)
	h.register(h.cmd)
	h.output.register(h.cmd)
	h.study.register(h.cmd)
	forCluster, submitFlags := "", submitCommand().Flags()
	for _, option := range options {
		key, value, hasValue := strings.Cut(option, "=")
		name := flagName(key)
		flag := cmp.Or(h.cmd.Flags().Lookup(name), submitFlags.Lookup(name))
		if flag == nil || slices.Contains(notOptions, name) {
			return nil, usageError{fmt.Errorf("unknown option %q: the options are the flags of gainflow solve and submit", key)}
		}
		if !hasValue {
			value = flag.NoOptDefVal
		}
		if value = withUnit(flag, value); flag.Value.Set(value) != nil || (value == "" && !hasValue) {
			return nil, usageError{fmt.Errorf("the option %s cannot be %q", key, value)}
		}
		if h.remote = h.remote || name == "server"; h.cmd.Flags().Lookup(name) == nil {
			forCluster = key
		}
		if argument := "--" + name + "=" + value; isOutputFlag(name) {
			h.outputs = append(h.outputs, argument)
		} else {
			h.given = append(h.given, argument)
		}
	}
	if forCluster != "" && !h.remote {
		return nil, usageError{fmt.Errorf("the option %s is for a cluster, and needs the option server", forCluster)}
	}
	return h, nil
}

func flagName(key string) string {
	switch name := strings.ReplaceAll(strings.ToLower(strings.TrimLeft(key, "-")), "_", "-"); name {
	case "timelim", "timelimit", "maxtime": // as other solvers call it
		return "time-limit"
	default:
		return name
	}
}

// withUnit takes a bare number for seconds.
func withUnit(flag *pflag.Flag, value string) string {
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && flag.Value.Type() == "duration" {
		const ages = 1e9 // 31 years, where infinity would not fit a Duration
		return strconv.FormatFloat(min(seconds, ages), 'f', -1, 64) + "s"
	}
	return value
}

func isFlagOf(register func(*cobra.Command), name string) bool {
	cmd := &cobra.Command{}
	register(cmd)
	return cmd.Flags().Lookup(name) != nil
}

func isOutputFlag(name string) bool {
	return isFlagOf(new(outputFlags).register, name) || isFlagOf(new(studyFlags).registerSolutions, name)
}

// arguments returns those of the given flags that keep approves.
func (h *hostedRun) arguments(keep func(name string) bool) []string {
	return slices.DeleteFunc(slices.Clone(h.given), func(argument string) bool {
		name, _, _ := strings.Cut(argument[len("--"):], "=")
		return !keep(name)
	})
}

// create makes a temporary file, and returns its path.
func (h *hostedRun) create(name string, write func(io.Writer) error) (path string, err error) {
	if h.dir == "" {
		if h.dir, err = os.MkdirTemp("", "gainflow-"); err != nil {
			return "", err
		}
	}
	file, err := os.Create(filepath.Join(h.dir, filepath.Base(name)))
	if err != nil {
		return "", err
	}
	return file.Name(), errors.Join(write(file), file.Close())
}

// close removes the temporary files.
func (h *hostedRun) close() {
	if h.dir != "" {
		os.RemoveAll(h.dir)
	}
}

// solve solves m here or on the cluster, and writes the outputs. The cluster is sent the file at path or, if that is "",
// the network itself.
func (h *hostedRun) solve(m *format.Model, path string) (sol *network.Solution, err error) {
	if h.remote {
		sol, err = h.solveRemotely(m, path)
	} else {
		sol, err = solver.Solve(h.cmd.Context(), m.Network, h.options)
	}
	if err != nil {
		return nil, err
	}
	return sol, h.output.write(h.cmd, m, sol)
}

// runCommand runs a command line in this process, and returns what it printed. Its status is no error.
func runCommand(ctx context.Context, root *cobra.Command, remarks io.Writer, args ...string) ([]byte, error) {
	var out, printed bytes.Buffer
	root.SilenceErrors, root.SilenceUsage = true, true
	// The process's own arguments, which nil would stand for, and its input belong to the caller's protocol.
	root.SetArgs(append([]string{}, args...))
	if root.InOrStdin() == os.Stdin {
		root.SetIn(strings.NewReader(""))
	}
	root.SetOut(&out)
	root.SetErr(&printed)
	err := root.ExecuteContext(ctx)
	_, _ = remarks.Write(printed.Bytes())
	code, exited := errors.AsType[exitCode](err)
	if exited && code == exitFailure && printed.Len() > 0 {
		return out.Bytes(), failedCommand(strings.TrimPrefix(strings.TrimSpace(printed.String()), "gainflow: "))
	}
	if exited && code != exitFailure {
		err = ctx.Err()
	}
	return out.Bytes(), err
}

// failedCommand is what a command printed before it ended with exitFailure.
type failedCommand string

func (f failedCommand) Error() string { return string(f) }
func (f failedCommand) Unwrap() error { return exitFailure }
