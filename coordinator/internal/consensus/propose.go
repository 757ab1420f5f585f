package consensus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

const (
	// maxBatch is the most commands in one log entry.
	maxBatch = 128
	// entriesInFlight lets the leader sync one entry while its followers sync the last.
	entriesInFlight = 2
	leaderTimeout   = 3 * time.Second
	announceAfter   = 3 * time.Millisecond
	retryPause      = 50 * time.Millisecond
)

// ErrNoQuorum is wrapped by the error of a proposal or read that ran out of time. A proposal may still take effect.
var ErrNoQuorum = errors.New("this coordinator cannot reach a leader with a majority of the voters")

const proposeMethod peer.Method[state.Command, state.Reply] = "/propose"

type proposal struct {
	command state.Command
	reply   state.Reply
	err     error
	done    chan struct{}
}

// Propose commits a command, trying until ctx ends, and returns the job that it was about. A refusal is returned as
// a *state.Refusal. This node's own state may not show the change yet.
func (n *Node) Propose(ctx context.Context, command state.Command) (*state.Job, error) {
	if _, err := n.understood(command); err != nil { // a leader of an older release would drop what it does not know
		if _, err := n.conform(ctx, command); err != nil {
			return nil, err
		}
	}
	for {
		reply, err := atLeader(ctx, n, proposeMethod, command, n.commit)
		if err == nil && reply.Refusal != nil {
			return nil, reply.Refusal
		}
		if err == nil {
			return reply.Job, nil
		}
		if !pace.Sleep(ctx, retryPause) {
			return nil, fmt.Errorf("%w: %w", ErrNoQuorum, err)
		}
	}
}

// ProposeAsLeader commits a command that rests on what this node saw as the leader. It is never passed on or repeated.
func (n *Node) ProposeAsLeader(ctx context.Context, command state.Command) error {
	reply, err := n.commit(ctx, command)
	if reply.Refusal != nil {
		return reply.Refusal
	}
	return err
}

// atLeader makes one try at a call on the leader, which may be this node. It gives up if the leader changes.
func atLeader[Request, Reply any](
	ctx context.Context, n *Node, method peer.Method[Request, Reply], request Request, local func(context.Context, Request) (Reply, error),
) (reply Reply, err error) {
	ctx, cancel := context.WithTimeout(ctx, leaderTimeout)
	defer cancel()
	if n.Leads() {
		return local(ctx, request)
	}
	leader := n.Leader()
	if leader == "" {
		if leader, err = n.search.Do(ctx); err != nil {
			return reply, err
		}
	}
	defer time.AfterFunc(retryPause, func() {
		pace.Repeat(ctx, retryPause, func(context.Context) {
			if now := n.Leader(); now != "" && now != leader {
				cancel()
			}
		})
	}).Stop()
	return method.Call(ctx, n.network, leader, request)
}

func (n *Node) serveLeader() {
	proposeMethod.Handle(n.network, n.commit)
	for range entriesInFlight {
		n.tasks.Go(n.batchProposals)
	}
}

func (n *Node) commit(ctx context.Context, command state.Command) (state.Reply, error) {
	if !n.Leads() {
		return state.Reply{}, raft.ErrNotLeader
	}
	command, err := n.conform(ctx, command)
	if refusal, refused := errors.AsType[*state.Refusal](err); refused {
		return state.Reply{Refusal: refusal}, nil
	} else if err != nil {
		return state.Reply{}, err
	}
	p := &proposal{command: command, done: make(chan struct{})}
	select {
	case n.proposals <- p:
	case <-ctx.Done():
	}
	select {
	case <-p.done:
		return p.reply, p.err
	case <-ctx.Done():
		return state.Reply{}, context.Cause(ctx)
	}
}

// understood returns the command in a form that every member reads alike, as far as this node's state knows them.
func (n *Node) understood(command state.Command) (state.Command, error) {
	if Get(n, (*state.State).Version) > 1 {
		return command, nil
	}
	plain, err := command.AsVersion1()
	if err == nil && command.Register != nil {
		// The cluster may be upgraded before this is applied, and would then take it for an older release's.
		plain.Register.Version = command.Register.Version
	}
	return plain, err
}

// conform is understood, but drops or refuses nothing on the word of a state that is behind.
func (n *Node) conform(ctx context.Context, command state.Command) (state.Command, error) {
	if same, err := n.understood(command); err == nil && reflect.DeepEqual(same, command) {
		return command, nil
	}
	if err := n.Sync(ctx); err != nil {
		return command, err
	}
	return n.understood(command)
}

// batchProposals puts all the commands that arrive during one commit into the next entry.
func (n *Node) batchProposals() {
	for {
		var batch []*proposal
		select {
		case p := <-n.proposals:
			batch = append(batch, p)
		case <-n.ctx.Done():
			return
		}
		for more := true; more && len(batch) < maxBatch; {
			select {
			case p := <-n.proposals:
				batch = append(batch, p)
			default:
				more = false
			}
		}
		replies, err := n.appendEntry(batch)
		for i, p := range batch {
			if p.err = err; err == nil {
				p.reply = replies[i]
			}
			close(p.done)
		}
	}
}

func (n *Node) appendEntry(batch []*proposal) ([]state.Reply, error) {
	entry := state.Entry{Version: Get(n, (*state.State).Version), Time: time.Now().UTC()}
	for _, p := range batch {
		entry.Commands, entry.Version = append(entry.Commands, p.command), max(entry.Version, p.command.Version())
	}
	data, err := json.Marshal(entry)
	if err != nil {
		return nil, err
	}
	future := n.raft.Apply(data, leaderTimeout)
	if err := n.wait(n.ctx, future); err != nil {
		return nil, err
	}
	n.announce(future.Index())
	if replies, ok := future.Response().([]state.Reply); ok {
		return replies, nil
	}
	return nil, fmt.Errorf("applying an entry: %v", future.Response())
}

// announce tells the followers of a commit, and so of a job that they are to start. Raft does that only with the next
// entry, or after commitTimeout; so if none follows at once, an empty one is sent.
func (n *Node) announce(index uint64) {
	time.AfterFunc(announceAfter, func() {
		if n.raft.LastIndex() == index && len(n.Servers()) > 1 {
			n.raft.Barrier(leaderTimeout)
		}
	})
}

// wait is future.Error, until ctx ends or the node closes. Raft leaves some futures unanswered when it shuts down, and
// any for as long as a majority answers its heartbeats but stores nothing. What is given up may still take effect.
func (n *Node) wait(ctx context.Context, future raft.Future) error {
	done := make(chan error, 1)
	go func() { done <- future.Error() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-n.ctx.Done():
		return raft.ErrRaftShutdown
	}
}
