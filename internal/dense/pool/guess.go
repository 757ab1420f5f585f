package pool

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// A solve of routes starts from guessed duals. Each node's artificial arc anchors its dual at the guess, and the penalty
// is how far it may move from there. While that is small the quasi-trees are, so most pivots are cheap.
const (
	// fewestGuessed is the most points a side whose duals are guessed to be 0.
	fewestGuessed = 16
	// firstStep is the first penalty, as a share of the leeway: how far apart the slopes of a node's first candidates are.
	firstStep = 0.05
	// growthPerRoutesSweep is growthPerSweep for routes, whose spare candidates last longer.
	growthPerRoutesSweep = 4
	// spareShare is the part of a sweep's room that the routes below its margin should fill.
	spareShare = 0.6
)

// guess returns duals near the optimal ones, from a coarser problem that is solved roughly in the same way.
func (r *routes) guess(ctx context.Context, net *network.Network, config simplex.Config) ([]float64, error) {
	if max(len(r.Sources), len(r.Sinks)) <= fewestGuessed || r.Count() == 0 {
		return make([]float64, net.NumNodes()), nil
	}
	coarse, err := r.cloud().Coarsen(net)
	if err != nil {
		return nil, err
	}
	s, err := New(ctx, coarse.Network, newRoutes(coarse.Routes, net.Maximize), config, simplex.Start{})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	for more := true; more && ctx.Err() == nil && s.pool.master.Gradual(); {
		if more, err = s.Step(ctx); err != nil && !errors.Is(err, simplex.ErrNumerical) {
			return nil, err
		}
	}
	prices := s.prices()
	return coarse.Refine(ctx, prices.Dual[1:], prices.Weight, s.threads)
}

// seed fills the first pool of routes around guessed duals, and returns the start that anchors the nodes at those.
func (s *Simplex) seed(ctx context.Context, r *routes, config simplex.Config, start simplex.Start) (simplex.Start, error) {
	anchors, err := r.guess(ctx, s.net, config)
	if err != nil {
		return start, err
	}
	prices := s.pricesAt(append([]float64{0}, anchors...), 1)
	s.epoch = prices.Epoch
	r.cloud().Aim(prices)
	found, err := s.source.Sweep(ctx, prices)
	if err != nil {
		return start, err
	}
	s.pool.reserve(len(found))
	if len(s.pool.has) == 0 {
		s.pool.has = make(map[int]struct{}, len(found))
	}
	for _, c := range found {
		s.pool.enrol(c)
	}
	s.leeway, s.anchored, anchors = tighten(found, prices), true, prices.Dual[1:]
	if start.Anchors = anchors; start.Entries == nil {
		start.Entries = []network.BasisEntry{}
		for v, y := range anchors {
			if y < 0 && s.net.SupplyLower[v] < s.net.SupplyUpper[v] { // the bound that the guess holds it to
				start.Entries = append(start.Entries, network.BasisEntry{Arc: network.Slack, Tail: network.Node(v), State: network.AtUpper})
			}
		}
	}
	return start, nil
}

func slopeAt(prices *sweep.Prices, arc network.Arc) float64 {
	return prices.Weight*arc.Cost - arc.Take*prices.Dual[arc.Tail+1] + arc.Gain*prices.Dual[arc.Head+1]
}

// tighten moves guessed duals towards where each node's best candidate breaks even. It returns the leeway: how far
// apart the slopes of a typical node's candidates are.
func tighten(found []Candidate, prices *sweep.Prices) (leeway float64) {
	rows := len(prices.Dual)
	lowest, highest := slices.Repeat([]float64{math.Inf(1)}, rows), slices.Repeat([]float64{math.Inf(-1)}, rows)
	sides := make([]float64, rows)
	for _, c := range found {
		slope, tail, head := slopeAt(prices, c.Arc), c.Arc.Tail+1, c.Arc.Head+1
		lowest[tail], highest[tail], sides[tail] = min(lowest[tail], slope), max(highest[tail], slope), 1
		lowest[head], highest[head], sides[head] = min(lowest[head], slope), max(highest[head], slope), -1
	}
	for v, side := range sides {
		if highest[v] = max(0, highest[v]-lowest[v]); side != 0 {
			prices.Dual[v] += side * lowest[v] / 2 // each end goes half of the way
		}
	}
	return typicalSize(highest)
}

// margin returns the slope below which the pool has nearly as many arcs as a sweep keeps. Above it, a sweep would
// mostly spend time on routes that it drops again.
func (p *pool) margin(prices *sweep.Prices) float64 {
	const samples = 1024
	var slopes []float64
	step := 1 + len(p.members)/samples
	for j := 0; j < len(p.members); j += step {
		slopes = append(slopes, slopeAt(prices, p.arcs.Arc(j)))
	}
	if slices.Sort(slopes); len(slopes) == 0 {
		return 0
	}
	room := prices.PerNode * len(prices.Dual) / 2 // an arc serves two nodes
	return max(0, slopes[min(len(slopes)*3/4, int(spareShare*float64(room/step)))])
}

// Unanchor carries an optimal solve on without the guessed duals, if those are so much larger than the costs in use that
// their rounding could hide a saving. That happens where clusters lie far apart, and nothing need pass between them.
func (s *Simplex) Unanchor() (reopened bool) {
	const swamping = 1e4
	p := s.pool
	if !s.anchored || !s.Solved() {
		return false
	}
	s.anchored = false
	sol := p.master.Solution()
	var cost, flow float64
	for j, x := range sol.Flow {
		cost, flow = cost+x*p.arcs.Cost[j], flow+x
	}
	if sol.Status != network.Optimal || !(proof.LargestSize(sol.Dual)*flow > swamping*cost) {
		return false
	}
	start := p.first
	start.Entries = slices.DeleteFunc(p.master.Entries(), func(e network.BasisEntry) bool { return e.Arc >= 0 && sol.Flow[e.Arc] == 0 })
	p.open(start)
	return true
}
