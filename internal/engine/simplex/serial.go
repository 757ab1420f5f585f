package simplex

import (
	"time"

	"github.com/gainflow/gainflow/internal/engine/basis"
)

// stop is why an engine ended a batch of pivots.
type stop struct {
	// done is true if it found no column to enter.
	done bool
	// unblocked is a column that nothing blocks, or −1.
	unblocked int
}

var (
	batchOver = stop{unblocked: -1}
	priced    = stop{done: true, unblocked: -1}
)

// pricer is a way to PRICE.
type pricer interface {
	next(v *view) int
}

// pivotOn is the simplex method on one thread, for up to limit pivots.
func (s *Simplex) pivotOn(p pricer, limit int) stop {
	s.clock.start()
	for range limit {
		j := p.next(&s.view)
		s.clock.lap(&s.clock.price)
		if j < 0 || !s.sure(s.pivot, j) {
			return priced
		}
		if !s.enter(j) {
			return stop{unblocked: j}
		}
	}
	return batchOver
}

// serial is the engine GRNET2 or, with the node scan, GENFLO.
func (s *Simplex) serial(limit int) stop {
	if s.nodeScan != nil {
		return s.pivotOn(s.nodeScan, limit)
	}
	return s.pivotOn(&s.scan, limit)
}

// enter pivots column j in, unless nothing blocks it.
func (s *Simplex) enter(j int) bool {
	if !s.pivot.Ratio(j) {
		return false
	}
	s.clock.lap(&s.clock.ratio)
	moved := s.pivot.Update()
	s.clock.lap(&s.clock.update)
	s.pivot.Reprice(moved)
	s.clock.lap(&s.clock.duals)
	if s.OnEnter != nil && j >= s.b.NumSlacks() {
		s.OnEnter(j - s.b.NumSlacks())
	}
	return true
}

// sure reports whether a column that is below the floor improves the objective, however large its duals are.
func (s *Simplex) sure(p *basis.Pivot, j int) bool {
	return s.view.slope(int32(j)) < -clearSlope*s.b.Terms(j) || s.improves(p, j)
}

// clock times the steps of the main thread's pivots, if it is on.
type clock struct {
	on                          bool
	began                       time.Time
	last                        time.Duration
	price, ratio, update, duals time.Duration
}

func (c *clock) start() {
	if c.on {
		c.began, c.last = time.Now(), 0
	}
}

// lap adds the time since the last lap to a step's.
func (c *clock) lap(step *time.Duration) {
	if c.on {
		c.add(step)
	}
}

func (c *clock) add(step *time.Duration) {
	now := time.Since(c.began)
	*step, c.last = *step+now-c.last, now
}
