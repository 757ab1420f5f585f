package faults

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// batch is jobs that were acknowledged.
type batch map[string]*workload.Problem

func (b batch) add(t *testing.T, c *client.Client, count int) {
	t.Helper()
	for range count {
		problem := workload.Transport(t, 50, uint64(len(b)))
		b[problem.Submit(t, c)] = problem
	}
}

func (b batch) check(t *testing.T, c *client.Client) {
	t.Helper()
	for id, problem := range b {
		problem.Check(t, c, id)
	}
}

func TestNothingIsLostWhenAllAreKilled(t *testing.T) {
	quickScenario(t)
	c := startCluster(t, often)
	jobs, slow := batch{}, workload.Slow(t, 1200, 1)
	jobs[slow.Submit(t, c.client())] = slow
	for _, front := range c.coordinators {
		jobs.add(t, c.client(front.address), 10)
	}
	for _, p := range c.coordinators { // at once after the last acknowledgement
		p.signal(syscall.SIGKILL)
	}
	// The one that took the last jobs stays down, so their files must be on another.
	for _, p := range c.coordinators[:2] {
		p.kill()
		p.start()
	}
	c.awaitReady(c.coordinators[:2]...)
	jobs.check(t, c.client())
}

func TestEachDiskInTurnIsWiped(t *testing.T) {
	scenario(t)
	c := startCluster(t)
	jobs := batch{}
	for _, p := range c.coordinators {
		jobs.add(t, c.client(), 3)
		p.kill()
		must(t, os.RemoveAll(p.data))
		p.start()
		c.awaitReady(p)
	}
	jobs.check(t, c.client())
	for _, m := range workload.AwaitCluster(t, c.client(c.leader().address), 3, 0).Coordinators {
		if !m.Voter {
			t.Errorf("%+v has no vote", m)
		}
	}
}

func TestCorruptFilesAreFetchedAgain(t *testing.T) {
	scenario(t)
	c := startCluster(t)
	victim, jobs := c.coordinators[0], batch{}
	user := c.client(victim.address)
	jobs.add(t, user, 2)
	jobs.check(t, user)
	paths, err := filepath.Glob(filepath.Join(victim.data, "files", "*"))
	if must(t, err); len(paths) < 2*len(jobs) {
		t.Fatalf("the store has only %v", paths)
	}
	for i, path := range paths {
		content, err := os.ReadFile(path)
		must(t, err)
		content[len(content)/2] ^= 1
		must(t, os.WriteFile(path, content[:len(content)>>(i%2)], 0o600)) // every other one is cut short too
	}

	jobs.check(t, user)
	for id, problem := range jobs {
		var content bytes.Buffer
		if must(t, user.Problem(t.Context(), id, &content)); !bytes.Equal(content.Bytes(), problem.Content) {
			t.Errorf("job %s has another problem now", id)
		}
	}
	if found := victim.metric("gainflow_corrupt_files_total"); found < float64(2*len(jobs)) {
		t.Errorf("%v files were found damaged", found)
	}
	for _, problem := range jobs {
		stored, err := os.ReadFile(filepath.Join(victim.data, "files", fmt.Sprintf("%x", sha256.Sum256(problem.Content))))
		if must(t, err); !bytes.Equal(stored, problem.Content) {
			t.Error("a file was not mended on disk")
		}
	}
}

func TestFullDiskRefusesJobs(t *testing.T) {
	scenario(t)
	if !inside(t) {
		return
	}
	c := &cluster{tb: t, binary: testenv.Binary(t)}
	p := c.addCoordinator(nil, freeAddress(t))
	must(t, os.Mkdir(p.data, 0o700))
	must(t, syscall.Mount("tmpfs", p.data, "tmpfs", 0, "size=16m"))
	t.Cleanup(func() { must(t, syscall.Unmount(p.data, syscall.MNT_DETACH)) })
	p.start()
	c.awaitReady(p)
	jobs, user := batch{}, c.client()
	jobs.add(t, user, 2)
	jobs.check(t, user)

	refuses := func(content []byte) {
		t.Helper()
		path := filepath.Join(t.TempDir(), "problem.gmin")
		must(t, os.WriteFile(path, content, 0o600))
		if code, output := c.run("submit", path); code != 1 || !strings.Contains(output, "the disk is full") {
			t.Errorf("submit exits with %d:\n%s", code, output)
		}
	}
	refuses(bytes.Repeat([]byte("c larger than the disk\n"), 2<<20))
	filler := filepath.Join(p.data, "filler")
	if os.WriteFile(filler, make([]byte, 16<<20), 0o600) == nil {
		t.Fatal("the disk did not fill")
	}
	refuses(workload.Small(t, 1).Content)
	jobs.check(t, user)
	for range 40 { // the log still has room to grow
		c.mustRun("cluster", "resume", p.address)
	}
	c.mustRun("delete", "1")
	delete(jobs, "1")

	must(t, os.Remove(filler))
	jobs.add(t, user, 2)
	jobs.check(t, user)
}

func TestDeletedJobsLeaveEveryDisk(t *testing.T) {
	scenario(t)
	c := startCluster(t)
	jobs, user := batch{}, c.client()
	jobs.add(t, user, 3)
	jobs.check(t, user)
	for _, id := range []string{"1", "3"} {
		must(t, user.Delete(t.Context(), id))
		delete(jobs, id)
	}
	for _, p := range c.coordinators {
		workload.Eventually(t, p.name+" has one problem and one result", func() bool {
			files, err := os.ReadDir(filepath.Join(p.data, "files"))
			return err == nil && len(files) == 2
		})
	}
	jobs.check(t, user)
}

func TestRecoveryFromALostQuorum(t *testing.T) {
	scenario(t)
	c := startCluster(t)
	survivor, jobs := c.coordinators[2], batch{}
	jobs.add(t, c.client(survivor.address), 5)
	jobs.check(t, c.client(survivor.address))
	for _, p := range c.others(survivor) {
		p.kill()
	}
	workload.Eventually(t, "the survivor is not ready", func() bool { return c.client(survivor.address).Ready(t.Context()) != nil })
	if code, output := c.run("jobs", "--server", survivor.address, "--patience", "1ms"); code != 1 || !strings.Contains(output, "majority") {
		t.Errorf("without a quorum, jobs exits with %d:\n%s", code, output)
	}
	if code, output := c.run("cluster", "recover", "--data", survivor.data); code != 1 || !strings.Contains(output, "in use") {
		t.Errorf("recovering a running coordinator exits with %d:\n%s", code, output)
	}
	survivor.kill()
	c.mustRun("cluster", "recover", "--data", survivor.data)
	survivor.start()
	c.awaitReady(survivor)

	// One of the old members comes back as it was, and must not disturb the new cluster. The other joins it.
	c.coordinators[0].start()
	must(t, os.RemoveAll(c.coordinators[1].data))
	c.coordinators[1].command = append(c.coordinators[1].command[:6], "--join", survivor.address)
	c.coordinators[1].start()
	c.awaitReady(c.coordinators[1])
	user := c.client(survivor.address)
	workload.AwaitCluster(t, user, 2, 0)
	jobs.add(t, user, 3)
	jobs.check(t, user)
}
