package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/client"
)

// requestsAtOnce is enough for a cluster to batch a folder's jobs into few commits.
const requestsAtOnce = 16

// remote is one run of a command that talks to a cluster.
type remote struct {
	*client.Client
	cmd    *cobra.Command
	config client.Config
	json   bool
}

// remoteCommand gives cmd the flags that say how to reach a cluster, and has it call run with a client.
func remoteCommand(cmd *cobra.Command, run func(r *remote, args []string) error) *cobra.Command {
	r := &remote{cmd: cmd}
	flags := cmd.Flags()
	flags.StringSliceVar(&r.config.Servers, "server", []string{client.DefaultServer}, "the `addresses` of coordinators (or GAINFLOW_SERVER)")
	flags.StringVar(&r.config.Credentials, "credentials", "", "the `FILE` client.pem, if the cluster needs it (or GAINFLOW_CREDENTIALS)")
	flags.DurationVar(&r.config.Patience, "patience", 0, "give up when no coordinator has been able to serve for this long (default 1m)")
	flags.BoolVar(&r.json, "json", false, "print JSON, one object to a line")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if err := flagsFromEnv(cmd, "server", "credentials", "patience"); err != nil {
			return err
		}
		if r.Client, err = client.New(r.config); err != nil {
			return err
		}
		defer r.Close()
		if err = run(r, args); cmd.Context().Err() != nil && err != nil {
			r.notef("interrupted; the cluster carries on with its jobs")
			return exitLimit
		}
		if errors.Is(err, client.ErrUnavailable) && !flags.Changed("server") && os.Getenv("GAINFLOW_SERVER") == "" {
			err = fmt.Errorf(`%w (start one with "gainflow coordinator --data DIR", or name one with --server)`, err)
		}
		return err
	}
	return cmd
}

func (r *remote) ctx() context.Context { return r.cmd.Context() }

func (r *remote) out() io.Writer { return r.cmd.OutOrStdout() }

// notef writes a line to standard error.
func (r *remote) notef(layout string, args ...any) {
	fmt.Fprintln(r.cmd.ErrOrStderr(), printable(fmt.Sprintf(layout, args...)))
}

func printJSON[T any](r *remote, value T) error { return json.NewEncoder(r.out()).Encode(value) }

// each calls work on several items at once, and then use on each result in the items' order. An item that fails is
// reported and does not stop the rest, unless the fault is the cluster's; each then returns exitFailure.
func each[Item, Result any](
	r *remote, items []Item, work func(context.Context, Item) (Result, error), use func(Item, Result) error,
) error {
	type outcome struct {
		result Result
		err    error
		done   chan struct{}
	}
	outcomes, next := make([]outcome, len(items)), make(chan int, len(items))
	for i := range items {
		outcomes[i].done = make(chan struct{})
		next <- i
	}
	close(next)
	ctx, cancel := context.WithCancelCause(r.ctx())
	var workers sync.WaitGroup
	defer workers.Wait()
	defer cancel(nil)
	for range min(len(items), requestsAtOnce) {
		workers.Go(func() {
			for i := range next {
				o := &outcomes[i]
				if o.result, o.err = work(ctx, items[i]); stopsAll(o.err) {
					cancel(o.err)
				}
				close(o.done)
			}
		})
	}
	var failed error
	for i, item := range items {
		o := &outcomes[i]
		if <-o.done; o.err == nil {
			o.err = use(item, o.result)
		}
		if cause := context.Cause(ctx); o.err != nil && (cause == nil || !errors.Is(o.err, cause)) && !stopsAll(o.err) {
			r.notef("gainflow: %v", o.err)
			failed = exitFailure
		}
	}
	if cause := context.Cause(ctx); cause != nil {
		return cause
	}
	return failed
}

// stopsAll reports whether every other request would fail in the same way.
func stopsAll(err error) bool {
	refusal, refused := errors.AsType[*client.Error](err)
	if refused && (refusal.StatusCode == http.StatusUnauthorized || refusal.StatusCode == http.StatusForbidden) {
		return true
	}
	return errors.Is(err, client.ErrUnavailable)
}

// selection is the jobs that a command is about: its arguments, or a batch.
type selection struct{ batch string }

func (s *selection) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.batch, "batch", "", "take the jobs with this batch `label`, in place of ids")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if (len(args) == 0) == (s.batch == "") {
			return errors.New("give the ids of jobs, or --batch")
		}
		return nil
	}
}

// ids takes from a batch only the jobs in one of the states, if any are given.
func (s *selection) ids(r *remote, args []string, states ...client.State) ([]string, error) {
	if s.batch == "" {
		return args, nil
	}
	var ids []string
	found := false
	for job, err := range r.Jobs(r.ctx(), client.Filter{Batch: s.batch}) {
		if err != nil {
			return nil, err
		}
		if found = true; len(states) == 0 || slices.Contains(states, job.State) {
			ids = append(ids, job.ID)
		}
	}
	if !found {
		return nil, fmt.Errorf("there is no job in the batch %q", s.batch)
	}
	return ids, nil
}

// idsForResults is ids, once it is known that the jobs' results can be written.
func (s *selection) idsForResults(r *remote, args []string, results *resultFlags) ([]string, error) {
	if err := results.prepare(len(args) != 1); err != nil {
		return nil, err
	}
	return s.ids(r, args)
}

// checkWhole reports a batch of which part is gone, also in the summary, and then returns exitFailure.
func (s *selection) checkWhole(r *remote, results *resultFlags) error {
	if s.batch == "" {
		return nil
	}
	deleted, err := r.Deleted(r.ctx(), s.batch)
	if err != nil || deleted == 0 {
		return err
	}
	gone := fmt.Errorf("the batch %q is not whole: it has lost %s to retention or deletion", s.batch, counted(deleted, "job"))
	r.notef("gainflow: %v", gone)
	results.addRow(&awaited{job: &client.Job{Batch: s.batch, State: deletedState}, err: gone})
	return exitFailure
}
