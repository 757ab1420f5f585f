// Package consensus replicates the state with raft. Any node can propose a command or make a linearizable read:
// it finds the leader, and rides out an election.
package consensus

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

const (
	// electionTimeout is raft's own, which is long enough for a loaded machine. See hasten for the usual way.
	electionTimeout = 1500 * time.Millisecond
	// commitTimeout is how often an idle leader sends its commit index to each follower.
	commitTimeout    = 250 * time.Millisecond
	transportTimeout = 3 * time.Second
	snapshotEntries  = 4096
	cachedEntries    = 512
)

// Node is one member of the raft group.
type Node struct {
	raft      *raft.Raft
	transport *raft.NetworkTransport
	logs      raft.LogStore
	machine   *machine
	network   *peer.Network
	seeds     []peer.Address
	// introduced are the members that others have named lately.
	introduced atomic.Pointer[[]peer.Address]
	stands     atomic.Bool

	proposals chan *proposal
	readIndex pace.Shared[uint64] // this node's readers share a question to the leader
	confirm   pace.Shared[uint64] // and the leader's share a round of the voters
	search    pace.Shared[peer.Address]

	ctx   context.Context
	close context.CancelFunc
	tasks sync.WaitGroup
}

func raftConfig(self peer.Address, log hclog.Logger) *raft.Config {
	c := raft.DefaultConfig()
	c.LocalID, c.Logger = raft.ServerID(self.ID()), log
	c.HeartbeatTimeout, c.ElectionTimeout, c.LeaderLeaseTimeout = electionTimeout, electionTimeout, electionTimeout
	c.CommitTimeout, c.BatchApplyCh = commitTimeout, true
	c.SnapshotThreshold, c.TrailingLogs, c.SnapshotInterval = snapshotEntries, snapshotEntries, 20*time.Second
	c.ShutdownOnRemove = false
	return c
}

// Start runs raft on a disk that belongs to a cluster.
func Start(disk *Disk, network *peer.Network, log *slog.Logger) (*Node, error) {
	logs, err := raft.NewLogCache(cachedEntries, disk.db)
	if err != nil {
		return nil, err
	}
	config := raftConfig(network.Self(), raftLogger(log))
	n := &Node{logs: logs, machine: newMachine(), network: network, seeds: disk.Seeds, proposals: make(chan *proposal, maxBatch)}
	n.ctx, n.close = context.WithCancel(context.Background())
	damaged := make(chan struct{}, 1)
	disk.db.onDamage = func() {
		select {
		case damaged <- struct{}{}:
		default:
		}
	}
	disk.snapshots.onDamage = disk.db.onDamage
	n.transport = raft.NewNetworkTransportWithConfig(&raft.NetworkTransportConfig{
		Stream: network.Raft(), MaxPool: 3, Timeout: transportTimeout, Logger: config.Logger,
		// Raft's pipeline can deadlock when a follower refuses entries. That follower then gets no more, and Shutdown hangs.
		MaxRPCsInFlight: 1,
	})
	if disk.Founder {
		err = raft.BootstrapCluster(config, logs, disk.db, disk.snapshots, n.transport, alone(network.Self()))
	}
	if err == nil || errors.Is(err, raft.ErrCantBootstrap) {
		n.raft, err = raft.NewRaft(config, n.machine, logs, patientStore{disk.db, n.ctx}, disk.snapshots, n.transport)
	}
	if err != nil {
		n.transport.Close()
		n.close()
		return nil, errors.Join(err, n.machine.unreadable)
	}
	n.tasks.Go(func() { n.repair(damaged, disk.snapshots, log) })
	network.RedialWhile(func(a peer.Address) bool {
		return slices.ContainsFunc(n.Servers(), func(s Server) bool { return s.Address == a })
	})
	n.serveLeader()
	n.serveReads()
	n.tasks.Go(n.hasten)
	return n, nil
}

// repair answers damage that raft meets while it runs with a new snapshot, from the state in memory.
func (n *Node) repair(damaged <-chan struct{}, snapshots *snapshotStore, log *slog.Logger) {
	pace.Repeat(n.ctx, time.Second, func(ctx context.Context) {
		select {
		case <-damaged:
		case <-ctx.Done():
			return
		}
		err := n.Snapshot(ctx)
		if found, listErr := snapshots.takeStock(); err == nil && listErr == nil && found.best.Index == found.latest.index {
			err = snapshots.tidy(found)
		}
		log.Warn("a snapshot or a log entry could not be read, so a new snapshot was written", "error", err)
	})
}

