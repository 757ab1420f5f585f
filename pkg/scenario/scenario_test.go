package scenario_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/scenario"
	"github.com/gainflow/gainflow/pkg/solver"
)

// pipe is a network built in code, one of whose arcs is forbidden, with a scenario for each cost from 1 up.
func pipe(t *testing.T, scenarios int) *scenario.Study {
	t.Helper()
	net := &network.Network{}
	from, to := net.AddNode("from", 2), net.AddNode("to", -2)
	net.AddArc(network.NewArc(from, to, 1))
	net.AddArc(network.NewArc(from, to, math.Inf(1)))
	table := bytes.NewBufferString("scenario,arc,cost\n")
	for s := range scenarios {
		fmt.Fprintf(table, "at %d,1,%[1]d\n", s+1)
	}
	study, err := scenario.Read(t.Context(), &format.Model{Network: net}, table, "", scenario.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(study.Close)
	return study
}

func TestLeavingTheLoopStopsTheStudy(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	seen := 0
	for result, err := range pipe(t, 5000).Solve(t.Context(), solver.Options{Threads: 3}) {
		if seen++; err != nil || *result.Objective != float64(2*seen) {
			t.Fatalf("scenario %d: got %+v, %v", seen, result, err)
		}
		if seen == 300 {
			break
		}
	}
}

func TestErrorsEndTheResults(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	var errs []error
	for _, err := range pipe(t, 3).Solve(cancelled, solver.Options{}) {
		errs = append(errs, err)
	}
	for _, err := range pipe(t, 3).Solve(t.Context(), solver.Options{Threads: -1}) {
		errs = append(errs, err)
	}
	if len(errs) != 2 || !errors.Is(errs[0], context.Canceled) || !strings.Contains(errs[1].Error(), "-1 threads") {
		t.Errorf("got %v", errs)
	}
}

func TestModelOfOneScenario(t *testing.T) {
	study := pipe(t, 9)
	if m, err := study.Model("at 7"); err != nil || m.Cost[0] != 7 {
		t.Errorf("got %v, %v", m, err)
	}
	if _, err := study.Model("at 70"); err == nil || err.Error() != `there is no scenario "at 70"` {
		t.Errorf("got %v", err)
	}
}
