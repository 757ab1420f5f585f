package consensus

import (
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
)

const (
	hastenPause = 100 * time.Millisecond
	// A leader is given up after silentLeader without a word from it, or after deadLeader if its port is closed. A live
	// one is heard at least every fifth of electionTimeout.
	silentLeader = time.Second
	deadLeader   = 300 * time.Millisecond
	// canvassTimeout is what a silent leader adds to that.
	canvassTimeout = 150 * time.Millisecond
)

// hasten starts an election as soon as it is plain who should win it. Raft waits for one to three times its timeout,
// at random, so that two do not stand at once; here the voters compare notes instead. It only chooses the moment: raft
// counts the votes, and falls back on its own timers.
func (n *Node) hasten() {
	for pause := time.Duration(0); pace.Sleep(n.ctx, pause); {
		n.stands.Store(false)
		switch {
		case n.Leads():
			pause = silentLeader
		case n.shouldStand():
			n.stands.Store(true)
			n.transport.CloseStreams() // one to a voter that has restarted since would cost that vote
			self := n.network.Self()
			request := &raft.TimeoutNowRequest{RPCHeader: raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax}}
			// On a failure the election is only later.
			_ = n.transport.TimeoutNow(raft.ServerID(self.ID()), raft.ServerAddress(self), request, new(raft.TimeoutNowResponse))
			pause = electionTimeout
		default:
			pause = max(hastenPause, deadLeader-time.Since(n.raft.LastContact()))
		}
	}
}

func (n *Node) shouldStand() bool {
	own := answer{from: n.network.Self(), standing: n.standing()}
	if !own.Follows || own.Quiet < deadLeader || !n.Votes(own.from.ID()) {
		return false
	}
	voters, leader := n.Voters(), own.Leader
	var answers []answer
	n.poll(voters, canvassTimeout, func(a answer) bool {
		answers = append(answers, a)
		return a.Leads
	})
	own.standing = n.standing()
	return own.Follows && wouldWin(own, answers, leader, len(voters))
}

// wouldWin reports whether a majority has given up the leader and would vote for own, while nobody else stands and no
// follower has a better claim.
func wouldWin(own answer, others []answer, leader peer.Address, voters int) bool {
	patience := silentLeader
	for _, a := range others {
		if a.from == leader && peer.Closed(a.err) {
			patience = deadLeader
		}
	}
	votes := 1
	for _, a := range others {
		better := a.LastIndex > own.LastIndex || a.LastIndex == own.LastIndex && a.from.ID() < own.from.ID()
		switch {
		case a.Leads, a.Stands, a.Term > own.Term && !a.Follows, a.Follows && better:
			return false
		case a.Quiet >= patience && a.LastIndex <= own.LastIndex:
			votes++
		}
	}
	return own.Quiet >= patience && votes > voters/2
}
