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
	// Check returns what is wrong with a solution's proof, or else what kept it from being checked.
	Check(ctx context.Context, net *network.Network, sol *network.Solution, threads int) (fault, err error)
}

// For returns the Store of a network that has one. Unless it is a .gfn, that takes a pass which validates the arcs.
func For(ctx context.Context, net *network.Network) (Store, error) {
	switch s := net.Store.(type) {
	case Store:
		return s, nil
	case *gfn.File:
		return OfFile(s), nil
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
		return NewLocal(l.file, threads)
	}
	return &copying{store: l.Store, threads: threads, rooms: sync.Pool{New: func() any { return new(copyRoom) }}}
}

func (l *listed) Check(ctx context.Context, net *network.Network, sol *network.Solution, threads int) (fault, err error) {
	model := proof.Model{Nodes: &net.Nodes, NumArcs: l.Count(), Offset: net.Offset, Maximize: net.Maximize, MaxCost: l.maxCost}
	checker, fault := proof.NewChecker(model, sol)
	if fault == nil {
		err = l.Each(ctx, threads, func(first int, arcs *network.Arcs) error {
			checker.Add(first, arcs)
			return nil
		})
		fault = checker.Finish()
	}
	return fault, err
}

// PricedBy returns a Store that is solved in a pool whatever its shape, and swept by source.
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

// Loadable reports whether all of a network's stored arcs may be held after all. A sparse one's take little more
// than its pool.
func Loadable(net *network.Network) bool {
	const fewArcs = 2_000_000
	return net.Store.Count() <= fewArcs || !Dense(net.NumNodes(), net.Store.Count())
}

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
