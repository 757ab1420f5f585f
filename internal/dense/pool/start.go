package pool

import (
	"context"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// start fills the first pool: the arcs that do not rest at 0, and those of a checkpoint or a warm start.
func (r *run) start(ctx context.Context) (err error) {
	p, penalty := newPool(r.file, r.net), 0.0
	var entries []network.BasisEntry
	if c := r.opts.Resume; c != nil {
		entries, penalty = slices.Clone(c.Basis.Entries), c.Penalty
		p.earlierPivots, p.remotePivots = c.Pivots, c.RemotePivots
	} else if r.opts.WarmStart != nil {
		entries = renamed(r.opts.WarmStart, &r.net.Nodes)
	}
	if entries != nil {
		if entries, err = p.enrolBasis(ctx, entries); err != nil {
			return err
		}
	}
	if err := p.enrolLifted(ctx); err != nil {
		return err
	}
	if p.costScale, err = costScale(r.file); err != nil {
		return err
	}
	p.open(entries, penalty)
	r.pool = p
	return ctx.Err()
}

func (p *pool) enrolLifted(ctx context.Context) error {
	var buffer gfn.Buffer
	for i, s := range p.file.Segments {
		if s.Lifted == 0 || ctx.Err() != nil {
			continue
		}
		arcs, err := p.file.ReadSegment(i, &buffer)
		if err != nil {
			return err
		}
		for j, lower := range arcs.Lower {
			if lower != 0 {
				p.enrol(Candidate{Index: s.First + j, Arc: arcs.Arc(j)})
			}
		}
	}
	return ctx.Err()
}

// costScale returns a cost that few exceed. The largest would not do: it may only mean "forbidden".
func costScale(file *gfn.File) (float64, error) {
	const samples, forbidding = 509, 1e3
	indices := make([]int, min(samples, file.NumArcs))
	for k := range indices {
		stretch := file.NumArcs / len(indices)
		indices[k] = k*stretch + k*k%stretch
	}
	arcs, err := file.Lookup(indices)
	var sizes []float64
	for _, arc := range arcs {
		if arc.Cost != 0 {
			sizes = append(sizes, math.Abs(arc.Cost))
		}
	}
	if len(sizes) == 0 {
		return file.MaxCost, err
	}
	slices.Sort(sizes)
	ordinary, _ := slices.BinarySearch(sizes, forbidding*sizes[len(sizes)/4])
	return sizes[max(ordinary-1, 0)], nil
}

// renamed returns a basis's entries with the indices that nodes of the same names have now.
func renamed(old *network.Basis, nodes *network.Nodes) []network.BasisEntry {
	if slices.Equal(old.NodeNames, nodes.NodeNames) {
		return slices.Clone(old.Entries)
	}
	now := make(map[string]network.Node, nodes.NumNodes())
	for v := range network.Node(nodes.NumNodes()) {
		now[nodes.NodeName(v)] = v
	}
	then := network.Nodes{NodeNames: old.NodeNames}
	follow := func(v network.Node) (network.Node, bool) {
		if v < 0 || (old.NodeNames != nil && int(v) >= len(old.NodeNames)) {
			return v, v == network.Outside
		}
		v, ok := now[then.NodeName(v)]
		return v, ok
	}
	var entries []network.BasisEntry
	for _, e := range old.Entries {
		tail, hasTail := follow(e.Tail)
		head, hasHead := follow(e.Head)
		if hasTail && (hasHead || e.Arc == network.Slack) {
			entries = append(entries, network.BasisEntry{Arc: e.Arc, Tail: tail, Head: head, State: e.State})
		}
	}
	return entries
}

// enrolBasis makes the arcs of a basis the first members, and returns the basis in terms of those.
func (p *pool) enrolBasis(ctx context.Context, entries []network.BasisEntry) ([]network.BasisEntry, error) {
	found, err := findArcs(ctx, p.file, entries)
	if err != nil {
		return nil, err
	}
	for _, c := range found {
		p.enrol(c)
	}
	for i, e := range entries {
		if e.Arc >= 0 {
			entries[i].Arc, _ = slices.BinarySearchFunc(p.members, e.Arc, func(m member, index int) int { return m.index - index })
		}
	}
	members := &network.Network{Nodes: p.net.Nodes, Arcs: p.arcs}
	return simplex.Match(members, &network.Basis{Entries: entries, NodeNames: p.net.NodeNames}), nil
}

// findArcs returns in order the arcs that entries name or, if any has moved, all arcs with the same ends.
func findArcs(ctx context.Context, file *gfn.File, entries []network.BasisEntry) (found []Candidate, err error) {
	type ends struct{ tail, head network.Node }
	wanted, at := map[ends]bool{}, map[int]ends{}
	var indices []int
	for _, e := range entries {
		if e.Arc >= 0 {
			wanted[ends{e.Tail, e.Head}], at[e.Arc] = true, ends{e.Tail, e.Head}
			indices = append(indices, e.Arc)
		}
	}
	slices.Sort(indices)
	if len(indices) == 0 || indices[len(indices)-1] < file.NumArcs {
		arcs, err := file.Lookup(indices)
		for k, arc := range arcs {
			if at[indices[k]] == (ends{arc.Tail, arc.Head}) {
				found = append(found, Candidate{Index: indices[k], Arc: arc})
			}
		}
		if err != nil || len(found) == len(indices) {
			return found, err
		}
	}
	found = nil
	err = file.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		for j, tail := range arcs.Tail {
			if wanted[ends{tail, arcs.Head[j]}] {
				found = append(found, Candidate{Index: first + j, Arc: arcs.Arc(j)})
			}
		}
		return nil
	})
	return found, err
}
