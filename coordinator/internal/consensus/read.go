package consensus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

const (
	readIndexMethod peer.Method[struct{}, uint64]   = "/read-index"
	standingMethod  peer.Method[struct{}, standing] = "/standing"

	searchTimeout = time.Second
)

// standing is a node's place in raft.
type standing struct {
	Term  uint64 `json:"term"`
	Leads bool   `json:"leads"`
	// Leader is the leader that it hears from, if any.
	Leader peer.Address `json:"leader"`
	// Quiet is how long it has heard from no leader or candidate. Release 1 leaves this and the rest out.
	Quiet     time.Duration `json:"quiet,omitempty"`
	LastIndex uint64        `json:"last_index,omitempty"`
	Follows   bool          `json:"follows,omitempty"`
	// Stands is set for an election's time after it has chosen to stand.
	Stands bool `json:"stands,omitempty"`
}

var errNoLeader = errors.New("there is no leader")

func (n *Node) serveReads() {
	confirm := func(ctx context.Context, _ struct{}) (uint64, error) { return n.confirm.Do(ctx) }
	n.confirm.Run, n.search.Run = n.confirmedIndex, n.findLeader
	n.readIndex.Run = func() (uint64, error) { return atLeader(n.ctx, n, readIndexMethod, struct{}{}, confirm) }
	readIndexMethod.Handle(n.network, confirm)
	standingMethod.Handle(n.network, func(context.Context, struct{}) (standing, error) { return n.standing(), nil })
}

func (n *Node) standing() standing {
	return standing{
		Term: n.Term(), Leads: n.Leads(), Leader: n.Leader(), Stands: n.stands.Load(),
		Quiet: time.Since(n.raft.LastContact()), LastIndex: n.raft.LastIndex(), Follows: n.raft.State() == raft.Follower,
	}
}

// Sync returns once this node's state has every command that was committed before the call.
func (n *Node) Sync(ctx context.Context) error {
	for {
		index, err := n.readIndex.Do(ctx)
		if err == nil {
			if err = n.Await(ctx, func(*state.State) bool { return n.machine.index >= index }); err == nil {
				return nil
			}
		}
		if !pace.Sleep(ctx, retryPause) {
			return fmt.Errorf("%w: %w", ErrNoQuorum, err)
		}
	}
}

// confirmedIndex is raft's ReadIndex, run on the leader: the index of the last committed command, once a majority
// has said that there is no later term. VerifyLeader will not do, since it counts answers to heartbeats that were
// sent before the read began, and a leader that was paused has such answers waiting.
func (n *Node) confirmedIndex() (uint64, error) {
	term := n.Term()
	if !n.Leads() {
		return 0, raft.ErrNotLeader
	}
	index, err := n.lastCommand(term)
	if err != nil {
		return 0, err
	}
	voters := n.Voters()
	missing := len(voters)/2 + 1
	if n.Votes(n.network.Self().ID()) {
		missing--
	}
	confirmed := missing == 0 || n.poll(voters, leaderTimeout, func(a answer) bool {
		if a.err == nil && a.Term <= term {
			missing--
		}
		return missing == 0
	})
	if !confirmed || n.Term() != term {
		return 0, raft.ErrLeadershipLost
	}
	return index, nil
}

// lastCommand steps back from the commit index over the entries that the state machine never sees.
func (n *Node) lastCommand(term uint64) (uint64, error) {
	var entry raft.Log
	index := n.raft.CommitIndex()
	if n.logs.GetLog(index, &entry) != nil || entry.Term != term {
		// This is the barrier: until it has committed in its own term, a leader may not know all that is committed.
		return 0, errors.New("the leader has only just been elected")
	}
	for entry.Type != raft.LogCommand {
		index--
		if n.logs.GetLog(index, &entry) != nil { // the rest is in a snapshot, and so applied
			return n.Applied(), nil //nolint:nilerr // see above
		}
	}
	return index, nil
}

// Introduce gives the node more members to ask for the leader, in place of those from the last call.
func (n *Node) Introduce(members []peer.Address) { n.introduced.Store(&members) }

// findLeader asks around. A node that is joining, or has a new address, hears from no leader until it has registered.
func (n *Node) findLeader() (leader peer.Address, err error) {
	known := slices.Clone(n.seeds)
	if more := n.introduced.Load(); more != nil {
		known = append(known, *more...)
	}
	for _, s := range n.Servers() {
		known = append(known, s.Address)
	}
	slices.Sort(known)
	n.poll(slices.Compact(known), searchTimeout, func(a answer) bool {
		if leader = a.Leader; a.Leads {
			leader = a.from
		}
		return leader != "" || n.Leader() != ""
	})
	if leader == "" {
		return "", errNoLeader
	}
	return leader, nil
}

// answer is a node's standing, which is the zero value if err is set.
type answer struct {
	from peer.Address
	standing
	err error
}

// poll asks the others among nodes for their standing, and reports whether enough returned true for some answer.
// The slower calls are left to finish, which keeps their connections.
func (n *Node) poll(nodes []peer.Address, timeout time.Duration, enough func(answer) bool) bool {
	nodes = slices.DeleteFunc(nodes, func(a peer.Address) bool { return a.ID() == n.network.Self().ID() })
	answers := make(chan answer, len(nodes))
	for _, node := range nodes {
		go func() {
			ctx, cancel := context.WithTimeout(n.ctx, timeout)
			defer cancel()
			s, err := standingMethod.Call(ctx, n.network, node, struct{}{})
			answers <- answer{node, s, err}
		}()
	}
	for range nodes {
		if enough(<-answers) {
			return true
		}
	}
	return false
}
