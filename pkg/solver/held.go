package solver

import (
	"context"
	"sync"

	"github.com/gainflow/gainflow/internal/engine/presolve"
	"github.com/gainflow/gainflow/internal/engine/pure"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/internal/engine/surrogate"
	"github.com/gainflow/gainflow/pkg/network"
)

// dormantMargin is how far the penalty may pass the cost of the penalty arcs that presolve left out.
// Beyond that they are needed.
const dormantMargin = 8

// held is a simplex in memory, on the network as given or, if there is a reduction, on the presolved one.
// If there is a surrogate, it stands in for that network.
type held struct {
	*simplex.Simplex
	reduction *presolve.Reduction
	surrogate *surrogate.Surrogate
	// negated is true if its objective is minus that of the network as given.
	negated bool
}

// Current returns the flows and duals in terms of the network that the stage is for.
func (s held) Current() (flow, dual []float64) {
	if flow, dual = s.Simplex.Current(); s.surrogate != nil {
		s.surrogate.Duals(dual)
	}
	return flow, dual
}

// stuck reports whether the presolved network needs the penalty arcs that were left out of it.
func (s held) stuck() bool {
	return s.reduction != nil && s.surrogate == nil && s.Stuck(dormantMargin*s.reduction.Dormant)
}

// optimise runs the simplex on net, which is the reduction's if there is one. If that is hard work, it starts again
// from another method's basis, or from that of a surrogate.
func (r *run) optimise(ctx context.Context, net *network.Network, reduction *presolve.Reduction, start simplex.Start) (held, error) {
	s := held{reduction: reduction, negated: reduction != nil && r.net.Maximize}
	isPure := sync.OnceValue(func() bool { return pure.Suits(net) })
	if r.maySubstitute && start.Entries == nil && pure.LooksLong(net) && isPure() {
		return r.followPaths(ctx, net, s, start)
	}
	s.Simplex = r.newSimplex(net, start)
	var easier *surrogate.Surrogate
	mayLeave, wandering := r.maySubstitute, false
	err := r.drive(ctx, s, func() bool {
		switch {
		case !mayLeave:
		case s.Wandering(isPure):
			wandering = true
		case r.maySubstitute && (s.Laboured() || r.opts.substituteAtOnce):
			r.maySubstitute, easier = false, surrogate.Of(net)
		case s.Deep(isPure):
			s.Ascend(r.watcher(ctx, s.Pivots()))
		}
		return wandering || easier != nil
	})
	if wandering {
		return r.followPaths(ctx, net, s, start)
	}
	if easier == nil {
		return s, err
	}
	s.Simplex, s.surrogate = r.newSimplex(easier.Net, simplex.Start{Entries: start.Entries, Penalty: start.Penalty}), easier
	// Whatever basis it ends with will do, so rounding trouble here is not the end.
	if _ = r.drive(ctx, s, nil); ctx.Err() != nil && !s.Solved() {
		return s, nil
	}
	start.Entries, start.Penalty = s.Entries(), s.Penalty()
	_, start.Anchors = s.Current()
	s.Simplex, s.surrogate = r.newSimplex(net, start), nil
	return s, r.drive(ctx, s, nil)
}

// newSimplex keeps to the paper's methods if the network is to be solved as it is given.
func (r *run) newSimplex(net *network.Network, start simplex.Start) *simplex.Simplex {
	s := simplex.New(net, r.config, start)
	if !r.opts.NoPresolve {
		s.AllowFocus()
	}
	return s
}

func (s held) step(context.Context) (more bool, err error) {
	more, err = s.Step()
	return more && !s.stuck(), err
}

func (s held) progress() Progress {
	p := Progress{Engine: Engine(s.Engine()), Pivots: s.Pivots()}
	if p.Objective, p.Infeasibility, p.QuasiTrees = s.Progress(); s.negated {
		p.Objective = -p.Objective
	}
	return p
}

func (s held) checkpoint() *Checkpoint {
	c := &Checkpoint{Penalty: s.Penalty(), Pivots: s.Pivots()}
	if c.Basis.Entries = s.Entries(); s.reduction != nil {
		flow, dual := s.Current()
		c.reduced, c.presolved = c.Basis.Entries, s.reduction.Fingerprint()
		c.Basis.Entries, _ = s.reduction.Expand(c.reduced, flow, dual)
	}
	return c
}

func (s held) finish(r *run) {
	s.Close()
	r.count(s.Simplex, s.Engines()...)
}
