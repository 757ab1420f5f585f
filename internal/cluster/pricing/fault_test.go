package pricing_test

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/protocol"
)

func TestWrongWorkerIsBarred(t *testing.T) {
	type list = protocol.CandidateList
	lies := map[string]func(list) list{
		"no such arc":      func(l list) list { return append(l, protocol.Candidate{Score: -1, Arc: 1 << 40}) },
		"no such node":     func(l list) list { l[0].Head = math.MaxInt32; return l },
		"negative node":    func(l list) list { l[0].Tail = -1; return l },
		"NaN":              func(l list) list { l[0].Score = math.NaN(); return l },
		"exaggeration":     func(l list) list { l[0].Score = -1e300; return l },
		"another arc":      func(l list) list { l[len(l)-1].Arc++; l[len(l)-1].Score *= 1e6; return l },
		"nothing to offer": func(list) list { return nil },
		"only one":         func(l list) list { return l[:1] },
	}
	for name, lie := range lies {
		t.Run(name, func(t *testing.T) {
			r, net := newRig(t, 0), denseNetwork(t, 150)
			r.addWorker("good")
			r.addFaultyWorker("bad", func(m *protocol.Message) bool {
				if m.Candidates != nil && len(m.Candidates.List) > 0 {
					m.Candidates.List = lie(m.Candidates.List)
				}
				return true
			})
			result := r.solve(net, r.job(net))
			r.wantReason(result, "worker "+result.share("bad").ID)
			if r.wantReason(result, "candidate"); result.share("good").Arcs != int64(net.NumArcs()) {
				t.Errorf("the good worker did not take over: %+v", result.Report)
			}
		})
	}
}

// A worker that hides only the last few arcs gets past the audit, but not past the final check.
func TestSlyWorkerCannotChangeTheAnswer(t *testing.T) {
	r, net := newRig(t, 0), denseNetwork(t, 150)
	var hidden atomic.Int64
	r.addFaultyWorker("sly", func(m *protocol.Message) bool {
		if c := m.Candidates; c != nil && len(c.List) > 0 && len(c.List) < 200 {
			hidden.Add(1)
			c.List = nil
		}
		return true
	})
	r.addTrustedWorker("trusted", false) // so that the check is a shared one
	if r.solve(net, r.job(net)); hidden.Load() == 0 {
		t.Error("nothing was hidden")
	}
}

const neverLoaded = "did not get its segments"

func TestSilentWorkerIsRested(t *testing.T) {
	credit, segment := func(p *pricing.Patience) { p.Credit = time.Second }, func(p *pricing.Patience) { p.Segment = time.Second / 2 }
	faults := map[string]struct {
		lose   func(*protocol.Message) bool
		wait   func(*pricing.Patience)
		reason string
	}{
		"no candidates": {func(m *protocol.Message) bool { return m.Candidates != nil }, credit, "was too slow"},
		"no segments":   {func(m *protocol.Message) bool { return m.Segment != nil }, segment, neverLoaded},
		"damaged segments": {func(m *protocol.Message) bool {
			if m.Segment != nil {
				m.Segment.Data[len(m.Segment.Data)/2]++
			}
			return false
		}, segment, neverLoaded},
		"always late": {func(m *protocol.Message) bool {
			if m.Candidates != nil {
				time.Sleep(500 * time.Millisecond) // the fault itself
			}
			return false
		}, credit, "was too slow"},
	}
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			r, net := newRig(t, 0, fault.wait), denseNetwork(t, 150)
			r.addFaultyWorker("bad", func(m *protocol.Message) bool { return !fault.lose(m) })
			job := r.job(net)
			if fault.reason == neverLoaded {
				r.onceFaulted(&job, "bad")
			}
			result := r.solve(net, job)
			if result.share("bad").ArcsPriced > 3*int64(net.NumArcs()) {
				t.Errorf("the job went on waiting for it: %+v", result.Report)
			}
			r.wantReason(result, fault.reason)
		})
	}
}

