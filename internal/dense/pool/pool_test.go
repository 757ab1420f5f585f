package pool_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func encode(t *testing.T, net *network.Network) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gfn.NewWriter(&out)
	w.SegmentArcs = 1 + net.NumArcs()/7
	if err := errors.Join(w.AddArcs(&net.Arcs), w.Finish(net)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func open(t *testing.T, data []byte) (*gfn.File, *network.Network) {
	t.Helper()
	file, err := gfn.Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	outline, err := file.Stored()
	if err != nil {
		t.Fatal(err)
	}
	return file, outline
}

// sourceFunc wraps the local source of a solve.
type sourceFunc func(ctx context.Context, prices *sweep.Prices, local pool.Source) ([]pool.Candidate, error)

type wrapped struct {
	sweep sourceFunc
	local pool.Source
}

func (w wrapped) Sweep(ctx context.Context, prices *sweep.Prices) ([]pool.Candidate, error) {
	return w.sweep(ctx, prices, w.local)
}

func solve(ctx context.Context, t *testing.T, net *network.Network, opts solver.Options, wrap sourceFunc) *network.Solution {
	t.Helper()
	file, outline := open(t, encode(t, net))
	var source pool.Source = pool.NewLocal(pool.OfFile(file), max(1, opts.Threads))
	if wrap != nil {
		source = wrapped{wrap, source}
	}
	outline.Store = pool.PricedBy(pool.OfFile(file), source)
	sol, err := solver.Solve(ctx, outline, opts)
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

// agree checks sol on the whole network, and against the solver that holds all arcs.
func agree(t *testing.T, net *network.Network, sol *network.Solution) {
	t.Helper()
	want, err := solver.Solve(t.Context(), net, solver.Options{})
	if err := errors.Join(err, verify.Solution(net, sol)); err != nil {
		t.Fatal(err)
	}
	if sol.Status != want.Status || math.Abs(sol.Objective-want.Objective) > 1e-6*max(1, math.Abs(want.Objective)) {
		t.Errorf("got %s %v, want %s %v", sol.Status, sol.Objective, want.Status, want.Objective)
	}
	if (sol.Explanation == nil) != (sol.Status == network.Optimal) {
		t.Errorf("%s has the explanation %v", sol.Status, sol.Explanation)
	}
}

func dense(t *testing.T, side int) *network.Network {
	t.Helper()
	p, err := generate.Dense{Sources: side, Sinks: side}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	return p.Network()
}

func blind(context.Context, *sweep.Prices, pool.Source) ([]pool.Candidate, error) { return nil, nil }

func TestRandomNetworks(t *testing.T) {
	seeds := uint64(24)
	if testing.Short() {
		seeds = 4
	}
	for _, family := range randnet.Families() {
		if family.Precision > randnet.Exact || family.MaxNodes > 500 {
			continue
		}
		for seed := range seeds {
			t.Run(fmt.Sprint(family.Name, "/", seed), func(t *testing.T) {
				net := family.Case(seed).Net
				agree(t, net, solve(t.Context(), t, net, solver.Options{Threads: 1 + int(seed%3)}, nil))
				agree(t, net, solve(t.Context(), t, net, solver.Options{}, blind))
			})
		}
	}
}

// Where the solver finds a proof for an ill-conditioned network, so must the pool, though perhaps of another status.
func TestDelicateNetworks(t *testing.T) {
	for _, family := range randnet.Families() {
		for seed := uint64(0); seed < 100 && family.Precision == randnet.Delicate && family.MaxNodes <= 100; seed++ {
			net := family.Case(seed).Net
			if _, err := solver.Solve(t.Context(), net, solver.Options{}); err != nil {
				continue
			}
			if err := verify.Solution(net, solve(t.Context(), t, net, solver.Options{}, nil)); err != nil {
				t.Errorf("%s/%d: %v", family.Name, seed, err)
			}
		}
	}
}

func TestDenseNetworksTakeFewSweeps(t *testing.T) {
	changes := map[string]func(*network.Network){
		"plain": func(*network.Network) {},
		"tight capacities": func(net *network.Network) {
			net.Upper = slices.Repeat([]float64{1.5}, net.NumArcs())
			for j, tail := range net.Tail {
				if tail == net.Head[j] {
					net.Upper[j] = math.Inf(1)
				}
			}
		},
		"equal costs": func(net *network.Network) { net.Cost = slices.Repeat([]float64{1}, net.NumArcs()) },
		"forbidden arcs": func(net *network.Network) {
			for j := 1; j < net.NumArcs(); j += 5 {
				net.Cost[j] = 1e12
			}
		},
		"maximum":    func(net *network.Network) { net.Maximize = true },
		"infeasible": func(net *network.Network) { net.SupplyLower[300], net.SupplyUpper[300] = -1e6, -1e6 },
	}
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			net, sweeps := dense(t, 200), 0
			change(net)
			count := func(ctx context.Context, prices *sweep.Prices, local pool.Source) ([]pool.Candidate, error) {
				sweeps++
				return local.Sweep(ctx, prices)
			}
			agree(t, net, solve(t.Context(), t, net, solver.Options{Threads: 1}, count))
			t.Log(sweeps, "sweeps")
			if sweeps > 60 {
				t.Errorf("%d sweeps", sweeps)
			}
		})
	}
}

