package coordinator_test

import (
	"bytes"
	"compress/gzip"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

const infeasible = "p min 2 1\nn 1 5\nn 2 -5\na 1 2 0 3 1\n"

func TestCancelledJobIsRetriedFromItsCheckpoint(t *testing.T) {
	t.Parallel()
	n, ctx := start(t), t.Context()
	id := workload.Endless(t).Submit(t, n.Client)
	workload.AwaitCheckpoint(t, n.Client, id)
	workload.AwaitJob(t, n.Client, id, "shows progress", func(j *client.Job) bool { return j.Progress != nil && j.Pricing != nil })
	if history, err := n.Progress(ctx, id); err != nil || len(history) == 0 {
		t.Errorf("a running job has the history %v: %v", history, err)
	}
	wantRefusal(t, n.Delete(ctx, id), http.StatusConflict)
	wantRefusal(t, n.Result(ctx, id, new(bytes.Buffer), client.ResultOptions{}), http.StatusConflict)

	cancelled, err := n.Cancel(ctx, id)
	must(t, err)
	workload.Eventually(t, "the solve stops", func() bool { return strings.Contains(n.log.String(), "attempt stopped") })
	_, err = n.Retry(ctx, id)
	must(t, err)
	job := workload.AwaitJob(t, n.Client, id, "goes on", func(j *client.Job) bool { return j.CheckpointPivot > cancelled.CheckpointPivot })
	if job.Attempts[0].End != client.EndCancelled || job.Attempts[1].FromPivot != cancelled.CheckpointPivot {
		t.Errorf("the attempts are %+v", job.Attempts)
	}
	_, err = n.Cancel(ctx, id)
	must(t, err)
	must(t, n.Delete(ctx, id))
	for _, gone := range []string{id, "", "..", "a/b", "01"} {
		_, err = n.Job(ctx, gone)
		wantRefusal(t, err, http.StatusNotFound)
	}
}

func TestSolveOptionsReachTheSolver(t *testing.T) {
	t.Parallel()
	n, ctx := start(t), t.Context()
	run := func(content []byte, options client.SubmitOptions) *client.Job {
		t.Helper()
		job, err := n.Submit(ctx, workload.Source("problem", content), options)
		must(t, err)
		job, err = n.Wait(ctx, job.ID, nil)
		if must(t, err); job.State != client.Done {
			t.Fatalf("the job is %+v", job)
		}
		return job
	}
	if job := run([]byte(infeasible), client.SubmitOptions{}); job.Status != network.Infeasible || job.Explanation == nil {
		t.Errorf("infeasible: %+v", job)
	}
	if job := run([]byte(infeasible), client.SubmitOptions{Relax: true}); !job.Relaxed || job.Relaxation.Total != 2 {
		t.Errorf("relaxed: %+v", job)
	}
	endless := workload.Endless(t)
	endless.Options.TimeLimit = 50 * time.Millisecond
	if job := run(endless.Content, endless.Options); job.Status != network.Limit || job.Objective != nil {
		t.Errorf("with a time limit: %+v", job)
	}

	problem := workload.Transport(t, 200, 1)
	cold := run(problem.Content, client.SubmitOptions{Engine: "tpgrnet", Threads: 3, TimePhases: true})
	if cold.Stats.Engine != "tpgrnet" || cold.Stats.Threads != 3 || cold.Stats.Phases == nil {
		t.Errorf("the stats are %+v", cold.Stats)
	}
	var solution bytes.Buffer
	must(t, n.Result(ctx, cold.ID, &solution, client.ResultOptions{NonzeroOnly: true}))
	warm := run(problem.Content, client.SubmitOptions{WarmStart: new(workload.Source("cold.json", solution.Bytes()))})
	if problem.Check(t, n.Client, warm.ID); warm.Stats.Pivots > cold.Stats.Pivots/10 {
		t.Errorf("a warm start takes %d pivots, and a cold one %d", warm.Stats.Pivots, cold.Stats.Pivots)
	}
}

func TestLimits(t *testing.T) {
	t.Parallel()
	n := start(t, func(c *coordinator.Config) {
		c.Slots, c.MaxQueued, c.MaxUpload, c.MaxDecompressed, c.Memory = 0, 1, 1<<20, 2<<20, 8<<20
	})
	comments := bytes.Repeat([]byte("c nothing\n"), 1<<20)
	var bomb bytes.Buffer
	zipper := gzip.NewWriter(&bomb)
	_, _ = zipper.Write(append([]byte(infeasible), comments...))
	must(t, zipper.Close())
	good := workload.Source("good", []byte(infeasible))
	_, err := n.Submit(t.Context(), good, client.SubmitOptions{})
	must(t, err)
	for _, c := range []struct {
		source  client.Source
		options client.SubmitOptions
		status  int
		message string
	}{
		{workload.Source("big", comments), client.SubmitOptions{}, 413, "--max-upload"},
		{workload.Source("bomb.gz", bomb.Bytes()), client.SubmitOptions{}, 413, "--max-decompressed"},
		{workload.Source("wide", []byte("p min 100000 0\n")), client.SubmitOptions{}, 413, "--memory"},
		{workload.Source("bad.min", []byte("p min 2 1\na 1 3 0 1 1\n")), client.SubmitOptions{}, 422, "bad.min: line 2"},
		{workload.Source("empty", nil), client.SubmitOptions{}, 422, "empty"},
		{good, client.SubmitOptions{WarmStart: &good}, 422, "not a solution"},
		{good, client.SubmitOptions{Engine: "steam"}, 400, "steam"},
		{good, client.SubmitOptions{Name: "two\nlines"}, 400, "control"},
		{good, client.SubmitOptions{}, 429, "the queue is full"},
	} {
		_, err := n.Submit(t.Context(), c.source, c.options)
		if message := wantRefusal(t, err, c.status); !strings.Contains(message, c.message) {
			t.Errorf("%s: the message is %q, want %q in it", c.source.Name, message, c.message)
		}
	}
}

func TestRetentionSparesABatchThatIsStillRunning(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	n := start(t, func(c *coordinator.Config) { c.RetainJobs = 1 })
	slow, quick := workload.Endless(t), workload.Small(t, 1)
	slow.Options.Batch, quick.Options.Batch = "b", "b"
	slow.Submit(t, n.Client)
	spared := []string{quick.Submit(t, n.Client), quick.Submit(t, n.Client)}
	quick.Options.Batch = ""
	doomed := quick.Check(t, n.Client, quick.Submit(t, n.Client)).ID
	quick.Submit(t, n.Client)
	workload.Eventually(t, "a later job is deleted", func() bool {
		_, err := n.Job(t.Context(), doomed)
		return err != nil
	})
	for _, id := range spared {
		quick.Check(t, n.Client, id)
	}
}

func TestRetentionDeletesOldJobs(t *testing.T) {
	t.Parallel()
	n := start(t, func(c *coordinator.Config) { c.RetainJobs = 2 })
	for seed := range uint64(5) {
		workload.Small(t, seed).Submit(t, n.Client)
	}
	workload.Eventually(t, "two jobs are left", func() bool {
		cluster, err := n.Cluster(t.Context())
		return err == nil && cluster.Jobs == client.JobCounts{Done: 2}
	})
}
