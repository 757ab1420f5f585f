package promises

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
)

func TestReleasedGFNOpensWhole(t *testing.T) {
	released, today := programs(t)
	released.run("generate gnetgen --output generated.gmin")
	released.run("generate dense --sources 300 --sinks 300 --output dense.gmin") // which has several segments
	for _, model := range []string{"reservoir.csv", "currency.lp", "machines.json", "generated.gmin", "dense.gmin"} {
		released.run("convert %s model.gfn", model)
		wantKept(t, model, facts(t, released.run("convert model.gfn - --to json"), false), facts(t, today.run("convert model.gfn - --to json"), false))
	}
}

func TestReleasedSolutionsOpenWhole(t *testing.T) {
	released, today := programs(t)
	for _, solve := range solves {
		summary := decode[format.Summary](t, released.run("solve %s --json --output old.json", solve))
		model, _, _ := strings.Cut(solve, " ")
		today.run("verify %s old.json", model)
		if warm := decode[format.Summary](t, today.run("solve %s --json --warm-start old.json", solve)); warm.Status != summary.Status {
			t.Errorf("%s: a start from its solution is %s, not %s", solve, warm.Status, summary.Status)
		} else if warm.Objective != nil && !warm.Relaxed && warm.Stats.Pivots > 0 {
			t.Errorf("%s: its optimal basis took %d pivots", solve, warm.Stats.Pivots)
		}
		stored, err := format.ReadSolutionFile(filepath.Join(today.dir, "old.json"))
		check(t, err)
		var again strings.Builder
		check(t, stored.WriteJSON(&again))
		written := slices.DeleteFunc(facts(t, released.read("old.json"), false), func(fact string) bool {
			sparse := strings.Contains(solve, "--nonzero") && (strings.HasPrefix(fact, ".arc") || strings.HasPrefix(fact, ".flow"))
			return sparse || strings.HasPrefix(fact, ".version") // it is written again with every flow, in today's version
		})
		wantKept(t, solve, written, facts(t, again.String(), false))
	}
}
