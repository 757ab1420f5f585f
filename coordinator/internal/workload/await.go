package workload

import (
	"testing"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// Patience is how long a test waits for anything. It is generous, since the machine may be busy.
const Patience = 2 * time.Minute

// Eventually polls until the condition holds.
func Eventually(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(Patience); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}

// AwaitJob returns the job once it meets the condition, which it must before it is finished.
func AwaitJob(tb testing.TB, c *client.Client, id, what string, condition func(*client.Job) bool) (job *client.Job) {
	tb.Helper()
	Eventually(tb, "job "+id+" "+what, func() bool {
		var err error
		if job, err = c.Job(tb.Context(), id); err != nil {
			tb.Fatal(err)
		}
		if !condition(job) && job.State.Finished() {
			tb.Fatalf("job %s finished before it %s: %+v", id, what, job)
		}
		return condition(job)
	})
	return job
}

// AwaitCheckpoint returns the job once it runs with a committed checkpoint.
func AwaitCheckpoint(tb testing.TB, c *client.Client, id string) *client.Job {
	tb.Helper()
	return AwaitJob(tb, c, id, "has a checkpoint", func(j *client.Job) bool { return j.State == client.Running && j.CheckpointPivot > 0 })
}

// AwaitCluster returns the cluster once it has a leader, and this many coordinators and workers, all sound.
func AwaitCluster(tb testing.TB, c *client.Client, coordinators, workers int) (cluster *client.Cluster) {
	tb.Helper()
	Eventually(tb, "the cluster is whole", func() bool {
		var err error
		if cluster, err = c.Cluster(tb.Context()); err != nil {
			return false
		}
		for _, m := range cluster.Coordinators {
			if m.Health != client.Up {
				return false
			}
		}
		return cluster.Leader != "" && len(cluster.Coordinators) == coordinators && len(cluster.Workers) == workers
	})
	return cluster
}
