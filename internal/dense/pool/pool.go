// Package pool solves a network whose arcs stay in a .gfn file. The simplex pivots among a pool of candidates,
// which sweeps over the file refill with the best few arcs at each node. Only the nodes, the pool and the arcs
// whose flow is not 0 are in memory.
package pool

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// Engine is the name under which a pool's solves are reported.
const Engine solver.Engine = "pool"

const (
	// DenseDegree is the fewest arcs per node at which a few sweeps cost less than pricing blocks of all arcs.
	DenseDegree = 100
	// denseArcs is the fewest arcs at which the memory matters.
	denseArcs = 1_000_000
)

// Dense reports whether a network of this size is better solved in a pool than whole.
func Dense(nodes, arcs int) bool { return arcs >= denseArcs && arcs >= DenseDegree*nodes }

// Suits reports whether Solve is the better way to solve a file with these options. It has no engines to choose
// from and cannot relax.
func Suits(file *gfn.File, opts solver.Options) bool {
	return Dense(file.NumNodes, file.NumArcs) && 2*lifted(file) < file.NumArcs && Honours(opts)
}

// Honours reports whether Solve can do all that the options ask for.
func Honours(opts solver.Options) bool {
	return !opts.Relax && cmp.Or(opts.Engine, solver.Auto) == solver.Auto && opts.Scan != solver.NodeScan &&
		opts.Penalty != solver.BigPenalty && !opts.TimePhases
}

func lifted(file *gfn.File) (arcs int) {
	for _, s := range file.Segments {
		arcs += s.Lifted
	}
	return arcs
}

// Memory estimates the bytes that Solve needs, for a solution with about as many arcs in use as nodes.
func Memory(file *gfn.File) int64 {
	const fixed, perNode, perMember = 128 << 20, 600, 300
	return fixed + int64(file.NumNodes)*perNode + int64(min(file.NumArcs, lifted(file)+2*membersPerNode*file.NumNodes))*perMember
}

// Threads returns how many threads price for a solve with these options.
func Threads(opts solver.Options) int {
	if opts.Engine == solver.Serial {
		return 1
	}
	return cmp.Or(opts.Threads, runtime.GOMAXPROCS(0))
}

// Solve is solver.Solve for a file, whose Outline is net. The solution may be sparse. With a nil source, the arcs
// are priced here. Of the options that Honours refuses, it ignores all but the serial engine's one thread.
func Solve(ctx context.Context, file *gfn.File, net *network.Network, opts solver.Options, source Source) (*network.Solution, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if opts.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, opts.TimeLimit)
		defer cancel()
	}
	r := newRun(file, net, opts, source)
	sol, err := r.solve(ctx)
	if errors.Is(err, simplex.ErrNumerical) {
		return r.solveWhole(ctx, err)
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		r.checkpoint()
		sol, err = &network.Solution{Status: network.Limit}, nil
	}
	if err != nil {
		return nil, err
	}
	sol.Stats = r.stats()
	return sol, nil
}

// solve ends with a proof that it has checked itself. If that fails because arcs were overlooked, it carries on.
func (r *run) solve(ctx context.Context) (*network.Solution, error) {
	if err := r.start(ctx); err != nil {
		return nil, err
	}
	for {
		if err := r.drive(ctx); err != nil {
			return nil, err
		}
		sol := r.pool.solution()
		if sol.Status == network.Limit {
			return nil, simplex.ErrNumerical
		}
		fault, err := check(ctx, r.file, r.net, sol, r.threads)
		if err != nil {
			return nil, err
		}
		if fault == nil {
			sol.Explanation, err = r.explain(sol)
			return sol, err
		}
		overlooked, err := r.overlooked(ctx)
		if err != nil {
			return nil, err
		}
		if len(overlooked) == 0 {
			return nil, fmt.Errorf("%w (the proof of %s failed: %w)", simplex.ErrNumerical, sol.Status, fault)
		}
		r.source = NewLocal(r.file, r.threads)
		r.pool.reopen(overlooked)
	}
}

// loadable reports whether all arcs may be held after all. A sparse network's take little more than its pool.
func loadable(file *gfn.File) bool {
	const fewArcs = 2_000_000
	return file.NumArcs <= fewArcs || !Dense(file.NumNodes, file.NumArcs)
}

// solveWhole hands a network that rounding has defeated to the solver that sees all its arcs, and has more remedies.
func (r *run) solveWhole(ctx context.Context, defeat error) (*network.Solution, error) {
	if !loadable(r.file) {
		return nil, fmt.Errorf("%w; the serial engine, which holds all arcs in memory, may do better", defeat)
	}
	whole, err := r.file.Network()
	if err != nil {
		return nil, err
	}
	opts, before := r.opts, r.stats()
	opts.Resume, opts.Relax = nil, false
	sol, err := solver.Solve(ctx, whole, opts)
	if err != nil {
		return nil, err
	}
	stats := &sol.Stats
	stats.Engine, stats.SolveSeconds = before.Engine+"+"+stats.Engine, time.Since(r.began).Seconds()
	stats.Pivots, stats.RemotePivots, stats.ResumedAtPivot = stats.Pivots+before.Pivots, before.RemotePivots, before.ResumedAtPivot
	return sol, nil
}

// overlooked returns arcs that the simplex wants and does not have. Unlike a sweep it has no tolerance of its
// own, and no arc can crowd out another.
func (r *run) overlooked(ctx context.Context) (found []Candidate, err error) {
	most := sweep.MostPerNode(0) / 8
	err = r.file.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		for j := 0; j < arcs.NumArcs() && len(found) < most; j++ {
			if arc := arcs.Arc(j); r.pool.wants(first+j, arc) {
				found = append(found, Candidate{Index: first + j, Arc: arc})
			}
		}
		return nil
	})
	return found, err
}

func (r *run) stats() network.Stats {
	stats := network.Stats{Engine: string(Engine), Threads: r.threads, SolveSeconds: time.Since(r.began).Seconds()}
	if r.opts.Resume != nil {
		stats.ResumedAtPivot, stats.Pivots = r.opts.Resume.Pivots, r.opts.Resume.Pivots
	}
	if r.pool != nil {
		stats.Pivots, stats.RemotePivots = r.pool.pivots(), r.pool.remotePivots
		_, _, stats.QuasiTrees = r.pool.master.Progress()
	}
	return stats
}

// Verify is verify.Solution for a file, whose Outline is net. It holds one segment per thread, unless
// the solution is relaxed.
func Verify(ctx context.Context, file *gfn.File, net *network.Network, sol *network.Solution) error {
	if sol != nil && sol.Relaxation != nil {
		whole, err := file.Network()
		if err != nil {
			return err
		}
		return verify.Solution(whole, sol)
	}
	fault, err := check(ctx, file, net, sol, runtime.GOMAXPROCS(0))
	return cmp.Or(err, fault)
}

// check returns what is wrong with the proof, or else what kept it from being checked.
func check(ctx context.Context, file *gfn.File, net *network.Network, sol *network.Solution, threads int) (fault, err error) {
	model := proof.Model{Nodes: &net.Nodes, NumArcs: file.NumArcs, Offset: net.Offset, Maximize: net.Maximize, MaxCost: file.MaxCost}
	checker, fault := proof.NewChecker(model, sol)
	if fault == nil {
		err = file.Each(ctx, threads, func(first int, arcs *network.Arcs) error {
			checker.Add(first, arcs)
			return nil
		})
		fault = checker.Finish()
	}
	return fault, err
}
