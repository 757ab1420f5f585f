package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gainflow/gainflow/pkg/network"
)

const (
	// enoughSeconds is the time after which a contestant is not run again: long runs vary little.
	enoughSeconds = 1.5
	// agreement is how far two objectives may differ. The other solvers print ten digits, and are accurate to fewer.
	agreement = 1e-7
	// failed is the status of a solver that ended without an answer.
	failed network.Status = "failed"
)

// sample is one solve. The zero value stands for a solve that was not tried.
type sample struct {
	status    network.Status
	objective float64
	seconds   float64
	bytes     int64 // the peak resident memory of a process
	stats     network.Stats
}

func (s sample) answered() bool {
	return s.status != "" && s.status != network.Limit && s.status != failed
}

// contestant is one way to solve a problem. Its solve is nil if it does not take part.
type contestant struct {
	name  string
	solve func(context.Context) (sample, error)
}

// compare runs the contestants in turn, so that a busy moment hurts them alike, and returns each one's median run.
// It is an error if any two answers differ.
func (b *bench) compare(ctx context.Context, contestants []contestant) ([]sample, error) {
	samples, spent := make([][]sample, len(contestants)), make([]float64, len(contestants))
	var first sample
	var firstName string
	for range b.runs {
		for i, c := range contestants {
			if c.solve == nil || spent[i] >= enoughSeconds {
				continue
			}
			s, err := c.solve(ctx)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return nil, fmt.Errorf("%s: %w", c.name, err)
			}
			samples[i], spent[i] = append(samples[i], s), spent[i]+s.seconds
			if !first.answered() {
				first, firstName = s, c.name
			} else if s.answered() && !agree(first, s) {
				return nil, fmt.Errorf("%s says %s, %v, and %s says %s, %v", firstName, first.status, first.objective, c.name, s.status, s.objective)
			}
		}
	}
	medians := make([]sample, len(contestants))
	for i, runs := range samples {
		if slices.SortFunc(runs, bySeconds); len(runs) > 0 {
			medians[i] = runs[len(runs)/2]
		}
	}
	return medians, nil
}

func bySeconds(a, b sample) int { return cmp.Compare(a.seconds, b.seconds) }

func agree(a, b sample) bool {
	return a.status == b.status && math.Abs(a.objective-b.objective) <= agreement*max(1, math.Abs(a.objective))
}

func geometricMean(values []float64) float64 {
	sum := 0.0
	for _, x := range values {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(values)))
}
