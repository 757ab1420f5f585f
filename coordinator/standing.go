package coordinator

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

const (
	pollPause = 20 * time.Millisecond
	// These two are within the 30 s that service managers usually allow after SIGTERM.
	handOverTimeout = 22 * time.Second
	snapshotTimeout = 3 * time.Second
	// leaderlessTimeout ends a handing over for which there is no quorum, as when the whole cluster stops at once.
	leaderlessTimeout = 3 * time.Second
)

// becomeFull returns once raft has the coordinator at its address, with a vote and the files if it is due them.
func (c *coordinator) becomeFull(ctx context.Context) error {
	for !c.configured() || c.node.Leads() && c.watcher.DueUpgrade() != nil {
		if !pace.Sleep(ctx, pollPause) {
			return ctx.Err()
		}
	}
	if c.node.Votes(c.self.ID) && c.node.Sync(ctx) == nil {
		// Files that were committed just before its promotion were not sent to it. Any that it cannot get now, it gets later.
		_ = c.files.Mirror(ctx)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	c.disk.CaughtUp()
	c.serving.Store(true)
	c.Log.Info("ready", "cluster", c.disk.Cluster, "http", c.self.HTTP, "voter", c.node.Votes(c.self.ID))
	if c.OnReady != nil {
		c.OnReady(c.self.HTTP)
	}
	return nil
}

func (c *coordinator) configured() bool {
	voteDue := !c.NonVoter && len(c.node.Voters()) < members.MaxVoters
	return slices.ContainsFunc(c.node.Servers(), func(s consensus.Server) bool {
		return s.Address == members.Address(c.self) && (s.Voter || !voteDue)
	})
}

// ready returns why the coordinator should not be sent requests, or nil.
func (c *coordinator) ready() error {
	switch {
	case !c.serving.Load():
		return errors.New("this coordinator is joining or leaving its cluster")
	case c.node.Leader() == "":
		return consensus.ErrNoQuorum
	}
	return nil
}

// handOver has the runner checkpoint and give up its jobs, and passes on the lead.
func (c *coordinator) handOver() {
	c.serving.Store(false)
	c.Log.Info("stopping: handing over jobs")
	inTime, release := context.WithTimeout(c.life, handOverTimeout)
	defer release()
	ctx, cancel := context.WithCancel(inTime)
	defer cancel()
	led := time.Now()
	go pace.Repeat(ctx, pollPause, func(context.Context) {
		if c.node.Leader() != "" {
			led = time.Now()
		} else if time.Since(led) > leaderlessTimeout || len(c.runner.Glimpses()) == 0 {
			cancel()
		}
	})
	_, err := c.node.Propose(ctx, state.Command{Stop: new(c.process())})
	if err == nil {
		err = c.node.Await(ctx, func(s *state.State) bool {
			self, _ := s.Member(c.self.ID)
			jobs, _ := s.Load(c.self.ID)
			return self.Stopping && jobs == 0
		})
	}
	_ = c.watcher.StepDown(inTime) // failing that, there is an election
	if err != nil && len(c.runner.Glimpses()) > 0 {
		c.Log.Warn("stopping without a full handing over: jobs will resume from their last checkpoints", "error", err)
	}
	writing, giveUp := context.WithTimeout(c.life, snapshotTimeout)
	defer giveUp()
	_ = c.node.Snapshot(writing) // failing that, the next start replays the log
}

// awaitRelease keeps a removed coordinator up while raft may still need it to commit its removal.
func (c *coordinator) awaitRelease(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, handOverTimeout)
	defer cancel()
	// There is no leader while it passes on the lead, and the only other voter cannot be elected without it.
	for led := time.Now(); c.node.Votes(c.self.ID) && pace.Sleep(ctx, pollPause); {
		if c.node.Leader() != "" {
			led = time.Now()
		} else if time.Since(led) > leaderlessTimeout && len(c.node.Voters()) > 2 {
			return
		}
	}
}
