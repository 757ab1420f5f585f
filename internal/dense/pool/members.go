package pool

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/gainflow/gainflow/internal/answer/proof"
	"github.com/gainflow/gainflow/internal/dense/sweep"
	"github.com/gainflow/gainflow/internal/engine/simplex"
	"github.com/gainflow/gainflow/pkg/network"
)

// membersPerNode is the size of the pool, besides the arcs in use, past which its worst arcs are dropped.
const membersPerNode = 12

// pool is the arcs that the simplex has, and the way between its indices and the store's.
type pool struct {
	store  Store
	config simplex.Config
	net    *network.Network
	master *simplex.Master
	// costScale is the size of the largest ordinary cost.
	costScale float64
	// step is the first penalty, if the duals start near their optimal values, and otherwise 0.
	step float64

	// One entry per arc of the master, in its order.
	arcs    network.Arcs
	members []member
	// has holds the members' indices in the store.
	has map[int]struct{}
	// room is how many idle members there may be. It grows at each purge, so that no arc can come and go for ever.
	room int

	// first is how the solve began.
	first        simplex.Start
	remotePivots int64
}

type member struct {
	index   int
	entered *atomic.Int64
}

func newPool(store Store, net *network.Network, config simplex.Config) *pool {
	return &pool{store: store, config: config, net: net, has: map[int]struct{}{}, room: membersPerNode*net.NumNodes() + 64}
}

// enrol adds an arc that the master has yet to be given.
func (p *pool) enrol(c Candidate) {
	if _, ok := p.has[c.Index]; !ok {
		p.has[c.Index] = struct{}{}
		p.members = append(p.members, member{c.Index, c.Entered})
		p.arcs.AddArc(c.Arc)
	}
}

// open starts a master with all members, from a basis in terms of the members.
func (p *pool) open(start simplex.Start) {
	p.master, p.remotePivots = simplex.NewMaster(&p.net.Nodes, p.net.Maximize, p.costScale, p.config), 0
	if p.step > 0 {
		p.master.StartPenaltyAt(p.step)
	}
	p.master.Append(&p.arcs)
	p.master.Load(start)
	p.master.OnEnter = func(j int) {
		if entered := p.members[j].entered; entered != nil {
			p.remotePivots++
			entered.Add(1)
		}
	}
}

// reopen carries on from the basis of a master that has ended, with more arcs.
func (p *pool) reopen(more []Candidate) {
	for _, c := range more {
		p.enrol(c)
	}
	p.room *= 2
	start := p.first
	start.Entries, start.Penalty = p.master.Entries(), p.master.Penalty()
	p.open(start)
}

func (p *pool) wants(index int, arc network.Arc) bool {
	if arc.Tail == arc.Head { // a loop's reduced cost is judged by its one entry, which may be far smaller than either part
		arc.Head, arc.Take = network.Outside, arc.Take-arc.Gain
	}
	if !p.master.Wants(arc) || arc.Lower != 0 {
		return false
	}
	_, has := p.has[index]
	return !has
}

// admit adds the candidates that are eligible now, which may be later than their sweep, and returns how many.
// If there are any, and spares are wanted, it adds the others too.
func (p *pool) admit(candidates []Candidate, spares bool) (eligible int) {
	old, a := len(p.members), &p.arcs
	p.reserve(len(candidates))
	for _, c := range candidates {
		if p.wants(c.Index, c.Arc) {
			p.enrol(c)
		}
	}
	if eligible = len(p.members) - old; eligible > 0 && spares {
		for _, c := range candidates {
			p.enrol(c)
		}
	}
	since := func(column []float64) []float64 { return column[min(old, len(column)):] } // nil stays nil
	if len(p.members) > old {
		p.master.Append(&network.Arcs{
			Tail: a.Tail[old:], Head: a.Head[old:], Cost: since(a.Cost),
			Take: since(a.Take), Gain: since(a.Gain), Lower: since(a.Lower), Upper: since(a.Upper),
		})
	}
	return eligible
}

func (p *pool) reserve(more int) {
	a := &p.arcs
	p.members, a.Tail, a.Head = reserve(p.members, more), reserve(a.Tail, more), reserve(a.Head, more)
	for _, column := range [...]*[]float64{&a.Cost, &a.Take, &a.Gain, &a.Lower, &a.Upper} {
		if *column != nil {
			*column = reserve(*column, more)
		}
	}
}

