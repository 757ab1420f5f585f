package study

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/format"
)

// ensemble returns CALVIN's year, and scenarios that scale all its inflows by a year's wetness and each by a little more.
// With byEnds the table names the links as CALVIN does, and otherwise by their places.
func ensemble(b *testing.B, scenarios int, byEnds bool) (*format.Model, []byte) {
	m, err := format.ReadFile(b.Context(), testenv.Shared(b, "public", "calvin", "1-year.csv.gz"), format.ReadOptions{})
	if err != nil {
		b.Fatal(err)
	}
	table := bytes.NewBufferString("scenario,arc,lower,capacity\n")
	if byEnds {
		table = bytes.NewBufferString("scenario,i,j,k,lower_bound,upper_bound\n")
	}
	var inflows []int
	for j, tail := range m.Tail {
		if strings.HasPrefix(m.NodeName(tail), "INFLOW") {
			inflows = append(inflows, j)
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for s := range scenarios {
		year := math.Exp(0.2 * random.NormFloat64())
		for _, j := range inflows {
			link, factor := fmt.Sprint(j+1), year*(0.9+0.2*random.Float64())
			if byEnds {
				link = m.NodeName(m.Tail[j]) + "," + m.NodeName(m.Head[j]) + ",0"
			}
			fmt.Fprintf(table, "s%d,%s,%.4f,%.4f\n", s, link, m.Lower[j]*factor, m.Upper[j]*factor)
		}
	}
	return m, table.Bytes()
}

func BenchmarkCompile(b *testing.B) {
	for name, byEnds := range map[string]bool{"places": false, "ends": true} {
		b.Run(name, func(b *testing.B) {
			m, table := ensemble(b, 300, byEnds)
			b.SetBytes(int64(len(table)))
			for b.Loop() {
				if _, err := Compile(b.Context(), io.Discard, m, Tables{Changes: bytes.NewReader(table)}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*bytes.Count(table, []byte("\n"))), "ns/row")
		})
	}
}

// BenchmarkEnsemble reads and solves 1,000 scenarios on all cores, as `solve --scenarios` does.
func BenchmarkEnsemble(b *testing.B) {
	const scenarios = 1000
	m, table := ensemble(b, scenarios, false)
	for b.Loop() {
		plan := openPlan(b, compiled(b, m, Tables{Changes: bytes.NewReader(table)}))
		summary, err := solveAll(b, m, plan, Options{}).Summarize(b.Context())
		if err != nil || summary.Optimal != scenarios {
			b.Fatalf("got %+v, %v", summary, err)
		}
		b.ReportMetric(float64(summary.Pivots)/scenarios, "pivots/scenario")
	}
	b.ReportMetric(float64(b.N*scenarios)/b.Elapsed().Seconds(), "scenarios/s")
}
