package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gainflow/gainflow/pkg/client"
)

func jobsCommand() *cobra.Command {
	var filter client.Filter
	var states []string
	cmd := remoteCommand(&cobra.Command{
		Use:     "jobs",
		Short:   "List a cluster's jobs, oldest first",
		Example: "  gainflow jobs --state queued,running\n  gainflow jobs --batch drought --json",
		Args:    cobra.NoArgs,
	}, func(r *remote, _ []string) error {
		for _, name := range states {
			state := client.State(name)
			if state != client.Queued && state != client.Running && !state.Finished() {
				return usageError{fmt.Errorf("unknown state %q: use queued, running, done, failed or cancelled", name)}
			}
			filter.States = append(filter.States, state)
		}
		list := newJobList(r)
		defer list.flush()
		for job, err := range r.Jobs(r.ctx(), filter) {
			if err == nil {
				err = list.add(job)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	cmd.Flags().StringSliceVar(&states, "state", nil, "only jobs in these `states`: queued, running, done, failed, cancelled")
	cmd.Flags().StringVar(&filter.Batch, "batch", "", "only jobs with this batch `label`")
	cmd.Flags().StringVar(&filter.Name, "name", "", "only jobs with this `text` in their name")
	return cmd
}

func statusCommand() *cobra.Command {
	var follow bool
	cmd := remoteCommand(&cobra.Command{
		Use:     "status ID...",
		Short:   "Show a job: its state, attempts, progress and outcome",
		Example: "  gainflow status 12\n  gainflow status 12 --follow",
		Args:    cobra.MinimumNArgs(1),
	}, func(r *remote, ids []string) error {
		get := r.Job
		if follow && len(ids) > 1 {
			return usageError{errors.New("--follow takes one job")}
		} else if follow {
			get = func(ctx context.Context, id string) (*client.Job, error) { return r.Wait(ctx, id, r.logProgress) }
		}
		return each(r, ids, get, func(id string, job *client.Job) error {
			if id != ids[0] && !r.json {
				fmt.Fprintln(r.out())
			}
			return r.printJob(job)
		})
	})
	cmd.Flags().BoolVarP(&follow, "follow", "f", false, "print its progress until it is finished")
	return cmd
}

func (r *remote) logProgress(job *client.Job) {
	if r.json {
		_ = printJSON(r, job) // the last line reports a closed pipe
	} else {
		r.notef("%s", describeProgress(job))
	}
}

func waitCommand() *cobra.Command {
	var jobs selection
	var results resultFlags
	cmd := remoteCommand(&cobra.Command{
		Use:   "wait ID...",
		Short: "Wait until jobs are finished",
		Long: `Wait until jobs are finished, through any failover, and exit as solve does. For several jobs the code is
1 if any failed, and otherwise the highest of theirs. Each result is fetched as its job finishes. A batch of
which a job has been deleted gives 1.`,
		Example: "  gainflow wait 12 --output solution.json\n  gainflow wait --batch drought --output results/",
	}, func(r *remote, args []string) error {
		ids, err := jobs.idsForResults(r, args, &results)
		if err != nil {
			return err
		}
		whole := jobs.checkWhole(r, &results)
		waiting := newWaiter(r, &results, len(ids))
		defer waiting.stop()
		for _, id := range ids {
			waiting.add(id)
		}
		return waiting.finishAfter(whole)
	})
	jobs.register(cmd)
	results.register(cmd)
	results.study.registerSolutions(cmd)
	return cmd
}

// jobChange is a command that does one thing to each of some jobs.
type jobChange struct {
	name, short, done string
	// states are those of the jobs that it takes from a batch.
	states []client.State
	// apply returns nil for a job that is no more.
	apply func(*client.Client, context.Context, string) (*client.Job, error)
}

func cancelCommand() *cobra.Command {
	states := []client.State{client.Queued, client.Running}
	return jobChange{"cancel", "Cancel jobs that are queued or running", "cancelled", states, (*client.Client).Cancel}.command()
}

func retryCommand() *cobra.Command {
	const short = "Queue failed or cancelled jobs again, from their last checkpoint"
	return jobChange{"retry", short, "queued again", []client.State{client.Failed, client.Cancelled}, (*client.Client).Retry}.command()
}

func deleteCommand() *cobra.Command {
	remove := func(c *client.Client, ctx context.Context, id string) (*client.Job, error) {
		return nil, c.Delete(ctx, id)
	}
	states := []client.State{client.Done, client.Failed, client.Cancelled}
	return jobChange{"delete", "Delete finished jobs and their files", "deleted", states, remove}.command()
}

func (c jobChange) command() *cobra.Command {
	var jobs selection
	cmd := remoteCommand(&cobra.Command{
		Use:     c.name + " ID...",
		Short:   c.short,
		Example: fmt.Sprintf("  gainflow %s 12 13\n  gainflow %[1]s --batch drought", c.name),
	}, func(r *remote, args []string) error {
		ids, err := jobs.ids(r, args, c.states...)
		if err != nil {
			return err
		}
		apply := func(ctx context.Context, id string) (*client.Job, error) { return c.apply(r.Client, ctx, id) }
		return each(r, ids, apply, func(id string, job *client.Job) error {
			if r.json && job != nil {
				return printJSON(r, job)
			}
			r.notef("job %s is %s", id, c.done)
			return nil
		})
	})
	jobs.register(cmd)
	return cmd
}