// reserve makes room for this batch and another like it at once: append would copy a large column many times.
func reserve[T any](column []T, batch int) []T {
	if cap(column)-len(column) >= batch {
		return column
	}
	return slices.Grow(column, 2*batch)
}

// saturated returns in order the store's indices of the members at their upper bounds, but for the lifted ones,
// which no sweep considers.
func (p *pool) saturated() (indices []int) {
	if p.arcs.Upper == nil {
		return nil
	}
	for j, m := range p.members {
		if p.master.State(j) == network.AtUpper && !p.isLifted(j) {
			indices = append(indices, m.index)
		}
	}
	slices.Sort(indices)
	return indices
}

func (p *pool) isLifted(j int) bool { return p.arcs.Lower != nil && p.arcs.Lower[j] != 0 }

// purge drops the idle members with the highest reduced costs once there are too many, down to half the room.
func (p *pool) purge(prices *sweep.Prices) {
	if len(p.members) <= p.room {
		return
	}
	reduced := func(j int) float64 { return slopeAt(prices, p.arcs.Arc(j)) }
	isIdle := func(j int) bool { return p.master.State(j) == network.AtLower && !p.isLifted(j) }
	const sampled = 16 // one member in so many sets the cut
	var costs []float64
	for j := 0; j < len(p.members); j += sampled {
		if isIdle(j) {
			costs = append(costs, reduced(j))
		}
	}
	if len(costs)*sampled <= p.room {
		return
	}
	slices.Sort(costs)
	cut := max(0, costs[p.room/2/sampled])
	dropped := make([]bool, len(p.members))
	p.master.Retain(func(j int) bool {
		dropped[j] = !p.isLifted(j) && reduced(j) > cut
		return !dropped[j]
	})
	arcs, members := p.arcs, p.members
	p.arcs, p.members, p.room = network.Arcs{}, members[:0], p.room+p.room/32
	for j, m := range members {
		if dropped[j] {
			delete(p.has, m.index)
		} else {
			p.members = append(p.members, m)
			p.arcs.AddArc(arcs.Arc(j))
		}
	}
}

// entries returns the basis in terms of the store. With idle, it lists the rest of the pool too.
func (p *pool) entries(idle bool) []network.BasisEntry {
	entries, listed := p.master.Entries(), make([]bool, len(p.members))
	for i, e := range entries {
		if e.Arc != network.Slack {
			listed[e.Arc], entries[i].Arc = true, p.members[e.Arc].index
		}
	}
	for j, m := range p.members {
		if idle && !listed[j] && !p.isLifted(j) {
			entries = append(entries, network.BasisEntry{Arc: m.index, Tail: p.arcs.Tail[j], Head: p.arcs.Head[j]})
		}
	}
	slices.SortFunc(entries, func(a, b network.BasisEntry) int {
		return cmp.Or(cmp.Compare(a.Arc, b.Arc), cmp.Compare(a.Tail, b.Tail))
	})
	return entries
}

// solution returns the master's solution in terms of the store. It has not been checked.
func (p *pool) solution() *network.Solution {
	sol := p.master.Solution()
	if sol.Status == network.Optimal {
		sol.Objective = proof.Objective(p.arcs.Cost, sol.Flow, p.net.Offset)
	}
	if sol.Status != network.Optimal && sol.Status != network.Unbounded {
		return sol
	}
	var used []int
	for j, x := range sol.Flow {
		if x != 0 || (sol.Ray != nil && sol.Ray[j] != 0) {
			used = append(used, j)
		}
	}
	slices.SortFunc(used, func(a, b int) int { return cmp.Compare(p.members[a].index, p.members[b].index) })
	sol.Flow, sol.Ray = gather(sol.Flow, used), gather(sol.Ray, used)
	for k, j := range used {
		used[k] = p.members[j].index
	}
	sol.Support = &network.Support{Arcs: used, NumArcs: p.store.Count()}
	return sol
}

func gather(values []float64, at []int) []float64 {
	if values == nil {
		return nil
	}
	out := make([]float64, len(at))
	for k, j := range at {
		out[k] = values[j]
	}
	return out
}
