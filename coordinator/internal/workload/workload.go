// Package workload makes the problems that the cluster's tests submit, and has the helpers that those tests share.
package workload

import (
	"bytes"
	"context"
	"io"
	"math"
	"sync"
	"testing"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// Problem is a file to submit, with the options to submit it under.
type Problem struct {
	Content []byte
	Options client.SubmitOptions
	net     *network.Network
	optimum func() (*network.Solution, error)
}

// Transport returns a problem with this many sources and sinks, and twenty arcs for each source.
func Transport(tb testing.TB, sources int, seed uint64) *Problem {
	tb.Helper()
	return From(tb, generate.Magen{
		Sources: sources, Sinks: sources, Arcs: sources * min(sources, 20), QuasiTrees: 1,
		Cost: generate.Range[int]{Min: 1, Max: 100}, Capacity: generate.Range[int]{Min: 20, Max: 100},
		Gain: generate.Range[float64]{Min: 0.9, Max: 1.1},
	}, seed)
}

// Small returns a problem that is solved at once.
func Small(tb testing.TB, seed uint64) *Problem {
	tb.Helper()
	return Transport(tb, 10, seed)
}

// Slow returns a small file with options that make it slow to solve: 2000 sources take a few seconds.
func Slow(tb testing.TB, sources int, seed uint64) *Problem {
	tb.Helper()
	p := Transport(tb, sources, seed)
	p.Options = client.SubmitOptions{Engine: solver.Serial, Penalty: solver.BigPenalty, NoPresolve: true}
	return p
}

// Endless returns a problem that runs for longer than a test waits.
func Endless(tb testing.TB) *Problem {
	tb.Helper()
	endless.once.Do(func() { endless.problem = *Slow(tb, 12000, 1) })
	return new(endless.problem)
}

var endless struct {
	once    sync.Once
	problem Problem
}

// Dense returns a problem for workers to price.
func Dense(tb testing.TB, sources int, seed uint64) *Problem {
	tb.Helper()
	p := From(tb, generate.Dense{Sources: sources, Sinks: sources}, seed)
	p.Options.Pricing = client.RemotePricing
	return p
}

// From returns a generator's problem as DIMACS.
func From(tb testing.TB, g generate.Generator, seed uint64) *Problem {
	tb.Helper()
	generated, err := g.Generate(seed)
	if err != nil {
		tb.Fatal(err)
	}
	p := &Problem{net: generated.Network()}
	var text bytes.Buffer
	if _, err := format.WriteNetwork(&text, &format.Model{Network: p.net}, format.DIMACS); err != nil {
		tb.Fatal(err)
	}
	p.Content = text.Bytes()
	p.optimum = sync.OnceValues(func() (*network.Solution, error) { return solver.Solve(context.Background(), p.net, solver.Options{}) })
	return p
}

// Source returns content as a file to upload.
func Source(name string, content []byte) client.Source {
	return client.Source{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content)), nil }}
}

// Submit queues the problem, and returns the job's id.
func (p *Problem) Submit(tb testing.TB, c *client.Client) string {
	tb.Helper()
	job, err := c.Submit(tb.Context(), Source("problem.gmin", p.Content), p.Options)
	if err != nil {
		tb.Fatal(err)
	}
	return job.ID
}

// Check waits for a job, and requires the optimum of a local solve, reached once, with a result that proves it.
func (p *Problem) Check(tb testing.TB, c *client.Client, id string) *client.Job {
	tb.Helper()
	job, err := c.Wait(tb.Context(), id, nil)
	if err != nil {
		tb.Fatalf("waiting for job %s: %v", id, err)
	}
	local, err := p.optimum()
	if err != nil {
		tb.Fatal(err)
	}
	if job.Status != network.Optimal || math.Abs(*job.Objective-local.Objective) > 1e-7*math.Abs(local.Objective) {
		tb.Fatalf("job %s is %+v, want the objective %v", id, job, local.Objective)
	}
	for _, a := range job.Attempts {
		if (a.End == client.EndDone) != (a.Number == job.Attempt) {
			tb.Errorf("job %s did not end once, in its last attempt: %+v", id, job.Attempts)
		}
	}
	var result bytes.Buffer
	if err := c.Result(tb.Context(), id, &result, client.ResultOptions{}); err != nil {
		tb.Fatalf("fetching job %s: %v", id, err)
	}
	stored, err := format.ReadSolution(&result, "result")
	if err == nil {
		err = verify.Solution(p.net, stored.Solution)
	}
	if err != nil {
		tb.Fatalf("the result of job %s: %v", id, err)
	}
	return job
}