func TestEveryEngineWorksOnThePool(t *testing.T) {
	net := dense(t, 120)
	for _, opts := range []solver.Options{
		{Engine: solver.Serial, Scan: solver.NodeScan}, {Engine: solver.Serial, Penalty: solver.BigPenalty, TimePhases: true},
		{Engine: solver.TPGRNET, Threads: 2}, {Engine: solver.PGRNET, Threads: 3},
	} {
		sol := solve(t.Context(), t, net, opts, nil)
		if agree(t, net, sol); sol.Stats.Engine != "pool+"+string(opts.Engine) || opts.TimePhases != (sol.Stats.Phases != nil) {
			t.Errorf("%+v gave %+v", opts, sol.Stats)
		}
	}
}

// inMemory is a Store as a user might write one.
type inMemory struct{ arcs network.Arcs }

func (m inMemory) Count() int { return m.arcs.NumArcs() }

func (m inMemory) Each(_ context.Context, _ int, visit func(int, *network.Arcs) error) error {
	return visit(0, &m.arcs)
}

func (m inMemory) Lookup(indices []int) (arcs []network.Arc, _ error) {
	for _, j := range indices {
		arcs = append(arcs, m.arcs.Arc(j))
	}
	return arcs, nil
}

func TestAnyStoreIsSolved(t *testing.T) {
	for side, engine := range map[int]string{20: "serial", 1000: "pool"} {
		net := dense(t, side)
		stored := &network.Network{Nodes: net.Nodes, Store: inMemory{net.Arcs}}
		sol, err := solver.Solve(t.Context(), stored, solver.Options{})
		if err != nil || sol.Stats.Engine != engine {
			t.Fatalf("got %+v, %v", sol, err)
		}
		if err := errors.Join(verify.Solution(net, sol), verify.Solution(stored, sol)); err != nil {
			t.Error(err)
		}
		net.Head[7] = 1 << 20
		if _, err := solver.Solve(t.Context(), stored, solver.Options{}); err == nil {
			t.Error("an arc to nowhere passed")
		}
	}
}

func TestLargeInfeasibleNetworkIsExplainedFromThePool(t *testing.T) {
	if testing.Short() {
		t.Skip("two million arcs")
	}
	net := dense(t, 1420)
	net.SupplyLower[2000], net.SupplyUpper[2000] = -1e6, -1e6
	sol := solve(t.Context(), t, net, solver.Options{}, nil)
	if sol.Status != network.Infeasible || !slices.Contains(sol.Explanation.Nodes, 2000) || sol.Explanation.Amount < 9e5 {
		t.Errorf("got %s: %s", sol.Status, sol.Explanation.Text)
	}
}

func TestOneThreadIsReproducible(t *testing.T) {
	net, opts := dense(t, 150), solver.Options{Threads: 1}
	a, b := solve(t.Context(), t, net, opts, nil), solve(t.Context(), t, net, opts, nil)
	if a.Stats.Pivots != b.Stats.Pivots || !slices.Equal(a.Flow, b.Flow) {
		t.Errorf("%d pivots, then %d", a.Stats.Pivots, b.Stats.Pivots)
	}
}

func TestStoppedSolveResumes(t *testing.T) {
	net := dense(t, 150)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var entered atomic.Int64
	stall := func(ctx context.Context, prices *sweep.Prices, local pool.Source) ([]pool.Candidate, error) {
		if prices.Epoch == 3 {
			cancel()
		}
		found, err := local.Sweep(ctx, prices)
		for i := range found {
			found[i].Entered = &entered
		}
		return found, err
	}
	var saved solver.Checkpoint
	stopped := solve(ctx, t, net, solver.Options{Threads: 1, OnCheckpoint: func(c *solver.Checkpoint) { saved = *c }}, stall)
	if stopped.Status != network.Limit || stopped.Flow != nil || saved.Pivots == 0 || saved.RemotePivots != entered.Load() {
		t.Fatalf("got %s, with a checkpoint at %d pivots, %d of %d remote", stopped.Status, saved.Pivots, saved.RemotePivots, entered.Load())
	}
	fresh := solve(t.Context(), t, net, solver.Options{Threads: 1}, nil)
	resumed := solve(t.Context(), t, net, solver.Options{Threads: 1, Resume: &saved}, nil)
	agree(t, net, resumed)
	if s := resumed.Stats; s.ResumedAtPivot != saved.Pivots || s.RemotePivots != saved.RemotePivots || s.Pivots-saved.Pivots >= fresh.Stats.Pivots {
		t.Errorf("resumed %+v; a fresh solve takes %d pivots", s, fresh.Stats.Pivots)
	}
}

