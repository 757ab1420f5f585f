package faults

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/solver"
)

// Each benchmark runs once, with default settings: use -benchtime 1x.

// BenchmarkThroughput passes ten folders of 1,000 small jobs through three coordinators with "submit --wait". It
// reports the rate and the heap that a job keeps, for the first thousands and for the last.
func BenchmarkThroughput(b *testing.B) {
	const folders, perFolder = 10, 1000
	c := startCluster(b)
	var rates, heaps []float64
	for folder := range folders {
		dir := b.TempDir()
		for i := range perFolder {
			problem := workload.Small(b, uint64(folder*perFolder+i))
			must(b, os.WriteFile(filepath.Join(dir, fmt.Sprint(i, ".gmin")), problem.Content, 0o600))
		}
		started := time.Now()
		if done := strings.Count(c.mustRun("submit", dir, "--wait", "--json"), `"status":"optimal"`); done != perFolder {
			b.Fatalf("%d jobs are optimal", done)
		}
		rates = append(rates, perFolder/time.Since(started).Seconds())
		heaps = append(heaps, c.coordinators[0].metric("go_memstats_next_gc_bytes")/2) // the goal is twice what is live
	}
	b.Logf("jobs/s by thousand: %.0f\nlive heap by thousand: %.3g", rates, heaps)
	b.ReportMetric(rates[0], "first-jobs/s")
	b.ReportMetric(rates[folders-1], "last-jobs/s")
	b.ReportMetric((heaps[4]-heaps[0])/(4*perFolder), "early-B/job")
	b.ReportMetric((heaps[9]-heaps[5])/(4*perFolder), "late-B/job")
}

// BenchmarkFailover kills a job's coordinator, and times until the job is seen making pivots elsewhere. One that
// is paused stands for a machine that vanishes, whose ports do not even refuse.
func BenchmarkFailover(b *testing.B) {
	const kills = 4
	for _, role := range []string{"killed leader", "killed follower", "paused leader", "paused follower"} {
		b.Run(role, func(b *testing.B) {
			c := startCluster(b)
			var seconds []float64
			for problem := workload.Endless(b); len(seconds) < kills; {
				if took, ok := timeFailover(b, c, problem, strings.HasSuffix(role, "leader"), strings.HasPrefix(role, "paused")); ok {
					seconds = append(seconds, took.Seconds())
				}
			}
			b.ReportMetric(slices.Min(seconds), "least-s")
			b.ReportMetric(slices.Max(seconds), "most-s")
		})
	}
}

// timeFailover reports false if the job did not start on a coordinator of the wanted kind.
func timeFailover(b *testing.B, c *cluster, problem *workload.Problem, ofLeader, pause bool) (time.Duration, bool) {
	user := c.client()
	workload.AwaitCluster(b, user, 3, 0)
	id := problem.Submit(b, user)
	defer func() {
		_, err := user.Cancel(b.Context(), id)
		must(b, err)
	}()
	victim := c.at(workload.AwaitJob(b, user, id, "runs", func(j *client.Job) bool { return j.Progress != nil }).Coordinator)
	if (victim == c.leader()) != ofLeader {
		return 0, false
	}
	killed := time.Now()
	if pause {
		victim.signal(syscall.SIGSTOP)
	} else {
		victim.kill()
	}
	workload.AwaitJob(b, c.client(c.others(victim)[0].address), id, "runs again", func(j *client.Job) bool { return j.Attempt > 1 && j.Progress != nil })
	took := time.Since(killed)
	victim.kill()
	victim.start()
	c.awaitReady(victim)
	return took, true
}

// BenchmarkCheckpoints runs a solve of 1.6 million arcs on every core for 10 s, without checkpoints and with one each
// 250 ms. The pivots that it falls behind give the cost of one, and so their share at the default interval. It also
// counts the elections and the lost attempts under that load.
func BenchmarkCheckpoints(b *testing.B) {
	const limit, defaultInterval = 10 * time.Second, 10 * time.Second
	problem := workload.Transport(b, 80_000, 1)
	problem.Options = client.SubmitOptions{Engine: solver.Serial, TimeLimit: limit}
	plain, frequent := startCluster(b, "--checkpoint-every=1h"), startCluster(b, "--checkpoint-every=250ms")
	solve := func(c *cluster) (*client.Job, []solver.Progress) {
		user := c.client()
		job, err := user.Wait(b.Context(), problem.Submit(b, user), nil)
		must(b, err)
		history, err := user.Progress(b.Context(), job.ID)
		must(b, err)
		return job, history
	}
	_, without := solve(plain)
	job, with := solve(frequent)
	// The serial engine makes the same pivots both times.
	pivots := min(without[len(without)-1].Pivots, with[len(with)-1].Pivots)
	checkpoints := frequent.at(job.Coordinator).metric("gainflow_checkpoint_commit_seconds_count")
	each := (secondsAt(with, pivots) - secondsAt(without, pivots)) / checkpoints
	b.Logf("%.0f checkpoints; %d pivots in %.2f s without, and %.2f s with", checkpoints, pivots, secondsAt(without, pivots), secondsAt(with, pivots))
	b.ReportMetric(1000*each, "ms/checkpoint")
	b.ReportMetric(100*each/defaultInterval.Seconds(), "%-at-10s")

	term := plain.coordinators[0].metric("gainflow_raft_term")
	problem.Options.Engine, problem.Options.Threads = solver.PGRNET, 2*runtime.NumCPU()
	busy, _ := solve(plain)
	b.ReportMetric(plain.coordinators[0].metric("gainflow_raft_term")-term, "elections")
	b.ReportMetric(float64(busy.Attempt-1), "lost-attempts")
}

// secondsAt interpolates the time at which a solve had made this many pivots.
func secondsAt(history []solver.Progress, pivots int64) float64 {
	i := max(1, slices.IndexFunc(history, func(p solver.Progress) bool { return p.Pivots >= pivots }))
	a, z := history[i-1], history[i]
	return a.Seconds + (z.Seconds-a.Seconds)*float64(pivots-a.Pivots)/float64(z.Pivots-a.Pivots)
}
