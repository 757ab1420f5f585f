package solver_test

import (
	"context"
	"math"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func eachEngine(t *testing.T, check func(*testing.T, solver.Options)) {
	for _, engine := range []solver.Engine{solver.Auto, solver.Serial, solver.TPGRNET, solver.PGRNET} {
		t.Run(string(engine), func(t *testing.T) {
			defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
			check(t, solver.Options{Engine: engine, Threads: 3})
		})
	}
}

func wantLimit(ctx context.Context, t *testing.T, net *network.Network, opts solver.Options) {
	t.Helper()
	sol, err := solver.Solve(ctx, net, opts)
	if err != nil {
		t.Fatal(err)
	}
	if sol.Status != network.Limit || sol.Flow != nil || sol.Dual != nil || sol.Objective != 0 {
		t.Fatalf("%s with %d flows and the objective %v, want a limit and no answer", sol.Status, len(sol.Flow), sol.Objective)
	}
}

func TestLimitsGiveNoAnswer(t *testing.T) {
	net := firstOf(t, "large")
	eachEngine(t, func(t *testing.T, opts solver.Options) {
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		wantLimit(cancelled, t, net, opts)
		opts.TimeLimit = time.Nanosecond
		wantLimit(t.Context(), t, net, opts)
	})
}

func TestCancelledSolveResumes(t *testing.T) {
	net := firstOf(t, "large")
	want, err := solveProved(t, net, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	eachEngine(t, func(t *testing.T, opts solver.Options) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var last *solver.Checkpoint
		interrupted := opts
		interrupted.CheckpointEvery = time.Nanosecond
		interrupted.OnCheckpoint = func(c *solver.Checkpoint) {
			if last = c; c.Pivots > 0 {
				cancel()
			}
		}
		wantLimit(ctx, t, net, interrupted)
		opts.Resume = last
		got, err := solveProved(t, net, opts)
		if err != nil {
			t.Fatal(err)
		}
		if err := sameAnswer(net, got, want); err != nil {
			t.Error(err)
		}
		if got.Stats.ResumedAtPivot != last.Pivots || got.Stats.Pivots < last.Pivots {
			t.Errorf("resumed from pivot %d with %+v", last.Pivots, got.Stats)
		}
	})
}

// A checkpoint from one engine resumes in another, after a trip through its encoding.
func TestEveryCheckpointResumes(t *testing.T) {
	eachNetwork(t, 80, func(tr *trial) error {
		var checkpoints []*solver.Checkpoint
		opts := configuration(tr.seed)
		opts.CheckpointEvery = time.Nanosecond
		opts.OnCheckpoint = func(c *solver.Checkpoint) { checkpoints = append(checkpoints, c) }
		want, err := tr.solve(opts)
		if err != nil {
			return err
		}
		for i := 0; i < len(checkpoints); i += 1 + len(checkpoints)/3 {
			stored, err := checkpoints[i].MarshalBinary()
			if err != nil {
				return err
			}
			opts = configuration(tr.seed + uint64(i))
			opts.Resume = new(solver.Checkpoint)
			if err := opts.Resume.UnmarshalBinary(stored); err != nil {
				return err
			}
			if _, err := tr.solveLike(want, opts); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestSolveRefusesNonsense(t *testing.T) {
	for name, spoil := range map[string]func(*network.Network, *solver.Options){
		"NaN cost":       func(n *network.Network, _ *solver.Options) { n.Cost[0] = math.NaN() },
		"missing node":   func(n *network.Network, _ *solver.Options) { n.Head[0] = network.Node(n.NumNodes()) },
		"empty range":    func(n *network.Network, _ *solver.Options) { n.SupplyLower[0], n.SupplyUpper[0] = 1, 0 },
		"short column":   func(n *network.Network, _ *solver.Options) { n.Cost = n.Cost[1:] },
		"unknown engine": func(_ *network.Network, o *solver.Options) { o.Engine = "steam" },
		"no threads":     func(_ *network.Network, o *solver.Options) { o.Threads = -1 },
	} {
		net, opts := firstOf(t, "gains"), solver.Options{}
		spoil(net, &opts)
		if sol, err := solver.Solve(t.Context(), net, opts); err == nil {
			t.Errorf("%s: %s, want an error", name, sol.Status)
		}
	}
}
