package pricing_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestWorkersShareTheArcs(t *testing.T) {
	r, net := newRig(t, 2048), denseNetwork(t, 200) // every kind of message is split
	for _, name := range []string{"a", "b", "c", "d"} {
		r.addWorker(name)
	}
	result := r.solve(net, r.job(net))
	var entered int64
	for _, s := range result.Report.Workers {
		entered += s.CandidatesEntered
		// Only the first leases are even. A later one may grow, and be neither fetched nor priced before the end.
		if min(s.Arcs, s.ArcsPriced, s.BytesReceived) < int64(net.NumArcs()/5) || min(s.CandidatesEntered, s.CandidatesSent, s.BytesSent) == 0 {
			t.Errorf("of %d arcs: %+v", net.NumArcs(), s)
		}
	}
	if stats := result.Solution.Stats; result.Report.Mode != client.RemotePricing || entered != stats.RemotePivots || 2*entered < stats.Pivots {
		t.Errorf("%d entered; %+v; %+v", entered, stats, result.Report)
	}
	r.await("the workers to be released", func() bool {
		return !slices.ContainsFunc(r.Workers(), func(w client.Worker) bool { return w.Jobs > 0 })
	})
}

// No honest worker may be taken for a wrong one, whatever the arcs look like.
func TestEveryKindOfNetwork(t *testing.T) {
	r := newRig(t, 0)
	r.addWorker("a")
	r.addWorker("b")
	statuses := map[network.Status]bool{}
	for _, family := range randnet.Families() {
		for seed := uint64(0); seed < 8 && family.Precision <= randnet.Exact && family.MaxNodes <= 500; seed++ {
			net := family.Case(seed).Net
			job := r.job(net)
			job.Options.Relax = seed == 7
			result := r.solve(net, job)
			statuses[result.Solution.Status] = true
			if reason := result.Report.Reason; strings.Contains(reason, "candidate") {
				t.Errorf("%s/%d: %s", family.Name, seed, reason)
			}
		}
	}
	if len(statuses) != 3 {
		t.Errorf("saw only %v", statuses)
	}
}

