package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// trial is one of the paper's problems, solved in each of the ways that the paper compares.
type trial struct {
	name        string
	nodes, arcs int
	paper       published
	// linear is the serial engine as it comes. The others differ from it in one option each.
	linear, node, big, phases sample
	// The parallel engines have one sample for each of threadCounts.
	tpgrnet, pgrnet []sample
}

// extras are the solves that only some trials can afford.
type extras struct{ node, big, parallel bool }

// threadCounts returns 2, 4, 8 and so on, and last the machine's cores.
func threadCounts() (counts []int) {
	cores := max(2, runtime.GOMAXPROCS(0))
	for threads := 2; threads < cores; threads *= 2 {
		counts = append(counts, threads)
	}
	return append(counts, cores)
}

func (b *bench) newTrial(ctx context.Context, name string, g generate.Generator, with extras) (*trial, error) {
	fmt.Fprintln(os.Stderr, "timing", name)
	problem, err := g.Generate(b.seed)
	if err != nil {
		return nil, err
	}
	net, counts := problem.Network(), threadCounts()
	contestants := []contestant{
		b.inProcess(net, true, solver.Options{Engine: solver.Serial}),
		b.inProcess(net, with.node, solver.Options{Engine: solver.Serial, Scan: solver.NodeScan}),
		b.inProcess(net, with.big, solver.Options{Engine: solver.Serial, Penalty: solver.BigPenalty}),
		b.inProcess(net, with.parallel, solver.Options{Engine: solver.Serial, TimePhases: true}),
	}
	for _, engine := range []solver.Engine{solver.TPGRNET, solver.PGRNET} {
		for _, threads := range counts {
			contestants = append(contestants, b.inProcess(net, with.parallel, solver.Options{Engine: engine, Threads: threads}))
		}
	}
	s, err := b.compare(ctx, contestants)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &trial{
		name: name, nodes: net.NumNodes(), arcs: net.NumArcs(), paper: inThePaper[name],
		linear: s[0], node: s[1], big: s[2], phases: s[3], tpgrnet: s[4 : 4+len(counts)], pgrnet: s[4+len(counts):],
	}, nil
}

// inProcess solves without presolve, of which the paper's codes had none.
func (b *bench) inProcess(net *network.Network, wanted bool, opts solver.Options) contestant {
	if !wanted {
		return contestant{}
	}
	opts.NoPresolve, opts.TimeLimit = true, b.limit
	return contestant{fmt.Sprint(opts.Engine, " ", opts.Scan, opts.Penalty), func(ctx context.Context) (sample, error) {
		runtime.GC() // what the last solve left is not this one's to collect
		sol, err := solver.Solve(ctx, net, opts)
		if err != nil {
			return sample{}, err
		}
		return sample{status: sol.Status, objective: sol.Objective, seconds: sol.Stats.SolveSeconds, stats: sol.Stats}, nil
	}}
}

// speedUp compares a solve, as the paper does, with the faster of the serial codes.
func (t *trial) speedUp(s sample) float64 {
	if t.node.answered() {
		return s.speedUp(slices.MinFunc([]sample{t.linear, t.node}, bySeconds))
	}
	return s.speedUp(t.linear)
}

// gradualGain is the gradual penalty's speed-up over the big one, or the least it can be if that ran out of time.
func (t *trial) gradualGain() (gain float64, text string) {
	if t.big.status == network.Limit && t.linear.answered() {
		gain = t.big.seconds / t.linear.seconds
		return gain, "more than " + figure(gain)
	}
	gain = t.linear.speedUp(t.big)
	return gain, figure(gain)
}

// onAllCores returns the speed-up of an engine's last sample.
func (t *trial) onAllCores(engine []sample) float64 { return t.speedUp(engine[len(engine)-1]) }

// projected returns each engine's speed-up on so many cores, if threads cost nothing to coordinate and memory kept up.
// Setting up and checking stay serial. TPGRNET's pricing hides behind its pivoting task or else sets the pace.
// PGRNET shares out pricing, and as many pivots at a time as there are pairs of quasi-trees to lock.
func (t *trial) projected(cores float64) (tpgrnet, pgrnet float64) {
	p := t.phases.stats.Phases
	fixed, pivoting := p.Setup+p.Verify, p.Ratio+p.Update+p.Duals
	total, pairs := fixed+p.Price+pivoting, max(1, float64(t.linear.stats.QuasiTrees)/2)
	shared := (p.Price + pivoting) / cores
	return total / (fixed + max(shared, pivoting)), total / (fixed + max(shared, pivoting/pairs))
}
