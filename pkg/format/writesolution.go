package format

import (
	"fmt"
	"io"

	"github.com/gainflow/gainflow/pkg/network"
)

// SolutionOptions tunes the writing of a solution.
type SolutionOptions struct {
	// Format is JSON, CSV, TSV, XLSX or DIMACS. WriteSolutionFile takes it from the file's name if it is "".
	Format Format
	// NonzeroOnly leaves out the arcs that carry nothing.
	NonzeroOnly bool
	// Nodes asks CSV and TSV for the table of nodes in place of the table of arcs.
	Nodes bool
}

// WriteSolutionFile writes a solution to path. CSV and TSV hold one table, so X.csv gets the arcs and
// X.nodes.csv the nodes.
func WriteSolutionFile(path string, m *Model, sol *network.Solution, opts SolutionOptions) error {
	if opts.Format == "" {
		opts.Format = ByName(path)
	}
	return writeFile(path, func(w io.Writer) error { return WriteSolution(w, m, sol, opts) })
}

// WriteSolution writes a solution of m, of any status. JSON needs only the model's nodes.
func WriteSolution(w io.Writer, m *Model, sol *network.Solution, opts SolutionOptions) error {
	if opts.Format == JSON {
		return writeSolutionJSON(w, m, sol, opts.NonzeroOnly)
	}
	return fmt.Errorf("a solution can be written as json, csv, tsv, xlsx or dimacs, not as %q", opts.Format)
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
