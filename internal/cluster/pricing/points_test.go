package pricing_test

import (
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/cluster/pricing"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/protocol"
)

// pointsJob stores an assignment between points, for remote pricing.
func (r *rig) pointsJob(layout, side, dimensions int, travel network.Travel) (*network.Network, pricing.Job) {
	points := randnet.Layouts()[layout].Points(rand.New(rand.NewPCG(1, 1)), 2*side, dimensions, travel.Metric)
	points.Travel = travel
	net, err := randnet.Assignment(points)
	path := filepath.Join(r.TempDir(), "points.npz")
	if err == nil {
		_, err = format.WriteNetworkFile(path, &format.Model{Network: net}, "")
	}
	if err != nil {
		r.Fatal(err)
	}
	read := format.ReadOptions{Metric: travel.Metric, LossPerDistance: travel.Loss, MaxDistance: travel.MaxDistance}
	return net, pricing.Job{
		ID: path, Attempt: 1, Problem: pricing.Problem{Path: path, Read: read}, Pricing: client.RemotePricing, Options: solver.Options{Threads: 1},
	}
}

var squares = network.Travel{Metric: network.SquaredEuclidean}

// No honest worker may be taken for a wrong one, though its scores come from float32.
func TestWorkersPriceRoutes(t *testing.T) {
	r := newRig(t, 0)
	r.addWorker("a")
	r.addWorker("b")
	for layout := range randnet.Layouts() {
		travel := network.Travel{Metric: randnet.Metrics()[layout%5], Loss: float64(layout%4/3) * 0.01}
		net, job := r.pointsJob(layout, 100, []int{24, 2}[layout%2], travel)
		result := r.solve(net, job)
		if result.share("a").ArcsPriced == 0 || result.share("b").ArcsPriced == 0 || strings.Contains(result.Report.Reason, "candidate") {
			t.Errorf("%s: %+v", randnet.Layouts()[layout].Name, result.Report)
		}
	}
}

func TestPointsTravelOnce(t *testing.T) {
	r := newRig(t, 0)
	var sent [3]atomic.Int64 // by attempt, a bit for each block: one that is slow to arrive is asked for again
	r.addFaultyWorker("a", func(m *protocol.Message) bool {
		if m.Segment != nil {
			sent[m.Job.Attempt].Or(1 << m.Segment.Index)
		}
		return true
	})
	net, job := r.pointsJob(0, 100, 400, squares)
	r.solve(net, job)
	job.Attempt++
	if result := r.solve(net, job); sent[1].Load() != 0b11 || sent[2].Load() != 0 || result.share("a").ArcsPriced == 0 {
		t.Errorf("the blocks %b were sent, and then %b; %+v", sent[1].Load(), sent[2].Load(), result.Report)
	}
}

func TestFaultsWithRoutes(t *testing.T) {
	for reason, fault := range map[string]func(*protocol.Message){
		"sent a wrong candidate": func(m *protocol.Message) {
			if m.Candidates != nil && len(m.Candidates.List) > 0 {
				m.Candidates.List[0].Score = -1e9
			}
		},
		neverLoaded: func(m *protocol.Message) {
			if m.Segment != nil {
				m.Segment.Data[0]++
			}
		},
		"a release that prices only stored arcs": func(m *protocol.Message) {
			if m.Hello != nil {
				m.Hello.Routes = false
			}
		},
	} {
		t.Run(reason, func(t *testing.T) {
			r := newRig(t, 0, func(p *pricing.Patience) {
				if reason == neverLoaded {
					p.Segment = time.Second / 2
				}
			})
			r.addFaultyWorker("bad", func(m *protocol.Message) bool { fault(m); return true })
			net, job := r.pointsJob(0, 100, 8, squares)
			if reason == neverLoaded {
				r.onceFaulted(&job, "bad")
			}
			r.wantReason(r.solve(net, job), reason)
		})
	}
}

func TestFewDimensionsKeepWorkersOut(t *testing.T) {
	r := newRig(t, 0)
	r.addWorker("a")
	net, job := r.pointsJob(0, 100, 2, squares)
	job.Pricing = client.AutoPricing
	r.wantReason(r.solve(net, job), "a tree skips nearly all routes")
}
