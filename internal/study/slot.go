package study

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// A slot hands in its outcomes once they have waited this long, or are this many.
const (
	batchTime = 50 * time.Millisecond
	batchSize = 256
)

// batch is outcomes on their way to a frame.
type batch struct {
	outcomes []Outcome
	packed   []byte
}

// slot solves one scenario at a time, each from the basis of the last.
type slot struct {
	*Runner
	options solver.Options
	model   *solver.Model
	// current is what the model holds, and spare is for the next scenario.
	current, spare *change.Overlay
	// at is the sketch of the last scenario.
	at     sketch
	edits  []change.Edit
	buffer []byte
	zipper *zstd.Encoder
}

func (s *slot) open() (err error) {
	s.current, s.spare = change.NewOverlay(s.net), change.NewOverlay(s.net)
	s.model, err = solver.Open(s.net, s.options)
	return err
}

func (s *slot) close() {
	if s.model != nil {
		s.model.Close()
		s.model = nil
	}
}

// work solves a stretch of tasks, from the end that is nearer to where the slot stands. If it is cancelled, it still hands
// in what it has.
func (s *slot) work(ctx context.Context, plan *Plan, tasks []task, found chan<- batch) error {
	if first, last := tasks[0].sketch, tasks[len(tasks)-1].sketch; first != nil {
		if s.at.distance(last) < s.at.distance(first) {
			slices.Reverse(tasks)
		}
		s.at = *tasks[len(tasks)-1].sketch
	}
	var done []Outcome
	since := time.Now()
	handIn := func() {
		if len(done) > 0 {
			b := batch{outcomes: done}
			b.packed, s.buffer = pack(done, s.buffer)
			found <- b
			done, since = make([]Outcome, 0, len(done)), time.Now()
		}
	}
	defer handIn()
	for i := range tasks {
		o, err := s.solve(ctx, plan, &tasks[i].Scenario)
		if err != nil {
			return err
		}
		if done = append(done, o); len(done) == batchSize || time.Since(since) > batchTime {
			handIn()
		}
	}
	return nil
}

// solve returns an error only for what must stop the study.
func (s *slot) solve(ctx context.Context, plan *Plan, scenario *Scenario) (o Outcome, err error) {
	if err := ctx.Err(); err != nil {
		return o, err
	}
	if s.model == nil {
		if err := s.open(); err != nil {
			return o, err
		}
	}
	if s.edits, err = plan.apply(s.spare, scenario, s.edits); err != nil {
		return o, err
	}
	var sol *network.Solution
	net := s.model.Network()
	if s.spare.Routes != nil { // its arcs are not the open model's
		net = s.spare.Network()
		sol, err = solver.Solve(ctx, net, s.options)
	} else {
		s.moveTo(s.spare)
		s.current, s.spare = s.spare, s.current
		sol, err = s.model.Solve(ctx)
	}
	if ctx.Err() != nil && (err != nil || sol.Status == network.Limit) {
		return o, ctx.Err()
	}
	o = s.newOutcome(plan, net, sol, err)
	o.Index, o.Name, o.twin = scenario.Index, scenario.Name, scenario.twin
	if o.Status == Failed {
		s.close() // nothing of this solve is to reach the next
		return o, nil
	}
	if o.Status == network.Optimal && s.base != nil && s.base.Status == network.Optimal {
		o.compare(s.net, net, s.base.Flow, sol.Flow)
	}
	return o, s.deliver(&o, net, sol)
}

// moveTo changes the model from the current scenario to the next, touching only the numbers that differ.
func (s *slot) moveTo(next *change.Overlay) {
	for _, a := range s.current.Arcs {
		if !next.HasArc(a.Index) {
			s.setArc(next.BaseArc(a.Index))
		}
	}
	for _, a := range next.Arcs {
		s.setArc(a)
	}
	for _, n := range s.current.Nodes {
		if v := n.Index; !next.HasNode(v) {
			s.setSupply(v, s.net.SupplyLower[v], s.net.SupplyUpper[v])
		}
	}
	for _, n := range next.Nodes {
		s.setSupply(n.Index, n.Lower, n.Upper)
	}
}

