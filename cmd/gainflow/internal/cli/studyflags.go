package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/study"
	"github.com/gainflow/gainflow/internal/view/web"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// studyFlags are the flags of a study that solve and submit share.
type studyFlags struct {
	scenarios, watch          string
	solutions, solutionFormat string
}

func (f *studyFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.scenarios, "scenarios", "", "solve the model once for each scenario in this `FILE`, a table of changes")
	flags.StringVar(&f.watch, "watch", "", "report for each scenario the flows and duals of the arcs and nodes in this `FILE`")
	f.registerSolutions(cmd)
}

func (f *studyFlags) registerSolutions(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.solutions, "solutions", "", "write each scenario's full solution to this `DIR`")
	cmd.Flags().StringVar(&f.solutionFormat, "solution-format", "json", "the `format` of --solutions: json, csv, tsv, xlsx, sol or html")
}

// validate finds what is wrong with the flags, with or without a study, before the model is read.
func (f *studyFlags) validate(model string) error {
	fromStdin := slices.DeleteFunc([]string{model, f.scenarios, f.watch}, func(path string) bool { return path != stdio })
	switch {
	case f.scenarios == "" && (f.watch != "" || f.solutions != ""):
		return usageError{errors.New("--watch and --solutions go with --scenarios")}
	case len(fromStdin) > 1:
		return usageError{errors.New("only one input can be standard input")}
	}
	for _, path := range []string{f.scenarios, f.watch} {
		if path != "" && path != stdio {
			if info, err := os.Stat(path); err != nil {
				return err
			} else if info.IsDir() {
				return fmt.Errorf("%s is a directory, not a table", path)
			}
		}
	}
	return f.validateSolutions()
}

func (f *studyFlags) validateSolutions() error {
	if _, err := outputFiles("x." + f.solutionFormat); err != nil || strings.ContainsAny(f.solutionFormat, `/\`) {
		return usageError{fmt.Errorf("unknown format %q for --solutions: use json, csv, tsv, xlsx, sol or html", f.solutionFormat)}
	}
	if info, err := os.Stat(f.solutions); err == nil && !info.IsDir() {
		return fmt.Errorf("cannot write the solutions to %s: it is not a directory", f.solutions)
	}
	return nil
}

// writeSolution writes a scenario's full solution where --solutions and --months ask, but never over one of the inputs.
func (f *studyFlags) writeSolution(
	cmd *cobra.Command, output outputFlags, o *study.Outcome, m *format.Model, sol *network.Solution, inputs ...string,
) error {
	if output.months != "" && sol.Status == network.Optimal {
		if err := format.WriteMonthTables(filepath.Join(output.months, o.FileName()), m, sol); err != nil {
			return err
		}
	}
	if f.solutions == "" {
		return nil
	}
	output.title, output.months, output.paths = o.Name, "", []string{filepath.Join(f.solutions, o.FileName()+"."+f.solutionFormat)}
	if err := os.MkdirAll(f.solutions, 0o777); err != nil {
		return err
	}
	if err := output.validate(inputs...); err != nil {
		return err
	}
	return output.write(cmd, m, sol)
}

// resultsFormat returns the format of a study's table by its file's name, or "" for the report.
func resultsFormat(path string) (format.Format, error) {
	plain := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".zst")
	switch f := format.ByName(path); {
	case isReport(path):
		return "", nil
	case path == stdio || strings.HasSuffix(plain, ".jsonl") || strings.HasSuffix(plain, ".ndjson"):
		return format.JSON, nil
	case f == format.CSV || f == format.TSV || f == format.XLSX || f == format.JSON:
		return f, nil
	}
	return "", usageError{fmt.Errorf("%s: the name of a study's results must end in .csv, .tsv, .xlsx, .json, .jsonl or .html", path)}
}

// validateResults is validate for a study, whose outputs are one file each.
func (f *outputFlags) validateResults(inputs ...string) error {
	for _, path := range f.paths {
		_, err := resultsFormat(path)
		if err == nil && path != stdio {
			err = checkOutput(path, inputs...)
		}
		if err != nil {
			return err
		}
	}
	return (&outputFlags{months: f.months}).validate()
}

// writeResults writes every output of a study but standard output, and returns the first failure.
func (f *outputFlags) writeResults(ctx context.Context, m *format.Model, results study.Results) (first error) {
	for _, path := range f.paths {
		kind, err := resultsFormat(path)
		if err == nil && path != stdio {
			err = format.WriteFile(path, func(w io.Writer) error {
				if kind == "" {
					return web.Report{Title: f.title}.WriteStudy(ctx, w, m, results)
				}
				return results.Write(ctx, w, kind)
			})
		}
		if first == nil {
			first = err
		}
	}
	return first
}

// exitForStudy is nil if every scenario has a status with a proof, whichever that is.
func exitForStudy(t study.Tally) error {
	switch {
	case t.Failed > 0:
		return exitFailure
	case t.Limit > 0:
		return exitLimit
	}
	return nil
}
