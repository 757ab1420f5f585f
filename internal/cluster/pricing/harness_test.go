package pricing_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/testing/natstest"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/generate"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
	"github.com/gainflow/gainflow/protocol"
	"github.com/gainflow/gainflow/worker"
)

// rig is a Service and its workers on a real NATS server.
type rig struct {
	*testing.T
	*pricing.Service
	url      string
	patience pricing.Patience
}

// newRig waits for workers almost for ever, unless shorten says otherwise.
func newRig(t *testing.T, maxPayload int32, shorten ...func(*pricing.Patience)) *rig {
	t.Parallel()
	const long = time.Minute
	r, p := &rig{T: t, url: natstest.Start(t, maxPayload)}, pricing.Patience{Heartbeat: long, AnyWorker: long, Answer: long, Segment: long, BriefSweep: long, Credit: long}
	for _, change := range shorten {
		change(&p)
	}
	r.Service, r.patience = r.newService(p), p
	return r
}

func (r *rig) newService(p pricing.Patience) *pricing.Service {
	s, err := pricing.New(natstest.Connect(r, r.url), pricing.Config{Dir: r.TempDir(), SharesCheck: true}.With(p))
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(s.Close)
	return s
}

// await polls for a state that has no event of its own.
func (r *rig) await(what string, done func() bool) {
	ticker := time.NewTicker(5 * time.Millisecond)
	defer ticker.Stop()
	for start := time.Now(); !done(); <-ticker.C {
		if time.Since(start) > time.Minute {
			r.Fatal("gave up waiting for " + what)
		}
	}
}

func (r *rig) awaitWorker(name string) {
	r.await("worker "+name, func() bool {
		return slices.ContainsFunc(r.Workers(), func(w client.Worker) bool { return strings.HasPrefix(w.ID, name+"-") })
	})
}

func (r *rig) addWorker(name string) (stop func()) {
	return r.addWorkerAt(r.url, worker.Config{Name: name})
}

func (r *rig) addWorkerAt(url string, cfg worker.Config) (stop func()) {
	conn := natstest.Connect(r, url)
	ctx, cancel := context.WithCancel(r.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := worker.Run(ctx, conn, cfg); err != nil {
			r.Error(err)
		}
	})
	stop = func() {
		cancel()
		running.Wait()
	}
	r.Cleanup(stop)
	r.awaitWorker(cfg.Name)
	return stop
}

// addFaultyWorker runs a real worker on a server of its own, and relays its messages in both directions through
// fault, which may change a message or, by returning false, lose it.
func (r *rig) addFaultyWorker(name string, fault func(m *protocol.Message) bool) {
	r.addRelayedWorker(name, func(subject string, m *protocol.Message) string {
		if !fault(m) {
			return ""
		}
		return subject
	})
}

// addRelayedWorker is addFaultyWorker with a fault that returns the subject to pass a message on to, or "".
func (r *rig) addRelayedWorker(name string, fault func(subject string, m *protocol.Message) string) {
	url := natstest.Start(r, 0)
	near, far := natstest.Connect(r, r.url), natstest.Connect(r, url)
	var mu sync.Mutex
	relay := func(from, to *nats.Conn, subject string) {
		var parts protocol.Assembler
		_, err := from.Subscribe(subject, func(msg *nats.Msg) {
			m, _ := parts.Add(msg.Data)
			mu.Lock()
			defer mu.Unlock()
			if m == nil || (subject == protocol.WorkerSubscribe()[0] && !strings.Contains(msg.Subject, name)) {
				return
			}
			onward := fault(msg.Subject, &m.Message)
			if onward == "" {
				return
			}
			payloads, _ := protocol.Split(m.From, 0, &m.Message, int(to.MaxPayload()))
			for _, payload := range payloads {
				_ = to.Publish(onward, payload) // one more lost message
			}
		})
		if err := errors.Join(err, from.Flush()); err != nil {
			r.Fatal(err)
		}
	}
	relay(near, far, protocol.WorkerSubscribe()[0])
	relay(far, near, protocol.WorkerPublish()[0])
	relay(far, near, protocol.VouchedPublish)
	r.addWorkerAt(url, worker.Config{Name: name})
}

// discovery returns an address at which a worker's process learns of the rig's NATS.
func (r *rig) discovery() string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(client.Discovery{Cluster: "test", NATS: []string{r.url}}) // the worker may be dead
	}))
	r.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func denseNetwork(t *testing.T, side int) *network.Network {
	p, err := generate.Dense{Sources: side, Sinks: side}.Generate(7)
	if err != nil {
		t.Fatal(err)
	}
	return p.Network()
}

// job stores a network in about 32 segments, for remote pricing.
func (r *rig) job(net *network.Network) pricing.Job {
	path := filepath.Join(r.TempDir(), "problem")
	out, err := os.Create(path)
	if err != nil {
		r.Fatal(err)
	}
	w := gfn.NewWriter(out)
	w.SegmentArcs = 1 + net.NumArcs()/32
	if err := errors.Join(w.AddArcs(&net.Arcs), w.Finish(net), out.Close()); err != nil {
		r.Fatal(err)
	}
	return pricing.Job{ID: path, Attempt: 1, Problem: pricing.Problem{Path: path}, Pricing: client.RemotePricing, Options: solver.Options{Threads: 1}}
}

// midway has the solve call do, and wait for it, once its first candidates have been pivoted in.
func midway(job *pricing.Job, do func(*solver.Checkpoint)) {
	var once sync.Once
	job.Options.CheckpointEvery = time.Nanosecond
	job.Options.OnCheckpoint = func(c *solver.Checkpoint) {
		if c.Pivots > 0 {
			once.Do(func() { do(c) })
		}
	}
}

// onceFaulted holds a job back midway until it has taken work from a worker. A job waits only so long for its workers
// to load, and could otherwise end before it had given up on one.
func (r *rig) onceFaulted(job *pricing.Job, name string) {
	midway(job, func(*solver.Checkpoint) {
		r.await("worker "+name+" to lose its segments", func() bool { return r.Faulted(name) })
	})
}

type outcome struct{ *pricing.Result }

// solve runs a job, and checks its answer against a solve with all arcs in memory.
func (r *rig) solve(net *network.Network, job pricing.Job) outcome {
	r.Helper()
	result, err := r.Solve(r.Context(), job)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(result.Close)
	r.check(net, job, result.Solution)
	return outcome{result}
}

func (r *rig) check(net *network.Network, job pricing.Job, got *network.Solution) {
	want, err := solver.Solve(r.Context(), net, solver.Options{Relax: job.Options.Relax})
	if err := errors.Join(err, verify.Solution(net, got)); err != nil {
		r.Error(err)
	} else if got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 1e-7*max(1, math.Abs(want.Objective)) {
		r.Errorf("got %s %v, want %s %v", got.Status, got.Objective, want.Status, want.Objective)
	}
}

func (result outcome) share(name string) client.WorkerShare {
	for _, s := range result.Report.Workers {
		if strings.HasPrefix(s.ID, name+"-") {
			return s
		}
	}
	return client.WorkerShare{}
}

func (r *rig) wantReason(result outcome, text string) {
	r.Helper()
	if !strings.Contains(result.Report.Reason, text) {
		r.Errorf("the reason is %q, and should say %q", result.Report.Reason, text)
	}
}
