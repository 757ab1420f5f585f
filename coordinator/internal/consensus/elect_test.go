package consensus

import (
	"context"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/peer"
)

func TestWhoStandsForElection(t *testing.T) {
	follower := func(from peer.Address, quiet time.Duration, index uint64) answer {
		return answer{from: from, standing: standing{Quiet: quiet, LastIndex: index, Follows: true}}
	}
	silent, dead := answer{from: "leader", err: context.DeadlineExceeded}, answer{from: "leader", err: syscall.ECONNREFUSED}
	for name, c := range map[string]struct {
		quiet         time.Duration
		leader, other answer
		stands        bool
	}{
		"a silent leader":                {silentLeader, silent, follower("c", silentLeader, 5), true},
		"a slow leader":                  {deadLeader, silent, follower("c", deadLeader, 5), false},
		"a dead leader":                  {deadLeader, dead, follower("c", deadLeader, 5), true},
		"a leader that answers":          {time.Hour, answer{from: "leader", standing: standing{Leads: true}}, follower("c", time.Hour, 5), false},
		"one cut link":                   {time.Hour, silent, follower("c", time.Millisecond, 5), false},
		"no majority":                    {time.Hour, dead, answer{from: "c", err: syscall.ECONNREFUSED}, false},
		"a longer log":                   {time.Hour, dead, follower("c", time.Hour, 6), false},
		"a lower id":                     {time.Hour, dead, follower("a", time.Hour, 5), false},
		"a lower id with a shorter log":  {time.Hour, dead, follower("a", time.Hour, 4), true},
		"a lower id that stands in vain": {time.Hour, dead, answer{from: "a", standing: standing{Quiet: time.Hour, LastIndex: 5}}, true},
		"one that is about to stand":     {time.Hour, dead, answer{from: "c", standing: standing{Quiet: time.Hour, Stands: true}}, false},
		"one that asks for votes":        {time.Hour, dead, answer{from: "c", standing: standing{Quiet: time.Hour, Term: 1}}, false},
		"release 1, which does not say":  {time.Hour, dead, answer{from: "c"}, false},
	} {
		if got := wouldWin(follower("b", c.quiet, 5), []answer{c.leader, c.other}, "leader", 3); got != c.stands {
			t.Errorf("%s: stands = %v", name, got)
		}
	}
}
