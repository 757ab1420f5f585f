package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/format"
)

// stdio is the path that stands for standard input or output.
const stdio = "-"

// smallFile is the size below which a file is read before anyone could cancel, and starting a thread would slow its solve.
const smallFile = 16 << 20

// readFlags say how to read a model.
type readFlags struct {
	format, nodes, encoding, decimal string
	maximize, minimize               bool
	columns                          []string
	points                           pointFlags
}

// pathList is a flag that may be repeated, with a line for each path.
type pathList string

func (l *pathList) String() string { return string(*l) }
func (l *pathList) Type() string   { return "string" }

func (l *pathList) Set(path string) error {
	*l = pathList(strings.Trim(string(*l)+"\n"+path, "\n"))
	return nil
}

func (f *readFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "", "read the input as this `format`: dimacs, calvin, mps, lp, nl, csv, tsv, xlsx, json, gfn or npz")
	flags.Var((*pathList)(&f.nodes), "nodes", "the `FILE` with the table of nodes, when the input is a table of arcs (repeatable)")
	flags.StringVar(&f.encoding, "encoding", "", "the code `page` of text that is not Unicode (default windows-1252)")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `mark` of a table whose numbers do not show it: point or comma")
	flags.BoolVar(&f.maximize, "maximize", false, "maximise the objective, whatever the file says")
	flags.BoolVar(&f.minimize, "minimize", false, "minimise the objective, whatever the file says")
	flags.StringArrayVar(&f.columns, "column", nil,
		"say which column of a table is what, as `ROLE=HEADING`; ignore=HEADING leaves one out (repeatable)")
	f.points.register(cmd)
}

func (f *readFlags) readOptions() format.ReadOptions {
	opts := format.ReadOptions{Format: format.Format(f.format), Nodes: f.nodes, Encoding: f.encoding, Decimal: f.decimal}
	f.points.fill(&opts)
	for _, choice := range f.columns {
		opts.Columns += strings.ReplaceAll(choice, "\n", " ") + "\n"
	}
	if f.maximize {
		opts.Sense = format.Maximize
	} else if f.minimize {
		opts.Sense = format.Minimize
	}
	return opts
}

func (f *readFlags) validate() error {
	if f.maximize && f.minimize {
		return usageError{errors.New("--maximize and --minimize exclude each other")}
	}
	opts := f.readOptions()
	if err := opts.Validate(); err != nil {
		return usageError{err}
	}
	return nil
}

// withInput calls use on the file at path, or on standard input.
func withInput(cmd *cobra.Command, path string, use func(r io.Reader, name string) error) error {
	if path == stdio {
		return use(cmd.InOrStdin(), "standard input")
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return use(file, path)
}

// read reads the model at path. It returns as soon as the command is cancelled, even if a pipe has stalled.
func (f *readFlags) read(cmd *cobra.Command, path string) (*format.Model, error) {
	var m *format.Model // not to be touched once the command is cancelled
	read := func() error {
		return withInput(cmd, path, func(r io.Reader, name string) (err error) {
			m, err = format.Read(cmd.Context(), r, name, f.readOptions())
			return err
		})
	}
	if info, err := os.Stat(path); path != stdio && err == nil && info.Mode().IsRegular() && info.Size() < smallFile {
		err := read()
		return m, err
	}
	done := make(chan error, 1)
	go func() { done <- read() }()
	select {
	case err := <-done:
		return m, err
	case <-cmd.Context().Done():
		return nil, cmd.Context().Err()
	}
}

func isRegularFile(path string) bool {
	info, err := os.Stat(path)
	return path != stdio && err == nil && info.Mode().IsRegular()
}

// open returns the model at path as one stream that needs no flag but --format, for a coordinator to read.
func (f *readFlags) open(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	in := io.NopCloser(cmd.InOrStdin())
	if path != stdio {
		var err error
		if in, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	if opts := f.readOptions(); opts == (format.ReadOptions{Format: opts.Format}) && format.ByName(path) != format.NL {
		return in, nil
	}
	bundle, w := io.Pipe()
	go func() {
		defer in.Close()
		w.CloseWithError(format.Bundle(w, in, path, f.readOptions()))
	}()
	return bundle, nil
}

// printRemarks prints what a reader or writer had to say.
func printRemarks(w io.Writer, warnings, notes []string) {
	for _, warning := range warnings {
		fmt.Fprintf(w, "warning: %s\n", warning)
	}
	for _, note := range notes {
		fmt.Fprintf(w, "note: %s\n", note)
	}
}
