package coordinator_test

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/cluster/credentials"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/worker"
)

func withoutSlots(c *coordinator.Config) { c.Slots = 0 }

// startWorker runs one with a slot in the test's own process. stop returns when it has handed back its leases.
func startWorker(t *testing.T, n *node, changes ...func(*worker.Service)) (stop func()) {
	t.Helper()
	service := worker.Service{Cluster: worker.Cluster{Servers: []string{n.address}}, Solving: worker.Solving{Slots: 1, Scratch: t.TempDir()}}
	for _, change := range changes {
		change(&service)
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	exited := make(chan error, 1)
	go func() { exited <- worker.Serve(ctx, service) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-exited; err != nil {
			t.Errorf("the worker returned %v", err)
		}
		if left, _ := os.ReadDir(service.Solving.Scratch); len(left) > 0 {
			t.Errorf("the worker has left %v", left)
		}
	})
	t.Cleanup(stop)
	return stop
}

func TestWorkerSolvesAJobAndHandsItBackFromItsCheckpoint(t *testing.T) {
	t.Parallel()
	n := start(t, withoutSlots)
	id := workload.Endless(t).Submit(t, n.Client)
	workload.AwaitJob(t, n.Client, id, "says why it waits", func(j *client.Job) bool { return strings.Contains(j.Waiting, "--slots 0") })
	stop := startWorker(t, n)
	workload.AwaitCheckpoint(t, n.Client, id)
	workload.AwaitJob(t, n.Client, id, "shows progress", func(j *client.Job) bool { return j.Progress != nil && j.Worker != "" })
	if w := workload.AwaitCluster(t, n.Client, 1, 1).Workers[0]; w.Slots != 1 || w.Running != 1 {
		t.Errorf("the worker is %+v", w)
	}
	stop()
	startWorker(t, n)
	job := workload.AwaitJob(t, n.Client, id, "goes on", func(j *client.Job) bool {
		return j.Attempt == 2 && j.CheckpointPivot > j.Attempts[1].FromPivot
	})
	if first, second := job.Attempts[0], job.Attempts[1]; first.End != client.EndDrained || second.FromPivot == 0 || first.Worker == second.Worker {
		t.Errorf("the attempts are %+v", job.Attempts)
	}
	for lease, holder := range map[string]string{"1": job.Attempts[0].Worker, "2": "another"} {
		target := "http://" + n.address + "/v1/leases/" + id + "/" + lease + "/end"
		_, reply, _ := send(t, http.DefaultClient, "POST", target, []byte(`{"how":"failed"}`+"\n"), "Gainflow-Worker", holder) //nolint:bodyclose // send has
		if reply.StatusCode != http.StatusConflict {
			t.Errorf("ending attempt %s as %s gives %s", lease, holder, reply.Status)
		}
	}
	_, err := n.Cancel(t.Context(), id)
	must(t, err)
	small := workload.Small(t, 1)
	small.Check(t, n.Client, small.Submit(t, n.Client))
}

func TestStudySurvivesItsWorkersAndItsCoordinator(t *testing.T) {
	t.Parallel()
	n := start(t, withoutSlots, func(c *coordinator.Config) { c.CheckpointEvery = time.Millisecond })
	s := workload.NewStudy(workload.Transport(t, 100, 1), 100)
	var id string
	workload.Eventually(t, "a study is caught under way", func() bool { // on a busy machine, one may end between two looks
		id = s.Submit(t, n.Client)
		stop := startWorker(t, n)
		workload.AwaitJob(t, n.Client, id, "has begun", func(j *client.Job) bool { return j.Study.Done > 0 })
		stop()
		job, err := n.Job(t.Context(), id)
		must(t, err)
		return !job.State.Finished()
	})
	before, err := n.Cancel(t.Context(), id)
	must(t, err)
	must(t, n.stop())

	n = start(t, inDirectory(n.config.Data), func(c *coordinator.Config) { c.Slots = 1 })
	if job, err := n.Retry(t.Context(), id); err != nil || job.Study.Done != before.Study.Done {
		t.Fatalf("%+v became %+v: %v", before.Study, job, err)
	}
	startWorker(t, n)
	s.Check(t, n.Client, id)
	c := newCurl(t, n)
	c.call(200, "GET /v1/jobs/"+id, nil)
	if table := c.call(200, "GET /v1/jobs/"+id+"/result?format=csv", nil); bytes.Count(table, []byte("\n")) != 1+s.Scenarios {
		t.Errorf("the table is %s", table)
	}
	c.call(409, "GET /v1/jobs/"+id+"/result?scenario=s1", nil)
	_, reply, overview := send(t, http.DefaultClient, "GET", "http://"+n.address+"/v1/page/jobs/"+id+"/study/overview", nil) //nolint:bodyclose // send has
	if reply.StatusCode != http.StatusOK || !bytes.Contains(overview, []byte("s99")) {
		t.Errorf("the page gets %s", overview)
	}
}

