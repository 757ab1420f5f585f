package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/gainflow/gainflow/internal/testing/shapes"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

//go:embed lemon.cc.txt
var lemonSource []byte

// moreLemon builds LEMON's cost scaling and push-relabel codes. It returns neither if it cannot.
func (b *bench) moreLemon(ctx context.Context) []program {
	source, binary := filepath.Join(b.scratch, "lemon.cc"), filepath.Join(b.scratch, "lemon")
	err := os.WriteFile(source, lemonSource, 0o600)
	if err == nil {
		err = command(ctx, "g++", "-O3", "-march=native", "-w", "-o", binary, source, "-llemon")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "leaving out LEMON's cost scaling, which needs g++ and liblemon-dev:", err)
		return nil
	}
	return []program{
		{name: "LEMON's scaling", command: binary, args: "scaling FILE", reads: pureFile, optimal: `objective (\S+)`},
		{name: "LEMON's preflow", command: binary, args: "preflow FILE", reads: pureFile, optimal: `objective (\S+)`},
	}
}

// isMaximumFlow reports whether only the last arc has a cost.
func isMaximumFlow(net *network.Network) bool {
	return slices.IndexFunc(net.Cost, func(cost float64) bool { return cost != 0 }) == net.NumArcs()-1
}

// entrants returns the programs with those left blank that are not for this network. Clp takes only those with gains.
func entrants(programs []program, net *network.Network) []program {
	chosen := slices.Clone(programs)
	for i, p := range chosen {
		if (p.reads == mpsFile && net.Gain == nil) || (p.args == "preflow FILE" && !isMaximumFlow(net)) {
			chosen[i] = program{}
		}
	}
	return chosen
}

func (b *bench) solveNetwork(ctx context.Context, programs []program, net *network.Network) ([]sample, error) {
	path := filepath.Join(b.scratch, "shape.gmin")
	if _, err := format.WriteNetworkFile(path, &format.Model{Network: net}, format.DIMACS); err != nil {
		return nil, err
	}
	return b.solveFile(ctx, entrants(programs, net), path)
}

// shapes races networks with long paths against the best of the other solvers, and against a tenth of their size.
func (b *bench) shapes(ctx context.Context) error {
	programs, err := b.programs(ctx)
	if err != nil {
		return err
	}
	programs = append(slices.DeleteFunc(programs, func(p program) bool { return p.mostBytes > 0 }), b.moreLemon(ctx)...)
	results := table{{"Shape", "Nodes", "Arcs", "gainflow, s", "Growth"}}
	for _, p := range programs[1:] {
		results[0] = append(results[0], p.name+", s")
	}
	results[0] = append(results[0], "Ratio to the best")
	var ratios []float64
	var behind []string
	for _, shape := range shapes.All() {
		fmt.Fprintln(os.Stderr, "timing", shape.Name)
		size := 1 / float64(b.shrink)
		tenth, err := b.solveNetwork(ctx, programs[:1], shape.Network(size/10, b.seed))
		if err != nil {
			return fmt.Errorf("a tenth of %s: %w", shape.Name, err)
		}
		net := shape.Network(size, b.seed)
		samples, err := b.solveNetwork(ctx, programs, net)
		if err != nil {
			return fmt.Errorf("%s: %w", shape.Name, err)
		}
		ours, best := samples[0], 0
		growth := ours.stats.SolveSeconds / tenth[0].stats.SolveSeconds
		row := []string{shape.Name, count(net.NumNodes()), count(net.NumArcs()), ours.duration(1), figure(growth)}
		for i, theirs := range samples[1:] {
			if row = append(row, theirs.duration(1)); theirs.answered() && (best == 0 || theirs.seconds < samples[best].seconds) {
				best = i + 1
			}
		}
		if best == 0 {
			results.add(append(row, none)...)
			continue
		}
		ratio := ours.speedUp(samples[best])
		if results.add(append(row, figure(ratio))...); ratio > 0 && net.Gain == nil {
			ratios = append(ratios, ratio)
		}
		if !(ratio > 1) {
			behind = append(behind, programs[best].name+" on "+shape.Name)
		}
	}
	summary := verdict([]program{{name: "the best of LEMON's codes"}}, [][]float64{ratios}, behind)
	return b.publish("shapes", results.String(), summary, b.measuredBy("shapes"))
}
