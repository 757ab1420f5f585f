package cli

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/internal/system/fields"
	"github.com/gainflow/gainflow/pkg/client"
)

// submitRun is one run of the submit command.
type submitRun struct {
	solveFlags
	results resultFlags
	job     client.SubmitOptions
	retries int
	wait    bool
	// refused counts the files that did not become jobs.
	refused int
}

func submitCommand() *cobra.Command {
	var run submitRun
	cmd := remoteCommand(&cobra.Command{
		Use:   "submit FILE...",
		Short: "Queue problems on a cluster",
		Long: `Queue problems on a cluster, and print their job ids. A FILE may be a folder, for every file in it, or - for
standard input. A file that cannot be read is refused, and does not stop the rest. With --scenarios, a problem
is one job that every free slot of the cluster works on.

With --wait or --output it waits for the jobs, through any failover, and exits as solve does. For several
jobs the code is 1 if any failed, and otherwise the highest of theirs.`,
		Example: `  gainflow submit model.gmin --wait --output solution.json
  gainflow submit model.csv --scenarios changes.csv --watch watch.csv --output results.csv
  gainflow submit scenarios/ --batch drought --priority 10
  gainflow submit scenarios/ --warm-start base.json --output results/`,
		Args: cobra.MinimumNArgs(1),
	}, run.run)
	run.register(cmd)
	run.results.register(cmd)
	run.results.study.register(cmd)
	run.registerJob(cmd)
	cmd.Flags().BoolVar(&run.wait, "wait", false, "wait until the jobs are finished")
	cmd.Flags().Lookup("threads").Usage = "threads to solve with (default a share of the coordinator's cores)"
	return cmd
}

// registerJob adds the flags that only a cluster knows.
func (s *submitRun) registerJob(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&s.job.Name, "name", "", "the job's `name` (default the file's)")
	flags.StringVar(&s.job.Batch, "batch", "", "a `label` for jobs that belong together (default a new one, for several files)")
	flags.IntVar(&s.job.Priority, "priority", 0, "start before jobs with a lower priority")
	flags.IntVar(&s.retries, "retries", client.DefaultRetries, "how many attempts may be lost with their coordinator")
	flags.StringVar((*string)(&s.job.Pricing), "pricing", string(client.AutoPricing), "where arcs are priced: auto, local or remote")
	flags.BoolVar(&s.job.KeepSolutions, "keep-solutions", false, "have a study store each scenario's solution, for --solutions later")
	flags.StringVar(&s.job.Key, "key", "", "a `text` that makes running this command again give the same jobs, not new ones")
}

func (s *submitRun) run(r *remote, args []string) error {
	paths, many, err := expandFolders(args)
	if err != nil {
		return err
	}
	if err := s.prepare(paths, many); err != nil {
		return err
	}
	cleanup, err := s.prepareStudy(r, paths)
	defer cleanup()
	if err != nil {
		return err
	}
	var waiting *waiter
	if s.wait || s.results.wanted() {
		waiting = newWaiter(r, &s.results, len(paths))
		defer waiting.stop()
	}
	var ids []string
	next := 0
	for job, err := range s.submitAll(r, paths) {
		path := paths[next]
		switch next++; {
		case err == nil:
			ids, err = append(ids, job.ID), announce(r, job, path, many, waiting)
		case !stopsAll(err) && r.ctx().Err() == nil:
			s.refuse(r, path, err)
			err = nil
		}
		if err != nil {
			return err
		}
	}
	return s.conclude(r, ids, many, waiting)
}

// refuse reports a file that did not become a job.
func (s *submitRun) refuse(r *remote, path string, err error) {
	if name := sourceName(path); !strings.Contains(err.Error(), name) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	r.notef("gainflow: %v", err)
	s.refused++
	s.results.addRow(&awaited{job: &client.Job{Name: sourceName(path), Batch: s.job.Batch, State: refusedState}, err: err})
}

