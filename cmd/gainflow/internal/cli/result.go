package cli

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/system/atomicfile"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
)

// maxStem leaves room for extensions within any file system's limit on a name.
const maxStem = 100

// resultFlags say where jobs' results go: for one job to files, as with solve, and for many into a folder.
type resultFlags struct {
	outputFlags
	study     studyFlags
	extension string
	// inputs are not to be written over.
	inputs []string
	// many is set by prepare if the paths are folders.
	many bool
	// rows are those of the summary.
	rows []*awaited
}

func (f *resultFlags) register(cmd *cobra.Command) {
	f.outputFlags.register(cmd)
	cmd.Flags().Lookup("output").Usage += "; for several jobs a folder, which gets their solutions and " + summaryFile
	cmd.Flags().StringVar(&f.extension, "output-format", "json", "the `extension` of the solutions in a folder")
}

func (f *resultFlags) wanted() bool { return len(f.paths) > 0 || f.wantsSolutions() }

// prepare finds what would keep the results from being written, before anything is waited for.
func (f *resultFlags) prepare(many bool, inputs ...string) error {
	f.many, f.inputs = many || (len(f.paths) == 1 && isFolder(f.paths[0])), inputs
	if f.study.solutions != "" {
		if err := f.study.validateSolutions(); err != nil {
			return err
		}
	}
	switch {
	case f.many:
	case f.study.scenarios != "" || (len(inputs) == 0 && f.validateResults() == nil): // an id may be a study's
		return f.validateResults(inputs...)
	default:
		return f.validate(inputs...)
	}
	f.extension = "." + strings.TrimPrefix(f.extension, ".")
	if _, err := outputFiles("solution" + f.extension); err != nil {
		return usageError{err}
	}
	for _, folder := range f.paths {
		if !isFolder(folder) && (folder == stdio || format.ByName(folder) != "") {
			return usageError{fmt.Errorf("several jobs need a folder for --output, not %s", folder)}
		}
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return (err == nil && info.IsDir()) || (path != "" && os.IsPathSeparator(path[len(path)-1]))
}

func resultCommand() *cobra.Command {
	var jobs selection
	var results resultFlags
	cmd := remoteCommand(&cobra.Command{
		Use:   "result ID...",
		Short: "Fetch the solutions of jobs that are done",
		Long: `Fetch the solutions of jobs that are done. One job's goes to --output in the format that the name says, or
as JSON to standard output. Those of several jobs go into the folder --output, with one table of them all.`,
		Example: "  gainflow result 12 --output plan.xlsx\n  gainflow result --batch drought --output results/ --output-format csv",
	}, func(r *remote, args []string) error {
		if !results.wanted() {
			results.paths = []string{stdio}
		}
		ids, err := jobs.idsForResults(r, args, &results)
		if err != nil {
			return err
		}
		whole := jobs.checkWhole(r, &results)
		rows := make([]*awaited, len(ids))
		for i, id := range ids {
			rows[i] = &awaited{id: id}
			results.addRow(rows[i])
		}
		fetch := func(ctx context.Context, a *awaited) (*client.Job, error) {
			if a.job, a.err = r.Job(ctx, a.id); a.err == nil {
				a.err = results.fetchJob(ctx, r, a.job)
			}
			return a.job, a.err
		}
		err = each(r, rows, fetch, func(_ *awaited, job *client.Job) error {
			if job.State != client.Done {
				return fmt.Errorf("job %s has no result: its state is %s", job.ID, job.State)
			}
			if r.json && !results.usesStdout() {
				return printJSON(r, job)
			}
			return nil
		})
		if err != nil && !errors.Is(err, exitFailure) {
			return err
		}
		return cmp.Or(results.writeSummary(), err, whole)
	})
	jobs.register(cmd)
	results.register(cmd)
	results.study.registerSolutions(cmd)
	return cmd
}

// fetchJob writes the results of a job, if it is done.
func (f *resultFlags) fetchJob(ctx context.Context, r *remote, job *client.Job) (first error) {
	if job.State != client.Done {
		return nil
	}
	if job.Study != nil {
		return f.fetchStudy(ctx, r, job)
	}
	if f.study.solutions != "" {
		first = fmt.Errorf("job %s is no study, so --solutions has nothing to write", job.ID)
	}
	for _, path := range f.paths {
		if f.many {
			path = filepath.Join(path, fileStem(job)+f.extension)
		}
		first = cmp.Or(first, f.download(ctx, r, job.ID, path))
	}
	switch {
	case f.months == "":
		return first
	case f.many:
		return cmp.Or(first, downloadMonths(ctx, r, job.ID, within(f.months, job)))
	}
	return cmp.Or(first, downloadMonths(ctx, r, job.ID, f.months))
}

// fileStem names a job's files in a folder. The id keeps them apart from each other and from the inputs, and the name,
// which anyone may have chosen, is reduced to what is safe in a path.
func fileStem(job *client.Job) string {
	name := job.Name
	for format.ByName(name) != "" && filepath.Ext(name) != "" {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	safe := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, job.ID+"-"+name)
	return strings.ToValidUTF8(safe[:min(len(safe), maxStem)], "")
}

func (f *resultFlags) download(ctx context.Context, r *remote, id, path string) error {
	options := client.ResultOptions{NonzeroOnly: f.nonzero, Matrix: f.matrix}
	if path == stdio {
		return r.Result(ctx, id, r.out(), options)
	}
	files, err := []string{path}, error(nil)
	if options.Format = "html"; !isReport(path) {
		options.Format = string(format.ByName(path))
		files, err = format.SolutionFiles(path)
	}
	for i := 0; i < len(files) && err == nil; i++ {
		options.Nodes = i > 0
		err = format.WriteFile(files[i], func(w io.Writer) error { return r.Result(ctx, id, w, options) })
	}
	return err
}

func downloadMonths(ctx context.Context, r *remote, id, folder string) error {
	var zipped bytes.Buffer
	if err := r.Result(ctx, id, &zipped, client.ResultOptions{Format: string(format.CALVIN)}); err != nil {
		return err
	}
	tables, err := zip.NewReader(bytes.NewReader(zipped.Bytes()), int64(zipped.Len()))
	if err = errors.Join(err, os.MkdirAll(folder, 0o777)); err != nil {
		return err
	}
	for _, table := range tables.File {
		err = cmp.Or(err, atomicfile.Write(filepath.Join(folder, filepath.Base(table.Name)), func(w *os.File) error {
			content, err := table.Open()
			if err == nil {
				_, err = io.Copy(w, content)
			}
			return err
		}))
	}
	return err
}
