package pool

import (
	"context"
	"math"
	"slices"

	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// enrolFirst fills the first pool: the arcs that do not rest at 0, and those of a checkpoint or a warm start.
// It returns the start in terms of those.
func (p *pool) enrolFirst(ctx context.Context, start simplex.Start) (_ simplex.Start, err error) {
	if start.Anchors = nil; start.Entries != nil {
		if start.Entries, err = p.enrolBasis(ctx, slices.Clone(start.Entries)); err != nil {
			return start, err
		}
	}
	if err := p.store.EachLifted(ctx, p.enrol); err != nil {
		return start, err
	}
	p.costScale, err = costScale(p.store)
	return start, err
}

// costScale returns a cost that few exceed. The largest would not do: it may only mean "forbidden".
func costScale(store Store) (float64, error) {
	const samples, forbidding = 509, 1e3
	indices := make([]int, min(samples, store.Count()))
	for k := range indices {
		stretch := store.Count() / len(indices)
		indices[k] = k*stretch + k*k%stretch
	}
	arcs, err := store.Lookup(indices)
	var sizes []float64
	for _, arc := range arcs {
		if arc.Cost != 0 {
			sizes = append(sizes, math.Abs(arc.Cost))
		}
	}
	if len(sizes) == 0 {
		return store.MaxCost(), err
	}
	slices.Sort(sizes)
	ordinary, _ := slices.BinarySearch(sizes, forbidding*sizes[len(sizes)/4])
	return sizes[max(ordinary-1, 0)], nil
}

// enrolBasis makes the arcs of a basis the first members, and returns the basis in terms of those.
func (p *pool) enrolBasis(ctx context.Context, entries []network.BasisEntry) ([]network.BasisEntry, error) {
	found, err := findArcs(ctx, p.store, entries)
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
func findArcs(ctx context.Context, store Store, entries []network.BasisEntry) (found []Candidate, err error) {
	if r := routesOf(store); r != nil {
		return r.find(entries), nil
	}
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
	if len(indices) == 0 || indices[len(indices)-1] < store.Count() {
		arcs, err := store.Lookup(indices)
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
	err = store.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		for j, tail := range arcs.Tail {
			if wanted[ends{tail, arcs.Head[j]}] {
				found = append(found, Candidate{Index: first + j, Arc: arcs.Arc(j)})
			}
		}
		return nil
	})
	return found, err
}
