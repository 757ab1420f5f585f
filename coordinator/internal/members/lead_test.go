package members

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
)

// refuseEntries is a follower on a full disk: it answers heartbeats, and stores nothing.
func refuseEntries(ctx context.Context, network *peer.Network) {
	transport := raft.NewNetworkTransport(network.Raft(), 1, time.Minute, io.Discard)
	defer transport.Close()
	for {
		select {
		case call := <-transport.Consumer():
			reply := new(raft.AppendEntriesResponse)
			if request, ok := call.Command.(*raft.AppendEntriesRequest); ok {
				reply.Term, reply.Success = request.Term, len(request.Entries) == 0
			}
			call.Respond(reply, nil)
		case <-ctx.Done():
			return
		}
	}
}

// Raft answers a change of its members only once that is committed, or the lead is lost. Here neither happens.
func TestLeaderStopsWhileAChangeCannotBeCommitted(t *testing.T) {
	node, near := workload.LoneNode(t)
	watcher := NewWatcher(node, near, func() Report { return Report{} })
	near.Serve()
	workload.Commit(t, node, workload.Registration(near.Self()))
	var others sync.WaitGroup
	t.Cleanup(others.Wait)
	for _, id := range []string{"a", "b"} { // the leader commits the first one's vote by itself
		far := workload.Listen(t, id)
		NewWatcher(nil, far, func() Report { return Report{Boot: id, Mirrored: true} })
		far.HandleStream("POST /standing", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "{}") })
		far.Serve()
		workload.Commit(t, node, workload.Registration(far.Self()))
		if err := node.Configure(t.Context(), consensus.Server{Address: far.Self()}); err != nil {
			t.Fatal(err)
		}
		others.Go(func() { refuseEntries(t.Context(), far) })
	}
	others.Go(func() { watcher.Run(t.Context()) })

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		Leader{Watcher: watcher, Log: slog.New(slog.DiscardHandler)}.Run(ctx)
	}()
	workload.Eventually(t, "both are given a vote", func() bool { return len(node.Voters()) == 3 })
	stop()
	select {
	case <-stopped:
	case <-time.After(workload.Patience):
		t.Fatal("the leader's duties do not end")
	}
}
