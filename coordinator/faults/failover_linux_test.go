package faults

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

const often = "--checkpoint-every=50ms"

func TestKilledJobResumesUnderAWaitingUser(t *testing.T) {
	scenario(t)
	c := startCluster(t, often)
	leader := c.leader()
	for _, p := range c.coordinators {
		c.mustRun("cluster", "drain", p.address)
	}
	problem, user := workload.Slow(t, 2500, 1), c.client()
	id := problem.Submit(t, user)
	// The user knows only the coordinator that leads, and is about to run the job and die.
	output := filepath.Join(t.TempDir(), "followed")
	follower := newProcess(t, "status", "sh", "-c", `exec "$0" status "$1" --follow --json --server "$2" >"$3"`, c.binary, id, leader.address, output)
	follower.start()
	workload.Eventually(t, "the user follows the job", func() bool {
		info, err := os.Stat(output)
		return err == nil && info.Size() > 0
	})
	_, err := user.Resume(t.Context(), leader.address)
	must(t, err)
	before := workload.AwaitCheckpoint(t, user, id)
	leader.kill()
	for _, p := range c.others(leader) {
		c.mustRun("cluster", "resume", p.address)
	}

	job := problem.Check(t, user, id)
	if job.Stats.ResumedAtPivot < before.CheckpointPivot || job.Coordinator == before.Coordinator || job.Attempts[0].End != client.EndLost {
		t.Errorf("the job did not resume elsewhere from pivot %d: %+v", before.CheckpointPivot, job)
	}
	if code := follower.wait(); code != 0 {
		t.Fatalf("status --follow exits with %d", code)
	}
	lines, err := os.ReadFile(output)
	must(t, err)
	var last client.Job
	text := strings.TrimSpace(string(lines))
	must(t, json.Unmarshal([]byte(text[strings.LastIndex(text, "\n")+1:]), &last))
	if last.State != client.Done {
		t.Errorf("status --follow ends with %+v", last)
	}
}

func TestStaleAttemptCommitsNothing(t *testing.T) {
	scenario(t)
	c := startCluster(t, often)
	user := c.client()
	id := workload.Endless(t).Submit(t, user)
	stale := c.at(workload.AwaitCheckpoint(t, user, id).Coordinator)
	stale.signal(syscall.SIGSTOP)
	workload.AwaitJob(t, user, id, "runs elsewhere", func(j *client.Job) bool { return j.State == client.Running && j.Coordinator != stale.address })
	cancelled, err := user.Cancel(t.Context(), id)
	must(t, err)

	stale.signal(syscall.SIGCONT)
	workload.Eventually(t, "the stale attempt stops", func() bool { return strings.Contains(stale.logged(), "attempt stopped") })
	job, err := c.client(stale.address).Job(t.Context(), id)
	must(t, err)
	if job.State != client.Cancelled || job.CheckpointPivot != cancelled.CheckpointPivot || job.Attempts[0].End != client.EndLost {
		t.Errorf("the job was %+v, and is now %+v", cancelled, job)
	}
}

func TestSIGTERMHandsJobsOver(t *testing.T) {
	quickScenario(t)
	c := startCluster(t, "--checkpoint-every=1h")
	problem, user := workload.Endless(t), c.client()
	problem.Options.Retries = new(0)
	id := problem.Submit(t, user)
	before := workload.AwaitJob(t, user, id, "makes progress", func(j *client.Job) bool { return j.Progress != nil && j.Progress.Pivots > 0 })
	leaving := c.at(before.Coordinator)
	leaving.signal(syscall.SIGTERM)
	if code := leaving.wait(); code != 0 {
		t.Errorf("exit code %d", code)
	}
	job := workload.AwaitJob(t, user, id, "runs again", func(j *client.Job) bool { return j.Attempt == 2 })
	if job.Attempts[0].End != client.EndDrained || job.Attempts[1].FromPivot < before.Progress.Pivots || job.Coordinator == leaving.address {
		t.Errorf("the job was not handed over at pivot %d or later: %+v", before.Progress.Pivots, job)
	}
}

// The first crash is of the coordinator. The same crash again takes only the job's own process.
func TestJobThatCrashesTakesDownOneCoordinator(t *testing.T) {
	scenario(t)
	c := startCluster(t, often)
	user := c.client()
	id := workload.Endless(t).Submit(t, user)
	first := c.at(workload.AwaitCheckpoint(t, user, id).Coordinator)
	first.kill()

	second := c.at(workload.AwaitJob(t, user, id, "runs again", func(j *client.Job) bool {
		return j.Coordinator != first.address && j.Progress != nil
	}).Coordinator)
	logged := regexp.MustCompile(`pid=(\d+)`).FindAllStringSubmatch(second.logged(), -1)
	if logged == nil {
		t.Fatal("the second attempt has no process of its own")
	}
	pid, _ := strconv.Atoi(logged[len(logged)-1][1])
	must(t, syscall.Kill(pid, syscall.SIGKILL))

	if code, output := c.run("wait", id); code != 1 || !strings.Contains(output, "the solve crashed") {
		t.Errorf("wait exits with %d:\n%s", code, output)
	}
	small := workload.Small(t, 1)
	small.Check(t, user, small.Submit(t, c.client(second.address)))
}

func TestExternalNATS(t *testing.T) {
	scenario(t)
	const password = "not-for-logs"
	host, port, _ := strings.Cut(freeAddress(t), ":")
	nats := newProcess(t, "nats", testenv.Program(t, "nats-server"), "--addr", host, "--port", port, "--user", "gainflow", "--pass", password)
	c := &cluster{tb: t, binary: testenv.Binary(t)}
	url := "nats://gainflow:" + password + "@" + host + ":" + port
	if code, output := c.run("coordinator", "--data", t.TempDir(), "--nats", url); code != 2 || strings.Contains(output, password) {
		t.Errorf("a password among the arguments: exit code %d\n%s", code, output)
	}
	p := c.addCoordinator([]string{"env", "GAINFLOW_NATS=" + url}, freeAddress(t), "--log-level=debug")
	p.start()
	c.awaitReady(p) // before NATS is there
	worker, user := c.startWorker(nil, "worker", p.address), c.client()
	for seed := range uint64(2) { // the second time after NATS has been restarted
		nats.start()
		workload.AwaitCluster(t, user, 1, 1)
		problem := workload.Dense(t, 300, seed)
		workload.Eventually(t, "a worker prices a job", func() bool { return problem.Check(t, user, problem.Submit(t, user)).Stats.RemotePivots > 0 })
		nats.kill()
		workload.AwaitCluster(t, user, 1, 0)
	}
	if strings.Contains(p.logged()+worker.logged(), password) {
		t.Error("the password is in a log")
	}
}
