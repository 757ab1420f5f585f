package main

import (
	"fmt"
	"slices"
)

// noise is the ratio of two times below which they count as the same.
const noise = 1.05

// findings tests each of the paper's conclusions on the trials, so that the verdicts always fit the tables.
func (e *experiments) findings() table {
	t := table{{"The paper finds that", "There", "Here", "Holds here"}}
	exceeds := func(claim, there string, more, less float64, here string) {
		verdict := "too close to call"
		switch {
		case more > noise*less:
			verdict = "yes"
		case less > noise*more:
			verdict = "no"
		case !(more > 0 && less > 0):
			verdict = "not measured"
		}
		t.add(claim, there, here, verdict)
	}
	coarse, fine := e.magen[0], e.magen[len(e.magen)-1]
	gain, gainText := coarse.gradualGain()
	exceeds("the gradual penalty beats one big penalty on a large problem with one quasi-tree", "29 times as fast", gain, 1,
		gainText+" times as fast on "+coarse.name)

	pgrnet, tpgrnet := fine.onAllCores(fine.pgrnet), fine.onAllCores(fine.tpgrnet)
	exceeds("PGRNET beats TPGRNET on many quasi-trees", "speed-up 11.1 against 6.5", pgrnet, tpgrnet,
		fmt.Sprintf("%s against %s on %s", ratio(pgrnet), ratio(tpgrnet), fine.name))
	pgrnet, tpgrnet = coarse.onAllCores(coarse.pgrnet), coarse.onAllCores(coarse.tpgrnet)
	exceeds("TPGRNET beats PGRNET on one quasi-tree", "speed-up 6.6 against 3.8", tpgrnet, pgrnet,
		fmt.Sprintf("%s against %s on %s", ratio(tpgrnet), ratio(pgrnet), coarse.name))

	exceeds("MPGRNET beats PGRNET on a block-diagonal problem", "speed-up 8.8 to 36.9 on 12 processors, against 4.8 to 8.8 on 7",
		e.blocks.mpgrnet, e.blocks.pgrnet, fmt.Sprintf("%s against %s with %s", ratio(e.blocks.mpgrnet), ratio(e.blocks.pgrnet), e.blocks.name))

	sparse, dense := e.degrees[0], e.degrees[len(e.degrees)-1]
	low, high := sparse.onAllCores(sparse.tpgrnet), dense.onAllCores(dense.tpgrnet)
	exceeds("TPGRNET's speed-up grows with the arcs per node", "3.1 at 6.5 per node, 5.4 at 25", high, low,
		fmt.Sprintf("%s at %s, %s at %s", ratio(low), sparse.name, ratio(high), dense.name))

	var scans []float64
	for _, r := range e.large {
		scans = append(scans, r.linear.speedUp(r.node))
	}
	mean, alike := geometricMean(scans), "no"
	if max(mean, 1/mean) < 1.25 {
		alike = "yes"
	}
	t.add("the linear scan and the node scan are about as fast", "linear 1.04 times as fast", "linear "+ratio(mean)+" times as fast", alike)
	return t
}

// enginePlots draws the engines' speed-ups against x: ours on the left, and the paper's on the right.
func enginePlots(x axis, ours, theirs []*trial, oursAt, theirsAt func(*trial) float64, processors int) []plot {
	y := axis{label: "speed-up over serial"}
	here := plot{fmt.Sprintf("Here, on %d threads", slices.Max(threadCounts())), x, y, nil}
	here.series = []series{{name: "tpgrnet"}, {name: "pgrnet", colour: 1}}
	for _, r := range ours {
		here.series[0].add(oursAt(r), r.onAllCores(r.tpgrnet))
		here.series[1].add(oursAt(r), r.onAllCores(r.pgrnet))
	}
	there := plot{fmt.Sprintf("In 1989, on %d processors", processors), x, y, []series{{name: "TPGRNET", dashed: true}}}
	pgrnet := series{name: "PGRNET", colour: 1, dashed: true}
	for _, r := range theirs {
		there.series[0].add(theirsAt(r), r.paper.tpgrnet)
		pgrnet.add(theirsAt(r), r.paper.pgrnet)
	}
	if len(pgrnet.x) > 0 {
		there.series = append(there.series, pgrnet)
	}
	return []plot{here, there}
}

func (e *experiments) quasiTreePlots() []plot {
	return enginePlots(axis{"quasi-trees at the optimum", true}, e.magen, e.magen,
		func(t *trial) float64 { return float64(max(1, t.linear.stats.QuasiTrees)) }, func(t *trial) float64 { return t.paper.quasiTrees }, 19)
}

// degreePlots shows the paper's problems of 2,000 nodes with no capacities: G10, G19 and G22.
func (e *experiments) degreePlots() []plot {
	degree := func(t *trial) float64 { return float64(t.arcs) / float64(t.nodes) }
	return enginePlots(axis{"arcs per node", true}, e.degrees, []*trial{e.large[2], e.large[11], e.large[14]}, degree, degree, 15)
}
