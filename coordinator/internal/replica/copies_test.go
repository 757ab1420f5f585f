package replica

import (
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/members"
	"github.com/gainflow/gainflow/coordinator/internal/state"
	"github.com/gainflow/gainflow/coordinator/internal/store"
	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/pkg/client"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A member that was removed keeps its vote until a leader has taken it out of raft, and the next removal may come sooner.
func TestRemovedVotersCopyDoesNotCount(t *testing.T) {
	node, network := workload.LoneNode(t)
	stored, err := store.Open(t.TempDir())
	must(t, err)
	files := New(t.Context(), stored, node, network, members.NewWatcher(node, network, nil), slog.New(slog.DiscardHandler))
	other := workload.Listen(t, "other")
	other.HandleStream(filesPath, func(http.ResponseWriter, *http.Request) {}) // it has every file
	other.Serve()
	draft, err := stored.Receive(strings.NewReader("a problem"), store.Accepted)
	must(t, err)
	must(t, draft.Keep())
	submit := &state.Submit{MaxQueued: 1, Problem: client.Problem{SHA256: draft.SHA256, Bytes: draft.Bytes}}
	workload.Commit(t, node, workload.Registration(network.Self()), workload.Registration(other.Self()), state.Command{Submit: submit})
	must(t, node.Configure(t.Context(), consensus.Server{Address: other.Self()}))
	must(t, files.CanLose(t.Context(), "other"))

	workload.Commit(t, node, state.Command{Remove: network.Self().ID()})
	if err := files.CanLose(t.Context(), "other"); !errors.As(err, new(*state.Refusal)) {
		t.Errorf("removing the only member that has the file gives %v", err)
	}
}