func TestOnlyASolversCredentialsSolve(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(t, credentials.Generate(dir, nil))
	path := func(role credentials.Role) string { return filepath.Join(dir, role.File()) }
	n := start(t, withoutSlots, func(c *coordinator.Config) { c.Credentials = path(credentials.Coordinator) })
	cluster := worker.Cluster{Servers: []string{n.address}, Credentials: path(credentials.Worker)}
	if err := worker.Serve(t.Context(), worker.Service{Cluster: cluster, Solving: worker.Solving{Slots: 1}}); err == nil {
		t.Error("worker.pem is enough to solve")
	}
	for _, role := range []credentials.Role{credentials.Worker, credentials.Client} {
		creds, err := credentials.Load(path(role))
		must(t, err)
		as := &http.Client{Transport: &http.Transport{TLSClientConfig: creds.ClientTLS()}}
		_, reply, _ := send(t, as, "GET", "https://"+n.address+"/v1/leases/1/1/scenarios", nil) //nolint:bodyclose // send has
		if reply.StatusCode != http.StatusForbidden {
			t.Errorf("a %s gets %s for a lease", role, reply.Status)
		}
	}
	_, err := connect(t, n.address, path(credentials.Solver)).Job(t.Context(), "1")
	wantRefusal(t, err, http.StatusForbidden)

	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	startWorker(t, n, func(s *worker.Service) {
		s.Cluster.Credentials, s.Health = path(credentials.Solver), free.Addr().String()
	})
	s := workload.NewStudy(workload.Small(t, 1), 3)
	s.Options.KeepSolutions = true
	id := s.Check(t, n.Client, s.Submit(t, n.Client)).ID
	must(t, connect(t, free.Addr().String(), "").Ready(t.Context()))
	var solution bytes.Buffer
	must(t, n.Result(t.Context(), id, &solution, client.ResultOptions{Scenario: "s2"}))
	if !strings.Contains(solution.String(), `"flow":[`) {
		t.Errorf("the solution is %s", &solution)
	}
	wantRefusal(t, n.Result(t.Context(), id, &solution, client.ResultOptions{Scenario: "s3"}), http.StatusNotFound)
}

func TestKilledWorkersShareGoesToAnother(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	n, binary := start(t, withoutSlots), testenv.Binary(t)
	doomed := testenv.Worker(t, binary, "--join", n.address, "--slots", "2", "--scratch", t.TempDir())
	s := workload.NewStudy(workload.Transport(t, 300, 1), 1000)
	id := s.Submit(t, n.Client)
	workload.AwaitJob(t, n.Client, id, "is under way", func(j *client.Job) bool { return j.Study.Done > 0 })
	doomed.Kill()
	testenv.Worker(t, binary, "--join", n.address, "--slots", "1", "--scratch", t.TempDir())
	if job := s.Check(t, n.Client, id); len(job.Attempts) == 0 || job.Attempts[0].End != client.EndLost {
		t.Errorf("the attempts are %+v", job.Attempts)
	}
}
