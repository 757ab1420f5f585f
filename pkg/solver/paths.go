package solver

import (
	"context"
	"math"
	"time"

	"github.com/gainflow/gainflow/internal/engine/pure"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// Before it is given a finer start, the simplex may price finishingEffort columns for each arc that cost scaling has
// looked at, which takes about twice as long, and leastEffort for each arc that there is.
const finishingEffort, leastEffort = 8, 2000

// followPaths solves a network without gains from the bases that shortest paths or cost scaling find.
// If the context ends before there is one, it stops as s did, or a cold simplex if s has none.
func (r *run) followPaths(ctx context.Context, net *network.Network, s held, start simplex.Start) (held, error) {
	starter := pure.New(net, r.watcher(ctx, 0))
	for {
		entries, anchors, ok := starter.Next()
		if !ok && s.Simplex != nil {
			return s, r.drive(ctx, counted{s}, nil)
		}
		if ok {
			start.Entries, start.Anchors, start.Penalty = entries, anchors, 0
		}
		if !ok || !starter.More() {
			collect(net)
			s.Simplex = r.newSimplex(net, start)
			return s, r.drive(ctx, s, nil)
		}
		s.Simplex = r.newSimplex(net, start)
		slow := false
		err := r.drive(ctx, s, func() bool {
			slow = s.Effort() > finishingEffort*starter.Work()+leastEffort*int64(net.NumArcs())
			return slow
		})
		if !slow {
			return s, err
		}
	}
}

// watcher reports the progress of a method that has no feasible basis to show, which is how much flow has yet to find
// its way, and stops it when the context ends. It is told the pivots that are not in the run's count yet.
func (r *run) watcher(ctx context.Context, pivots int64) func(surplus float64) bool {
	return func(surplus float64) bool {
		if r.opts.OnProgress != nil && time.Since(r.reported) >= progressEvery {
			r.opts.OnProgress(Progress{
				Engine: Serial, Seconds: time.Since(r.began).Seconds(), Pivots: r.stats.Pivots + pivots, Infeasibility: min(surplus, math.MaxFloat64),
			})
			r.reported = time.Now()
		}
		return ctx.Err() == nil
	}
}

// counted is a simplex whose work is in the run's already.
type counted struct{ held }

func (s counted) checkpoint() *Checkpoint {
	c := s.held.checkpoint()
	c.Pivots = 0
	return c
}

func (counted) finish(*run) {}
