package study

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestCarryingOn stops a study again and again, and cuts its journal short as a crash would.
func TestCarryingOn(t *testing.T) {
	const scenarios, eachRun = 3000, 700
	m, plan := pricedPipe(t, scenarios)
	path, fingerprint := filepath.Join(t.TempDir(), "journal"), plan.Fingerprint(m.Network, solver.Options{}, "")
	for runs := 1; ; runs++ {
		journal, err := OpenJournal(path, fingerprint)
		must(t, err)
		ctx, cancel := context.WithCancel(t.Context())
		var solved atomic.Int64
		var outcomes []*Outcome
		runner := NewRunner(m.Network, Options{
			Solver: solver.Options{Threads: 3},
			OnSolution: func(*Outcome, *network.Network, *network.Solution) error {
				if solved.Add(1) == eachRun {
					cancel()
				}
				return nil
			},
			OnOutcome: func(o *Outcome) error {
				outcomes = append(outcomes, o)
				return nil
			},
		})
		tally, err := runner.Resume(ctx, plan, journal)
		runner.Close()
		cancel()
		if tally.Done != journal.Earlier.Done+int(solved.Load()) || runs > 30 {
			t.Fatalf("run %d: %d were solved after %d, which makes %d", runs, solved.Load(), journal.Earlier.Done, tally.Done)
		}
		if tally.Done == scenarios {
			checkPipe(t, outcomes, scenarios, func(int) bool { return false })
			must(t, journal.Remove())
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		must(t, errors.Join(journal.Close(), os.Truncate(path, journal.size-int64(runs))))
	}
}

func TestFilesThatAreNotThisJournal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	first, err := OpenJournal(path, Fingerprint{1})
	must(t, err)
	if _, err := OpenJournal(path, Fingerprint{1}); err == nil || !strings.Contains(err.Error(), "another run") {
		t.Errorf("got %v", err)
	}
	must(t, first.Close())
	if _, err := OpenJournal(path, Fingerprint{2}); !errors.Is(err, ErrOtherStudy) {
		t.Errorf("got %v", err)
	}
	for content, want := range map[string]string{
		"my notes": "not the journal of a study", journalMagic + "\x02" + strings.Repeat("x", 40): "version 2, which needs a newer gainflow",
	} {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		_, err := OpenJournal(path, Fingerprint{})
		if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || string(kept) != content {
			t.Errorf("got %v, and the file holds %q", err, kept)
		}
	}
}

func TestFingerprintsTellStudiesApart(t *testing.T) {
	seen := map[Fingerprint]bool{}
	add := func(model, changes, watch string, opts solver.Options) {
		m := readModel(t, model, format.ReadOptions{})
		seen[planOf(t, m, changes, watch).Fingerprint(m.Network, opts, "")] = true
	}
	add(pipes, pipeChanges, pipeWatch, solver.Options{})
	if add(pipes, strings.ReplaceAll(pipeChanges, ",", ";"), pipeWatch, solver.Options{Threads: 7}); len(seen) != 1 {
		t.Error("neither a delimiter nor the threads make another study")
	}
	add(strings.Replace(pipes, "3,4", "3,5", 1), pipeChanges, pipeWatch, solver.Options{})
	add(pipes, strings.Replace(pipeChanges, "9", "8", 1), pipeWatch, solver.Options{})
	add(pipes, pipeChanges, "", solver.Options{})
	add(pipes, pipeChanges, pipeWatch, solver.Options{Relax: true})
	add(pipes, pipeChanges, pipeWatch, solver.Options{Tolerance: 1})
	if len(seen) != 6 {
		t.Errorf("6 studies have %d fingerprints", len(seen))
	}
}

// TestVersion1 reads a plan, and a journal that lacks the last of its scenarios, as they were first written.
func TestVersion1(t *testing.T) {
	m := readModel(t, pipes, format.ReadOptions{})
	storedPlan, planErr := os.ReadFile("testdata/v1.plan")
	storedJournal, journalErr := os.ReadFile("testdata/v1.journal")
	path := filepath.Join(t.TempDir(), "journal")
	must(t, errors.Join(planErr, journalErr, os.WriteFile(path, storedJournal, 0o600)))
	if got := describe(t, m, openPlan(t, storedPlan)); got != "=narrow: upper1=5; thirsty: town=-11..-11; wide: upper1=9; dear: cost1=2 cost2=6" {
		t.Errorf("got %s", got)
	}
	plan := planOf(t, m, storedChanges, pipeWatch)
	journal, err := OpenJournal(path, plan.Fingerprint(m.Network, solver.Options{}, ""))
	must(t, err)
	defer journal.Close()
	var got strings.Builder
	runner := NewRunner(m.Network, Options{OnOutcome: func(o *Outcome) error {
		_, err := fmt.Fprintln(&got, o.Name, o.Status, o.Objective, o.Watched, o.Moves, o.Note != "")
		return err
	}})
	defer runner.Close()
	_, err = runner.Resume(t.Context(), plan, journal)
	const want = `=narrow optimal 14 [-3 3] [{1 3 2 3} {0 5 6 -1}] false
thirsty infeasible 0 [] [] true
wide optimal 8 [-1 0] [{1 0 2 -6} {0 8 6 2}] false
dear optimal 24 [-6 2] [{0 6 6 6} {1 2 2 6}] false
`
	if err != nil || journal.Earlier.Done != 3 || got.String() != want {
		t.Errorf("%d were earlier, and then %v:\n%s", journal.Earlier.Done, err, &got)
	}
}

const storedChanges = "scenario,arc,node,capacity,supply,cost\n=narrow,main,,5\nthirsty,,town,,-11\nwide,main,,9\ndear,*,,,,*2\n"
