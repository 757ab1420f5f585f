package solver

import (
	"context"
	"runtime"

	"github.com/gainflow/gainflow/internal/engine/presolve"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// start returns the basis from which the network as given is solved. It returns false if the context ends first.
func (r *run) start(ctx context.Context) (start simplex.Start, ok bool) {
	start.BigPenalty = r.opts.Penalty == BigPenalty
	resume := r.opts.Resume
	if resume == nil && r.opts.WarmStart != nil {
		start.Entries = simplex.Match(r.net, r.opts.WarmStart)
		return start, true
	}
	if resume != nil {
		start.Penalty = resume.Penalty
	}
	if !r.opts.NoPresolve && r.net.Store == nil && (resume == nil || resume.presolved != 0) {
		reduction := presolve.Reduce(r.net, func() bool { return ctx.Err() != nil })
		if reduction != nil && (resume == nil || resume.presolved == reduction.Fingerprint()) {
			start, ok = r.solveReduced(ctx, reduction, start)
			collect(r.net)
			return start, ok
		}
	}
	if resume != nil {
		start.Entries = entriesFor(r.net, resume.Basis.Entries)
	}
	return start, ctx.Err() == nil
}

// solveReduced solves the presolved network, and returns its basis in terms of the given one.
func (r *run) solveReduced(ctx context.Context, reduction *presolve.Reduction, start simplex.Start) (_ simplex.Start, ok bool) {
	if r.opts.Resume != nil {
		start.Entries = entriesFor(reduction.Net, r.opts.Resume.reduced)
	}
	// Whatever basis it ends with will do, so rounding trouble here is not the end.
	s, _ := r.optimise(ctx, reduction.Net, reduction, start)
	if ctx.Err() != nil {
		return start, false
	}
	flow, dual := s.Current()
	start.Entries, start.Anchors = reduction.Expand(s.Entries(), flow, dual)
	start.Penalty = s.Penalty()
	return start, true
}

// collect frees a start's memory for the simplex that follows, if that is enough to be worth a collection.
func collect(net *network.Network) {
	if net.NumArcs() > 1<<19 {
		runtime.GC()
	}
}

// entriesFor keeps those of a checkpoint's entries that fit the network.
func entriesFor(net *network.Network, entries []network.BasisEntry) []network.BasisEntry {
	return simplex.Match(net, &network.Basis{Entries: entries, NodeNames: net.NodeNames})
}