func (s *slot) setArc(a change.Arc) {
	j, old := int(a.Index), change.ArcOf(s.model.Network(), a.Index)
	if change.Differ(a.Cost, old.Cost) {
		s.model.SetCost(j, a.Cost)
	}
	if a.Lower != old.Lower || change.Differ(a.Upper, old.Upper) {
		s.model.SetBounds(j, a.Lower, a.Upper)
	}
	if a.Gain != old.Gain {
		s.model.SetGain(j, a.Gain)
	}
	if a.Take != old.Take {
		s.model.SetTake(j, a.Take)
	}
}

func (s *slot) setSupply(v network.Node, lower, upper float64) {
	if net := s.model.Network(); lower != net.SupplyLower[v] || upper != net.SupplyUpper[v] {
		s.model.SetSupply(v, lower, upper)
	}
}

// deliver does what the options ask for with a whole solution.
func (s *slot) deliver(o *Outcome, net *network.Network, sol *network.Solution) (err error) {
	if s.opts.OnSolution != nil {
		if err := s.opts.OnSolution(o, net, sol); err != nil {
			return err
		}
	}
	if !s.opts.KeepSolutions {
		return nil
	}
	if s.zipper == nil {
		if s.zipper, err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedFastest)); err != nil {
			return err
		}
	}
	var zipped bytes.Buffer
	s.zipper.Reset(&zipped)
	// The model has the names, which would be most of the bytes.
	unnamed, kept := *net, *sol
	if unnamed.NodeNames = nil; sol.Basis != nil {
		kept.Basis = &network.Basis{Entries: sol.Basis.Entries}
	}
	err = format.WriteSolution(s.zipper, &format.Model{Network: &unnamed}, &kept, format.SolutionOptions{Format: format.JSON, NonzeroOnly: true})
	if err = errors.Join(err, s.zipper.Close()); err != nil {
		return fmt.Errorf("cannot keep the solution of the scenario %s: %w", change.Quote(o.Name), err)
	}
	o.solution = zipped.Bytes()
	return nil
}

// newOutcome describes how the solve of a scenario's network ended.
func (r *Runner) newOutcome(plan *Plan, net *network.Network, sol *network.Solution, err error) Outcome {
	var summary []byte
	if err == nil {
		summary, err = json.Marshal(format.Summarize(sol))
	}
	if err != nil {
		return Outcome{Status: Failed, Note: err.Error()}
	}
	o := Outcome{Status: sol.Status, Pivots: int(sol.Stats.Pivots), summary: summary}
	if sol.Explanation != nil {
		o.Note = sol.Explanation.Text
	}
	if sol.Warning != "" {
		o.Note = strings.TrimSpace(o.Note + " Warning: " + sol.Warning)
	}
	if sol.Relaxation != nil {
		o.Relaxed, o.RelaxedBy = true, sol.Relaxation.Total
	}
	if sol.Status == network.Optimal {
		o.Objective, o.Watched = sol.Objective+0, make([]float64, len(plan.watched)) // adding 0 turns -0 into 0
		for i, w := range plan.watched {
			if routes, ofPoints := net.Store.(*network.Routes); ofPoints && !w.OfNode {
				w.Index = sameRoute(r.net.Store.(*network.Routes), routes, w.Index)
			}
			o.Watched[i] = watchedValue(w, sol) + 0
		}
	}
	return o
}

// sameRoute returns the index among other routes of the base's route j, or −1 if they lack it.
func sameRoute(base, other *network.Routes, j int) int {
	source, hasSource := slices.BinarySearch(other.Sources, base.Sources[j/len(base.Sinks)])
	sink, hasSink := slices.BinarySearch(other.Sinks, base.Sinks[j%len(base.Sinks)])
	if !hasSource || !hasSink {
		return -1
	}
	return source*len(other.Sinks) + sink
}

func watchedValue(w change.Watched, sol *network.Solution) float64 {
	switch {
	case w.OfNode:
		return sol.Dual[w.Index]
	case w.Index < 0:
		return 0
	case sol.Support == nil:
		return sol.Flow[w.Index]
	}
	if i, found := slices.BinarySearch(sol.Support.Arcs, w.Index); found {
		return sol.Flow[i]
	}
	return 0
}
