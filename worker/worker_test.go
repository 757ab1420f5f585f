package worker_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/internal/cluster/link"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/testing/natstest"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/protocol"
	"github.com/gainflow/gainflow/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// script plays a coordinator to one worker.
type script struct {
	*testing.T
	link    *link.Link
	heard   chan *protocol.Received
	worker  string
	job     protocol.Job
	segment []byte
	offer   *protocol.Offer
}

// newScript has one segment, with the arcs 1→2, 1→3 and 2→3 at the costs 1, 2 and 3.
func newScript(t *testing.T) *script {
	url := natstest.Start(t, 0)
	conn, other := natstest.Connect(t, url), natstest.Connect(t, url)
	s := &script{T: t, link: link.New(conn, "c", slog.Default()), heard: make(chan *protocol.Received, 1000), job: protocol.Job{ID: "j", Attempt: 2}}
	if err := errors.Join(s.link.Listen(func(m *protocol.Received) { s.heard <- m }, protocol.ToCoordinator("c"), protocol.AllCoordinators), conn.Flush()); err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		if err := worker.Run(t.Context(), other, worker.Config{Name: "a.b *"}); err != nil {
			t.Error(err)
		}
	})
	s.worker = (<-s.heard).From

	net := &network.Network{Nodes: network.Nodes{SupplyLower: make([]float64, 3), SupplyUpper: make([]float64, 3)}}
	net.Tail, net.Head, net.Cost = []network.Node{0, 0, 1}, []network.Node{1, 2, 2}, []float64{1, 2, 3}
	var data bytes.Buffer
	if err := gfn.Write(&data, net); err != nil {
		t.Fatal(err)
	}
	file, err := gfn.Open(bytes.NewReader(data.Bytes()), int64(data.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if s.segment, err = file.SegmentBytes(0, nil); err != nil {
		t.Fatal(err)
	}
	s.offer = &protocol.Offer{Nodes: 3, Catalog: protocol.Catalog{{Arcs: 3, Bytes: uint32(len(s.segment)), Hash: file.Segments[0].Hash}}}
	return s
}

func (s *script) send(m protocol.Message) {
	m.Job = s.job
	if _, err := s.link.Send(protocol.ToWorker(s.worker), &m); err != nil {
		s.Fatal(err)
	}
}

// next returns the worker's next message that passes the test.
func (s *script) next(wanted func(*protocol.Received) bool) *protocol.Received {
	timeout := time.After(time.Minute)
	for {
		select {
		case m := <-s.heard:
			if wanted(m) {
				return m
			}
		case <-timeout:
			s.Fatal("the worker is silent")
		}
	}
}

func (s *script) load() {
	s.send(protocol.Message{Offer: s.offer})
	s.send(protocol.Message{Lease: &protocol.Lease{Segments: protocol.Indices{0}}})
	s.next(func(m *protocol.Received) bool { return m.Fetch != nil })
	s.send(protocol.Message{Segment: &protocol.Segment{Data: s.segment}})
	s.next(func(m *protocol.Received) bool { return m.Holding != nil && len(m.Holding.Ready) == 1 })
}

func (s *script) publish(epoch int64, duals ...float64) {
	s.send(protocol.Message{Prices: &protocol.Prices{Epoch: epoch, Duals: duals, Weight: 1, PerTail: 1, PerHead: 1, Segments: protocol.Indices{0}}})
}

func hasCandidates(m *protocol.Received) bool { return m.Candidates != nil }

func TestNewestDualsArePriced(t *testing.T) {
	s := newScript(t)
	s.load()
	for epoch := int64(1); epoch < 50; epoch++ {
		s.publish(epoch, 9, 9, 0)
	}
	s.publish(50, 1.5, 0, 0)
	got := s.next(func(m *protocol.Received) bool { return m.Candidates != nil && m.Candidates.Epoch == 50 }).Candidates.List
	if len(got) != 1 || got[0].Arc != 0 || got[0].Tail != 1 || got[0].Head != 2 || got[0].Score > -0.499 || !strings.HasPrefix(s.worker, "a-b--") {
		t.Errorf("%s found %+v", s.worker, got)
	}
}

func TestEarlierAttemptIsIgnored(t *testing.T) {
	s := newScript(t)
	s.load()
	s.job.Attempt = 1
	s.send(protocol.Message{Offer: s.offer})
	s.publish(9, 9, 9, 0)
	s.send(protocol.Message{Release: &protocol.Release{}})
	s.job.Attempt = 2
	s.publish(1, 9, 9, 0)
	if m := s.next(hasCandidates); m.Job != s.job || len(m.Candidates.List) == 0 {
		t.Errorf("got %+v for %+v", m.Candidates, m.Job)
	}
}

// The kernels do not check indices, so a segment must not be priced with fewer duals than it has nodes.
func TestCachedSegmentIsRefusedToASmallerNetwork(t *testing.T) {
	s := newScript(t)
	s.load()
	s.job.ID, s.offer.Nodes = "smaller", 2
	s.send(protocol.Message{Offer: s.offer})
	s.publish(1, 9, 9)
	if got := s.next(hasCandidates).Candidates; !got.Missing {
		t.Errorf("got %+v", got)
	}
}

func TestSenselessMessagesDoNoHarm(t *testing.T) {
	s := newScript(t)
	s.load()
	s.send(protocol.Message{})
	s.send(protocol.Message{Segment: &protocol.Segment{Index: -5}})
	s.send(protocol.Message{Lease: &protocol.Lease{Segments: protocol.Indices{0, 99}}})
	s.send(protocol.Message{Prices: &protocol.Prices{Duals: protocol.Floats{1, 2, 3}, PerTail: 1, Segments: protocol.Indices{99}}})
	s.publish(1, 1)
	s.publish(2, 9, 9, 0)
	for _, missing := range []bool{true, true, false} {
		if got := s.next(hasCandidates).Candidates; got.Missing != missing {
			t.Errorf("got %+v", got)
		}
	}
}

func TestJoinEndsWhenRefusedOrCancelled(t *testing.T) {
	refusing := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, `{"error":"not for clients"}`, http.StatusForbidden)
	}))
	cluster := worker.Cluster{Servers: []string{refusing.Listener.Addr().String()}}
	if err := worker.Join(t.Context(), cluster, worker.Config{}); err == nil || !strings.Contains(err.Error(), "refuses this worker") {
		t.Errorf("got %v", err)
	}
	refusing.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if err := worker.Join(ctx, cluster, worker.Config{}); err != nil || ctx.Err() == nil {
		t.Errorf("it should wait for a cluster that is down: %v", err)
	}
}
