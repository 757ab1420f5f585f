package state

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// script drives a state, one command and one second at a time.
type script struct {
	*State
	t   *testing.T
	now time.Time
}

func newScript(t *testing.T, members ...Member) *script {
	s := &script{New(), t, time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}
	for _, m := range members {
		s.do(Command{Register: &m})
	}
	return s
}

func member(id string, slots int, memory int64) Member {
	return Member{ID: id, Boot: "1", HTTP: id + ":7400", Raft: id + ":7403", Slots: slots, Memory: memory}
}

func submission(name string, priority int, memory int64) *Submit {
	return &Submit{Name: name, Priority: priority, Retries: 1, MaxQueued: 5, Problem: client.Problem{SHA256: name, Bytes: 10, MemoryBytes: memory}}
}

func (s *script) try(c Command) Reply {
	s.now = s.now.Add(time.Second)
	return s.Apply(s.now, c)[0]
}

func (s *script) do(c Command) *Job {
	s.t.Helper()
	reply := s.try(c)
	if reply.Refusal != nil {
		s.t.Fatalf("%+v: %v", c, reply.Refusal)
	}
	return reply.Job
}

func (s *script) refuses(c Command, reason Reason) {
	s.t.Helper()
	if reply := s.try(c); reply.Refusal == nil || reply.Refusal.Reason != reason {
		s.t.Errorf("%+v gives %+v, want the refusal %s", c, reply, reason)
	}
}

func (s *script) finish(id string) {
	s.t.Helper()
	s.do(Command{End: &End{Fence: s.Job(id).Fence(), How: client.EndDone, Result: File{"result" + id, 100}}})
}

// want compares the jobs with a list of states, each with "@owner" while it runs.
func (s *script) want(jobs string) {
	s.t.Helper()
	var got []string
	for _, job := range s.Jobs() {
		got = append(got, strings.TrimSuffix(fmt.Sprintf("%s@%s", job.State, job.Owner), "@"))
	}
	if strings.Join(got, " ") != jobs {
		s.t.Errorf("the jobs are %v, want %s", got, jobs)
	}
}

func down(id string) Command { return Command{Judge: &Judge{Process{id, "1"}, client.Down}} }

func TestJobsStartByPriorityThenAge(t *testing.T) {
	s := newScript(t, member("a", 1, 100))
	for _, priority := range []int{0, 0, 5, -1, 5} {
		s.do(Command{Submit: submission("p", priority, 1)})
	}
	var order []string
	for len(s.Running()) == 1 {
		order = append(order, s.Running()[0].ID)
		s.finish(s.Running()[0].ID)
	}
	if want := []string{"1", "3", "5", "2", "4"}; !slices.Equal(order, want) {
		t.Errorf("order %v, want %v", order, want)
	}
}

func TestSmallJobsDoNotStarveALargeOne(t *testing.T) {
	s := newScript(t, member("a", 4, 100))
	s.do(Command{Submit: submission("small", 0, 10)})
	s.do(Command{Submit: submission("large", 0, 95)})
	s.do(Command{Submit: submission("small", 0, 10)})
	s.want("running@a queued queued")
	s.do(Command{Register: new(member("b", 4, 20))})
	s.want("running@a queued running@b")
	s.finish("1")
	s.want("done running@a running@b")
	s.refuses(Command{Submit: submission("huge", 0, 101)}, TooLarge)
}

func TestStaleAttemptChangesNothing(t *testing.T) {
	s := newScript(t, member("a", 1, 100))
	s.do(Command{Submit: submission("p", 0, 1)})
	first := s.Job("1").Fence()
	s.do(Command{Checkpoint: &Checkpoint{first, File{"late", 1}, 70}})
	s.do(Command{Checkpoint: &Checkpoint{first, File{"early", 1}, 30}})
	s.do(Command{Register: new(member("b", 1, 100))})
	s.do(down("a"))
	s.want("running@b")
	s.refuses(Command{Checkpoint: &Checkpoint{first, File{"stale", 1}, 99}}, Stale)
	s.refuses(Command{End: &End{Fence: first, How: client.EndDone}}, Stale)
	if job := s.Job("1"); job.Checkpoint.SHA256 != "late" || job.Attempts[1].FromPivot != 70 || !job.Suspect {
		t.Errorf("the job is %+v", job)
	}
	s.finish("1")
	s.refuses(Command{End: &End{Fence: s.Job("1").Fence(), How: client.EndFailed}}, Stale)
	s.refuses(Command{Cancel: "1"}, Conflict)
	if s.Refers(File{SHA256: "late"}) || s.StoredBytes() != 110 {
		t.Errorf("a done job keeps %v", s.Files())
	}
}

