package faults

import (
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// swap stops a coordinator, and starts another binary on the same directory, with the same flags.
func (c *cluster) swap(p *process, binary string) {
	if p.command[0] == testenv.Binary(c.tb) {
		p.stop()
	} else { // release 1 can hang in raft as it stops, and a service manager then kills it
		killer := time.AfterFunc(30*time.Second, func() { p.signal(syscall.SIGKILL) })
		p.signal(syscall.SIGTERM)
		p.wait()
		killer.Stop()
	}
	p.command[0] = binary
	p.start()
	c.awaitReady(p)
}

// The credentials, the directories and the pricing worker are release 1's to the end.
func TestRelease1UpgradesWhileItRunsJobs(t *testing.T) {
	scenario(t)
	old, latest := testenv.Released(t), testenv.Binary(t)
	c := &cluster{tb: t, binary: old, credentials: t.TempDir()}
	c.mustRun("credentials", c.credentials)
	c.found(often)
	c.startWorker(nil, "pricer", c.addresses()...)
	users := startUsers(t, c, 1, false)
	work := func() {
		for range 8 {
			users.awaitProgress()
		}
	}
	work()

	// A follower goes first, so that the old release leads a new one. It can still go back.
	leader := c.leader()
	first, last := c.others(leader)[0], c.others(leader)[1]
	for _, binary := range []string{latest, old, latest} {
		c.swap(first, binary)
		work()
	}
	c.swap(leader, latest)
	work()
	for c.leader() == last { // now a new one is to lead the old
		c.swap(last, old)
	}
	study, user := workload.NewStudy(workload.Small(t, 1), 20), c.client(first.address)
	_, err := user.Submit(t.Context(), workload.Source("problem.gmin", study.Content), study.Options)
	if !refusedWith(err, http.StatusConflict) || !strings.Contains(err.Error(), "upgraded") {
		t.Errorf("while one is old, a study gives %v", err)
	}
	c.binary = latest
	if said := c.mustRun(slices.Concat([]string{"cluster", "status", "--server", first.address}, c.as("client"))...); !strings.Contains(said, last.address+" is down or runs an older") {
		t.Errorf("the status does not say who is behind:\n%s", said)
	}
	// Each release must carry on from the other's checkpoints.
	for _, from := range []*process{last, first} {
		c.moveCheckpointedJob(users, from)
	}
	c.checkAgreement()

	c.swap(last, latest)
	workload.Eventually(t, "the format is raised", func() bool {
		cluster, err := user.Cluster(t.Context())
		return err == nil && cluster.Format == state.Version
	})
	work()
	users.stop()
	users.check()
	c.checkAgreement()

	c.mustRun("credentials", c.credentials) // adds solver.pem, of which the running coordinators have never heard
	c.startSolver(nil, "solver", c.addresses()...)
	c.drainAllBut()
	study.Check(t, user, study.Submit(t, user))

	last.stop()
	last.command[0] = old
	if last.start(); last.wait() != 1 {
		t.Errorf("release 1 does not refuse an upgraded directory:\n%s", last.loggedSinceStart())
	}
}

// drainAllBut leaves only these coordinators to run jobs.
func (c *cluster) drainAllBut(runners ...*process) {
	administrator := c.dialAs("coordinator")
	defer administrator.Close()
	for _, p := range c.coordinators {
		change := administrator.Drain
		if slices.Contains(runners, p) {
			change = administrator.Resume
		}
		_, err := change(c.tb.Context(), p.address)
		must(c.tb, err)
	}
}

// moveCheckpointedJob has a job begin on one coordinator, and go on from its checkpoint on each of the others.
func (c *cluster) moveCheckpointedJob(users *users, from *process) {
	user := c.client()
	c.drainAllBut(from)
	users.during(workload.Endless(c.tb), func(id string) {
		for _, p := range append([]*process{from}, c.others(from)...) {
			c.drainAllBut(p)
			job := workload.AwaitJob(c.tb, user, id, "runs on "+p.name, func(j *client.Job) bool {
				return j.State == client.Running && j.Coordinator == p.address && j.Progress != nil && j.CheckpointPivot > 0
			})
			if resumed := job.Attempts[len(job.Attempts)-1].FromPivot; job.Progress.Pivots < resumed || strings.Contains(p.logged(), "afresh") {
				c.tb.Errorf("%s did not resume from pivot %d: %+v", p.name, resumed, job.Progress)
			}
		}
	})
	c.drainAllBut(c.coordinators...)
}

func TestRelease1DirectoryOpensAfterAKill(t *testing.T) {
	scenario(t)
	c := &cluster{tb: t, binary: testenv.Released(t)}
	p, jobs := c.addCoordinator(nil, freeAddress(t), often), batch{}
	p.start()
	c.awaitReady(p)
	jobs.add(t, c.client(), 5)
	p.kill()
	p.command[0] = testenv.Binary(t)
	p.start()
	c.awaitReady(p)
	if jobs.check(t, c.client()); strings.Contains(p.logged(), "damaged") {
		t.Errorf("the directory is taken for damaged:\n%s", p.logged())
	}
}
