package format

import (
	"errors"
	"fmt"
	"io"

	"github.com/gainflow/gainflow/pkg/network"
)

// SolutionOptions tunes the writing of a solution.
type SolutionOptions struct {
	// Format is JSON, CSV, TSV, XLSX or DIMACS, or CALVIN for a zip of what WriteMonthTables writes.
	// WriteSolutionFile takes it from the file's name if it is "".
	Format Format
	// NonzeroOnly leaves out the arcs that carry nothing.
	NonzeroOnly bool
	// Nodes asks CSV and TSV for the table of nodes in place of the table of arcs.
	Nodes bool
	// Matrix asks CSV and TSV for the flows as a matrix in place of the table of arcs, and XLSX for one more sheet.
	// A workbook has that anyway if the model was read from a matrix.
	Matrix bool
}

// WriteSolutionFile writes a solution to path. CSV and TSV hold one table, so X.csv gets the arcs and
// X.nodes.csv the nodes.
func WriteSolutionFile(path string, m *Model, sol *network.Solution, opts SolutionOptions) error {
	if opts.Format == "" {
		if _, err := SolutionFiles(path); err != nil {
			return err
		}
		opts.Format = ByName(path)
	}
	write := func(w io.Writer) error { return WriteSolution(w, m, sol, opts) }
	if err := writeFile(path, write); err != nil || opts.Nodes || (opts.Format != CSV && opts.Format != TSV) {
		return err
	}
	opts.Nodes = true
	return writeFile(nodesPath(path), write)
}

// WriteSolution writes a solution of m, of any status. JSON needs only the model's nodes.
func WriteSolution(w io.Writer, m *Model, sol *network.Solution, opts SolutionOptions) error {
	if err := checkFit(m, sol); err != nil {
		return err
	}
	r := result{m, m.Restate(sol), opts.NonzeroOnly || m.Routes() != nil}
	switch opts.Format {
	case JSON:
		return r.writeJSON(w)
	case CSV, TSV:
		return r.writeDelimited(w, opts)
	case XLSX:
		return r.writeWorkbook(w, opts.Matrix)
	case DIMACS:
		return r.writeDIMACS(w)
	case CALVIN:
		return r.writeMonthArchive(w)
	default:
		return fmt.Errorf("a solution can be written as json, csv, tsv, xlsx or dimacs, not as %q", opts.Format)
	}
}

var errMisfit = errors.New("the solution is not one of this network: their sizes differ")

func checkFit(m *Model, sol *network.Solution) error {
	entries := len(sol.Flow)
	if sol.Support != nil {
		entries = len(sol.Support.Arcs)
	}
	fits := func(values []float64, n int) bool { return values == nil || len(values) == n }
	if !fits(sol.Dual, m.NumNodes()) || !fits(sol.Farkas, m.NumNodes()) || !fits(sol.Flow, entries) || !fits(sol.Ray, entries) {
		return errMisfit
	}
	if sol.Status == network.Optimal && len(sol.Dual) != m.NumNodes() {
		return errors.New("the solution is optimal but has no duals")
	}
	return nil
}

// SolutionFiles returns the files that WriteSolutionFile writes for path, or an error if path names no format of a solution.
func SolutionFiles(path string) ([]string, error) {
	switch ByName(path) {
	case JSON, XLSX, DIMACS:
		return []string{path}, nil
	case CSV, TSV:
		return []string{path, nodesPath(path)}, nil
	default:
		return nil, fmt.Errorf("%s: the name of a solution must end in .json, .csv, .tsv, .xlsx or .sol", path)
	}
}

func nodesPath(path string) string {
	stem, ext, packing := splitName(path)
	return stem + ".nodes" + ext + packing
}
