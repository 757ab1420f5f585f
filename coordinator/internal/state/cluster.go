package state

import (
	"slices"
	"time"
)

// cluster is what concerns neither one member nor one job. It is copied by value, so its slices never change in place.
type cluster struct {
	// version is stored as the snapshot's own.
	version int
	// SignedOut are the browsers' sessions that were ended before they expired, oldest first.
	SignedOut []Session `json:"signed_out,omitempty"`
}

// IsZero keeps an empty one out of a snapshot.
func (c cluster) IsZero() bool { return len(c.SignedOut) == 0 }

// ClusterChange is a command about the cluster as a whole. Exactly one of its fields is set.
type ClusterChange struct {
	Upgrade *Upgrade `json:"upgrade,omitempty"`
	SignOut *Session `json:"sign_out,omitempty"`
	Remove  *Removal `json:"remove,omitempty"`
}

// Upgrade raises the cluster's version for good.
type Upgrade struct {
	Version int `json:"version"`
	// Members were seen to know the version. They must still be all the members.
	Members []Process `json:"members"`
}

// Session is a browser's, from signing in.
type Session struct {
	ID      string    `json:"id"`
	Expires time.Time `json:"expires"`
}

// maxSignedOut bounds the sessions that are remembered as ended.
const maxSignedOut = 4096

// Latest returns the state of a cluster in which nothing has happened but the upgrade to Version.
func Latest() *State {
	s := New()
	s.cluster.version = Version
	return s
}

// Version is the format that every member knows. Apply must do exactly what the first release of that format did,
// or members of different releases would come to hold different states.
func (s *State) Version() int { return s.cluster.version }

// SignedOut reports whether the session with this id was ended.
func (s *State) SignedOut(id string) bool {
	return slices.ContainsFunc(s.cluster.SignedOut, func(ended Session) bool { return ended.ID == id })
}

func (s *State) changeCluster(now time.Time, c *ClusterChange) Reply {
	switch {
	case c.Upgrade != nil:
		return s.upgrade(c.Upgrade)
	case c.Remove != nil:
		return s.removeChecked(now, c.Remove)
	case c.SignOut != nil:
		ended := slices.DeleteFunc(slices.Clone(s.cluster.SignedOut), func(old Session) bool {
			return old.ID == c.SignOut.ID || old.Expires.Before(now)
		})
		ended = append(ended, *c.SignOut)
		s.cluster.SignedOut = ended[max(0, len(ended)-maxSignedOut):]
		return Reply{}
	}
	return refuse(Invalid, "the command is empty")
}

func (s *State) upgrade(c *Upgrade) Reply {
	if c.Version > Version {
		return refuse(Invalid, "there is no format version %d", c.Version)
	}
	for _, m := range s.members {
		if !slices.Contains(c.Members, Process{m.ID, m.Boot}) {
			return refuse(Stale, "coordinator %s has started since, and may be of an older release", m.ID)
		}
	}
	s.cluster.version = max(s.cluster.version, c.Version)
	return Reply{}
}
