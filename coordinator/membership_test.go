package coordinator_test

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
)

func voters(t *testing.T, n *node) int {
	t.Helper()
	cluster, err := n.Cluster(t.Context())
	must(t, err)
	return len(slices.DeleteFunc(cluster.Coordinators, func(c client.Coordinator) bool { return !c.Voter }))
}

func TestOneGrowsToFiveAndTheFirstLeaves(t *testing.T) {
	first, problem := start(t), workload.Small(t, 1)
	id := problem.Submit(t, first.Client)
	problem.Check(t, first.Client, id)

	helper := start(t, joining(first), func(c *coordinator.Config) { c.NonVoter = true })
	last := first
	for range 5 {
		last = start(t, joining(last), func(c *coordinator.Config) { c.Advertise = "localhost" })
	}
	if workload.AwaitCluster(t, last.Client, 7, 0); voters(t, last) != 5 {
		t.Fatalf("%d of 7 vote", voters(t, last))
	}

	_, err := last.Remove(t.Context(), first.address)
	must(t, err)
	<-first.exited
	workload.AwaitCluster(t, last.Client, 6, 0)
	workload.Eventually(t, "the sixth has the free vote", func() bool { return voters(t, last) == 5 })
	problem.Check(t, helper.Client, id)
	if err := coordinator.Run(t.Context(), settings(t, inDirectory(first.config.Data))); err == nil || !strings.Contains(err.Error(), "removed") {
		t.Errorf("a removed coordinator comes back with %v", err)
	}
}

func TestDrainMovesAJobToANonVoter(t *testing.T) {
	t.Parallel()
	first := start(t)
	id := workload.Endless(t).Submit(t, first.Client)
	before := workload.AwaitCheckpoint(t, first.Client, id)
	helper := start(t, joining(first), func(c *coordinator.Config) { c.NonVoter = true })
	_, err := helper.Drain(t.Context(), first.address)
	must(t, err)
	job := workload.AwaitJob(t, first.Client, id, "has moved", func(j *client.Job) bool { return j.Coordinator == helper.address && j.Progress != nil })
	if job.Attempts[0].End != client.EndDrained || job.Progress.Pivots < before.CheckpointPivot {
		t.Errorf("the job is %+v", job)
	}
	_, err = first.Remove(t.Context(), first.address)
	wantRefusal(t, err, http.StatusConflict)
	_, err = first.Drain(t.Context(), "nobody")
	wantRefusal(t, err, http.StatusNotFound)

	_, err = first.Cancel(t.Context(), id)
	must(t, err)
	_, err = first.Remove(t.Context(), helper.address)
	must(t, err)
	<-helper.exited
}

func TestMemberComesBackAtAnotherAddress(t *testing.T) {
	t.Parallel()
	first := start(t)
	start(t, joining(first))
	third := start(t, joining(first))
	must(t, third.stop())
	problem := workload.Small(t, 1)
	id := problem.Submit(t, first.Client)
	moved := start(t, inDirectory(third.config.Data))
	problem.Check(t, moved.Client, id)
	if workload.AwaitCluster(t, moved.Client, 3, 0); voters(t, moved) != 3 {
		t.Error("it has lost its vote")
	}
}

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	old, done, waiting := start(t), workload.Small(t, 1), workload.Small(t, 2)
	doneID := done.Submit(t, old.Client)
	done.Check(t, old.Client, doneID)
	_, err := old.Drain(t.Context(), old.address)
	must(t, err)
	waitingID := waiting.Submit(t, old.Client)
	var archive bytes.Buffer
	must(t, old.Backup(t.Context(), &archive))

	data := t.TempDir()
	if _, err := coordinator.Restore(old.config.Data, bytes.NewReader(archive.Bytes())); err == nil {
		t.Error("a backup was restored over a data directory")
	}
	if _, err := coordinator.Restore(data, bytes.NewReader(archive.Bytes()[:archive.Len()/2])); err == nil {
		t.Error("half a backup was restored")
	}
	salvage, err := coordinator.Restore(data, &archive)
	if must(t, err); salvage != (coordinator.Salvage{Jobs: client.JobCounts{Queued: 1, Done: 1}}) {
		t.Errorf("restored %+v", salvage)
	}
	restored := start(t, joining(start(t, inDirectory(data))))
	done.Check(t, restored.Client, doneID)
	waiting.Check(t, restored.Client, waitingID)
}

func TestRefusalsToStart(t *testing.T) {
	t.Parallel()
	running, documents := start(t), t.TempDir()
	must(t, os.Mkdir(filepath.Join(documents, "tmp"), 0o700))
	for want, change := range map[string]func(*coordinator.Config){
		"needs credentials":             func(c *coordinator.Config) { c.Listen = "0.0.0.0:0" },
		":0, beyond loopback":           func(c *coordinator.Config) { c.NATSListen = ":0" },
		"cannot listen for NATS routes": func(c *coordinator.Config) { c.RouteListen = running.address },
		"--listen takes":                func(c *coordinator.Config) { c.Listen = "127.0.0.1:65535" },
		"--bootstrap needs --join":      func(c *coordinator.Config) { c.Bootstrap = true },
		"in use by another coordinator": inDirectory(running.config.Data),
		"choose an empty one":           inDirectory(documents),
	} {
		if err := coordinator.Run(t.Context(), settings(t, change)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

// In Kubernetes a pod that exits is started again, and one that is scaled down and up finds its old volume.
func TestRemovedMemberRejoins(t *testing.T) {
	t.Parallel()
	rejoin := func(c *coordinator.Config) { c.Rejoin = true }
	first, problem := start(t), workload.Small(t, 1)
	id := problem.Submit(t, first.Client)
	start(t, joining(first))
	third := start(t, joining(first), rejoin)
	for _, removedWhileUp := range []bool{true, false} {
		if !removedWhileUp {
			must(t, third.stop())
		}
		_, err := first.Remove(t.Context(), third.address)
		must(t, err)
		if removedWhileUp {
			workload.Eventually(t, "it idles", func() bool { return strings.Contains(third.log.String(), "waiting to be stopped") })
		}
		workload.AwaitCluster(t, first.Client, 2, 0)
		must(t, third.stop())
		third = start(t, inDirectory(third.config.Data), rejoin)
		if problem.Check(t, third.Client, id); voters(t, third) != 3 {
			t.Errorf("%d vote", voters(t, third))
		}
	}
}

func TestMemberFindsItsClusterAfterAllItKnewHaveLeft(t *testing.T) {
	t.Parallel()
	first := start(t)
	absent := start(t, joining(first), func(c *coordinator.Config) { c.NonVoter = true })
	must(t, absent.stop())
	second := start(t, joining(first))
	_, err := second.Remove(t.Context(), first.address)
	must(t, err)
	<-first.exited
	back := start(t, inDirectory(absent.config.Data), joining(second))
	workload.AwaitCluster(t, back.Client, 2, 0)
}
