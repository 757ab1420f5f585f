package pricing_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/protocol"
)

// eager makes a small job behave as a large one does: it waits for no worker.
func eager(p *pricing.Patience) { p.BriefSweep = time.Nanosecond }

// onceLoaded holds a job back at its first step until the workers have so many arcs.
func (r *rig) onceLoaded(job *pricing.Job, arcs int) {
	var once sync.Once
	job.Options.CheckpointEvery = time.Nanosecond
	job.Options.OnCheckpoint = func(*solver.Checkpoint) {
		once.Do(func() {
			r.await("the workers to load", func() bool { return r.Held("") >= arcs })
		})
	}
}

// The rig would wait a minute for each answer, if the coordinator waited at all.
func TestCoordinatorTakesOverFromAMuteWorker(t *testing.T) {
	r, net := newRig(t, 0, eager), denseNetwork(t, 150)
	var asks, trims atomic.Int64
	r.addFaultyWorker("mute", func(m *protocol.Message) bool {
		if m.Prices != nil {
			asks.Add(1)
		} else if m.Trim != nil {
			trims.Add(1)
		}
		return m.Candidates == nil
	})
	job := r.job(net)
	r.onceLoaded(&job, net.NumArcs())
	r.wantReason(r.solve(net, job), "no worker priced anything")
	r.await("the asks to arrive", func() bool { return asks.Load() > 0 && trims.Load() > asks.Load() })
}

func TestCoordinatorAndWorkersMeet(t *testing.T) {
	r, net := newRig(t, 0, eager), denseNetwork(t, 500)
	r.addWorker("new")
	r.addFaultyWorker("old", func(m *protocol.Message) bool {
		if m.Hello != nil {
			m.Hello.Trims = false
		}
		return m.Trim == nil
	})
	job := r.job(net)
	job.Options.Threads = 2
	r.onceLoaded(&job, net.NumArcs())
	result := r.solve(net, job)
	// Who prices what is a race, but no arc may be left out, and no honest worker blamed.
	if priced := result.share("new").ArcsPriced + result.share("old").ArcsPriced; priced > result.Report.Sweeps*int64(net.NumArcs()) ||
		strings.Contains(result.Report.Reason, "candidate") {
		t.Errorf("%+v", result.Report)
	}
}

// addTrustedWorker runs a worker whose heartbeats come on the trusted subject. Each of its answers to a check is passed
// on there or, by an impostor who says that nothing is in doubt, on the ordinary subject.
func (r *rig) addTrustedWorker(name string, impostor bool) {
	r.addRelayedWorker(name, func(subject string, m *protocol.Message) string {
		coordinator, answersCheck := strings.CutPrefix(subject, protocol.VouchedTo(""))
		switch {
		case m.Hello != nil:
			return protocol.VouchedToAll
		case answersCheck && impostor:
			m.Candidates.Doubtful = nil
			return protocol.ToCoordinator(coordinator)
		}
		return subject
	})
}

func TestOnlyTrustedWorkersShareTheCheck(t *testing.T) {
	for _, kind := range []string{"trusted", "impostor", "plain"} {
		t.Run(kind, func(t *testing.T) {
			r, net := newRig(t, 0, func(p *pricing.Patience) {
				if kind == "impostor" {
					p.Credit = time.Second / 2
				}
			}), denseNetwork(t, 100)
			if kind == "plain" {
				r.addWorker(kind)
			} else {
				r.addTrustedWorker(kind, kind == "impostor")
			}
			for _, result := range []outcome{r.solve(net, r.job(net)), r.solve(r.pointsJob(0, 100, 8, squares))} {
				if strings.Contains(result.Report.Reason, "100% of the check") != (kind == "trusted") {
					t.Errorf("%+v", result.Report)
				}
			}
		})
	}
}

func TestReleasedWorkerPricesStoredArcs(t *testing.T) {
	testenv.Long(t)
	r, net := newRig(t, 0), denseNetwork(t, 150)
	testenv.Worker(t, testenv.Released(t), "--name", "old", "--join", r.discovery())
	r.awaitWorker("old")
	if result := r.solve(net, r.job(net)); result.share("old").ArcsPriced != result.Report.Sweeps*int64(net.NumArcs()) {
		t.Errorf("%+v", result.Report)
	}
	r.wantReason(r.solve(r.pointsJob(0, 50, 8, squares)), "a release that prices only stored arcs")
}
