package state

import (
	"cmp"
	"slices"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
)

// maxRemoved bounds the list of ids that may not come back.
const maxRemoved = 1024

func noMember(id string) Reply { return refuse(NotFound, "there is no coordinator %q", id) }

func (s *State) register(now time.Time, m Member) Reply {
	if m.ID == "" || m.Raft == "" {
		return refuse(Invalid, "a coordinator needs an id and an address")
	}
	if s.Removed(m.ID) {
		return refuse(Conflict, "coordinator %s was removed from the cluster", m.ID)
	}
	if s.Version() > max(m.Version, 1) {
		return refuse(Invalid, "coordinator %s runs an older release than its cluster", m.ID)
	}
	// A new id at an old address is a machine whose disk was wiped.
	for _, old := range s.Members() {
		if old.ID != m.ID && old.Raft == m.Raft {
			s.remove(now, old.ID, "its coordinator came back with an empty disk")
		}
	}
	m.Condition, m.Stopping = client.Up, false
	if s.Version() == 1 { // as a member of release 1 stores it
		m.Version = 0
	}
	old := s.member(m.ID)
	switch {
	case old == nil:
		s.members = append(s.members, m)
		slices.SortFunc(s.members, func(a, b Member) int { return cmp.Compare(a.ID, b.ID) })
	case old.Boot != m.Boot:
		s.revoke(now, m.ID, "its coordinator was restarted")
		m.Drained = old.Drained
		*old = m
	}
	return Reply{}
}

func (s *State) process(p Process) (*Member, Reply) {
	if m := s.member(p.ID); m != nil && m.Boot == p.Boot {
		return m, Reply{}
	}
	return nil, refuse(Stale, "coordinator %s has been restarted or removed", p.ID)
}

func (s *State) judge(now time.Time, c *Judge) Reply {
	m, stale := s.process(c.Process)
	if m == nil {
		return stale
	}
	if m.Condition = c.Condition; m.Condition == client.Down {
		s.revoke(now, m.ID, "its coordinator stopped answering")
	}
	return Reply{}
}

func (s *State) stop(p Process) Reply {
	m, stale := s.process(p)
	if m != nil {
		m.Stopping = true
	}
	return stale
}

func (s *State) setDrained(id string, drained bool) Reply {
	m := s.member(id)
	if m == nil {
		return noMember(id)
	}
	m.Drained = drained
	return Reply{}
}

// Removal takes a member out, on the strength of a check that the others can do without it.
type Removal struct {
	ID string `json:"id"`
	// Members are those at the time of the check. If one has gone since, it may have been what the check relied on.
	Members []string `json:"members"`
}

func (s *State) removeChecked(now time.Time, c *Removal) Reply {
	for _, id := range c.Members {
		if s.member(id) == nil && s.member(c.ID) != nil {
			return refuse(Conflict, "coordinator %s has left meanwhile: try again", id)
		}
	}
	return s.remove(now, c.ID, "its coordinator was removed")
}

func (s *State) remove(now time.Time, id, why string) Reply {
	if s.member(id) == nil {
		return noMember(id)
	}
	s.revoke(now, id, why)
	s.members = slices.DeleteFunc(s.members, func(m Member) bool { return m.ID == id })
	s.removed = append(s.removed[max(0, len(s.removed)+1-maxRemoved):], id)
	return Reply{}
}

// Refound prepares the state for a new cluster: the members are forgotten, and their jobs are queued again at no
// cost in retries.
func (s *State) Refound(now time.Time) {
	s.requeueAll(now, "the cluster was restored or recovered")
	s.members, s.removed = nil, nil
}
