package solver_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

// The property tests take these from the environment:
//
//	GAINFLOW_MORE=20         try 20 times as many networks
//	GAINFLOW_CASE=gains/17   try only this family and seed; a family alone tries all its seeds
//	GAINFLOW_DUMP=dir        write each network that fails there as MPS, and to the log if it is small
const (
	moreVariable = "GAINFLOW_MORE"
	caseVariable = "GAINFLOW_CASE"
	dumpVariable = "GAINFLOW_DUMP"
)

const (
	// faultsPerFamily keeps one bug from burying the others.
	faultsPerFamily = 3
	// patience turns a solve that cycles into a failure that names its network.
	patience = 60 * time.Second
)

// trial is one random network under test.
type trial struct {
	randnet.Case
	t      *testing.T
	family *randnet.Family
	seed   uint64
}

// more returns how many networks to try in place of count.
func more(count int) int {
	if times, err := strconv.Atoi(os.Getenv(moreVariable)); err == nil {
		count *= times
	}
	if testing.Short() {
		count /= 8
	}
	return count
}

// eachNetwork checks count networks of each small family, and fewer of the larger ones.
func eachNetwork(t *testing.T, count int, check func(*trial) error) {
	onlyFamily, onlySeed, oneSeed := strings.Cut(os.Getenv(caseVariable), "/")
	count = more(count)
	for _, family := range randnet.Families() {
		if onlyFamily != "" && onlyFamily != family.Name {
			continue
		}
		first, end := 0, 1+count*40/max(40, family.MaxNodes)
		if oneSeed {
			var err error
			if first, err = strconv.Atoi(onlySeed); err != nil {
				t.Fatalf("%s: %v", caseVariable, err)
			}
			end = first + 1
		}
		t.Run(family.Name, func(t *testing.T) {
			t.Parallel()
			for seed, faults := first, 0; seed < end && faults < faultsPerFamily; seed++ {
				tr := trial{Case: family.Case(uint64(seed)), t: t, family: &family, seed: uint64(seed)}
				if err := check(&tr); err != nil {
					tr.report(err)
					faults++
				}
			}
		})
	}
}

func (tr *trial) report(err error) {
	test, _, _ := strings.Cut(tr.t.Name(), "/")
	tr.t.Errorf("%d nodes, %d arcs: %v\n%s=%s/%d go test ./pkg/solver -run '^%s$'",
		tr.Net.NumNodes(), tr.Net.NumArcs(), err, caseVariable, tr.family.Name, tr.seed, test)
	dir := os.Getenv(dumpVariable)
	if dir == "" {
		return
	}
	path := filepath.Join(dir, fmt.Sprintf("%s-%d.mps", tr.family.Name, tr.seed))
	if err := os.WriteFile(path, mps(tr.Net), 0o600); err != nil {
		tr.t.Error(err)
	}
	if tr.Net.NumArcs() > 100 {
		return
	}
	tr.t.Logf("%s, %s", path, spell(tr.Net))
}

func spell(net *network.Network) string {
	var text strings.Builder
	for v, lower := range net.SupplyLower {
		fmt.Fprintf(&text, "node %d [%v, %v]\n", v, lower, net.SupplyUpper[v])
	}
	for j := range net.NumArcs() {
		fmt.Fprintf(&text, "arc %d %+v\n", j, net.Arc(j))
	}
	return fmt.Sprintf("maximize %v\n%s", net.Maximize, &text)
}

// solve returns the trial's solution, if its proof holds. On exact data the first proof must, so that no retry hides a bug.
func (tr *trial) solve(opts solver.Options) (*network.Solution, error) {
	var failed error
	if tr.family.Precision <= randnet.Exact {
		opts.OnRetry(func(err error) { failed = fmt.Errorf("%s: it took a retry: %w", describe(opts), err) })
	}
	sol, err := solveProved(tr.t, tr.Net, opts)
	return sol, errors.Join(err, failed)
}

// solveLike solves the trial again, and wants the answer it has already.
func (tr *trial) solveLike(want *network.Solution, opts solver.Options) (*network.Solution, error) {
	got, err := tr.solve(opts)
	if err != nil || tr.family.Precision == randnet.Delicate {
		return got, err
	}
	if err := sameAnswer(tr.Net, got, want); err != nil {
		return nil, fmt.Errorf("%s: %w", describe(opts), err)
	}
	return got, nil
}

func solveProved(t *testing.T, net *network.Network, opts solver.Options) (sol *network.Solution, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if strings.Contains(os.Getenv(caseVariable), "/") {
				panic(cause) // with its stack
			}
			err = fmt.Errorf("panic: %v", cause)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", describe(opts), err)
		}
	}()
	opts.TimeLimit = patience
	if sol, err = solver.Solve(t.Context(), net, opts); err != nil || sol.Relaxation != nil {
		return sol, err
	}
	return sol, checkProof(net, sol)
}

func sameAnswer(net *network.Network, got, want *network.Solution) error {
	if got.Status != want.Status {
		return fmt.Errorf("%s, want %s", got.Status, want.Status)
	}
	if got.Status == network.Optimal && math.Abs(got.Objective-want.Objective) > 2e-9*objectiveSize(net, want) {
		return fmt.Errorf("objective %v, want %v", got.Objective, want.Objective)
	}
	return nil
}

// objectiveSize is what an error in the objective is measured against, since its terms may cancel.
func objectiveSize(net *network.Network, sol *network.Solution) float64 {
	size := 1.0
	for j, x := range sol.Flow {
		size += math.Abs(net.Cost[j] * x)
	}
	return size
}

func describe(o solver.Options) string {
	text := fmt.Sprintf("engine=%s threads=%d scan=%s penalty=%s presolve=%v", o.Engine, o.Threads, o.Scan, o.Penalty, !o.NoPresolve)
	if o.WarmStart != nil {
		text += " warm"
	}
	if o.Resume != nil {
		text += fmt.Sprintf(" resumed at pivot %d", o.Resume.Pivots)
	}
	return text
}

// configurations returns options for every engine. Over many seeds they run through all the combinations.
func configurations(seed uint64) []solver.Options {
	seed /= 4 // the low bits pick the network's status
	threads := []int{2, 1, 5, 3, 2, 8, 64}[seed%7]
	penalty := []solver.Penalty{solver.GradualPenalty, solver.BigPenalty, solver.GradualPenalty}[seed%3]
	odd := seed%2 == 1
	return []solver.Options{
		{Engine: solver.Serial, NoPresolve: true, Penalty: penalty},
		{Engine: solver.Serial, NoPresolve: odd, Penalty: penalty, Scan: solver.NodeScan},
		{Engine: solver.TPGRNET, NoPresolve: !odd, Penalty: penalty, Threads: threads},
		{Engine: solver.PGRNET, NoPresolve: !odd, Penalty: penalty, Threads: threads},
		{Engine: solver.Auto, Threads: threads, TimePhases: odd},
	}
}

// configuration returns one of the configurations.
func configuration(seed uint64) solver.Options {
	all := configurations(seed)
	return all[seed%uint64(len(all))]
}

// firstOf returns the first network of a family, which has an optimum.
func firstOf(t *testing.T, name string) *network.Network {
	for _, family := range randnet.Families() {
		if family.Name == name {
			return family.Case(0).Net
		}
	}
	t.Fatalf("no family %s", name)
	return nil
}