func TestOnlyLostAttemptsUseRetries(t *testing.T) {
	s := newScript(t, member("a", 1, 100))
	s.do(Command{Submit: submission("p", 0, 1)})
	for range 2 * maxAttemptsKept {
		s.do(Command{End: &End{Fence: s.Job("1").Fence(), How: client.EndDrained}})
	}
	for _, boot := range []string{"2", "2", "3"} {
		s.want("running@a")
		restarted := member("a", 1, 100)
		restarted.Boot = boot
		s.do(Command{Register: &restarted})
	}
	s.want("failed")
	s.refuses(down("a"), Stale)
	s.do(Command{Retry: "1"})
	s.want("running@a")
	if job := s.Job("1"); len(job.Attempts) != maxAttemptsKept || job.Error != "" || s.Failovers() != 2 {
		t.Errorf("after %d failovers the job is %+v", s.Failovers(), job)
	}
}

func TestRepeatedRequestsTakeEffectOnce(t *testing.T) {
	s := newScript(t, member("a", 0, 100))
	submit, cancel := Command{Key: "s", Submit: submission("p", 0, 1)}, Command{Key: "c", Cancel: "1"}
	for _, c := range []Command{submit, submit, cancel, {Key: "r", Retry: "1"}, cancel} {
		if job := s.do(c); job.ID != "1" {
			t.Errorf("%+v is about job %s", c, job.ID)
		}
	}
	s.want("queued")
	s.refuses(Command{Key: "s", Submit: submission("another", 0, 1)}, Conflict)
	s.refuses(Command{Key: "s", Cancel: "1"}, Conflict)
	for i := range maxReceipts {
		s.try(Command{Key: fmt.Sprint(i), Cancel: "none"})
	}
	s.do(submit)
	s.want("queued")

	s.do(Command{Cancel: "1"})
	s.do(Command{Key: "d", Delete: "1"})
	s.do(Command{Key: "d", Delete: "1"})
	s.refuses(Command{Delete: "1"}, NotFound)
	if job := s.do(Command{Submit: submission("p", 0, 1)}); job.ID != "2" {
		t.Errorf("the id %s is used again", job.ID)
	}
}

func TestFullQueueMayBeTriedAgain(t *testing.T) {
	s := newScript(t, member("a", 0, 100))
	for range 5 {
		s.do(Command{Submit: submission("p", 0, 1)})
	}
	late := Command{Key: "k", Submit: submission("p", 0, 1)}
	s.refuses(late, QueueFull)
	s.do(Command{Cancel: "3"})
	s.do(late)
}

func TestWipedMemberIsReplaced(t *testing.T) {
	s := newScript(t, member("a", 1, 100))
	s.do(Command{Submit: submission("p", 0, 1)})
	wiped := member("a", 1, 100)
	wiped.ID = "b"
	s.do(Command{Register: &wiped})
	s.want("running@b")
	s.refuses(Command{Register: new(member("a", 1, 100))}, Conflict)
	if len(s.Members()) != 1 || !s.Removed("a") {
		t.Errorf("the members are %+v", s.Members())
	}
}

func TestRetention(t *testing.T) {
	s := newScript(t, member("a", 9, 100))
	for range 4 {
		s.do(Command{Submit: submission("shared", 0, 1)})
	}
	for _, id := range []string{"3", "1", "2"} {
		s.finish(id)
	}
	later := s.now.Add(time.Hour)
	for _, c := range []struct {
		now       time.Time
		retention Retention
		want      []string
	}{
		{later, Retention{}, nil},
		{later, Retention{Jobs: 1}, []string{"3", "1"}},
		{later, Retention{Age: time.Hour + 1500*time.Millisecond}, []string{"3"}},
		{later, Retention{Bytes: 110}, []string{"3", "1"}},
		{later, Retention{Bytes: 1}, []string{"3", "1", "2"}},
		{s.now, Retention{Bytes: 1}, nil},
	} {
		if got := s.Expired(c.now, c.retention, 100); !slices.Equal(got, c.want) {
			t.Errorf("%+v expires %v, want %v", c.retention, got, c.want)
		}
	}
	s.do(Command{Expire: []string{"1", "1", "2", "3", "4"}})
	if s.want("running@a"); s.StoredBytes() != 10 {
		t.Errorf("%d bytes are left", s.StoredBytes())
	}
}

func encode(t interface{ Fatal(...any) }, s *State) []byte {
	var out bytes.Buffer
	if err := s.Snapshot(7).Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}
