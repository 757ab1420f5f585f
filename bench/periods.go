package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/gainflow/gainflow/internal/testing/shapes"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// periodTrial is a multi-period problem, with the speed-ups on all cores that the paper compares.
type periodTrial struct {
	name            string
	pgrnet, mpgrnet float64
}

// periods repeats the paper's section 2.2 on problems whose periods are ever more closely tied. It returns the first.
func (b *bench) periods(ctx context.Context) (first periodTrial, err error) {
	threads := slices.Max(threadCounts())
	results := table{{
		"Problem", "Nodes", "Arcs", "`serial`, ms", "`mpgrnet` on 1, ms", "Speed-up",
		fmt.Sprintf("`pgrnet` on %d, ms", threads), "Speed-up", fmt.Sprintf("`mpgrnet` on %d, ms", threads), "Speed-up",
	}}
	try := func(name string, net *network.Network) error {
		fmt.Fprintln(os.Stderr, "timing", name)
		s, err := b.compare(ctx, []contestant{
			b.inProcess(net, true, solver.Options{Engine: solver.Serial}),
			b.inProcess(net, true, solver.Options{Engine: solver.MPGRNET, Threads: 1}),
			b.inProcess(net, true, solver.Options{Engine: solver.PGRNET, Threads: threads}),
			b.inProcess(net, true, solver.Options{Engine: solver.MPGRNET, Threads: threads}),
		})
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		row := []string{name, count(net.NumNodes()), count(net.NumArcs()), s[0].duration(1000)}
		for _, other := range s[1:] {
			row = append(row, other.duration(1000), ratio(other.speedUp(s[0])))
		}
		if results.add(row...); first.name == "" {
			first = periodTrial{name, s[2].speedUp(s[0]), s[3].speedUp(s[0])}
		}
		return nil
	}
	g := generate.Mpgen{Magen: generate.MagenPresets()[0].Generator, Periods: max(2, 400/b.shrink)}
	g.Sources, g.Sinks, g.Arcs, g.QuasiTrees = 100, 100, 2000, 5
	for _, g.Stores = range []int{0, 10, 100} {
		problem, err := g.Generate(b.seed)
		if err == nil {
			err = try(fmt.Sprint(g.Stores, " stores"), problem.Network())
		}
		if err != nil {
			return first, err
		}
	}
	if err := try("power, 1,750 hours", shapes.Named("power year").Network(0.2/float64(b.shrink), b.seed)); err != nil {
		return first, err
	}
	return first, b.publish("periods", results.String(), b.measuredBy("periods"))
}
