package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// entry is one problem of a race: a file, or else the arguments of `gainflow generate`.
type entry struct{ name, path, generate string }

// race runs problems shaped like the paper's, and larger ones.
func (b *bench) race(ctx context.Context) error {
	magen := func(arcs, quasiTrees int, capacity string) string {
		return fmt.Sprintf("magen --sources %d --sinks %[1]d --arcs %d --quasi-trees %d --capacity %s",
			max(1, 15_000/b.shrink), arcs/b.shrink, max(1, quasiTrees/b.shrink), capacity)
	}
	return b.runRace(ctx, "race", "race", []entry{
		{name: "G14", generate: b.transshipment("gnetgen", 6000, 39_000, 150, 600)},
		{name: "G22", generate: b.transshipment("gnetgen", 2000, 50_000, 150, 600) + " --capacitated 0"},
		{name: "gains-250k", generate: b.transshipment("gnetgen", 30_000, 250_000, 750, 3000)},
		{name: "4.01", generate: magen(322_428, 139, "20:100")},
		{name: "4.50", generate: magen(329_665, 7376, "20:100")},
		{name: "tight", generate: magen(1_267_185, 14_859, "2:12")},
		{name: "dense-4m", generate: fmt.Sprintf("dense --sources %d --sinks %[1]d", int(math.Ceil(2000/math.Sqrt(float64(b.shrink)))))},
		{name: "pure-40k", generate: b.transshipment("netgen", 5000, 40_000, 125, 500)},
		{name: "pure-500k", generate: b.transshipment("netgen", 60_000, 500_000, 1500, 6000)},
	})
}

func (b *bench) transshipment(generator string, nodes, arcs, sources, sinks int) string {
	sinks = max(1, sinks/b.shrink)
	return fmt.Sprintf("%s --nodes %d --arcs %d --sources %d --sinks %d --supply %d",
		generator, nodes/b.shrink, arcs/b.shrink, max(1, sources/b.shrink), sinks, 500*sinks)
}

func (b *bench) files(ctx context.Context, paths []string) error {
	var entries []entry
	for _, path := range paths {
		entries = append(entries, entry{name: strings.ReplaceAll(filepath.Base(path), "|", `\|`), path: path})
	}
	return b.runRace(ctx, "files", "files FILE...", entries)
}

func (b *bench) solveEntry(ctx context.Context, programs []program, e entry) ([]sample, error) {
	fmt.Fprintln(os.Stderr, "timing", e.name)
	if e.path == "" {
		e.path = filepath.Join(b.scratch, "generated.gmin")
		args := append(strings.Fields("generate "+e.generate), "--seed", strconv.FormatUint(b.seed, 10), "--output", e.path)
		if err := command(ctx, b.gainflow, args...); err != nil {
			return nil, err
		}
	}
	samples, err := b.solveFile(ctx, programs, e.path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", e.name, err)
	}
	return samples, nil
}

func (b *bench) runRace(ctx context.Context, block, commandLine string, entries []entry) error {
	programs, err := b.programs(ctx)
	if err != nil {
		return err
	}
	results := table{{"Problem", "gainflow, s", "MB"}}
	for _, p := range programs[1:] {
		results[0] = append(results[0], p.name+", s", "Ratio")
	}
	ratios := make([][]float64, len(programs))
	var behind []string
	for _, e := range entries {
		samples, err := b.solveEntry(ctx, programs, e)
		if err != nil {
			return err
		}
		ours := samples[0]
		row := []string{e.name, ours.duration(1), figure(float64(ours.bytes) / 1e6)}
		for i, theirs := range samples[1:] {
			ratio := ours.speedUp(theirs)
			row = append(row, theirs.duration(1), figure(ratio))
			if ratio > 0 {
				ratios[i] = append(ratios[i], ratio)
			}
			if theirs.answered() && !(ratio > 1) {
				behind = append(behind, fmt.Sprintf("%s on %s", programs[1+i].name, e.name))
			}
		}
		results.add(row...)
	}
	return b.publish(block, results.String(), verdict(programs[1:], ratios, behind), b.measuredBy(commandLine))
}

func verdict(peers []program, ratios [][]float64, behind []string) string {
	var lines []string
	for i, p := range peers {
		if r := ratios[i]; len(r) > 1 {
			lines = append(lines, fmt.Sprintf("- Against %s, the geometric mean of %d ratios is **%s**, and the least is %s.",
				p.name, len(r), figure(geometricMean(r)), figure(slices.Min(r))))
		}
	}
	switch {
	case len(behind) > 0:
		lines = append(lines, "- gainflow is **not ahead** of "+strings.Join(behind, ", ")+".")
	case len(slices.Concat(ratios...)) > 0:
		lines = append(lines, "- No other solver is ahead on any of these.")
	default:
		return "No other solver gave an answer to compare."
	}
	return strings.Join(lines, "\n")
}

// sweep solves one shape of problem over a hundredfold range of sizes.
func (b *bench) sweep(ctx context.Context) error {
	programs, err := b.programs(ctx)
	if err != nil {
		return err
	}
	programs = slices.DeleteFunc(programs, func(p program) bool { return p.reads == pureFile })
	results := table{{"Arcs"}}
	times := plot{title: "Time", x: axis{"arcs", true}, y: axis{"seconds, whole process", true}}
	memory := plot{title: "Memory", x: axis{"arcs", true}, y: axis{"peak resident MB", true}}
	for i, p := range programs {
		results[0] = append(results[0], p.name+", s", "MB")
		times.series = append(times.series, series{name: p.name, colour: i})
	}
	memory.series = slices.Clone(times.series)
	for _, arcs := range []int{10_000, 30_000, 100_000, 300_000, 1_000_000} {
		name := count(arcs / b.shrink)
		samples, err := b.solveEntry(ctx, programs, entry{name: name, generate: b.transshipment("gnetgen", arcs/10, arcs, arcs/400, arcs/100)})
		if err != nil {
			return err
		}
		row := []string{name}
		for i, s := range samples {
			if row = append(row, s.duration(1), figure(float64(s.bytes)/1e6)); s.answered() {
				times.series[i].add(float64(arcs/b.shrink), s.seconds)
				memory.series[i].add(float64(arcs/b.shrink), float64(s.bytes)/1e6)
			}
		}
		results.add(row...)
	}
	if err := b.draw("sweep", times, memory); err != nil {
		return err
	}
	return b.publish("sweep", results.String(), b.measuredBy("sweep"))
}
