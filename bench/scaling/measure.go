package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gainflow/gainflow/pkg/client"
)

// repeat solves a problem b.runs times on one cluster. All but the first find the segments with the workers.
func (b *bench) repeat(ctx context.Context, c *cluster, problem string, pricing client.Pricing, flags ...string) ([]trial, error) {
	var trials []trial
	for range b.runs {
		t, err := c.solve(ctx, problem, pricing, flags...)
		if err != nil {
			return nil, err
		}
		trials = append(trials, t)
	}
	return trials, nil
}

func coordinatorCPU(t trial) float64 { return t.coordinatorCPU }
func workersCPU(t trial) float64     { return t.workersCPU }
func sweeps(t trial) float64         { return float64(t.Pricing.Sweeps) }
func solveSeconds(t trial) float64   { return t.Stats.SolveSeconds }

func (b *bench) size(ctx context.Context) error {
	problem, err := b.dense(ctx)
	if err != nil {
		return err
	}
	solution := filepath.Join(b.scratch, "solution.json")
	b.header("Arcs", "Pricing", "Sweeps", "Solve, s", "Coordinator's CPU, s", "Coordinator's peak, MB",
		"Workers' arcs, %", "A worker's peak, MB", "Pivots owed to workers")
	var cpu, objective []float64
	for _, pricing := range []client.Pricing{client.RemotePricing, client.LocalPricing} {
		err := b.withCluster(ctx, site{}, 4, func(c *cluster) error {
			trials, err := b.repeat(ctx, c, problem, pricing, "--nonzero", "--output", solution)
			if err != nil {
				return err
			}
			first, last := trials[0], trials[len(trials)-1]
			var shares []string
			for _, w := range first.Pricing.Workers {
				shares = append(shares, fmt.Sprintf("%.0f", 100*float64(w.Arcs)/float64(first.Problem.Arcs)))
			}
			cpu, objective = append(cpu, median(trials, coordinatorCPU)), append(objective, *last.Objective)
			fmt.Fprintf(b.out, "| %.0f million | %s | %.0f | %.2f, then %.2f | %.2f | %.0f | %s | %.0f | %.0f%% |\n",
				float64(first.Problem.Arcs)/1e6, pricing, median(trials, sweeps), first.Stats.SolveSeconds, last.Stats.SolveSeconds,
				cpu[len(cpu)-1], last.coordinatorPeak, strings.Join(shares, ", "), first.workerPeak,
				100*float64(first.Stats.RemotePivots)/float64(first.Stats.Pivots))
			_, err = output(ctx, b.gainflow, "verify", problem, solution)
			return err
		})
		if err != nil {
			return err
		}
	}
	if math.Abs(objective[0]-objective[1]) > 1e-7*math.Abs(objective[0]) {
		return fmt.Errorf("the optima differ: %v", objective)
	}
	fmt.Fprintf(b.out, "\nWith workers the coordinator uses %.2f of the CPU time. Both solutions pass `gainflow verify`.\n", cpu[0]/cpu[1])
	return nil
}

func (b *bench) workers(ctx context.Context) error {
	problem, flags, err := b.problem(ctx)
	if err != nil {
		return err
	}
	b.header("Workers", "Sweeps", "Pivots", "Coordinator's CPU, s", "All workers' CPU, s", "Cargo, MB", "Duals, MB", "Candidates, MB")
	total := func(bytes func(client.WorkerShare) int64) func(trial) float64 {
		return func(t trial) (mb float64) {
			for _, w := range t.Pricing.Workers {
				mb += float64(bytes(w)) / 1e6
			}
			return mb
		}
	}
	down := total(func(w client.WorkerShare) int64 { return w.BytesReceived })
	up := total(func(w client.WorkerShare) int64 { return w.BytesSent })
	for _, workers := range []int{1, 2, 4, 8} {
		err := b.withCluster(ctx, site{}, workers, func(c *cluster) error {
			cold, err := c.solve(ctx, problem, client.RemotePricing, flags...)
			if err != nil {
				return err
			}
			warm, err := b.repeat(ctx, c, problem, client.RemotePricing, flags...)
			if err != nil {
				return err
			}
			fmt.Fprintf(b.out, "| %d | %.0f | %.0f | %.2f | %.2f | %.0f | %.1f | %.1f |\n",
				workers, median(warm, sweeps), median(warm, func(t trial) float64 { return float64(t.Stats.Pivots) }),
				median(warm, coordinatorCPU), median(warm, workersCPU), down(cold)-median(warm, down), median(warm, down), median(warm, up))
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) sparse(ctx context.Context) error {
	problem, err := b.generate(ctx, "gnetgen", "--nodes", strconv.Itoa(5*b.side), "--arcs", strconv.Itoa(100*b.side))
	if err != nil {
		return err
	}
	modes := [...]client.Pricing{client.LocalPricing, client.AutoPricing}
	var trials [len(modes)][]trial
	err = b.withCluster(ctx, site{}, 4, func(c *cluster) error {
		for turn := range 10 * b.runs {
			mode := (turn + turn/2) % 2 // each goes first equally often
			t, err := c.solve(ctx, problem, modes[mode])
			if err != nil {
				return err
			}
			trials[mode] = append(trials[mode], t)
		}
		return nil
	})
	if err != nil {
		return err
	}
	seconds := func(t trial) float64 { return t.Stats.ReadSeconds + t.Stats.SolveSeconds }
	b.header("Pricing", "Read and solve, s", "Against local", "The job's reason")
	for mode, pricing := range modes {
		took := median(trials[mode], seconds)
		fmt.Fprintf(b.out, "| %s | %.3f | %.2f | %s |\n", pricing, took, took/median(trials[0], seconds), trials[mode][0].Pricing.Reason)
	}
	return nil
}
