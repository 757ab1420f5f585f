// Package pool is the simplex on a network whose arcs are not in memory. It pivots among a pool of candidates,
// which sweeps over all arcs refill with the best few at each node. Only the nodes, the pool and the arcs
// whose flow is not 0 are in memory. Package solver drives it, as it does any simplex.
package pool

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/gainflow/gainflow/internal/dense/gfn"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// Engine is the name under which a pool's solves are reported.
const Engine simplex.Engine = "pool"

const (
	// DenseDegree is the fewest arcs per node at which a few sweeps cost less than pricing blocks of all arcs.
	DenseDegree = 100
	// denseArcs is the fewest arcs at which the memory matters.
	denseArcs = 1_000_000
)

// Dense reports whether a network of this size is better solved in a pool than whole.
func Dense(nodes, arcs int) bool { return arcs >= denseArcs && arcs >= DenseDegree*nodes }

// Memory estimates the bytes that a file's solve needs, for a solution with about as many arcs in use as nodes.
func Memory(file *gfn.File) int64 {
	const fixed, perNode, perMember = 128 << 20, 600, 300
	members := 2 * membersPerNode * file.NumNodes
	for _, s := range file.Segments {
		members += s.Lifted
	}
	return fixed + int64(file.NumNodes)*perNode + int64(min(file.NumArcs, members))*perMember
}

// Simplex is one solve in progress.
type Simplex struct {
	net     *network.Network
	store   Store
	threads int
	source  Source
	pool    *pool

	// last is the latest sweep, and running is true until its candidates have been admitted.
	last    *round
	running bool
	epoch   int64
	// leeway is how far apart the slopes of a typical node's first candidates were. It is 0 but for routes.
	leeway float64
	// anchored is true while the duals go back to a guess.
	anchored bool
	// swept is the penalty at the latest sweep.
	swept float64
}

// New begins a solve of a valid network, whose arcs are in store. The start's entries are in terms of the network's
// nodes, and their arcs are found again if they have moved. Close must end the solve.
func New(ctx context.Context, net *network.Network, store Store, config simplex.Config, start simplex.Start) (*Simplex, error) {
	s := &Simplex{net: net, store: store, threads: Threads(config)}
	s.source, s.pool = store.Source(s.threads, false), newPool(store, net, config)
	if config.Engine == simplex.Auto {
		s.pool.config.Engine = simplex.Serial // the other threads sweep
	}
	start, err := s.pool.enrolFirst(ctx, start)
	if r := routesOf(store); r != nil && err == nil {
		start, err = s.seed(ctx, r, config, start)
	}
	if err != nil {
		return nil, err
	}
	s.pool.first, s.pool.step = simplex.Start{BigPenalty: start.BigPenalty, Rounding: start.Rounding, Slopes: start.Slopes}, firstStep*s.leeway
	s.pool.open(start)
	return s, nil
}

// Threads returns how many threads sweep for a solve.
func Threads(config simplex.Config) int {
	if config.Engine == simplex.Serial {
		return 1
	}
	return config.Threads
}

// Close ends the solve's goroutines. Reopen may follow.
func (s *Simplex) Close() {
	if s.running {
		s.last.cancel()
		<-s.last.done
	}
	s.last, s.running = nil, false
	s.pool.master.Close()
}

// Reopen carries a solve on whose proof has failed, if that is because arcs were overlooked. Unlike a sweep it has
// no tolerance of its own, and no arc can crowd out another.
func (s *Simplex) Reopen(ctx context.Context) (reopened bool, err error) {
	found, err := s.overlooked(ctx)
	if err != nil || len(found) == 0 {
		return false, err
	}
	s.source = s.store.Source(s.threads, true)
	s.pool.reopen(found)
	return true, nil
}

func (s *Simplex) overlooked(ctx context.Context) (found []Candidate, err error) {
	var mu sync.Mutex
	consider := func(index int, arc network.Arc) (more bool) {
		if s.pool.wants(index, arc) {
			found = append(found, Candidate{Index: index, Arc: arc})
		}
		return len(found) < sweep.MostPerNode(0)/8
	}
	if r := routesOf(s.store); r != nil {
		prices := s.prices()
		prices.Limit = math.Inf(-1)
		err = NewLocal(r, s.threads).Sift(ctx, prices, func(arcs []int) bool {
			mu.Lock()
			defer mu.Unlock()
			return !slices.ContainsFunc(arcs, func(j int) bool { return !consider(j, r.Arc(j)) })
		})
		return found, err
	}
	more := true
	err = s.store.Each(ctx, 1, func(first int, arcs *network.Arcs) error {
		for j := 0; j < arcs.NumArcs() && more; j++ {
			more = consider(first+j, arcs.Arc(j))
		}
		return nil
	})
	return found, err
}

// Master returns the simplex over the pool, for its figures. Reopen replaces it, and so starts those anew.
func (s *Simplex) Master() *simplex.Simplex { return s.pool.master.Simplex }

// RemotePivots counts the entering arcs that a worker found since the last Reopen.
func (s *Simplex) RemotePivots() int64 { return s.pool.remotePivots }

// Solved reports whether the solve has reached a status.
func (s *Simplex) Solved() bool { return s.pool.master.Solved() }

// Penalty returns what a unit of artificial flow costs.
func (s *Simplex) Penalty() float64 { return s.pool.master.Penalty() }

// Entries describes the basis in terms of the store.
func (s *Simplex) Entries() []network.BasisEntry { return s.pool.entries(false) }

// Members is Entries with the rest of the pool, which is AtLower.
func (s *Simplex) Members() []network.BasisEntry { return s.pool.entries(true) }

// Solution returns the status with its proof, which is sparse and has not been checked.
func (s *Simplex) Solution() *network.Solution { return s.pool.solution() }