func TestWaterModel(t *testing.T) {
	if testing.Short() {
		t.Skip("50,000 long pivots")
	}
	path := testenv.Shared(t, "public", "calvin", "1-year.csv.gz")
	r := newRig(t, 0)
	r.addWorker("a")
	m, err := format.ReadFile(t.Context(), path, format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	sol := r.solve(m.Network, pricing.Job{ID: "calvin", Problem: pricing.Problem{Path: path}, Pricing: client.RemotePricing}).Solution
	if math.Abs(sol.Objective+197450129.2) > 0.1 || sol.Stats.RemotePivots == 0 {
		t.Errorf("%v with %d remote pivots", sol.Objective, sol.Stats.RemotePivots)
	}
}

func TestMillionNodes(t *testing.T) {
	if testing.Short() {
		t.Skip("a million nodes")
	}
	r, net := newRig(t, 0), new(network.Network)
	r.addWorker("a")
	const nodes = 1_000_000
	net.SupplyLower = make([]float64, nodes)
	net.SupplyUpper = net.SupplyLower
	for v := network.Node(0); v < nodes; v += 1000 {
		net.SupplyLower[v], net.SupplyLower[v+999] = 2, -1
		net.AddArc(network.NewArc(v, v+999, 3).WithGain(0.5))
	}
	if result := r.solve(net, r.job(net)); result.Solution.Stats.RemotePivots == 0 || result.share("a").BytesReceived < 8*nodes {
		t.Errorf("%+v", result.Report)
	}
}

func TestJobsShareAWorkersMemory(t *testing.T) {
	r := newRig(t, 0)
	const budget = 30_000 * sweep.BytesPerArc
	r.addWorkerAt(r.url, worker.Config{Name: "small", Memory: budget})
	var jobs sync.WaitGroup
	for _, side := range []int{200, 120, 150} {
		net := denseNetwork(t, side)
		job := r.job(net)
		jobs.Go(func() {
			result, err := r.Solve(t.Context(), job)
			if err != nil {
				t.Error(err)
				return
			}
			defer result.Close()
			r.check(net, job, result.Solution)
		})
	}
	jobs.Wait()
	net := denseNetwork(t, 210)
	result := r.solve(net, r.job(net))
	r.wantReason(result, "the coordinator did")
	if s := result.share("small"); s.Arcs < 20_000 || s.Arcs > 30_000 {
		t.Errorf("it was given %d arcs", s.Arcs)
	}
	r.await("a heartbeat", func() bool {
		return slices.ContainsFunc(r.Workers(), func(w client.Worker) bool { return w.Arcs > 0 && w.MemoryUsedBytes <= budget })
	})
}

func TestReasons(t *testing.T) {
	r, small := newRig(t, 0, func(p *pricing.Patience) { p.AnyWorker = time.Millisecond }), denseNetwork(t, 20)
	job := r.job(small)
	for asked, reason := range map[client.Pricing]string{
		client.LocalPricing: "local pricing was asked for", client.AutoPricing: "sparse", client.RemotePricing: "no worker is connected",
	} {
		var told client.PricingReport
		job.Pricing, job.OnReport = asked, func(report client.PricingReport) { told = report }
		result := r.solve(small, job)
		if r.wantReason(result, reason); result.Report.Mode != client.LocalPricing || told.Reason != result.Report.Reason {
			t.Errorf("%s: %+v, and told %+v", asked, result.Report, told)
		}
	}
}

func TestDenseTextFileUsesWorkersUnasked(t *testing.T) {
	if testing.Short() {
		t.Skip("three million arcs")
	}
	r, net := newRig(t, 0), denseNetwork(t, 1735)
	r.addWorkerAt(r.url, worker.Config{Name: "a", Threads: 4})
	path := filepath.Join(t.TempDir(), "dense.gmin")
	if _, err := format.WriteNetworkFile(path, &format.Model{Network: net}, ""); err != nil {
		t.Fatal(err)
	}
	shape, err := pricing.Inspect(t.Context(), pricing.Problem{Path: path, Scratch: t.TempDir()})
	if err != nil || shape.Arcs != net.NumArcs() || shape.Memory >= shape.MemoryFor(solver.Options{Relax: true, Repeatable: true}) {
		t.Fatalf("%+v, %v", shape, err)
	}
	job := pricing.Job{ID: "text", Problem: pricing.Problem{Path: path}, Pricing: client.AutoPricing, Options: solver.Options{Threads: 1}}
	midway(&job, func(*solver.Checkpoint) { // such a job does not wait for workers, and could end first
		r.await("the worker to have arcs", func() bool {
			return slices.ContainsFunc(r.Workers(), func(w client.Worker) bool { return w.Arcs > 0 })
		})
	})
	result := r.solve(net, job)
	if r.wantReason(result, "dense"); result.Model.NumArcs() > 0 || result.Model.CountArcs() != net.NumArcs() || result.share("a").Arcs == 0 {
		t.Errorf("%d arcs in memory; %+v", result.Model.NumArcs(), result.Report)
	}
}

func TestBadFilesAreNamed(t *testing.T) {
	r := newRig(t, 0, func(p *pricing.Patience) { p.Segment = time.Second / 10 })
	r.addWorker("a")
	job := r.job(denseNetwork(t, 50))
	job.Problem.FileName = "plan.gfn"
	if _, err := pricing.Inspect(t.Context(), pricing.Problem{Path: job.Problem.Path, MaxBytes: 1000}); !errors.Is(err, format.ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
	data, err := os.ReadFile(job.Problem.Path)
	if err != nil {
		t.Fatal(err)
	}
	data[1000] ^= 1
	if err := os.WriteFile(job.Problem.Path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	_, inspectErr := pricing.Inspect(t.Context(), job.Problem)
	_, solveErr := r.Solve(t.Context(), job)
	for _, err := range []error{inspectErr, solveErr} {
		if !errors.Is(err, gfn.ErrDamaged) || !strings.HasPrefix(err.Error(), "plan.gfn: ") {
			t.Errorf("got %v", err)
		}
	}
}
