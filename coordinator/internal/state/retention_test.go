package state

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// upgraded is newScript at the latest version.
func upgraded(t *testing.T, members ...Member) *script {
	s := newScript(t)
	s.State = Latest()
	for _, m := range members {
		m.Version = Version
		s.do(Command{Register: &m})
	}
	return s
}

func TestRetentionSparesABatchThatIsRunningOrBeingFetched(t *testing.T) {
	s := upgraded(t, member("a", 9, 100))
	for _, label := range []string{"b", "b", "b", ""} {
		c := submission("p", 0, 1)
		c.Batch = label
		s.do(Command{Submit: c})
	}
	expires := func(after time.Duration, want ...string) {
		t.Helper()
		if got := s.Expired(s.now.Add(after), Retention{Jobs: 1}, 100); !slices.Equal(got, want) {
			t.Errorf("after %v, %v expire; want %v", after, got, want)
		}
	}
	for _, id := range []string{"1", "2", "4"} {
		s.finish(id)
	}
	expires(time.Hour)
	s.finish("3")
	expires(BatchTime / 2)
	s.now = s.now.Add(time.Hour)
	s.do(Command{Fetching: "b"})
	expires(BatchTime / 2)
	expires(BatchTime, "1", "2", "4")

	s.do(Command{Expire: []string{"1", "2", "4"}})
	if restored, _, err := Read(bytes.NewReader(encode(t, s.State))); err != nil || restored.Batch("b").Deleted != 2 {
		t.Errorf("the batch is %+v: %v", s.Batch("b"), err)
	}
	if s.do(Command{Delete: "3"}); len(s.batches) != 0 {
		t.Errorf("%v are left", s.batches)
	}
}

func TestEveryQueuedJobSaysWhatItWaitsFor(t *testing.T) {
	const mib = 1 << 20
	s := upgraded(t, member("idle", 0, 500*mib), member("large", 1, 500*mib), member("small", 2, 100*mib))
	s.do(down("large"))
	waits := func(memory int64, want string) {
		t.Helper()
		job := s.Job(s.do(Command{Submit: submission("p", 0, memory*mib)}).ID)
		if got := s.Waiting(job); !strings.HasSuffix(got, want) || (got == "") != (job.State == client.Running) {
			t.Errorf("job %s is %s, and waits for %q; want %q", job.ID, job.State, got, want)
		}
	}
	waits(300, "301 MiB of memory: idle:7400 has --slots 0, large:7400 is down")
	waits(60, "")
	waits(60, "61 MiB of memory to come free, behind 1 job")
	s.do(Command{Cancel: "3"})
	waits(10, "")
	waits(10, "a free slot, behind 1 job")
	s.do(Command{Remove: "idle"})
	s.do(Command{Remove: "large"})
	if got := s.Waiting(s.Job("1")); !strings.Contains(got, "none has so much") {
		t.Errorf("job 1 waits for %q", got)
	}
}
