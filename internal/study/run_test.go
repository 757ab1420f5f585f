package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

// randomScenario writes rows that change a few numbers of every kind, and returns the network that they stand for.
func randomScenario(random *rand.Rand, table *bytes.Buffer, name int, base *network.Network) *network.Network {
	net := &network.Network{Offset: base.Offset, Maximize: base.Maximize}
	for v := range base.NumNodes() {
		lower, upper := base.SupplyLower[v], base.SupplyUpper[v]
		if random.IntN(4*base.NumNodes()) == 0 {
			lower, upper = lower-float64(random.IntN(3)), upper+float64(random.IntN(3))
			fmt.Fprintf(table, "%d,,%d,,,,,,%v,%v\n", name, v+1, lower, upper)
		}
		net.SupplyLower, net.SupplyUpper = append(net.SupplyLower, lower), append(net.SupplyUpper, upper)
	}
	for j := range base.NumArcs() {
		arc := base.Arc(j)
		switch random.IntN(2 * base.NumArcs()) {
		case 0:
			arc.Cost = float64(random.IntN(19) - 4)
			fmt.Fprintf(table, "%d,%d,,%v\n", name, j+1, arc.Cost)
		case 1, 2:
			arc.Lower, arc.Upper = arc.Lower/2, arc.Upper/2
			fmt.Fprintf(table, "%d,%d,,,*0.5,*0.5\n", name, j+1)
		case 3:
			arc.Gain *= 2
			fmt.Fprintf(table, "%d,%d,,,,,*2\n", name, j+1)
		case 4:
			arc.Take = 0.5
			fmt.Fprintf(table, "%d,%d,,,,,,0.5\n", name, j+1)
		}
		net.AddArc(arc)
	}
	fmt.Fprintf(table, "%d\n", name)
	return net
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*(1+math.Abs(b)) }

// TestScenariosAgreeWithColdSolves checks each outcome against a network that was changed without the table.
func TestScenariosAgreeWithColdSolves(t *testing.T) {
	for i, family := range randnet.Families() {
		if family.Precision > randnet.Exact || family.MaxNodes > 400 {
			continue
		}
		for seed := range uint64(4) {
			base, random := family.Case(seed).Net, rand.New(rand.NewPCG(seed, 7))
			if base.NodeNames, base.ArcNames = nil, nil; base.NumArcs() == 0 {
				continue
			}
			table := bytes.NewBufferString("scenario,arc,node,cost,lower,capacity,gain,take,min_supply,max_supply\n")
			var nets []*network.Network
			for s := range 12 {
				nets = append(nets, randomScenario(random, table, s, base))
			}
			m, opts := &format.Model{Network: base}, solver.Options{Threads: 3, Relax: i%2 == 0, Repeatable: seed == 1}
			results := solveAll(t, m, planOf(t, m, table.String(), "arc\n*\n"), Options{Solver: opts, KeepSolutions: true})
			for s, o := range outcomesOf(t, results) {
				want, err := solver.Solve(t.Context(), nets[s], opts)
				if err != nil || o.Status != want.Status || o.Relaxed != (want.Relaxation != nil) || !near(o.Objective, want.Objective) {
					t.Fatalf("%s, seed %d, scenario %d: got %s, %v (%s), want %+v, %v", family.Name, seed, s, o.Status, o.Objective, o.Note, want, err)
				}
				if opts.Repeatable && o.Status == network.Optimal && !o.Relaxed && !slices.EqualFunc(o.Watched, want.Flow, near) {
					t.Fatalf("%s, seed %d, scenario %d: the flows are not repeatable:\n%v\n%v", family.Name, seed, s, o.Watched, want.Flow)
				}
				_, kept, err := results.Solution(m, o)
				if err == nil && !o.Relaxed {
					err = verify.Solution(nets[s], kept)
				}
				if err != nil {
					t.Fatalf("%s, seed %d, scenario %d: the solution that was kept: %v", family.Name, seed, s, err)
				}
			}
		}
	}
}

func checkPipe(t *testing.T, outcomes []*Outcome, scenarios int, missing func(index int) bool) {
	t.Helper()
	if len(outcomes) != scenarios {
		t.Fatalf("got %d outcomes, want %d", len(outcomes), scenarios)
	}
	for i, o := range outcomes {
		if o.Index != i || o.Name != fmt.Sprint("s", i+1) || o.Missing != missing(i) || (!o.Missing && o.Objective != float64(2*i+2)) {
			t.Fatalf("outcome %d is %+v", i, o)
		}
	}
}

func TestSharesJoinEndToEnd(t *testing.T) {
	m, plan := pricedPipe(t, 6000)
	runner := NewRunner(m.Network, Options{Solver: solver.Options{Threads: 4}})
	defer runner.Close()
	share := func(from, to int) []byte {
		var part bytes.Buffer
		if err := plan.WriteShare(&part, from, to); err != nil {
			t.Fatal(err)
		}
		frames := solveRange(t, runner, openPlan(t, part.Bytes()), from, to)
		if tally, first, end, err := Count(bytes.NewReader(frames)); err != nil || tally.Optimal != to-from || first != from || end != to {
			t.Fatalf("counted %+v from %d up to %d: %v", tally, first, end, err)
		}
		return frames
	}
	first, second, last := share(0, 1), share(1, 4500), share(5000, 5990)
	checkPipe(t, outcomesOf(t, resultsOf(plan, first, second, second, share(4000, 4600), last)), 6000,
		func(i int) bool { return (i >= 4600 && i < 5000) || i >= 5990 })

	second[len(second)/2]++
	if err := resultsOf(plan, first, second).Write(t.Context(), &bytes.Buffer{}, format.JSON); !errors.Is(err, errDamagedFrame) {
		t.Errorf("got %v", err)
	}
	_, short := pricedPipe(t, 10)
	if _, err := resultsOf(short, last).Summarize(t.Context()); err == nil {
		t.Error("the outcomes of another study were accepted")
	}
	other := NewRunner(readModel(t, valley, format.ReadOptions{}).Network, Options{})
	if _, err := other.Run(t.Context(), plan, 0, 1, &bytes.Buffer{}); err == nil {
		t.Error("the plan of another model was accepted")
	}
}

