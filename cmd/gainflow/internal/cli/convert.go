package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// convertRun is one run of the convert command.
type convertRun struct {
	readFlags
	to string
}

func convertCommand() *cobra.Command {
	var run convertRun
	cmd := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Write a network in another format",
		Long: `Write a network in another format, with the same optimum, or refuse if the format cannot express it.

The name of OUT gives its format: .gmin or .min (DIMACS), .mps, .lp, .csv, .tsv, .xlsx, .json or .gfn,
perhaps followed by .gz, .zst or .zip. OUT is replaced whole or not at all. - is standard input or output.`,
		Example: `  gainflow convert links.csv.gz model.mps
  gainflow convert arcs.csv model.xlsx --nodes nodes.csv
  gainflow convert huge.gmin.gz huge.gfn
  gainflow convert model.mps - --to lp`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error { return run.run(cmd, args[0], args[1]) },
	}
	run.register(cmd)
	cmd.Flags().StringVar(&run.to, "to", "", "write this `format`, whatever OUT is named")
	return cmd
}

func (r *convertRun) run(cmd *cobra.Command, in, out string) error {
	to, err := r.target(in, out)
	if err != nil {
		return err
	}
	if (to == "" || to == format.GFN) && strings.EqualFold(filepath.Ext(out), ".gfn") {
		return r.streamToGFN(cmd, in, out)
	}
	p, err := r.load(cmd, in)
	if err != nil {
		return err
	}
	defer p.Close()
	printRemarks(cmd.ErrOrStderr(), p.Warnings, p.Notes)
	stopWhenCancelled(cmd, p)
	var warnings []string
	if out == stdio {
		warnings, err = format.WriteNetwork(cmd.OutOrStdout(), p, to)
	} else {
		warnings, err = format.WriteNetworkFile(out, p, to)
	}
	printRemarks(cmd.ErrOrStderr(), warnings, nil)
	return err
}

// target checks the command line, and returns the format of --to.
func (r *convertRun) target(in, out string) (format.Format, error) {
	if err := r.validate(); err != nil {
		return "", err
	}
	to, err := format.Parse(r.to)
	switch {
	case err != nil:
		return "", usageError{err}
	case to == "" && out == stdio:
		return "", usageError{errors.New("standard output needs --to")}
	case to == "" && format.ByName(out) == "":
		return "", usageError{fmt.Errorf("%s names no format: end it in .gmin, .min, .mps, .lp, .csv, .tsv, .xlsx, .json or .gfn", out)}
	case out == stdio:
		return to, nil
	}
	return to, checkOutput(out, in, r.nodes)
}

func (r *convertRun) streamToGFN(cmd *cobra.Command, in, out string) error {
	return withInput(cmd, in, func(input io.Reader, name string) error {
		var readErr error
		err := atomicfile.Write(out, func(file *os.File) error {
			var m *format.Model
			if m, readErr = format.ConvertToGFN(cmd.Context(), file, input, name, r.readOptions()); readErr == nil {
				printRemarks(cmd.ErrOrStderr(), m.Warnings, m.Notes)
			}
			return readErr
		})
		if readErr != nil {
			return readErr // without "cannot write" before it
		}
		return err
	})
}

// stopWhenCancelled makes a writer of the model fail, and so leave the old file, once the command is cancelled.
func stopWhenCancelled(cmd *cobra.Command, m *format.Model) {
	stream := m.Stream
	if stream == nil {
		stream = func(visit func(int, *network.Arcs) error) error { return visit(0, &m.Arcs) }
	}
	m.Stream = func(visit func(int, *network.Arcs) error) error {
		if err := stream(func(first int, arcs *network.Arcs) error {
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			return visit(first, arcs)
		}); err != nil {
			return err
		}
		return cmd.Context().Err()
	}
}