func TestTimeLimitEndsAWaitForTheSource(t *testing.T) {
	hang := func(ctx context.Context, _ *sweep.Prices, _ pool.Source) ([]pool.Candidate, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	}
	if sol := solve(t.Context(), t, dense(t, 10), solver.Options{TimeLimit: 20 * time.Millisecond}, hang); sol.Status != network.Limit {
		t.Errorf("got %s", sol.Status)
	}
}

// interrupted is a Store that calls before ahead of each pass, and heeds the context.
type interrupted struct {
	inMemory
	before func()
}

func (s interrupted) Each(ctx context.Context, threads int, visit func(int, *network.Arcs) error) error {
	if s.before(); ctx.Err() != nil {
		return ctx.Err()
	}
	return s.inMemory.Each(ctx, threads, visit)
}

func TestAStopInAnyPassIsALimit(t *testing.T) {
	infeasible := dense(t, 6)
	infeasible.SupplyLower[7], infeasible.SupplyUpper[7] = -1e6, -1e6
	for name, net := range map[string]*network.Network{"feasible": dense(t, 6), "infeasible": infeasible} {
		for _, repeatable := range []bool{false, true} {
			for last, stopped := 1, true; stopped; last++ {
				ctx, cancel := context.WithCancelCause(t.Context())
				passes, stored := 0, &network.Network{Nodes: net.Nodes}
				stored.Store = interrupted{inMemory{net.Arcs}, func() {
					if passes++; passes == 1+last { // the first is that of For
						cancel(errors.New("the caller's own cause"))
					}
				}}
				store, err := pool.For(ctx, stored)
				if err != nil {
					t.Fatal(err)
				}
				stored.Store = pool.PricedBy(store, store.Source(1, false))
				sol, err := solver.Solve(ctx, stored, solver.Options{Threads: 1, Relax: true, Repeatable: repeatable})
				if stopped = ctx.Err() != nil; err != nil || stopped != (sol.Status == network.Limit) {
					t.Errorf("%s, repeatable %v, stopped in pass %d: %+v, %v", name, repeatable, last, sol, err)
				}
				cancel(nil)
			}
		}
	}
}

func TestAFileWithMoreNodesThanItsNetworkIsRefused(t *testing.T) {
	_, outline := open(t, encode(t, dense(t, 5)))
	outline.SupplyLower, outline.SupplyUpper = outline.SupplyLower[:3], outline.SupplyUpper[:3]
	if sol, err := solver.Solve(t.Context(), outline, solver.Options{}); err == nil {
		t.Errorf("got %s", sol.Status)
	}
}

func TestWarmStartFollowsMovedArcsAndNodes(t *testing.T) {
	net := dense(t, 150)
	cold := solve(t.Context(), t, net, solver.Options{Threads: 1}, nil) // with more, the pivots depend on when sweeps end
	moved := new(network.Network)
	moved.AddArc(network.NewArc(moved.AddNode("new", 0), 1, 5))
	for v := range network.Node(net.NumNodes()) {
		moved.AddNode(net.NodeName(v), net.SupplyLower[v])
	}
	for j := range net.NumArcs() {
		arc := net.Arc(j)
		arc.Tail, arc.Head = arc.Tail+1, arc.Head+1
		moved.AddArc(arc)
	}
	for _, changed := range []*network.Network{net, moved} {
		warm := solve(t.Context(), t, changed, solver.Options{Threads: 1, WarmStart: cold.Basis}, nil)
		if agree(t, changed, warm); warm.Stats.Pivots > cold.Stats.Pivots/10 {
			t.Errorf("%d pivots warm, %d cold", warm.Stats.Pivots, cold.Stats.Pivots)
		}
	}
}

func TestDamagedFileIsAnError(t *testing.T) {
	data := encode(t, dense(t, 50))
	data[len(data)/3] ^= 1
	file, outline := open(t, data)
	outline.Store = pool.PricedBy(pool.OfFile(file), pool.NewLocal(pool.OfFile(file), 1))
	if _, err := solver.Solve(t.Context(), outline, solver.Options{}); !errors.Is(err, gfn.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestVerify(t *testing.T) {
	net := dense(t, 50)
	sol := solve(t.Context(), t, net, solver.Options{}, nil)
	_, outline := open(t, encode(t, net))
	if err := verify.Solution(outline, sol); err != nil {
		t.Error(err)
	}
	sol.Dual[0]++
	if err := verify.Solution(outline, sol); err == nil {
		t.Error("a wrong dual passed")
	}
}
