package state

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/gainflow/gainflow/pkg/client"
)

func drawCommand(t *rapid.T) Command {
	number := func(most int) int { return rapid.IntRange(0, most).Draw(t, "") }
	job, who, boot := fmt.Sprint(number(8)), fmt.Sprint("m", number(3)), fmt.Sprint(number(1))
	fence, file := Fence{job, number(4)}, File{fmt.Sprint("file", number(3)), 10}
	m := member(who, number(3), int64(50*number(2)))
	m.Boot, m.Version = boot, Version
	submit := Command{Submit: submission(file.SHA256, number(2), int64(number(100)))}
	if submit.Submit.Batch = strings.Repeat("b", number(2)); number(2) == 0 {
		submit.Submit.Study = &Study{file, []int{number(2), 2 + number(2)}}
	}
	finish := Command{End: &End{Fence: fence, How: client.EndDone, Result: file, Tally: client.Tally{Done: number(2)}}}
	end := rapid.SampledFrom([]client.End{client.EndDone, client.EndFailed, client.EndLost, client.EndDrained}).Draw(t, "")
	condition := rapid.SampledFrom([]client.Health{client.Up, client.Down, client.DiskFull}).Draw(t, "")
	c := rapid.SampledFrom([]Command{
		{Register: &m}, submit, submit, {End: &End{Fence: fence, How: end, Result: file}}, {Checkpoint: &Checkpoint{fence, file, 1}},
		{Cancel: job}, {Retry: job}, {Delete: job}, {Expire: []string{job, "1"}}, {Judge: &Judge{Process{who, boot}, condition}},
		{Stop: &Process{who, boot}}, {Drain: who}, {Resume: who}, {Remove: who}, {}, finish, finish,
		{Enlist: &Worker{who, number(2), 100, number(5) == 0}}, {Dismiss: who}, {Fetching: "b"}, {Together: []Command{{Key: "k", Submit: submit.Submit}, submit}},
	}).Draw(t, "")
	c.Key = strings.Repeat("k", number(1)*number(20))
	return c
}

// One state runs on. The other is rebuilt from its snapshot before each entry, and gets the entry through the log's
// encoding. They must never differ.
func TestReplicasAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		live, now := Latest(), time.Unix(0, 0).UTC()
		for _, commands := range rapid.SliceOfN(rapid.SliceOfN(rapid.Custom(drawCommand), 1, 3), 20, 40).Draw(t, "entries") {
			rebuilt, index, err := Read(bytes.NewReader(encode(t, live)))
			if err != nil || index != 7 {
				t.Fatal(index, err)
			}
			if !maps.Equal(live.files, rebuilt.files) || live.bytes != rebuilt.bytes || live.weight != rebuilt.weight || live.Counts() != rebuilt.Counts() ||
				!maps.Equal(live.byKey, rebuilt.byKey) || !maps.Equal(live.loads, rebuilt.loads) || !reflect.DeepEqual(live.batches, rebuilt.batches) {
				t.Fatalf("the indexes have drifted: %+v, against %+v", live, rebuilt)
			}
			now = now.Add(time.Second)
			data, _ := json.Marshal(Entry{Version, now, commands})
			entry, err := DecodeEntry(data)
			if err != nil {
				t.Fatal(err)
			}
			before := live.Jobs()
			frozen, _ := json.Marshal(before)
			live.Apply(now, commands...)
			rebuilt.Apply(entry.Time, entry.Commands...)
			if a, b := encode(t, live), encode(t, rebuilt); !bytes.Equal(a, b) {
				t.Fatalf("the replicas differ:\n%s\n%s", a, b)
			}
			if after, _ := json.Marshal(before); !bytes.Equal(frozen, after) {
				t.Fatal("a job was changed in place")
			}
			checkPlacement(t, live)
		}
	})
}

func checkPlacement(t *rapid.T, s *State) {
	held := 0
	for _, m := range s.machines() {
		if held += m.jobs; m.jobs > m.slots || m.used > m.memory || (m.jobs > 0 && m.health == client.Down) || len(s.Leases(m.owner)) != m.jobs {
			t.Fatalf("%+v is overloaded", m)
		}
	}
	for _, job := range s.Jobs() {
		leases, running := len(slices.Collect(job.Leases())), job.State == client.Running
		if held -= leases; (leases > 0 && !running) || running != slices.Contains(s.running, job) || job.wantsSlot() != slices.Contains(s.queue, job) ||
			(running && leases == 0 && !job.wantsSlot()) || (job.State == client.Queued && s.Waiting(job) == "") {
			t.Fatalf("%+v is misplaced", job)
		}
	}
	if held != 0 || !slices.IsSortedFunc(s.queue, startOrder) {
		t.Fatalf("%d leases have no holder, or the queue is out of order", -held)
	}
	if len(s.queue) > 0 && leastLoaded(s.openings(), s.queue[0]) != nil {
		t.Fatalf("job %s could start, and waits", s.queue[0].ID)
	}
}

func TestLaterVersionsAreRefused(t *testing.T) {
	_, entryErr := DecodeEntry([]byte(`{"version":99}`))
	_, _, snapshotErr := Read(strings.NewReader(`{"version":99}`))
	for _, err := range []error{entryErr, snapshotErr} {
		if err == nil || !strings.Contains(err.Error(), "version 99") {
			t.Errorf("the error is %v", err)
		}
	}
}

// FuzzSnapshotAndEntry requires that whatever decodes can be applied, and written and read again.
func FuzzSnapshotAndEntry(f *testing.F) {
	s := New()
	s.Apply(time.Time{}, Command{Register: new(member("a", 1, 9))}, Command{Key: "k", Submit: submission("p", 0, 1)}, Command{Submit: submission("q", 0, 1)})
	for _, c := range []Command{down("a"), {Cancel: "1"}, {Key: "k", Retry: "1"}, {Remove: "a"}, {End: &End{Fence: Fence{"1", 1}, How: client.EndDone}}} {
		entry, _ := json.Marshal(Entry{Version: Version, Commands: []Command{c}})
		f.Add(encode(f, s), entry)
	}
	f.Fuzz(func(t *testing.T, snapshot, data []byte) {
		s, _, err := Read(bytes.NewReader(snapshot))
		entry, entryErr := DecodeEntry(data)
		if err != nil || entryErr != nil {
			return
		}
		s.Apply(entry.Time, entry.Commands...)
		if _, _, err := Read(bytes.NewReader(encode(t, s))); err != nil && s.last > uint64(len(entry.Commands)) {
			t.Fatal(err)
		}
	})
}
