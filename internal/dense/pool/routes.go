package pool

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/cloud"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/system/mem"
	"github.com/gainflow/gainflow/pkg/network"
)

// routes is the Store of the routes between points.
type routes struct {
	*network.Routes
	maximize bool
	cloud    func() *cloud.Cloud
	maxCost  func() float64
}

// ofRoutes refuses routes that were made for other nodes.
func ofRoutes(r *network.Routes, net *network.Network) (Store, error) {
	if err := r.Fit(&net.Nodes); err != nil {
		return nil, fmt.Errorf("the routes do not suit the nodes, which must be connected again: %w", err)
	}
	return newRoutes(r, net.Maximize), nil
}

func newRoutes(r *network.Routes, maximize bool) *routes {
	return &routes{
		Routes: r, maximize: maximize,
		cloud:   sync.OnceValue(func() *cloud.Cloud { return cloud.New(r) }),
		maxCost: sync.OnceValue(func() float64 { return longRoute(r) }),
	}
}

func routesOf(store network.Store) *routes {
	switch s := store.(type) {
	case *routes:
		return s
	case priced:
		return routesOf(s.Store)
	}
	return nil
}

// Parts implements sweep.Parts without laying the points out, so that they can be on their way to workers first.
func (r *routes) Parts() []int { return cloud.Parts(len(r.Sources), len(r.Sinks)) }

// At implements sweep.Parts.
func (r *routes) At(prices *sweep.Prices) sweep.Pricer { return r.cloud().At(prices) }

func (r *routes) Suits() bool { return r.Count() > 0 }

// perNode returns how many candidates a sweep keeps at each node: more where sweeps are dearer.
func (r *routes) perNode() int {
	if cloud.Spatial(r.Routes) {
		return 8
	}
	return 12
}

// MaxCost may fall short by a small factor, which only makes a check stricter.
func (r *routes) MaxCost() float64 { return r.maxCost() }

// longRoute returns the longest of the routes at the first source and the first sink. By the triangle inequality no
// route is over three times as long, or nine times if distances are squares.
func longRoute(r *network.Routes) (longest float64) {
	if r.Count() == 0 {
		return 0
	}
	for _, v := range r.Sources {
		longest = max(longest, r.Distance(v, r.Sinks[0]))
	}
	for _, v := range r.Sinks {
		longest = max(longest, r.Distance(r.Sources[0], v))
	}
	return longest
}

func (*routes) EachLifted(context.Context, func(Candidate)) error { return nil }

func (r *routes) Source(threads int, _ bool) Source { return NewLocal(r, threads) }

func (r *routes) EachTied(ctx context.Context, dual []float64, limit float64, threads int, visit func([]int, *network.Arcs)) error {
	prices := optimalPrices(dual, r.maximize)
	prices.Limit = math.Nextafter(2*limit, math.Inf(1)) // which leaves room for another order of operations
	return NewLocal(r, threads).Sift(ctx, prices, func(indices []int) bool {
		var arcs network.Arcs
		for _, j := range indices {
			arcs.AddArc(r.Arc(j))
		}
		visit(indices, &arcs)
		return ctx.Err() == nil
	})
}

func (r *routes) Feed(ctx context.Context, checker *proof.Checker, threads int) error {
	return feedSifted(ctx, checker, r, NewLocal(r, threads))
}

// lookupEach computes routes that are in order, and so has only their sinks to fetch from far.
func (r *routes) lookupEach(threads int) func([]int, func(int, network.Arc)) error {
	const stretch, ahead, perLine = 4096, 2, 8
	return func(indices []int, found func(int, network.Arc)) error {
		return sweep.Share(context.Background(), threads, (len(indices)+stretch-1)/stretch, func(_, task int) error {
			var lines []unsafe.Pointer
			for k := task * stretch; k < min((task+1)*stretch, len(indices)); k++ {
				place := r.Place(r.Sinks[indices[min(k+ahead, len(indices)-1)]%len(r.Sinks)])
				for lines = lines[:0]; len(place) > 0; place = place[min(perLine, len(place)):] {
					lines = append(lines, unsafe.Pointer(&place[0]))
				}
				mem.Prefetch(lines)
				found(k, r.Arc(indices[k]))
			}
			return nil
		})
	}
}

// find returns in order the routes that have the ends of some entries.
func (r *routes) find(entries []network.BasisEntry) (found []Candidate) {
	var indices []int
	for _, e := range entries {
		if j, ok := r.Index(e.Tail, e.Head); ok && e.Arc >= 0 {
			indices = append(indices, j)
		}
	}
	slices.Sort(indices)
	for _, j := range slices.Compact(indices) {
		found = append(found, Candidate{Index: j, Arc: r.Arc(j)})
	}
	return found
}

// RoutesMemory estimates the bytes that a solve of routes needs.
func RoutesMemory(r *network.Routes) int64 {
	const fixed, perNode, perRoute = 64 << 20, 4000, 400
	nodes := len(r.Coordinates) / r.Dimensions
	return fixed + cloud.Memory(nodes, r.Dimensions) + int64(math.Min(float64(nodes)*perNode, perRoute*float64(nodes+r.Count())))
}
