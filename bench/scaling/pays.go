package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// clouds writes two clouds of unit masses, each of ten overlapping clusters.
func (b *bench) clouds() (string, error) {
	const clusters = 10
	rng, net := rand.New(rand.NewPCG(1, 1)), new(network.Network)
	points := network.Points{Dimensions: b.dimensions, Travel: network.Travel{Metric: network.SquaredEuclidean}}
	for _, supply := range []float64{1, -1} {
		centres := make([]float64, clusters*b.dimensions)
		for k := range centres {
			centres[k] = rng.NormFloat64() / 2
		}
		for range b.side {
			for _, centre := range centres[rng.IntN(clusters)*b.dimensions:][:b.dimensions] {
				points.Coordinates = append(points.Coordinates, centre+rng.NormFloat64())
			}
			net.SupplyLower, net.SupplyUpper = append(net.SupplyLower, supply), append(net.SupplyUpper, supply)
		}
	}
	if err := net.Connect(points); err != nil {
		return "", err
	}
	path := filepath.Join(b.scratch, "clouds.npz")
	_, err := format.WriteNetworkFile(path, &format.Model{Network: net}, "")
	return path, err
}

// problem writes points if they have dimensions, and otherwise stored arcs. It returns the flags that read them.
func (b *bench) problem(ctx context.Context) (path string, flags []string, err error) {
	if b.dimensions == 0 {
		path, err = b.dense(ctx)
		return path, nil, err
	}
	path, err = b.clouds()
	return path, []string{"--metric", string(network.SquaredEuclidean)}, err
}

// pays pins a coordinator to one core and a worker to another. Each run is a fresh cluster, which solves the problem
// locally, then with the worker, and then again with the worker's cache full.
func (b *bench) pays(ctx context.Context) error {
	problem, flags, err := b.problem(ctx)
	if err != nil {
		return err
	}
	where := site{near: []string{"taskset", "-c", "0"}, far: []string{"taskset", "-c", "1"}, slots: b.slots}
	shared := client.AutoPricing
	if b.slots > 0 { // or the worker might be given the whole job
		shared = client.RemotePricing
	}
	turns := [...]struct {
		name    string
		pricing client.Pricing
	}{{"local", client.LocalPricing}, {string(shared) + ", first", shared}, {string(shared) + ", cached", shared}}
	var trials [len(turns)][]trial
	for range b.runs {
		err := b.withCluster(ctx, where, 1, func(c *cluster) error {
			for k, turn := range turns {
				t, err := c.solve(ctx, problem, turn.pricing, flags...)
				if err != nil {
					return err
				}
				if trials[k] = append(trials[k], t); math.Abs(*t.Objective-*trials[0][0].Objective) > 1e-9*math.Abs(*t.Objective) {
					return fmt.Errorf("the optima differ: %v and %v", *t.Objective, *trials[0][0].Objective)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	whole := func(t trial) float64 { return t.seconds }
	b.header("Pricing", "Sweeps", "Solve, s", "Speed-up", "With upload and reading, s", "Speed-up", "The job's reason")
	for k, turn := range turns {
		fmt.Fprintf(b.out, "| %s | %.0f | %.2f | %.2f | %.2f | %.2f | %s |\n", turn.name, median(trials[k], sweeps),
			median(trials[k], solveSeconds), median(trials[0], solveSeconds)/median(trials[k], solveSeconds),
			median(trials[k], whole), median(trials[0], whole)/median(trials[k], whole), trials[k][0].Pricing.Reason)
	}
	return nil
}