func (s *submitRun) conclude(r *remote, ids []string, many bool, waiting *waiter) error {
	var refused error
	switch {
	case s.refused > 0:
		if refused = exitFailure; len(ids) > 0 {
			r.notef("queued %s in the batch %s, and left out %s", counted(len(ids), "job"), s.job.Batch, counted(s.refused, "file"))
		}
	case many:
		r.notef("queued %s in the batch %s", counted(len(ids), "job"), s.job.Batch)
	case waiting != nil:
		r.notef("queued as job %s", ids[0])
	}
	if waiting == nil {
		return refused
	}
	return waiting.finishAfter(refused)
}

// about says which of several files the remarks are on.
func about(path string, remarks []string) (named []string) {
	for _, remark := range remarks {
		named = append(named, printable(path)+": "+remark)
	}
	return named
}

// announce reports a new job, or hands it to the waiter if there is one.
func announce(r *remote, job *client.Job, path string, many bool, waiting *waiter) (err error) {
	warnings, notes := job.Problem.Warnings, job.Problem.Notes
	if many {
		warnings, notes = about(path, warnings), about(path, notes)
	}
	printRemarks(r.cmd.ErrOrStderr(), warnings, notes)
	switch {
	case waiting != nil:
		waiting.add(job.ID)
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
	j := &s.job
	if !slices.Contains([]client.Pricing{client.AutoPricing, client.LocalPricing, client.RemotePricing}, j.Pricing) {
		return usageError{fmt.Errorf("unknown pricing %q: use auto, local or remote", j.Pricing)}
	}
	if s.retries < 0 {
		return usageError{errors.New("--retries may not be negative")}
	}
	inputs := append(slices.Clip(paths), s.nodes, s.results.study.scenarios, s.results.study.watch)
	if err := cmp.Or(s.validate(), s.results.prepare(many, inputs...)); err != nil {
		return err
	}
	fields.Copy(j, &s.options)
	fields.Copy(j, new(s.readOptions()))
	j.Retries, j.Encoding, j.Decimal = &s.retries, "", "" // those two go in the bundle, which every release reads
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

// submitAll yields a job or an error for each path in turn.
func (s *submitRun) submitAll(r *remote, paths []string) iter.Seq2[*client.Job, error] {
	// A key must name the same job whatever other files there are, and only a request of its own can give it one.
	if len(paths) > 1 && s.job.Key == "" && !slices.ContainsFunc(paths, isPipe) {
		sources := make([]client.Source, len(paths))
		for i, path := range paths {
			sources[i] = s.source(r, path)
		}
		return r.SubmitAll(r.ctx(), sources, s.job)
	}
	return func(yield func(*client.Job, error) bool) {
		for _, path := range paths {
			if !yield(s.submit(r.ctx(), r, path)) {
				return
			}
		}
	}
}

// isPipe reports whether the path can be read only once.
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == stdio || (err == nil && !info.Mode().IsRegular())
}

func sourceName(path string) string {
	if path == stdio {
		return "standard input"
	}
	return filepath.Base(path)
}

// source bundles a file with only those flags that every release reads from a bundle. The rest are the job's options.
func (s *submitRun) source(r *remote, path string) client.Source {
	bundled := readFlags{nodes: s.nodes, encoding: s.encoding, decimal: s.decimal}
	return client.Source{Name: sourceName(path), Open: func() (io.ReadCloser, error) { return bundled.open(r.cmd, path) }}
}

func (s *submitRun) submit(ctx context.Context, r *remote, path string) (*client.Job, error) {
	source := s.source(r, path)
	if isPipe(path) { // an upload may have to be repeated
		spooled, err := spool(source)
		if err != nil {
			return nil, err
		}
		defer os.Remove(spooled)
		source.Open = client.File(spooled).Open
	}
	options := s.job
	if options.Key != "" {
		options.Key = fmt.Sprintf("%x", sha256.Sum256([]byte(options.Key+"\x00"+path)))
	}
	return r.Submit(ctx, source, options)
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
