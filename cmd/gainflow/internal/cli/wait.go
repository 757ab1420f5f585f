package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gainflow/gainflow/pkg/client"
)

// waiter waits for jobs as they are added, and fetches each one's results as soon as it is finished, before retention
// can take them. It reports them in the order in which they were added.
type waiter struct {
	r        *remote
	results  *resultFlags
	progress *progressLine
	// ctx ends with the first failure that every other request would share.
	ctx     context.Context
	cancel  context.CancelCauseFunc
	workers sync.WaitGroup
	queue   chan *awaited
	added   []*awaited
}

// awaited is one job. Its fields may be read once done is closed.
type awaited struct {
	id   string
	job  *client.Job
	err  error
	done chan struct{}
}

// newWaiter returns a waiter for at most so many jobs.
func newWaiter(r *remote, results *resultFlags, most int) *waiter {
	w := &waiter{r: r, results: results, progress: newProgressLine(r.cmd.ErrOrStderr()), queue: make(chan *awaited, most)}
	w.ctx, w.cancel = context.WithCancelCause(r.ctx())
	var follow func(*client.Job)
	if most == 1 && w.progress.terminal != nil {
		bar := &studyBar{progressLine: w.progress}
		follow = func(job *client.Job) {
			if job.Study == nil || job.Waiting != "" {
				w.progress.show(describeProgress(job))
				return
			}
			bar.total = job.Study.Scenarios
			bar.set(studyOf(job))
		}
	}
	for range min(most, requestsAtOnce) {
		w.workers.Go(func() {
			for {
				select {
				case a := <-w.queue:
					w.await(a, follow)
				case <-w.ctx.Done():
					return
				}
			}
		})
	}
	return w
}

func (w *waiter) await(a *awaited, follow func(*client.Job)) {
	defer close(a.done)
	if a.job, a.err = w.r.Wait(w.ctx, a.id, follow); a.err == nil {
		if follow != nil {
			w.progress.clear()
		}
		a.err = w.results.fetchJob(w.ctx, w.r, a.job)
	}
	if stopsAll(a.err) {
		w.cancel(a.err)
	}
}

func (w *waiter) add(id string) {
	a := &awaited{id: id, done: make(chan struct{})}
	w.added = append(w.added, a)
	w.results.addRow(a)
	w.queue <- a
}

func (w *waiter) stop() {
	w.cancel(nil)
	w.workers.Wait()
	w.progress.clear()
}

// finishAfter is finish, but an earlier failure, if there was one, outranks the jobs' exit code.
func (w *waiter) finishAfter(failure error) error {
	err := w.finish()
	if errors.As(err, new(exitCode)) {
		return cmp.Or(failure, err)
	}
	return cmp.Or(err, failure)
}

// finish reports the jobs, and returns their exit code together.
func (w *waiter) finish() error {
	list := newJobList(w.r)
	var jobs []*client.Job
	var failed error
	for i, a := range w.added {
		select {
		case <-a.done:
		case <-w.ctx.Done():
		}
		if w.progress.clear(); w.ctx.Err() != nil {
			list.flush()
			return context.Cause(w.ctx)
		}
		err := a.err
		if a.job != nil {
			jobs, err = append(jobs, a.job), cmp.Or(w.report(list, a.job), err)
		}
		if err != nil {
			w.r.notef("gainflow: %v", err)
			failed = exitFailure
		}
		if w.results.many {
			w.progress.show(fmt.Sprintf("%d of %s finished", i+1, counted(len(w.added), "job")))
		}
	}
	w.progress.clear()
	list.flush()
	return cmp.Or(w.results.writeSummary(), failed, exitForJobs(w.r, jobs))
}

func (w *waiter) report(list jobList, job *client.Job) error {
	switch {
	case w.results.many:
		return list.add(job)
	case w.results.usesStdout():
		return nil
	case w.r.json && job.Study != nil && job.State == client.Done: // a line for each scenario, as from solve
		return w.r.Result(w.ctx, job.ID, w.r.out(), client.ResultOptions{})
	}
	return w.r.printJob(job)
}

func exitForJobs(r *remote, jobs []*client.Job) error {
	var worst exitCode
	for _, job := range jobs {
		code := exitLimit
		switch job.State {
		case client.Failed:
			r.notef("gainflow: job %s (%s) failed: %s", job.ID, job.Name, job.Error)
			code = exitFailure
		case client.Done:
			exit := exitFor(job.Status)
			if job.Study != nil {
				exit = exitForStudy(studyOf(job))
			}
			code, _ = errors.AsType[exitCode](exit)
		}
		if worst != exitFailure && (code > worst || code == exitFailure) {
			worst = code
		}
	}
	if worst == 0 {
		return nil
	}
	return worst
}
