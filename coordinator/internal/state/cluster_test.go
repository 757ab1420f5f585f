package state

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

func reopened(t *testing.T, s *State) (*State, string) {
	t.Helper()
	var stored bytes.Buffer
	if err := s.Snapshot(1).Write(&stored); err != nil {
		t.Fatal(err)
	}
	text := stored.String()
	s, _, err := Read(&stored)
	if err != nil {
		t.Fatal(err)
	}
	return s, text
}

func TestUpgradeNeedsEveryMemberAndLasts(t *testing.T) {
	s := New()
	refused := func(c Command) bool { return s.Apply(time.Time{}, c)[0].Refusal != nil }
	register := func(id, boot string, version int) Command {
		return Command{Register: &Member{ID: id, Boot: boot, Raft: id, Version: version}}
	}
	upgrade := func(seen ...Process) Command {
		return Command{Cluster: &ClusterChange{Upgrade: &Upgrade{Version, seen}}}
	}
	s.Apply(time.Time{}, register("a", "1", 0), register("b", "2", 0))
	if !refused(upgrade(Process{"a", "1"})) || !refused(upgrade(Process{"a", "1"}, Process{"b", "1"})) {
		t.Error("the cluster was upgraded past a member that nobody has seen")
	}
	if _, stored := reopened(t, s); !strings.HasPrefix(stored, `{"version":1,`) || strings.Contains(stored, "cluster") {
		t.Errorf("release 1 cannot read %s", stored)
	}
	if refused(upgrade(Process{"a", "1"}, Process{"b", "2"})) {
		t.Fatal("the upgrade was refused")
	}
	if s, _ = reopened(t, s); s.Version() != Version || !refused(register("c", "1", 0)) || refused(register("c", "1", Version)) {
		t.Errorf("at version %d, the wrong releases may join", s.Version())
	}
}

func TestCommandsAsVersion1(t *testing.T) {
	old := Command{End: &End{
		Fence: Fence{"1", 2}, How: client.EndDone, Result: File{"a", 1},
		Summary: client.Summary{Status: network.Optimal, Stats: network.Stats{Pivots: 3}},
		Pricing: &client.PricingReport{Mode: client.RemotePricing},
	}}
	if got, err := old.AsVersion1(); err != nil || !reflect.DeepEqual(got, old) {
		t.Errorf("a command of version 1 became %+v: %v", got.End, err)
	}
	member := &Member{ID: "a", Version: Version}
	if got, err := (Command{Register: member}).AsVersion1(); err != nil || *got.Register != (Member{ID: "a"}) || member.Version != Version {
		t.Errorf("%+v became %+v: %v", member, got.Register, err)
	}
	if _, err := (Command{Cluster: &ClusterChange{SignOut: &Session{ID: "s"}}}).AsVersion1(); !errors.As(err, new(*Refusal)) {
		t.Errorf("a new command gives %v", err)
	}
}

func TestEndedSessionsAreKeptUntilTheyExpire(t *testing.T) {
	s, now := Latest(), time.Unix(1e9, 0).UTC()
	for _, id := range []string{"first", "second", "third"} {
		s.Apply(now, Command{Cluster: &ClusterChange{SignOut: &Session{id, now.Add(90 * time.Minute)}}})
		now = now.Add(time.Hour)
	}
	if s, _ = reopened(t, s); s.SignedOut("first") || !s.SignedOut("second") || !s.SignedOut("third") {
		t.Errorf("the ended sessions are %+v", s.cluster.SignedOut)
	}
}