func TestSlowWorkerLosesSegments(t *testing.T) {
	r, net := newRig(t, 0), denseNetwork(t, 150)
	r.addWorker("fast")
	var first, last atomic.Int64
	r.addFaultyWorker("slow", func(m *protocol.Message) bool {
		if m.Prices != nil {
			last.Store(int64(len(m.Prices.Segments)))
			if first.CompareAndSwap(0, last.Load()) || last.Load() >= first.Load() {
				time.Sleep(time.Second) // the fault itself
			}
		}
		return true
	})
	if result := r.solve(net, r.job(net)); result.share("fast").Arcs < int64(net.NumArcs())*6/10 {
		t.Errorf("the slow worker went from %d segments to %d: %+v", first.Load(), last.Load(), result.Report)
	}
}

func TestGapInTheDualsIsMended(t *testing.T) {
	r, net := newRig(t, 0), denseNetwork(t, 150)
	var resyncs, deltas atomic.Int64
	r.addFaultyWorker("a", func(m *protocol.Message) bool {
		if m.Prices != nil && m.Prices.Base > 0 && deltas.Add(1) == 1 {
			m.Prices.Base += 100
		}
		if m.Candidates != nil && m.Candidates.Resync {
			resyncs.Add(1)
		}
		return true
	})
	result := r.solve(net, r.job(net))
	if resyncs.Load() != 1 || result.share("a").ArcsPriced != result.Report.Sweeps*int64(net.NumArcs()) {
		t.Errorf("%d deltas, %d resyncs, %+v", deltas.Load(), resyncs.Load(), result.Report)
	}
}

func TestLostMessages(t *testing.T) {
	r, net := newRig(t, 0, func(p *pricing.Patience) {
		p.Answer, p.Segment, p.Credit = time.Second/10, time.Second/2, time.Second/4
	}), denseNetwork(t, 150)
	for seed, name := range []string{"lossy1", "lossy2", "lossy3"} {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		r.addFaultyWorker(name, func(m *protocol.Message) bool { return m.Hello != nil || random.IntN(8) > 0 })
	}
	r.solve(net, r.job(net))
}

func TestWorkersComeAndGo(t *testing.T) {
	r, net := newRig(t, 0), denseNetwork(t, 200)
	stop, job := r.addWorker("first"), r.job(net)
	midway(&job, func(*solver.Checkpoint) {
		r.addWorker("second")
		stop()
		r.await("the second worker to have the arcs", func() bool { return r.Faulted("first") && r.Held("second") == net.NumArcs() })
	})
	result := r.solve(net, job)
	if r.wantReason(result, "left"); result.share("first").ArcsPriced == 0 || result.share("second").ArcsPriced == 0 {
		t.Errorf("%+v", result.Report)
	}
}

func TestFailoverKeepsTheSegments(t *testing.T) {
	r, net := newRig(t, 0), denseNetwork(t, 200)
	var fetched atomic.Int64
	var sweeping atomic.Bool // from then on segments may move, if a busy machine makes one worker look slow
	for _, name := range []string{"one", "two", "three"} {
		r.addFaultyWorker(name, func(m *protocol.Message) bool {
			switch {
			case m.Job.Attempt != 2:
			case m.Prices != nil:
				sweeping.Store(true)
			case m.Segment != nil && !sweeping.Load():
				fetched.Add(1)
			}
			return true
		})
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	first := r.job(net)
	second := first
	// The first coordinator is paused in the middle of its attempt, while another runs the next.
	midway(&first, func(c *solver.Checkpoint) {
		next := &rig{T: t, Service: r.newService(r.patience)}
		for _, name := range []string{"one", "two", "three"} {
			next.awaitWorker(name)
		}
		second.Attempt, second.Options.Resume = 2, c
		result := next.solve(net, second)
		if s := result.Solution.Stats; s.ResumedAtPivot != c.Pivots || s.RemotePivots <= c.RemotePivots || fetched.Load() > 0 {
			t.Errorf("%d segments were fetched again; %+v; %+v", fetched.Load(), s, result.Report)
		}
		cancel()
	})
	result, err := r.Solve(ctx, first)
	if err != nil || result.Solution.Status != network.Limit {
		t.Fatal(result, err)
	}
	result.Close()
}
