package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gainflow/gainflow/pkg/generate"
)

// experiments are the trials, grouped as in the paper.
type experiments struct {
	*bench
	small   []*trial // N15 to N35, and G1 to G7
	large   []*trial // G8 to G22
	magen   []*trial // 4.00 to 4.50, from one quasi-tree to thousands
	million []*trial // tight and loose
	degrees []*trial // one problem with ever more arcs per node
	// blocks is a multi-period problem whose periods are independent.
	blocks periodTrial
}

func (b *bench) paper(ctx context.Context) error {
	e := experiments{bench: b}
	if err := e.measure(ctx); err != nil {
		return err
	}
	return errors.Join(
		b.publish("findings", e.findings().String(), b.measuredBy("paper")),
		b.publish("scans", scanTable(slices.Concat(e.small, e.large)).String()),
		b.publish("penalty", penaltyTable(slices.Concat(e.large, e.magen)).String()),
		b.publish("gnetgen", engineTable(e.large).String()),
		b.publish("magen", engineTable(slices.Concat(e.magen, e.million)).String()),
		b.publish("degrees", engineTable(e.degrees).String()),
		b.publish("projection", projectionTable(e.projectable()).String()),
		b.draw("quasi-trees", e.quasiTreePlots()...),
		b.draw("arcs-per-node", e.degreePlots()...),
	)
}

func (e *experiments) measure(ctx context.Context) (err error) {
	add := func(group *[]*trial, name string, g generate.Generator, with extras) {
		if err == nil {
			var t *trial
			t, err = e.newTrial(ctx, name, g, with)
			*group = append(*group, t)
		}
	}
	for _, p := range generate.NetgenPresets() {
		add(&e.small, p.Name, p.Generator, extras{node: true})
	}
	transshipments := generate.GnetgenPresets()
	for _, p := range transshipments[:7] {
		add(&e.small, p.Name, p.Generator, extras{node: true})
	}
	for _, p := range transshipments[7:] {
		add(&e.large, p.Name, e.shrunk(p.Generator), extras{node: true, big: true, parallel: true})
	}
	for _, degree := range []int{5, 25, 100, 400, 1000} {
		g := transshipments[len(transshipments)-1].Generator
		g.Arcs = degree * g.Nodes
		add(&e.degrees, fmt.Sprint(degree, " per node"), e.shrunk(g), extras{parallel: true})
	}
	for _, p := range generate.MagenPresets() {
		g, group := p.Generator, &e.magen
		if g.Arcs > 1_000_000 {
			group = &e.million
		}
		g.Sources, g.Sinks, g.Arcs, g.QuasiTrees = g.Sources/e.shrink, g.Sinks/e.shrink, g.Arcs/e.shrink, max(1, g.QuasiTrees/e.shrink)
		add(group, p.Name, g, extras{big: p.Name == "4.00" || p.Name == "4.50", parallel: true})
	}
	if err == nil {
		e.blocks, err = e.periods(ctx)
	}
	return err
}

func (e *experiments) shrunk(g generate.Gnetgen) generate.Gnetgen {
	for _, size := range []*int{&g.Nodes, &g.Arcs, &g.Sources, &g.Sinks, &g.Supply} {
		*size = max(1, *size/e.shrink)
	}
	return g
}

func pivots(s sample) string {
	if !s.answered() {
		return none
	}
	return count(s.stats.Pivots)
}

func quoted(x float64) string {
	if x == 0 {
		return none
	}
	return count(int(x))
}

func scanTable(trials []*trial) table {
	t := table{{"Problem", "Nodes", "Arcs", "Node scan, pivots", "ms", "Linear scan, pivots", "ms", "Paper: GENFLO, pivots", "GRNET2, pivots"}}
	for _, r := range trials {
		t.add(r.name, count(r.nodes), count(r.arcs), pivots(r.node), r.node.duration(1000), pivots(r.linear), r.linear.duration(1000),
			quoted(r.paper.genfloPivots), quoted(r.paper.grnet2Pivots))
	}
	return t
}

func penaltyTable(trials []*trial) table {
	t := table{{"Problem", "Gradual, pivots", "ms", "Big, pivots", "ms", "Gradual's speed-up"}}
	for _, r := range trials {
		if r.big.status != "" {
			_, gain := r.gradualGain()
			t.add(r.name, pivots(r.linear), r.linear.duration(1000), pivots(r.big), r.big.duration(1000), gain)
		}
	}
	return t
}

func engineTable(trials []*trial) table {
	t := table{{"Problem", "Quasi-trees", "`serial`, pivots", "ms"}}
	for _, engine := range []string{"tpgrnet", "pgrnet"} {
		for _, threads := range threadCounts() {
			t[0] = append(t[0], fmt.Sprintf("`%s` on %d, pivots", engine, threads), "ms", "Speed-up")
		}
	}
	compared := trials[0].paper != published{}
	if compared {
		t[0] = append(t[0], "Paper: quasi-trees", "TPGRNET", "PGRNET")
	}
	for _, r := range trials {
		row := []string{r.name, count(r.linear.stats.QuasiTrees), pivots(r.linear), r.linear.duration(1000)}
		for _, s := range slices.Concat(r.tpgrnet, r.pgrnet) {
			row = append(row, pivots(s), s.duration(1000), ratio(r.speedUp(s)))
		}
		if compared {
			row = append(row, quoted(r.paper.quasiTrees), rough(r.paper.tpgrnet), rough(r.paper.pgrnet))
		}
		t.add(row...)
	}
	return t
}

func (e *experiments) projectable() []*trial {
	trials := slices.Concat(e.large[6:7], e.large[len(e.large)-1:], e.degrees[len(e.degrees)-1:], e.magen, e.million)
	return slices.DeleteFunc(trials, func(t *trial) bool { return !t.phases.answered() || t.phases.stats.Phases == nil })
}

func projectionTable(trials []*trial) table {
	t := table{{"Problem", "Set-up and check", "PRICE", "RATIO", "UPDATE", "Duals"}}
	for _, engine := range []string{"tpgrnet", "pgrnet"} {
		t[0] = append(t[0], fmt.Sprintf("`%s`: measured on 2", engine), "Projected on 2", "on 8", "on 16")
	}
	for _, r := range trials {
		p := r.phases.stats.Phases
		row, total := []string{r.name}, p.Setup+p.Verify+p.Price+p.Ratio+p.Update+p.Duals
		for _, seconds := range []float64{p.Setup + p.Verify, p.Price, p.Ratio, p.Update, p.Duals} {
			row = append(row, fmt.Sprintf("%.0f%%", 100*seconds/total))
		}
		tpgrnet, pgrnet := []string{ratio(r.speedUp(r.tpgrnet[0]))}, []string{ratio(r.speedUp(r.pgrnet[0]))}
		for _, cores := range []float64{2, 8, 16} {
			task, uniform := r.projected(cores)
			tpgrnet, pgrnet = append(tpgrnet, rough(task)), append(pgrnet, rough(uniform))
		}
		t.add(slices.Concat(row, tpgrnet, pgrnet)...)
	}
	return t
}

// ratio gives a measured speed-up, and rough one that deserves fewer digits.
func ratio(x float64) string { return decimals(x, 2) }
func rough(x float64) string { return decimals(x, 1) }

func decimals(x float64, places int) string {
	if !(x > 0) {
		return none
	}
	return fmt.Sprintf("%.*f", places, x)
}
