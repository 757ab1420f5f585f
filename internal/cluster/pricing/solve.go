package pricing

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gainflow/gainflow/internal/dense/cloud"
	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/protocol"
)

const (
	// worthSharing is the fewest arcs whose sweep takes many times longer than a round trip to the workers.
	worthSharing = 3_000_000
	reportEvery  = time.Second
)

// Job is one attempt at a job.
type Job struct {
	// ID is unique among the clusters that share a NATS.
	ID      string
	Attempt int
	Problem Problem
	Pricing client.Pricing
	Options solver.Options
	// OnReport, if set, is told how the arcs are priced at the start and then from time to time.
	OnReport func(client.PricingReport)
}

// Result is the outcome of a solve. The caller closes it once the solution has been written.
type Result struct {
	*Input
	// Solution has been checked. It may be sparse.
	Solution *network.Solution
	Report   client.PricingReport
}

// Solve reads and solves a job. As in solver.Solve, a cancelled solve gives the status Limit; a job that is
// cancelled while its file is read gives the context's error.
func (s *Service) Solve(ctx context.Context, job Job) (*Result, error) {
	began := time.Now()
	job.Problem.Scratch = cmp.Or(job.Problem.Scratch, s.dir)
	if job.OnReport == nil {
		job.OnReport = func(client.PricingReport) {}
	}
	in, err := Open(ctx, job.Problem)
	if err != nil {
		return nil, err
	}
	result := &Result{Input: in}
	if err := s.solve(ctx, job, result); err != nil {
		in.Close()
		return nil, err
	}
	stats := &result.Solution.Stats
	stats.ReadSeconds = max(0, time.Since(began).Seconds()-stats.SolveSeconds)
	return result, nil
}

func (s *Service) solve(ctx context.Context, job Job, result *Result) error {
	shared, reason := s.choose(ctx, job, result.Input)
	if !shared {
		result.Report = client.PricingReport{Mode: client.LocalPricing, Reason: reason}
		job.OnReport(result.Report)
		return s.solveHere(ctx, job, result)
	}
	return s.solveShared(ctx, job, result, reason)
}

// choose says whether a job's segments are offered to workers, and why.
func (s *Service) choose(ctx context.Context, job Job, in *Input) (shared bool, reason string) {
	nodes, arcs := in.Model.NumNodes(), in.Model.CountArcs()
	density := fmt.Sprintf("%d arcs, %.1f per node", arcs, float64(arcs)/float64(max(nodes, 1)))
	dense, routes := pool.Dense(nodes, arcs), in.Model.Routes()
	switch {
	case job.Pricing == client.LocalPricing:
		return false, "local pricing was asked for"
	case nodes > protocol.MaxNodes:
		return false, fmt.Sprintf("workers price networks of at most %d nodes, and this has %d", protocol.MaxNodes, nodes)
	case routes != nil && arcs == 0:
		return false, "there are no routes"
	case job.Pricing == client.RemotePricing && !s.awaitWorker(ctx) && !dense:
		return false, "remote pricing was asked for, but no worker is connected"
	case job.Pricing == client.RemotePricing:
		return true, "remote pricing was asked for"
	case routes != nil && cloud.Spatial(routes):
		return false, "the points have so few dimensions that a tree skips nearly all routes, which leaves workers too little to do"
	case routes != nil && arcs >= worthSharing:
		return true, fmt.Sprintf("%d routes in %d dimensions make pricing most of the work", arcs, routes.Dimensions)
	case routes == nil && arcs < pool.DenseDegree*nodes:
		return false, "the network is sparse (" + density + "), so workers would slow it down"
	case arcs < worthSharing:
		return false, "the network is too small (" + density + ") to repay sending it to workers"
	case in.file != nil && !pool.OfFile(in.file).Suits():
		return false, "most arcs have a lower bound other than 0, so the coordinator must hold them anyway"
	}
	return true, "the network is dense (" + density + "), so pricing is most of the work"
}

// awaitWorker reports whether there is a worker, after giving one that is starting the time to.
func (s *Service) awaitWorker(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, s.patience.anyWorker)
	defer cancel()
	ticker := time.NewTicker(rollCallTime / 10)
	defer ticker.Stop()
	for len(s.roll()) == 0 {
		select {
		case <-ctx.Done():
			return false
		case <-ticker.C:
		}
	}
	return true
}

// logSweep logs the start of a sweep, and returns the function that logs its end.
func logSweep(log *slog.Logger, prices *sweep.Prices) func() {
	log.Debug("sweep began", "sweep", prices.Epoch, "per_node", prices.PerNode, "full_arcs", len(prices.Saturated))
	return func() { log.Debug("sweep ended", "sweep", prices.Epoch) }
}

