package study

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/gainflow/gainflow/internal/study/change"
	"github.com/gainflow/gainflow/pkg/format"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// valley has parallel arcs, an arc without a name, one with a single end, and nodes of every kind.
const valley = `name,from,to,cost,capacity,lower,gain
north canal,lake,town,1,60,,0.9
south canal,lake,town,2,30,,0.8
,well,town,8,,,
river,lake,(outside),0,,5,

node,supply,demand
lake,100,
well,at most 20,
town,,63
`

const links = `i,j,k,cost,amplitude,lower_bound,upper_bound
SOURCE,INFLOW.jan,0,0,1,0,1000
INFLOW.jan,SR.jan,0,0,1,10,10
SR.jan,CITY.jan,0,-9,0.5,0,2
SR.jan,CITY.jan,1,-4,0.5,0,2
CITY.jan,SINK,0,0,1,0,1000
SR.jan,SINK,0,0,1,0,1000
`

func readModel(tb testing.TB, content string, opts format.ReadOptions) *format.Model {
	tb.Helper()
	m, err := format.Read(tb.Context(), strings.NewReader(content), "model", opts)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func tables(changes, watch string) Tables {
	t := Tables{Changes: strings.NewReader(changes), ChangesName: "changes"}
	if watch != "" {
		t.Watch, t.WatchName = strings.NewReader(watch), "watch"
	}
	return t
}

func compiled(tb testing.TB, m *format.Model, t Tables) []byte {
	tb.Helper()
	var plan bytes.Buffer
	if _, err := Compile(tb.Context(), &plan, m, t); err != nil {
		tb.Fatal(err)
	}
	return plan.Bytes()
}

func openPlan(tb testing.TB, data []byte) *Plan {
	tb.Helper()
	plan, err := OpenPlan(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		tb.Fatal(err)
	}
	return plan
}

func planOf(tb testing.TB, m *format.Model, changes, watch string) *Plan {
	tb.Helper()
	return openPlan(tb, compiled(tb, m, tables(changes, watch)))
}

// describe lists each scenario with the numbers in which it differs from the model. Arcs are counted from 1.
func describe(tb testing.TB, m *format.Model, plan *Plan) string {
	tb.Helper()
	var lines []string
	for s, err := range plan.Scenarios(plan.Range()) {
		if err != nil {
			tb.Fatal(err)
		}
		net, err := plan.Network(m.Network, s.Index)
		if err != nil {
			tb.Fatal(err)
		}
		line := s.Name + ":"
		differs := func(label string, old, now float64) {
			if old != now {
				line += fmt.Sprintf(" %s=%.10g", label, now)
			}
		}
		for j := range int32(len(net.Cost)) {
			old, now, place := change.ArcOf(m.Network, j), change.ArcOf(net, j), fmt.Sprint(j+1)
			differs("cost"+place, old.Cost, now.Cost)
			differs("lower"+place, old.Lower, now.Lower)
			differs("upper"+place, old.Upper, now.Upper)
			differs("gain"+place, old.Gain, now.Gain)
			differs("take"+place, old.Take, now.Take)
		}
		for v := range int32(net.NumNodes()) {
			if lower, upper := net.SupplyLower[v], net.SupplyUpper[v]; lower != m.SupplyLower[v] || upper != m.SupplyUpper[v] {
				line += fmt.Sprintf(" %s=%.10g..%.10g", net.NodeName(v), lower, upper)
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func resultsOf(plan *Plan, frames ...[]byte) Results {
	return Results{plan, func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(bytes.Join(frames, nil))), nil }}
}

func solveRange(tb testing.TB, runner *Runner, plan *Plan, from, to int) []byte {
	tb.Helper()
	var frames bytes.Buffer
	if tally, err := runner.Run(tb.Context(), plan, from, to, &frames); err != nil || tally.Done != to-from {
		tb.Fatalf("solved %+v of %d: %v", tally, to-from, err)
	}
	return frames.Bytes()
}

func solveAll(tb testing.TB, m *format.Model, plan *Plan, opts Options) Results {
	tb.Helper()
	runner := NewRunner(m.Network, opts)
	defer runner.Close()
	return resultsOf(plan, solveRange(tb, runner, plan, 0, plan.Len()))
}

func outcomesOf(tb testing.TB, results Results) (all []*Outcome) {
	tb.Helper()
	if err := results.Each(tb.Context(), func(o *Outcome) error {
		all = append(all, o)
		return nil
	}); err != nil {
		tb.Fatal(err)
	}
	return all
}

func written(tb testing.TB, results Results, f format.Format) string {
	tb.Helper()
	var out strings.Builder
	if err := results.Write(tb.Context(), &out, f); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

// pricedPipe has a scenario for each cost from 1 up, whose objective is twice that.
func pricedPipe(tb testing.TB, scenarios int) (*format.Model, *Plan) {
	tb.Helper()
	m, table := readModel(tb, "p min 2 1\nn 1 2\nn 2 -2\na 1 2 0 5 1\n", format.ReadOptions{}), bytes.NewBufferString("scenario,arc,cost\n")
	for s := range scenarios {
		fmt.Fprintf(table, "s%d,1,%[1]d\n", s+1)
	}
	return m, planOf(tb, m, table.String(), "")
}
