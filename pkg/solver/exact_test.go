package solver_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/dense/pool"
	"github.com/gainflow/gainflow/internal/testing/exact"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// casesVariable sets how many networks TestAwkwardNumbers tries in all. GAINFLOW_CASE picks a kind, or KIND/SEED.
const casesVariable = "GAINFLOW_CASES"

// errUnsolved marks a solve that ended in an error. That is a fault too, but no wrong answer.
var errUnsolved = errors.New("no answer")

// Each network is solved cold and warm, and now and then in the other ways, and compared with rational arithmetic.
func TestAwkwardNumbers(t *testing.T) {
	kinds := randnet.Kinds()
	cases, err := strconv.Atoi(os.Getenv(casesVariable))
	if err != nil {
		cases = 4000
	}
	onlyKind, onlySeed, oneSeed := strings.Cut(os.Getenv(caseVariable), "/")
	for _, kind := range kinds {
		if onlyKind != "" && onlyKind != kind.Name {
			continue
		}
		t.Run(kind.Name, func(t *testing.T) {
			first, end := 0, (cases+len(kinds)-1)/len(kinds)
			if oneSeed {
				first, _ = strconv.Atoi(onlySeed)
				end = first + 1
			}
			tally := map[string]int{}
			for seed := first; seed < end; seed++ {
				a := newAwkward(t.Context(), &kind, uint64(seed))
				err, outcome := a.try(), "wrong"
				if err == nil {
					tally[a.outcome]++
					continue
				}
				if errors.Is(err, errUnsolved) {
					outcome = "unsolved"
				}
				if tally[outcome]++; tally[outcome] <= 20*faultsPerFamily {
					t.Errorf("%s=%s/%d: %v", caseVariable, kind.Name, seed, err)
				}
				if oneSeed {
					t.Log(spell(a.net))
				}
			}
			for _, outcome := range slices.Sorted(maps.Keys(tally)) {
				t.Logf("%s: %d", outcome, tally[outcome])
			}
		})
	}
}

// awkward is one network of a kind, with the truth about it.
type awkward struct {
	ctx          context.Context //nolint:containedctx // it lives for one case
	kind         *randnet.Kind
	seed         uint64
	net, earlier *network.Network
	// open is net with its forbidden arcs closed.
	open  *network.Network
	truth exact.Answer
	// tolerance is the one that is asked for, or 0.
	tolerance float64
	outcome   string
}

func newAwkward(ctx context.Context, kind *randnet.Kind, seed uint64) *awkward {
	a := &awkward{ctx: ctx, kind: kind, seed: seed}
	a.net, a.earlier = kind.Pair(seed)
	a.open, _ = a.net.Prepared()
	a.truth = exact.Solve(a.open)
	if kind.Name == "residues" || kind.Name == "tails" {
		a.tolerance = []float64{0, 0, 0, 0, math.SmallestNonzeroFloat64, 1e-12, 1e-5}[seed%7]
	}
	return a
}

func (a *awkward) try() error {
	cold := configuration(a.seed / 8)
	if cold.Threads = min(cold.Threads, 2); a.seed%8 != 0 {
		cold = solver.Options{Engine: solver.Serial, NoPresolve: a.seed%3 == 0}
	}
	sol, err := a.solve("cold", a.net, cold)
	if err != nil {
		return err
	}
	if a.outcome = string(sol.Status); sol.Forgiven > 0 {
		a.outcome += ", forgiven"
	} else if sol.Warning != "" {
		a.outcome += ", with a warning"
	}
	warm := solver.Options{Engine: solver.Serial, WarmStart: &network.Basis{}}
	if before, err := solver.Solve(a.ctx, a.earlier, solver.Options{Engine: solver.Serial}); err == nil {
		warm.WarmStart = before.Basis
	}
	if _, err := a.solve("warm", a.net, warm); err != nil {
		return err
	}
	switch a.seed % 16 {
	case 1:
		_, err = a.solve("in a pool", inPool(a.ctx, a.open), solver.Options{Threads: 1})
	case 2:
		err = a.tryModel()
	case 3:
		err = a.tryRelaxed()
	case 4:
		err = a.tryRepeatable(warm)
	}
	return err
}

func (a *awkward) solve(how string, net *network.Network, opts solver.Options) (*network.Solution, error) {
	opts.Tolerance = a.tolerance
	sol, err := solver.Solve(a.ctx, net, opts)
	return sol, a.judge(how, sol, err)
}

func (a *awkward) judge(how string, sol *network.Solution, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w: %w", how, errUnsolved, err)
	}
	makeDense(sol)
	if err = a.judgeStatus(sol); err == nil && sol.Status == network.Optimal {
		err = errors.Join(a.judgeOptimum(sol, 1e-9), a.judgeLoops(sol), a.judgeDuals(sol))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", how, err)
	}
	return nil
}

