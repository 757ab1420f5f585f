package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// outputFlags say where a solution goes.
type outputFlags struct {
	paths   []string
	nonzero bool
	matrix  bool
	months  string
	// title heads a report.
	title string
}

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.paths, "output", "o", nil,
		"write the solution to this `PATH`: .json, .csv, .tsv, .xlsx, .sol or .html; - is JSON on standard output (repeatable)")
	flags.BoolVar(&f.nonzero, "nonzero", false, "leave arcs that carry nothing out of the output")
	flags.BoolVar(&f.matrix, "matrix", false, "write the flows in .csv, .tsv and .xlsx as a matrix, with sources down and destinations across")
	flags.StringVar(&f.months, "months", "", "write CALVIN's tables of months to this `DIR`")
}

// validate finds what would lose a long solve, or one of the inputs, before the solve starts.
func (f *outputFlags) validate(inputs ...string) error {
	if info, err := os.Stat(f.months); err == nil && !info.IsDir() {
		return fmt.Errorf("cannot write the tables of months to %s: it is not a directory", f.months)
	}
	isTable := func(path string) bool {
		return slices.Contains([]format.Format{format.CSV, format.TSV, format.XLSX}, format.ByName(path))
	}
	if f.matrix && !slices.ContainsFunc(f.paths, isTable) {
		return usageError{errors.New("--matrix needs an --output that ends in .csv, .tsv or .xlsx")}
	}
	for _, path := range f.paths {
		if path == stdio {
			continue
		}
		files, err := outputFiles(path)
		if err != nil {
			return usageError{err}
		}
		for _, file := range files {
			if err := checkOutput(file, inputs...); err != nil {
				return err
			}
		}
	}
	return nil
}

func isReport(path string) bool { return strings.EqualFold(filepath.Ext(path), ".html") }

// outputFiles returns the files that --output path stands for.
func outputFiles(path string) ([]string, error) {
	if isReport(path) {
		return []string{path}, nil
	}
	files, err := format.SolutionFiles(path)
	if err != nil {
		return nil, fmt.Errorf("%w, or .html for a report", err)
	}
	return files, nil
}

func checkOutput(path string, inputs ...string) error {
	if dir, err := os.Stat(filepath.Dir(path)); err != nil || !dir.IsDir() {
		return fmt.Errorf("cannot write %s: there is no directory %s", path, filepath.Dir(path))
	}
	existing, err := os.Stat(path)
	if err != nil {
		return nil // nothing is in the way
	}
	if existing.IsDir() {
		return fmt.Errorf("cannot write %s: it is a directory", path)
	}
	for input := range strings.SplitSeq(strings.Join(inputs, "\n"), "\n") { // --nodes may hold several
		if info, err := os.Stat(input); err == nil && os.SameFile(info, existing) {
			return usageError{fmt.Errorf("writing %s would replace the input", path)}
		}
	}
	return nil
}

func (f *outputFlags) writesAny() bool { return len(f.paths) > 0 || f.months != "" }

func (f *outputFlags) usesStdout() bool { return slices.Contains(f.paths, stdio) }

// write writes every output, and returns the first failure.
func (f *outputFlags) write(cmd *cobra.Command, m *format.Model, sol *network.Solution) error {
	var first error
	for _, path := range f.paths {
		if err := f.writeOne(cmd, path, m, sol); first == nil {
			first = err
		}
	}
	switch {
	case f.months == "":
	case sol.Status != network.Optimal:
		printRemarks(cmd.ErrOrStderr(), []string{"there is no optimum, so nothing was written to " + f.months}, nil)
	default:
		first = cmp.Or(first, format.WriteMonthTables(f.months, m, sol))
	}
	return first
}

func (f *outputFlags) writeOne(cmd *cobra.Command, path string, m *format.Model, sol *network.Solution) error {
	if path == stdio {
		return format.WriteSolution(cmd.OutOrStdout(), m, sol, format.SolutionOptions{Format: format.JSON, NonzeroOnly: f.nonzero})
	}
	if isReport(path) {
		report := web.Report{Title: f.title, NonzeroOnly: f.nonzero}
		// An interrupted solve is still reported.
		return atomicfile.Write(path, func(w *os.File) error { return report.Write(context.WithoutCancel(cmd.Context()), w, m, sol) })
	}
	return format.WriteSolutionFile(path, m, sol, format.SolutionOptions{NonzeroOnly: f.nonzero, Matrix: f.matrix})
}
