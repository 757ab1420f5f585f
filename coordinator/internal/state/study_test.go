package state

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gainflow/gainflow/pkg/client"
)

func studyOf(scenarios, shareSize int) Command {
	c := submission("model", 0, 1)
	c.Study = &Study{Plan: File{"plan", 5}}
	for from := 0; from < scenarios; from += shareSize {
		c.Study.Ends = append(c.Study.Ends, min(from+shareSize, scenarios))
	}
	return Command{Submit: c}
}

func enlist(id string, slots int) Command {
	return Command{Enlist: &Worker{ID: id, Slots: slots, Memory: 100}}
}

// lease returns the only one that a worker has.
func (s *script) lease(worker string) Lease {
	s.t.Helper()
	leases := s.Leases(WorkerOwner(worker))
	if len(leases) != 1 {
		s.t.Fatalf("worker %s has the leases %+v", worker, leases)
	}
	return leases[0]
}

func solved(l Lease, scenarios int) Command {
	return Command{End: &End{
		Fence: l.Fence, How: client.EndDone, Result: File{fmt.Sprint("outcomes", l.Fence), 1}, Tally: client.Tally{Done: scenarios, Optimal: scenarios},
	}}
}

func TestEachScenarioIsCountedOnce(t *testing.T) {
	s := upgraded(t, member("a", 0, 100))
	s.do(studyOf(15, 10))
	s.do(enlist("x", 1))
	s.do(enlist("y", 1))
	first := s.lease("x")
	s.refuses(solved(first, 11), Invalid)
	s.do(solved(first, 4))
	s.refuses(solved(first, 4), Stale)

	lost := s.lease("x")
	s.do(Command{Dismiss: "x"})
	s.refuses(solved(lost, 6), Stale)
	s.do(solved(s.lease("y"), 5))
	last := s.lease("y")
	if from, to := last.Job.Remaining(last.Share); from != 4 || to != 10 {
		t.Errorf("the scenarios %d to %d remain", from, to)
	}
	s.do(solved(last, 6))
	if job := s.Job("1"); job.State != client.Done || job.Study.Optimal != 15 || len(job.Outcomes()) != 2 || job.Attempts[0].Worker != "x" {
		t.Errorf("the study is %+v", job)
	}
	if s.do(Command{Delete: "1"}); s.StoredBytes() != 0 || len(s.loads) != 0 {
		t.Errorf("%d bytes and the loads %v are left", s.StoredBytes(), s.loads)
	}
}

func TestJobsAndStudiesTakeTurnsWithinAPriority(t *testing.T) {
	s := upgraded(t, member("a", 0, 100))
	s.do(enlist("x", 1))
	s.do(studyOf(1_000_000, 1000))
	s.do(Command{Submit: submission("low", -1, 1)})
	s.do(Command{Submit: submission("small", 0, 1)})
	s.do(studyOf(2, 1))
	var order []string
	for range 7 {
		l := s.lease("x")
		order = append(order, l.Job.ID)
		s.do(solved(l, 1))
	}
	if got := strings.Join(order, " "); got != "1 3 4 1 4 1 1" {
		t.Errorf("the slot went to %s", got)
	}
}

func TestOnlyLossesWithoutProgressUseRetries(t *testing.T) {
	s := upgraded(t, member("a", 0, 100))
	s.do(Command{Submit: submission("p", 0, 1)})
	for pivot := range int64(4) {
		s.do(enlist("x", 1))
		s.do(Command{Checkpoint: &Checkpoint{s.lease("x").Fence, File{"c", 1}, pivot + 1}})
		s.do(Command{Dismiss: "x"})
	}
	s.want("queued")
	s.do(studyOf(9, 3))
	for range 2 {
		s.do(enlist("x", 3))
		s.do(Command{Dismiss: "x"})
	}
	s.want("failed failed")
}

func TestAnyStudyDividesIntoSharesForAllSlots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scenarios, slots := rapid.IntRange(1, 1<<30).Draw(t, "scenarios"), rapid.IntRange(0, 1<<20).Draw(t, "slots")
		study := Study{Ends: Divide(scenarios, rapid.IntRange(0, 1<<30).Draw(t, "arcs"), slots)}
		if n := len(study.Ends); !study.valid() || study.Ends[n-1] != scenarios || n < min(scenarios, slots, MaxShares/2) {
			t.Fatalf("the shares end at %v", study.Ends)
		}
	})
}

func TestJobsThatWorkersCanPriceForGoToMembers(t *testing.T) {
	s := upgraded(t, member("a", 2, 100))
	s.do(enlist("x", 9))
	for _, pricing := range []client.Pricing{client.AutoPricing, client.AutoPricing, client.AutoPricing, client.RemotePricing} {
		c := submission("p", 0, 1)
		c.Problem.Nodes, c.Problem.Arcs, c.Options.Pricing = 4000, 4_000_000, pricing
		s.do(Command{Submit: c})
	}
	s.want("running@a running@a running@worker/x queued")
}