// alone is the pool.Source of a dense job that uses no workers.
type alone struct {
	pool.Source
	log    *slog.Logger
	sweeps *int64
}

// Sweep implements pool.Source.
func (a alone) Sweep(ctx context.Context, prices *sweep.Prices) ([]pool.Candidate, error) {
	defer logSweep(a.log, prices)()
	*a.sweeps++
	return a.Source.Sweep(ctx, prices)
}

// threads returns how many threads sweep here for a solve.
func threads(opts solver.Options) int {
	return pool.Threads(simplex.Config{Engine: simplex.Engine(opts.Engine), Threads: cmp.Or(opts.Threads, runtime.GOMAXPROCS(0))})
}

func (s *Service) solveHere(ctx context.Context, job Job, result *Result) error {
	store, err := result.store(ctx)
	if err != nil {
		return result.named(err)
	}
	if store != nil && store.Suits() {
		log := s.log.With("job", job.ID, "attempt", job.Attempt)
		store = pool.PricedBy(store, alone{pool.NewLocal(store, threads(job.Options)), log, &result.Report.Sweeps})
	}
	result.Solution, err = solver.Solve(ctx, result.network(store), job.Options)
	return result.named(err)
}

func (s *Service) solveShared(ctx context.Context, job Job, result *Result, reason string) error {
	c, err := result.cargo()
	if err != nil {
		return result.named(err)
	}
	store, err := result.store(ctx)
	if err != nil {
		return result.named(err)
	}
	opts := job.Options
	r, err := s.newRemote(job, c, pool.NewLocal(store, threads(opts)))
	if err != nil {
		return result.named(err)
	}
	defer r.close()
	job.OnReport(r.report(reason, false))
	reported := time.Now()
	opts.OnProgress = func(p solver.Progress) {
		if job.Options.OnProgress != nil {
			job.Options.OnProgress(p)
		}
		if time.Since(reported) >= reportEvery {
			job.OnReport(r.report(reason, false))
			reported = time.Now()
		}
	}
	result.Solution, err = solver.Solve(ctx, result.network(pool.PricedBy(store, r)), opts)
	result.Report = r.report(reason, true)
	return result.named(err)
}

// report adds to the reason for offering the job to workers what came of it.
func (r *remote) report(reason string, over bool) client.PricingReport {
	const mostRemarks = 5
	r.mu.Lock()
	defer r.mu.Unlock()
	report := client.PricingReport{Mode: client.RemotePricing, Sweeps: r.sweeps}
	var remarks []string
	var priced int64
	for _, s := range r.shares {
		report.Workers, priced = append(report.Workers, s.report()), priced+s.arcsPriced
		if s.remark != "" && len(remarks) < mostRemarks {
			remarks = append(remarks, "worker "+s.id+" "+s.remark)
		}
	}
	slices.SortFunc(report.Workers, func(a, b client.WorkerShare) int { return cmp.Compare(a.ID, b.ID) })
	switch {
	case len(r.shares) == 0 && r.unsuited > 0:
		report.Mode, reason = client.LocalPricing, reason+", but the workers are of a release that prices only stored arcs"
	case len(r.shares) == 0:
		report.Mode, reason = client.LocalPricing, reason+", but no worker is connected"
	case priced == 0 && !slices.ContainsFunc(r.shares, func(s *share) bool { return !s.answered || s.room > 0 }):
		report.Mode, reason = client.LocalPricing, reason+", but no worker has memory to spare"
	case priced == 0 && r.thrift != "" && r.leased() == 0:
		report.Mode, reason = client.LocalPricing, reason+", but "+r.thrift
	case priced == 0 && over:
		report.Mode, reason = client.LocalPricing, reason+", but no worker priced anything before the solve ended"
	case r.pricedHere > 0:
		reason += fmt.Sprintf("; the coordinator did %.0f%% of the pricing", 100*float64(r.pricedHere)/float64(r.pricedHere+priced))
	}
	if r.checkedThere > 0 {
		reason += fmt.Sprintf("; workers that are trusted to solve did %.0f%% of the check",
			100*float64(r.checkedThere)/float64(r.checkedHere+r.checkedThere))
	}
	if r.thrift != "" && report.Mode == client.RemotePricing {
		reason += "; " + r.thrift
	}
	report.Reason = strings.Join(append([]string{reason}, remarks...), "; ")
	return report
}
