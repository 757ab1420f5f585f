package pool

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/pkg/network"
)

// Store is what a pool needs of arcs that are not in memory. For makes one of any network.Store.
type Store interface {
	network.Store
	// Suits reports whether a pool is the better way to solve these arcs. If not, they are loaded.
	Suits() bool
	// MaxCost returns the size of the largest cost.
	MaxCost() float64
	// EachLifted visits the arcs whose lower bound is not 0.
	EachLifted(ctx context.Context, visit func(Candidate)) error
	// Source returns what sweeps the arcs, here or on workers. A trusted one overlooks none.
	Source(threads int, trusted bool) Source
	// EachTied visits, from any goroutine, at least the arcs whose reduced cost at optimal duals is within limit of 0.
	EachTied(ctx context.Context, dual []float64, limit float64, threads int, visit func(indices []int, arcs *network.Arcs)) error
	// Feed gives a checker every arc, or tells it which are harmless.
	Feed(ctx context.Context, checker *proof.Checker, threads int) error
}

// For returns the Store of a network that has one. Unless it is a .gfn or routes, that takes a pass which validates the arcs.
func For(ctx context.Context, net *network.Network) (Store, error) {
	switch s := net.Store.(type) {
	case Store:
		return s, nil
	case *gfn.File:
		if s.NumNodes > net.NumNodes() {
			return nil, fmt.Errorf("the file's arcs are for %d nodes, and the network has %d", s.NumNodes, net.NumNodes())
		}
		return OfFile(s), nil
	case *network.Routes:
		return ofRoutes(s, net)
	}
	return survey(ctx, net)
}

// OfFile returns the Store of a file.
func OfFile(file *gfn.File) Store {
	l := &listed{Store: file, file: file, nodes: file.NumNodes, maxCost: file.MaxCost}
	for _, s := range file.Segments {
		l.lifted += s.Lifted
	}
	return l
}

// listed is a Store that knows its arcs only one by one.
type listed struct {
	network.Store
	file          *gfn.File // the same, if it is one
	nodes, lifted int
	maxCost       float64
}

func survey(ctx context.Context, net *network.Network) (*listed, error) {
	l, seen := &listed{Store: net.Store, nodes: net.NumNodes()}, 0
	err := l.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		if first != seen {
			return fmt.Errorf("the store gave arc %d in place of arc %d", first+1, seen+1)
		}
		if err := (&network.Network{Nodes: net.Nodes, Arcs: *arcs}).Validate(); err != nil {
			return fmt.Errorf("in the run that starts at arc %d: %w", first+1, err)
		}
		seen += arcs.NumArcs()
		for _, cost := range arcs.Cost {
			l.maxCost = max(l.maxCost, math.Abs(cost))
		}
		eachLifted(first, arcs, func(Candidate) { l.lifted++ })
		return nil
	})
	if err == nil && seen != l.Count() {
		err = fmt.Errorf("the store gave %d arcs, and counts %d", seen, l.Count())
	}
	return l, err
}

func eachLifted(first int, arcs *network.Arcs, visit func(Candidate)) {
	for j, lower := range arcs.Lower {
		if lower != 0 {
			visit(Candidate{Index: first + j, Arc: arcs.Arc(j)})
		}
	}
}

func (l *listed) Suits() bool { return Dense(l.nodes, l.Count()) && 2*l.lifted < l.Count() }

func (l *listed) MaxCost() float64 { return l.maxCost }

func (l *listed) EachLifted(ctx context.Context, visit func(Candidate)) error {
	if l.lifted == 0 {
		return nil
	}
	return l.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		eachLifted(first, arcs, visit)
		return nil
	})
}

func (l *listed) Source(threads int, _ bool) Source {
	if l.file != nil {
		return NewLocal(l, threads)
	}
	return &copying{store: l.Store, threads: threads, rooms: sync.Pool{New: func() any { return new(copyRoom) }}}
}

func (l *listed) EachTied(ctx context.Context, _ []float64, _ float64, threads int, visit func([]int, *network.Arcs)) error {
	return l.Each(ctx, threads, func(first int, arcs *network.Arcs) error {
		indices := make([]int, arcs.NumArcs())
		for j := range indices {
			indices[j] = first + j
		}
		visit(indices, arcs)
		return nil
	})
}

func (l *listed) Feed(ctx context.Context, checker *proof.Checker, threads int) error {
	return l.Each(ctx, threads, func(first int, arcs *network.Arcs) error {
		checker.Add(first, arcs)
		return nil
	})
}

// PricedBy returns a Store that is solved in a pool whatever its shape, and swept by source. If that is a Sifter, it
// is trusted with the check.
func PricedBy(store Store, source Source) Store { return priced{store, source} }

type priced struct {
	Store
	source Source
}

func (priced) Suits() bool { return true }

func (p priced) Source(threads int, trusted bool) Source {
	if trusted {
		return p.Store.Source(threads, true)
	}
	return p.source
}

func (p priced) Feed(ctx context.Context, checker *proof.Checker, threads int) error {
	if sifter, ok := p.source.(Sifter); ok && siftable(p, checker) {
		return feedSifted(ctx, checker, p, sifter)
	}
	return p.Store.Feed(ctx, checker, threads)
}

// Loadable reports whether all of a network's stored arcs may be held after all. A sparse one's take little more
// than its pool.
func Loadable(net *network.Network) bool {
	const fewArcs = 2_000_000
	return net.Store.Count() <= fewArcs || (routesOf(net.Store) == nil && !Dense(net.NumNodes(), net.Store.Count()))
}

// mostRoutesLoaded take about 4 GB to solve. A small file of points could otherwise ask for any amount.
const mostRoutesLoaded = 25_000_000

// Load returns the network with its stored arcs in memory.
func Load(ctx context.Context, net *network.Network) (*network.Network, error) {
	whole := *net
	whole.Store = nil
	if file := fileOf(net.Store); file != nil {
		read, err := file.Network()
		if err != nil {
			return nil, err
		}
		whole.Arcs = read.Arcs
		return &whole, nil
	}
	count := net.Store.Count()
	if routesOf(net.Store) != nil && count > mostRoutesLoaded {
		return nil, fmt.Errorf("this needs every route in memory, which may hold %d, and there are %d", mostRoutesLoaded, count)
	}
	if net.NumNodes()+count > network.MaxSize {
		return nil, fmt.Errorf("%d nodes and %d arcs are past the limit of %d in memory", net.NumNodes(), count, network.MaxSize)
	}
	whole.Tail, whole.Head, whole.Cost = slices.Grow(whole.Tail, count), slices.Grow(whole.Head, count), slices.Grow(whole.Cost, count)
	return &whole, net.Store.Each(ctx, 1, func(_ int, arcs *network.Arcs) error {
		for j := range arcs.NumArcs() {
			whole.AddArc(arcs.Arc(j))
		}
		return nil
	})
}

func fileOf(store network.Store) *gfn.File {
	switch s := store.(type) {
	case *gfn.File:
		return s
	case *listed:
		return s.file
	case priced:
		return fileOf(s.Store)
	}
	return nil
}
