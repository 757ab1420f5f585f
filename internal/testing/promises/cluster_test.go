package promises

import (
	"math"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// eventually polls, since release 1 offers no event for what the tests wait on.
func eventually(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never happened that %s", what)
		}
	}
}

// slowJob takes release 1 some seconds, and so many checkpoints.
const slowJob = "submit slow.gfn --engine serial --no-presolve --key slow"

// record lists all that a cluster has of its first jobs.
func record(p program, server string, jobs int) (all []string) {
	for id := 1; id <= jobs; id++ {
		problem, _ := request(p.t, http.MethodGet, server, "/v1/jobs/"+strconv.Itoa(id)+"/problem", "")
		job := p.run(`status %d --json --server %s`, id, server)
		all = append(all, facts(p.t, `{"`+strconv.Itoa(id)+`":[`+job+","+p.run("result %d --server %s", id, server)+"]}", false)...)
		all = append(all, problem)
	}
	return all
}

func TestReleasedDataAndBackupOpenWhole(t *testing.T) {
	released, today := programs(t)
	data := filepath.Join(released.dir, "data")
	old := testenv.Coordinator(t, released.path, "--data", data, "--checkpoint-every", "50ms", "--slots", "1")
	for _, solve := range solves {
		released.run("submit %s --wait --batch kept --priority 3 --server %s", solve, old.Address)
	}
	kept := record(released, old.Address, len(solves))
	released.run("generate gnetgen --nodes 90000 --arcs 550000 --output slow.gfn")
	running := strings.TrimSpace(released.run("%s --server %s", slowJob, old.Address))
	queued := strings.TrimSpace(released.run("submit reservoir.csv --server %s", old.Address))
	cancelled := strings.TrimSpace(released.run("submit machines.json --server %s", old.Address))
	released.run("cancel %s --server %s", cancelled, old.Address)
	eventually(t, "a checkpoint was committed", func() bool {
		return decode[client.Job](t, released.run("status %s --json --server %s", running, old.Address)).CheckpointPivot > 0
	})
	released.run("cluster backup backup.tar --server %s", old.Address)
	old.Kill()
	today.run("cluster restore backup.tar --data restored")

	for _, dir := range []string{data, filepath.Join(today.dir, "restored")} {
		server := testenv.Coordinator(t, today.path, "--data", dir)
		wantKept(t, dir, kept, record(today, server.Address, len(solves)))
		if again := strings.TrimSpace(today.run("%s --server %s", slowJob, server.Address)); again != running {
			t.Errorf("%s: the key of job %s now gives job %s", dir, running, again)
		}
		today.run("retry %s --server %s", cancelled, server.Address)
		for _, id := range []string{running, queued, cancelled} {
			job := decode[client.Job](t, today.run("wait %s --json --output result.json --server %s", id, server.Address))
			if job.Status != "optimal" || (id == running && job.Stats.ResumedAtPivot == 0) {
				t.Errorf("%s: job %s is %s, from pivot %d", dir, id, job.Status, job.Stats.ResumedAtPivot)
			}
		}
		server.Kill()
	}
}

func TestReleasedClientWorks(t *testing.T) {
	released, today := programs(t)
	before, now := testenv.Coordinator(t, released.path).Address, testenv.Coordinator(t, today.path).Address
	for _, solve := range solves {
		outcome := func(server string) (client.Job, int) {
			out, code := released.try("submit " + solve + " --batch b --json --output out.json --output out.xlsx --output out.html --server " + server)
			return decode[client.Job](t, out), code
		}
		want, wantCode := outcome(before)
		job, code := outcome(now)
		if code != wantCode || job.Status != want.Status || (want.Objective != nil && math.Abs(*job.Objective / *want.Objective - 1) > 1e-9) {
			t.Errorf("%s: got %+v, want %+v", solve, job.Summary, want.Summary)
		}
		released.run("verify %s out.json", strings.Fields(solve)[0])
	}
	for _, command := range []string{
		"submit reservoir.csv --warm-start first.json --wait", "submit machines.json --decimal point --wait", "jobs --batch b --state done",
		"status 1 --follow", "result --batch b --output results/ --output-format csv", "cluster status", "cluster ready",
		"cluster drain " + now, "submit reservoir.csv --batch held", "cancel --batch held", "retry --batch held", "cluster resume " + now,
		"wait --batch held", "delete --batch held", "cluster backup backup.tar",
	} {
		released.run("result 1 --output first.json --server %s", now)
		released.run("%s --server %s", command, now)
	}
}

func TestReleasedWorkerWorks(t *testing.T) {
	released, today := programs(t)
	server := testenv.Coordinator(t, today.path, "--threads", "1").Address
	testenv.Worker(t, released.path, "--join", server, "--name", "old")
	released.run("generate dense --sources 700 --sinks 700 --output dense.gfn")
	want := decode[client.Job](t, released.run("solve dense.gfn --json"))
	eventually(t, "the worker's candidates entered a basis", func() bool {
		job := decode[client.Job](t, today.run("submit dense.gfn --pricing remote --wait --json --server %s", server))
		if job.Objective == nil || *job.Objective != *want.Objective {
			t.Fatalf("got %+v, want %+v", job.Summary, want.Summary)
		}
		return job.Pricing != nil && slices.ContainsFunc(job.Pricing.Workers, func(w client.WorkerShare) bool { return w.CandidatesEntered > 0 })
	})
}
