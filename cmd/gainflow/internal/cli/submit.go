package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/client"
)

// submitRun is one run of the submit command.
type submitRun struct {
	solveFlags
	results resultFlags
	job     client.SubmitOptions
	retries int
	wait    bool
}

func submitCommand() *cobra.Command {
	var run submitRun
	cmd := remoteCommand(&cobra.Command{
		Use:   "submit FILE...",
		Short: "Queue problems on a cluster",
		Long: `Queue problems on a cluster, and print their job ids. A FILE may be a folder, for every file in it, or - for
standard input. A file that cannot be read is refused, and does not stop the rest.

With --wait or --output it waits for the jobs, through any failover, and exits as solve does. For several
jobs the code is 1 if any failed, and otherwise the highest of theirs.`,
		Example: `  gainflow submit model.gmin --wait --output solution.json
  gainflow submit scenarios/ --batch drought --priority 10
  gainflow submit scenarios/ --warm-start base.json --output results/`,
		Args: cobra.MinimumNArgs(1),
	}, run.run)
	run.register(cmd)
	run.results.register(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&run.wait, "wait", false, "wait until the jobs are finished")
	flags.StringVar(&run.job.Name, "name", "", "the job's `name` (default the file's)")
	flags.StringVar(&run.job.Batch, "batch", "", "a `label` for jobs that belong together (default a new one, for several files)")
	flags.IntVar(&run.job.Priority, "priority", 0, "start before jobs with a lower priority")
	flags.IntVar(&run.retries, "retries", client.DefaultRetries, "how many attempts may be lost with their coordinator")
	flags.StringVar((*string)(&run.job.Pricing), "pricing", string(client.AutoPricing), "where arcs are priced: auto, local or remote")
	flags.StringVar(&run.job.Key, "key", "", "a `text` that makes running this command again give the same jobs, not new ones")
	flags.Lookup("threads").Usage = "threads to solve with (default a share of the coordinator's cores)"
	return cmd
}

func (s *submitRun) run(r *remote, args []string) error {
	paths, many, err := expandFolders(args)
	if err != nil {
		return err
	}
	if err := s.prepare(paths, many); err != nil {
		return err
	}
	wait := s.wait || s.results.wanted()
	var ids []string
	refused := each(r, paths,
		func(ctx context.Context, path string) (*client.Job, error) { return s.submit(ctx, r, path) },
		func(path string, job *client.Job) error {
			ids = append(ids, job.ID)
			warnings, notes := job.Problem.Warnings, job.Problem.Notes
			if many {
				warnings, notes = about(path, warnings), about(path, notes)
			}
			printRemarks(r.cmd.ErrOrStderr(), warnings, notes)
			return announce(r, job, wait)
		})
	if len(ids) == 0 || (refused != nil && !errors.Is(refused, exitFailure)) {
		return refused
	}
	switch {
	case len(ids) < len(paths):
		r.notef("queued %s in the batch %s, and left out %s", counted(len(ids), "job"), s.job.Batch, counted(len(paths)-len(ids), "file"))
	case many:
		r.notef("queued %s in the batch %s", counted(len(ids), "job"), s.job.Batch)
	case wait:
		r.notef("queued as job %s", ids[0])
	}
	if !wait {
		return refused
	}
	if err := awaitJobs(r, ids, &s.results); refused == nil || !errors.As(err, new(exitCode)) {
		return cmp.Or(err, refused)
	}
	return refused
}

// about says which of several files the remarks are on.
func about(path string, remarks []string) (named []string) {
	for _, remark := range remarks {
		named = append(named, printable(path)+": "+remark)
	}
	return named
}

func announce(r *remote, job *client.Job, wait bool) (err error) {
	switch {
	case wait:
	case r.json:
		err = printJSON(r, job)
	default:
		_, err = fmt.Fprintln(r.out(), job.ID)
	}
	return err
}

// expandFolders replaces each folder by the files in it, but for hidden ones. many is false for one plain file.
func expandFolders(args []string) (paths []string, many bool, err error) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		entries, err := os.ReadDir(arg)
		if err != nil {
			return nil, false, err
		}
		before := len(paths)
		for _, entry := range entries {
			if path := filepath.Join(arg, entry.Name()); !strings.HasPrefix(entry.Name(), ".") && isRegularFile(path) {
				paths = append(paths, path)
			}
		}
		if many = true; len(paths) == before {
			return nil, false, fmt.Errorf("there are no files in %s", arg)
		}
	}
	return paths, many || len(paths) > 1, nil
}

// prepare does all that can fail before anything is sent.
func (s *submitRun) prepare(paths []string, many bool) error {
	j, o := &s.job, &s.options
	if !slices.Contains([]client.Pricing{client.AutoPricing, client.LocalPricing, client.RemotePricing}, j.Pricing) {
		return usageError{fmt.Errorf("unknown pricing %q: use auto, local or remote", j.Pricing)}
	}
	if s.retries < 0 {
		return usageError{errors.New("--retries may not be negative")}
	}
	if err := cmp.Or(s.validate(), s.results.prepare(many, append(slices.Clip(paths), s.nodes)...)); err != nil {
		return err
	}
	j.Retries, j.Format = &s.retries, s.format
	j.Engine, j.Threads, j.Scan, j.Penalty = o.Engine, o.Threads, o.Scan, o.Penalty
	j.TimeLimit, j.NoPresolve, j.Relax, j.TimePhases = o.TimeLimit, o.NoPresolve, o.Relax, o.TimePhases
	if many && j.Batch == "" {
		j.Batch = cmp.Or(j.Key, time.Now().Format("20060102-150405-")+strings.ToLower(rand.Text()[:4]))
	}
	if s.warmStart == "" {
		return nil
	}
	j.WarmStart = new(client.File(s.warmStart))
	_, err := os.Stat(s.warmStart)
	return err
}

func (s *submitRun) submit(ctx context.Context, r *remote, path string) (*client.Job, error) {
	source := client.Source{Name: filepath.Base(path), Open: func() (io.ReadCloser, error) { return s.open(r.cmd, path) }}
	if !isRegularFile(path) { // a pipe can be read once, and an upload may have to be repeated
		spooled, err := spool(source)
		if err != nil {
			return nil, err
		}
		defer os.Remove(spooled)
		source.Open = client.File(spooled).Open
	}
	if path == stdio {
		source.Name = "standard input"
	}
	options := s.job
	if options.Key != "" {
		options.Key = fmt.Sprintf("%x", sha256.Sum256([]byte(options.Key+"\x00"+path)))
	}
	job, err := r.Submit(ctx, source, options)
	if err != nil && !stopsAll(err) && ctx.Err() == nil && !strings.Contains(err.Error(), source.Name) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return job, err
}

// spool copies a source to a temporary file, and returns its path.
func spool(source client.Source) (string, error) {
	content, err := source.Open()
	if err != nil {
		return "", err
	}
	defer content.Close()
	file, err := os.CreateTemp("", "gainflow-")
	if err != nil {
		return "", err
	}
	_, err = io.Copy(file, content)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(file.Name())
		return "", err
	}
	return file.Name(), nil
}
