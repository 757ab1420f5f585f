package study

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/gainflow/gainflow/internal/study/change"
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

	// mu guards queue, of which an idle slot may take a part.
	mu    sync.Mutex
	queue []task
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

// take gives the slot tasks, to be solved from the end that is nearer to where it stands.
func (s *slot) take(tasks []task) {
	if n := len(tasks); n > 0 && tasks[0].sketch != nil && s.at.distance(tasks[n-1].sketch) < s.at.distance(tasks[0].sketch) {
		slices.Reverse(tasks)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue = tasks
}

func (s *slot) next() *task {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queue) == 0 {
		s.queue = nil
		return nil
	}
	first := &s.queue[0]
	if s.queue = s.queue[1:]; first.sketch != nil {
		s.at = *first.sketch
	}
	return first
}

func (s *slot) waiting() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.queue)
}

// yield gives up the far half of the queue.
func (s *slot) yield() (tasks []task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue, tasks = s.queue[:len(s.queue)/2], s.queue[len(s.queue)/2:]
	return tasks
}

// work solves the queue. If it is cancelled, it still hands in what it has.
func (s *slot) work(ctx context.Context, plan *Plan, found chan<- batch) error {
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
	for t := s.next(); t != nil; t = s.next() {
		o, err := s.solve(ctx, plan, &t.Scenario)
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