// judgeStatus leaves the solver a choice only between what is forgiven at one node, and in all.
func (a *awkward) judgeStatus(sol *network.Solution) error {
	short, least, most := a.truth.Shortfall, 8e-8*min(1, a.amounts()), 5.1e-7
	if a.tolerance > 0 {
		least, most = 0.999*a.tolerance, max(a.tolerance, 1e-14*a.amounts())
	}
	spread := 1.01
	if a.net.Gain != nil {
		spread = 4.01 // a shortfall may be left where gains have made it larger
	}
	switch {
	case sol.Status == network.Infeasible && short*spread > least:
	case sol.Status == a.truth.Status && short <= most+a.rounding(1e-11) && (short == 0 || !a.kind.Whole) &&
		sol.Forgiven <= spread*short+a.rounding(1e-14)+1e-11:
	default:
		return fmt.Errorf("%s with %g forgiven, but it is short by %g and then %s", sol.Status, sol.Forgiven, short, a.truth.Status)
	}
	return nil
}

func (a *awkward) amounts() (total float64) {
	for v, lower := range a.net.SupplyLower {
		total += max(0, lower, -a.net.SupplyUpper[v])
	}
	return total
}

// rounding returns a share of the numbers that are decimals, and so are not held exactly. Huge ones are whole.
func (a *awkward) rounding(share float64) (total float64) {
	for _, x := range slices.Concat(a.net.SupplyLower, a.net.Upper) {
		if x != math.Trunc(x) || (a.kind.Name == "large-decimals" && !math.IsInf(x, 0)) {
			total += share * math.Abs(x)
		}
	}
	return total
}

// judgeOptimum wants the objective, and every arc that the exact duals hold at a bound to be there. The second tells
// whether the rest of a plan is right when a penalty or a filled loop swamps the objective.
func (a *awkward) judgeOptimum(sol *network.Solution, near float64) error {
	turnover, dearest := 0.0, 0.0
	for j, x := range sol.Flow {
		if turnover += math.Abs(a.open.Cost[j] * x); x != 0 {
			dearest = max(dearest, math.Abs(a.open.Cost[j]))
		}
	}
	allowed := 1e-9 + 1e-14*turnover + 1e-14*dearest + 1e3*a.truth.Shortfall + a.rounding(1e-13)
	if a.kind.Whole && math.Abs(a.truth.Objective) < 1<<53 {
		allowed = 0
	}
	if !(math.Abs(sol.Objective-a.truth.Objective) <= allowed) {
		return fmt.Errorf("objective %v, want %v", sol.Objective, a.truth.Objective)
	}
	tie := 1e-9
	if a.net.Gain != nil {
		tie += 1e-14 * dearest // gains that are decimals round a penalty
	}
	for j, reduced := range a.truth.Reduced {
		bound := cheaper(reduced, a.open.Lower[j], a.open.Upper[j])
		if a.truth.Shortfall == 0 && math.Abs(reduced) > tie && !(math.Abs(sol.Flow[j]-bound) <= near+2e-15*math.Abs(bound)+a.rounding(1e-14)) {
			return fmt.Errorf("arc %d has the reduced cost %g, but carries %v and not %v", j, reduced, sol.Flow[j], bound)
		}
		if a.kind.Whole && sol.Flow[j] != math.Trunc(sol.Flow[j]) {
			return fmt.Errorf("arc %d carries %v", j, sol.Flow[j])
		}
	}
	return nil
}

// judgeLoops wants a huge flow only with a warning, and only if the model would be unbounded without its huge bounds.
func (a *awkward) judgeLoops(sol *network.Solution) error {
	const huge = 1e8
	largest := sumOf(sol.Flow...).size
	if a.amounts() > huge || a.rounding(1) > huge || a.kind.Whole || (largest < huge && sol.Warning == "") {
		return nil
	}
	unlimited := *a.open
	for _, column := range []*[]float64{&unlimited.Lower, &unlimited.Upper, &unlimited.SupplyUpper} {
		*column = slices.Clone(*column)
		for k, bound := range *column {
			if math.Abs(bound) > huge {
				(*column)[k] = bound * math.Inf(1)
			}
		}
	}
	if status := exact.Solve(&unlimited).Status; status != network.Unbounded || sol.Warning == "" {
		return fmt.Errorf("a flow of %g with the warning %q, in a model that is %s without its huge bounds", largest, sol.Warning, status)
	}
	return nil
}

func (a *awkward) judgeDuals(sol *network.Solution) error {
	for v, row := range balances(a.open, sol.Flow) {
		if a.net.SupplyLower[v] == a.net.SupplyUpper[v] {
			continue
		}
		room := 1e-6 + 1e-14*row.size
		if bound := cheaper(sense(a.net)*sol.Dual[v], a.net.SupplyLower[v], a.net.SupplyUpper[v]); sol.Dual[v] != 0 && math.Abs(row.total-bound) > room {
			return fmt.Errorf("node %d has the dual %g, but sends %v and not %v", v, sol.Dual[v], row.total, bound)
		}
	}
	return nil
}