// TestASlowScenarioHoldsTheOthersBack shows that outcomes cannot pile up without end behind one that is late.
func TestASlowScenarioHoldsTheOthersBack(t *testing.T) {
	const slots, scenarios = 2, 20 * windowSize
	m, plan := pricedPipe(t, scenarios)
	var mu sync.Mutex
	furthest, ahead := 0, make(chan struct{})
	results := solveAll(t, m, plan, Options{Solver: solver.Options{Threads: slots}, OnSolution: func(o *Outcome, _ *network.Network, _ *network.Solution) error {
		if o.Index == 0 {
			<-ahead
		}
		mu.Lock()
		defer mu.Unlock()
		if furthest = max(furthest, o.Index); o.Index == 2*slots*windowSize-1 {
			time.AfterFunc(20*time.Millisecond, func() { close(ahead) }) // time enough to go too far
		}
		if o.Index == 0 && furthest >= 2*slots*windowSize {
			return fmt.Errorf("scenario %d was solved before the first", furthest)
		}
		return nil
	}})
	checkPipe(t, outcomesOf(t, results), scenarios, func(int) bool { return false })
}

func TestACancelledRunCountsWhatItWrote(t *testing.T) {
	m, plan := pricedPipe(t, 5000)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runner := NewRunner(m.Network, Options{Solver: solver.Options{Threads: 3}, OnSolution: func(o *Outcome, _ *network.Network, _ *network.Solution) error {
		if o.Index == 700 {
			cancel()
		}
		return nil
	}})
	defer runner.Close()
	var frames bytes.Buffer
	tally, err := runner.Run(ctx, plan, 0, plan.Len(), &frames)
	if counted, _, _, countErr := Count(&frames); !errors.Is(err, context.Canceled) || countErr != nil || counted != tally || tally.Done != tally.Optimal {
		t.Errorf("the run counted %+v (%v), and its frames %+v (%v)", tally, err, counted, countErr)
	}
	checkPipe(t, outcomesOf(t, resultsOf(plan, solveRange(t, runner, plan, 0, 5000))), 5000, func(int) bool { return false })
}

func TestScenariosOfPoints(t *testing.T) {
	m := readModel(t, "name,x,y,supply\nfar,0,0,2\nnear,3,0,0\nshop,4,0,-2\n", format.ReadOptions{Metric: network.Euclidean})
	plan := planOf(t, m, "scenario,node,supply\nmore,*,*2\nmoved,far,1\nmoved,near,1\ngone,far,0\ngone,near,2\nas is\n", "from,to\nfar,shop\n")
	const want = "scenario,status,objective,flow:far->shop\nmore,optimal,16,4\nmoved,optimal,5,1\ngone,optimal,2,0\nas is,optimal,8,2\n"
	results := solveAll(t, m, plan, Options{Solver: solver.Options{Threads: 1}, KeepSolutions: true})
	if got := written(t, results, format.CSV); got != want {
		t.Errorf("got %s", got)
	}
	var flows strings.Builder
	moved, sol, err := results.Solution(m, outcomesOf(t, results)[1])
	if err == nil {
		err = format.WriteSolution(&flows, moved, sol, format.SolutionOptions{Format: format.CSV})
	}
	if err != nil || !strings.Contains(flows.String(), "near,shop,1") {
		t.Errorf("got %s, %v", &flows, err)
	}
	if _, err := Compile(t.Context(), &bytes.Buffer{}, m, tables("scenario,arc,cost\na,1,2\n", "")); !errors.Is(err, change.ErrArcsNotHeld) {
		t.Errorf("got %v", err)
	}
}

// TestNeighboursAreAlike arranges scenarios that each scale many capacities by a factor of their own and by some noise.
func TestNeighboursAreAlike(t *testing.T) {
	net, random := &network.Network{}, rand.New(rand.NewPCG(3, 4))
	for range 300 {
		net.AddArc(network.NewArc(network.Outside, net.AddNode("", 0), 1).WithBounds(0, 10))
	}
	table, factors := bytes.NewBufferString("scenario,arc,capacity\n"), random.Perm(60)
	for s, factor := range factors {
		for j := range net.NumArcs() {
			fmt.Fprintf(table, "%d,%d,*%.3f\n", s, j+1, (0.7+float64(factor)/100)*(0.9+0.2*random.Float64()))
		}
	}
	plan := planOf(t, &format.Model{Network: net}, table.String(), "")
	var tasks []task
	for s, err := range plan.Scenarios(plan.Range()) {
		must(t, err)
		tasks = append(tasks, task{Scenario: s})
	}
	if err := (&arranger{plan: plan, overlay: change.NewOverlay(net)}).arrange(net, tasks); err != nil {
		t.Fatal(err)
	}
	steps := 0
	for i := 1; i < len(tasks); i++ {
		step := factors[tasks[i].Index] - factors[tasks[i-1].Index]
		steps += max(step, -step)
	}
	if steps > 4*len(tasks) { // sorted would be 1 a scenario, and as they came 20
		t.Errorf("the path has %d steps", steps)
	}
}
