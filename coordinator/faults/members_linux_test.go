package faults

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// This is a StatefulSet with more replicas than founders. Without a guard, two in five such starts found two clusters.
func TestFiveWithThreeFoundersMakeOneCluster(t *testing.T) {
	scenario(t)
	for range 4 {
		c := &cluster{tb: t, binary: testenv.Binary(t)}
		addresses := []string{freeAddress(t), freeAddress(t), freeAddress(t), freeAddress(t), freeAddress(t)}
		for _, address := range addresses {
			c.addCoordinator(nil, address, "--join", strings.Join(addresses[:3], ","), "--bootstrap").start()
		}
		c.awaitReady(c.coordinators...)
		ids := map[string]bool{}
		for _, p := range c.coordinators {
			found, err := c.client(p.address).Discover(t.Context())
			must(t, err)
			ids[found.Cluster] = true
		}
		for _, p := range c.coordinators {
			p.kill()
		}
		if len(ids) != 1 {
			t.Fatalf("the clusters are %v", ids)
		}
	}
}

func TestVoterWithASmallDiskCannotBeLeftAlone(t *testing.T) {
	scenario(t)
	if !inside(t) {
		return
	}
	c := &cluster{tb: t, binary: testenv.Binary(t)}
	first := c.addCoordinator(nil, freeAddress(t))
	second, small := c.addCoordinator(nil, freeAddress(t), "--join", first.address), c.addCoordinator(nil, freeAddress(t), "--join", first.address, "--slots=0")
	must(t, os.Mkdir(small.data, 0o700))
	must(t, syscall.Mount("tmpfs", small.data, "tmpfs", 0, "size=8m"))
	t.Cleanup(func() { must(t, syscall.Unmount(small.data, syscall.MNT_DETACH)) })
	for _, p := range c.coordinators {
		p.start()
		c.awaitReady(p)
	}
	problem, user := workload.Small(t, 1), c.client(first.address)
	problem.Content = append(problem.Content, bytes.Repeat([]byte("c more than its disk\n"), 1<<19)...)
	id := problem.Submit(t, user)
	problem.Check(t, user, id)
	workload.Eventually(t, "the status shows it", func() bool {
		return strings.Contains(c.mustRun("cluster", "status"), small.address+" has failed to get a copy of 1 file")
	})
	if own, all := small.metric("gainflow_missing_files"), first.metric("gainflow_missing_copies"); own != 1 || all != 1 {
		t.Errorf("it misses %v files, and the cluster %v copies", own, all)
	}

	c.mustRun("cluster", "remove", first.address)
	if code, output := c.run("cluster", "remove", second.address); code != 1 || !strings.Contains(output, "last copy of 1 file (job 1)") {
		t.Errorf("removing the last holder exits with %d:\n%s", code, output)
	}
	must(t, syscall.Mount("tmpfs", small.data, "tmpfs", syscall.MS_REMOUNT, "size=64m"))
	workload.Eventually(t, "it has the file", func() bool { return small.metric("gainflow_missing_files") == 0 })
	c.mustRun("cluster", "remove", second.address)
	problem.Check(t, c.client(small.address), id)
	c.mustRun("cluster", "backup", filepath.Join(t.TempDir(), "backup.tar"), "--server", small.address)
}

func TestNoFalseFailoverWhileSolvesFillEveryCore(t *testing.T) {
	testenv.Long(t) // not beside the others, which it would starve
	c := startCluster(t, "--checkpoint-every=1s", "--slots=1")
	problem, user := workload.Endless(t), c.client()
	problem.Options.Engine, problem.Options.Threads = "pgrnet", 2*runtime.NumCPU()
	var ids []string
	for range c.coordinators {
		ids = append(ids, problem.Submit(t, user))
	}
	for _, id := range ids { // for twice as long as a lease
		job := workload.AwaitJob(t, user, id, "has run for a while", func(j *client.Job) bool {
			return j.Attempt > 1 || j.State == client.Done || j.Progress != nil && j.Progress.Seconds > 3
		})
		if job.Attempt > 1 {
			t.Errorf("an attempt was lost: %+v", job.Attempts)
		}
	}
}