// Snapshot writes the state to disk now, so that the next start need not replay the log.
func (n *Node) Snapshot(ctx context.Context) error {
	written := make(chan error, 1)
	go func() { written <- n.wait(ctx, n.raft.Snapshot()) }()
	select {
	case err := <-written:
		return err
	case <-ctx.Done(): // raft may be waiting for room on the disk
		return context.Cause(ctx)
	}
}

// Close stops raft, and with it the network's connections.
func (n *Node) Close() error {
	n.network.Disconnect()
	n.close()
	n.transport.Close()
	err := n.raft.Shutdown().Error()
	n.tasks.Wait()
	return err
}

// View shows look this node's state, which may be behind unless Sync was called. It returns a channel that is closed
// at the next change.
func (n *Node) View(look func(*state.State)) <-chan struct{} {
	n.machine.mu.RLock()
	defer n.machine.mu.RUnlock()
	look(n.machine.state)
	return n.machine.changed
}

// ViewAt is View for a caller who must tell which of two views is the later. index is that of the last entry applied.
func (n *Node) ViewAt(look func(s *state.State, index uint64)) <-chan struct{} {
	return n.View(func(s *state.State) { look(s, n.machine.index) })
}

// Get returns what look finds in this node's state.
func Get[T any](n *Node, look func(*state.State) T) (found T) {
	n.View(func(s *state.State) { found = look(s) })
	return found
}

// Await returns once this node's state satisfies the condition.
func (n *Node) Await(ctx context.Context, condition func(*state.State) bool) error {
	for {
		var met bool
		changed := n.View(func(s *state.State) { met = condition(s) })
		if met {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// Applied returns the index of the last command in this node's state.
func (n *Node) Applied() uint64 {
	n.machine.mu.RLock()
	defer n.machine.mu.RUnlock()
	return n.machine.index
}

// Watch returns nil when ctx ends, or an error as soon as the node meets a log entry that it cannot read.
func (n *Node) Watch(ctx context.Context) error {
	select {
	case <-n.machine.failed:
		return n.machine.failure
	case <-ctx.Done():
		return nil
	}
}

// Leader returns the leader that this node hears from, or "".
func (n *Node) Leader() peer.Address {
	address, _ := n.raft.LeaderWithID()
	if !n.Leads() && time.Since(n.raft.LastContact()) > electionTimeout {
		return ""
	}
	return peer.Address(address)
}

// Leads reports whether this node is the leader.
func (n *Node) Leads() bool { return n.raft.State() == raft.Leader }

// Term returns raft's current term.
func (n *Node) Term() uint64 { return n.raft.CurrentTerm() }

// Server is an entry in raft's configuration.
type Server struct {
	Address peer.Address
	Voter   bool
}

// Servers returns the latest configuration that this node has.
func (n *Node) Servers() []Server {
	var servers []Server
	for _, s := range n.raft.GetConfiguration().Configuration().Servers {
		servers = append(servers, Server{peer.Address(s.Address), s.Suffrage == raft.Voter})
	}
	return servers
}

// Voters returns the servers that vote.
func (n *Node) Voters() []peer.Address {
	var voters []peer.Address
	for _, s := range n.Servers() {
		if s.Voter {
			voters = append(voters, s.Address)
		}
	}
	return voters
}

// Votes reports whether the coordinator with this id is a voter.
func (n *Node) Votes(id string) bool {
	return slices.ContainsFunc(n.Voters(), func(a peer.Address) bool { return a.ID() == id })
}

// Configure adds a server, promotes it or changes its address. It never demotes. Only the leader can.
func (n *Node) Configure(ctx context.Context, s Server) error {
	add := n.raft.AddNonvoter
	if s.Voter {
		add = n.raft.AddVoter
	}
	return n.wait(ctx, add(raft.ServerID(s.Address.ID()), raft.ServerAddress(s.Address), 0, transportTimeout))
}

// Drop takes a server out of the configuration. Only the leader can.
func (n *Node) Drop(ctx context.Context, id string) error {
	return n.wait(ctx, n.raft.RemoveServer(raft.ServerID(id), 0, transportTimeout))
}

// HandOver makes another voter the leader in place of this node.
func (n *Node) HandOver(ctx context.Context, to peer.Address) error {
	return n.wait(ctx, n.raft.LeadershipTransferToServer(raft.ServerID(to.ID()), raft.ServerAddress(to)))
}