// tryModel changes an open model from the earlier version to the network.
func (a *awkward) tryModel() error {
	m, err := solver.Open(a.earlier, solver.Options{Engine: solver.Serial, Tolerance: a.tolerance})
	if err != nil {
		return err
	}
	defer m.Close()
	_, _ = m.Solve(a.ctx)
	for j, cost := range a.net.Cost {
		m.SetCost(j, cost)
		m.SetBounds(j, a.net.Lower[j], a.net.Upper[j])
	}
	for v, lower := range a.net.SupplyLower {
		m.SetSupply(network.Node(v), lower, a.net.SupplyUpper[v])
	}
	sol, err := m.Solve(a.ctx)
	return a.judge("in an open model", sol, err)
}

// tryRelaxed compares the least violation with that of the network in which any arc may break its bounds at a cost of 1.
func (a *awkward) tryRelaxed() error {
	sol, err := solver.Solve(a.ctx, a.net, solver.Options{Engine: solver.Serial, Relax: true, Tolerance: a.tolerance})
	if err != nil || sol.Relaxation == nil {
		return a.judge("relaxed", sol, err)
	}
	elastic := &network.Network{Nodes: a.net.Nodes}
	either := func(arc network.Arc) {
		arc.Cost = 1
		elastic.AddArc(arc.WithBounds(0, math.Inf(1)))
		arc.Cost = -1
		elastic.AddArc(arc.WithBounds(math.Inf(-1), 0))
	}
	for j := range a.net.NumArcs() {
		arc := a.open.Arc(j)
		if !arc.Forbidden() {
			either(arc)
		}
		arc.Cost = 0
		elastic.AddArc(arc)
	}
	for v := range a.net.NumNodes() {
		either(network.NewArc(network.Outside, network.Node(v), 0))
	}
	if want := exact.Solve(elastic).Objective; math.Abs(sol.Relaxation.Total-want) > 1e-9*(1+want)+a.rounding(1e-11) {
		return fmt.Errorf("relaxed by %v, want %v", sol.Relaxation.Total, want)
	}
	for j, cost := range a.net.Cost {
		if math.IsInf(cost, 0) && sol.Flow[j] != 0 {
			return fmt.Errorf("relaxed, the forbidden arc %d carries %v", j, sol.Flow[j])
		}
	}
	return verify.Solution(a.net, sol)
}

func (a *awkward) tryRepeatable(warm solver.Options) error {
	warm.Repeatable = true
	first, err := a.solve("repeatable and warm", a.net, warm)
	if err != nil || first.Status != network.Optimal {
		return err
	}
	for _, net := range []*network.Network{a.net, inPool(a.ctx, a.open)} {
		again, err := a.solve("repeatable", net, solver.Options{Repeatable: true, Threads: 1, Penalty: solver.BigPenalty})
		if err != nil {
			return err
		}
		// A pool is not solved again to leave a shortfall in the same place.
		if again.Status == network.Optimal {
			if err := sameFlows(first.Flow, again.Flow, 1e-9+a.rounding(1e-13)+4*a.truth.Shortfall*float64(len(first.Flow)-len(net.Cost))); err != nil {
				return fmt.Errorf("repeatable: %w", err)
			}
		}
	}
	return nil
}

func sameFlows(want, got []float64, within float64) error {
	for j, x := range want {
		if !(math.Abs(got[j]-x) <= within+1e-14*math.Abs(x)) {
			return fmt.Errorf("arc %d carries %v, and before that %v", j, got[j], x)
		}
	}
	return nil
}

// heldArcs is a Store that is in memory after all.
type heldArcs struct{ *network.Arcs }

func (h heldArcs) Count() int { return h.NumArcs() }

func (h heldArcs) Each(_ context.Context, _ int, visit func(int, *network.Arcs) error) error {
	return visit(0, h.Arcs)
}

func (h heldArcs) Lookup(indices []int) (arcs []network.Arc, _ error) {
	for _, j := range indices {
		arcs = append(arcs, h.Arc(j))
	}
	return arcs, nil
}

// inPool returns a valid network in the form that is solved in a pool, whatever its size.
func inPool(ctx context.Context, net *network.Network) *network.Network {
	stored := &network.Network{Nodes: net.Nodes, Offset: net.Offset, Maximize: net.Maximize, Store: heldArcs{&net.Arcs}}
	if store, err := pool.For(ctx, stored); err == nil {
		stored.Store = pool.PricedBy(store, store.Source(1, true))
	}
	return stored
}
