package consensus

import (
	"log/slog"
	"net"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
)

func listen(t *testing.T, id string) *peer.Network {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	network := peer.New(listener, peer.At(id, listener.Addr().String()), nil)
	t.Cleanup(network.Close)
	return network
}

// A follower refuses entries when its log has a gap or its disk is full. A busy leader must go on sending to it.
func TestRefusalsDoNotEndReplication(t *testing.T) {
	disk, err := OpenDisk(t.TempDir())
	must(t, err)
	defer disk.Close()
	must(t, disk.Found())
	near, far := listen(t, disk.Node), listen(t, "follower")
	leader, err := Start(disk, near, slog.New(slog.DiscardHandler))
	must(t, err)
	follower := raft.NewNetworkTransportWithLogger(far.Raft(), 1, transportTimeout, raftLogger(slog.New(slog.DiscardHandler)))
	defer follower.Close()
	near.Serve()
	far.Serve()
	for leader.Configure(t.Context(), Server{Address: far.Self()}) != nil {
		pace.Sleep(t.Context(), retryPause)
	}
	leader.tasks.Go(func() {
		for leader.ctx.Err() == nil {
			_ = leader.wait(t.Context(), leader.raft.Barrier(leaderTimeout)) // it only keeps the leader busy
		}
	})

	for batches, last := 0, time.Now(); batches < 300; {
		call := <-follower.Consumer() // heartbeats never stop
		request, _ := call.Command.(*raft.AppendEntriesRequest)
		reply := &raft.AppendEntriesResponse{Term: request.Term, LastLog: request.PrevLogEntry, Success: true, NoRetryBackoff: true}
		if len(request.Entries) > 0 {
			batches, last = batches+1, time.Now()
			reply.Success = batches%3 > 0
			must(t, leader.wait(t.Context(), leader.raft.Barrier(leaderTimeout))) // so the next batch is ready before this one is answered
		} else if time.Since(last) > 20*time.Second {
			t.Fatalf("no entries come after %d batches", batches)
		}
		call.Respond(reply, nil)
	}
	must(t, leader.Close())
}
