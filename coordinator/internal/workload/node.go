package workload

import (
	"log/slog"
	"net"
	"testing"

	"github.com/gainflow/gainflow/coordinator/internal/consensus"
	"github.com/gainflow/gainflow/coordinator/internal/peer"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// Listen returns a coordinator's network on loopback. It does not serve yet.
func Listen(tb testing.TB, id string) *peer.Network {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	network := peer.New(listener, peer.At(id, listener.Addr().String()), nil)
	tb.Cleanup(network.Close)
	return network
}

// LoneNode returns the leader of a new cluster, with none of a coordinator's other parts. Its network does not serve yet.
func LoneNode(tb testing.TB) (*consensus.Node, *peer.Network) {
	tb.Helper()
	disk, err := consensus.OpenDisk(tb.TempDir())
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { disk.Close() })
	if err := disk.Found(); err != nil {
		tb.Fatal(err)
	}
	network := Listen(tb, disk.Node)
	node, err := consensus.Start(disk, network, slog.New(slog.DiscardHandler))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { node.Close() })
	Eventually(tb, "the node leads", node.Leads)
	return node, network
}

// Commit requires that each command is carried out.
func Commit(tb testing.TB, node *consensus.Node, commands ...state.Command) {
	tb.Helper()
	for _, command := range commands {
		if _, err := node.Propose(tb.Context(), command); err != nil {
			tb.Fatal(err)
		}
	}
}

// Registration returns the command that makes the coordinator at an address a member. Its boot is its id.
func Registration(at peer.Address) state.Command {
	return state.Command{Register: &state.Member{ID: at.ID(), Boot: at.ID(), Raft: string(at[len(at.ID()+"@"):]), Version: state.Version}}
}
