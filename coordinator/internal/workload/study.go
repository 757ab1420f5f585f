package workload

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/gainflow/gainflow/pkg/client"
)

// Study is a problem with scenarios whose optima are known: scenario i, named s<i>, multiplies every cost by Factor(i).
type Study struct {
	*Problem
	Scenarios int
}

// Factor returns what a scenario multiplies the costs by. No two are alike.
func Factor(scenario int) float64 { return 1 + float64(scenario)/64 }

// NewStudy returns a study of a problem, which must have an optimum.
func NewStudy(p *Problem, scenarios int) *Study {
	table := bytes.NewBufferString("scenario,arc,cost\n")
	for i := range scenarios {
		fmt.Fprintf(table, "s%d,*,*%v\n", i, Factor(i))
	}
	own := *p
	own.Options.Scenarios = new(Source("changes.csv", table.Bytes()))
	return &Study{&own, scenarios}
}

// Check waits for a study, and requires each scenario in its result once, in order, with its own optimum.
func (s *Study) Check(tb testing.TB, c *client.Client, id string) *client.Job {
	tb.Helper()
	job, err := c.Wait(tb.Context(), id, nil)
	if err != nil || job.State != client.Done || job.Study.Tally != (client.Tally{Done: s.Scenarios, Optimal: s.Scenarios}) {
		tb.Fatalf("study %s is %+v: %v", id, job, err)
	}
	var lines bytes.Buffer
	base, err := s.optimum()
	if err = cmp.Or(err, c.Result(tb.Context(), id, &lines, client.ResultOptions{})); err != nil {
		tb.Fatalf("fetching study %s: %v", id, err)
	}
	rows := 0
	for line := range bytes.Lines(lines.Bytes()) {
		var row struct {
			Scenario  string
			Objective float64
		}
		want := base.Objective * Factor(rows)
		err := json.Unmarshal(line, &row)
		if err != nil || row.Scenario != fmt.Sprint("s", rows) || math.Abs(row.Objective-want) > 1e-7*math.Abs(want) {
			tb.Fatalf("row %d of study %s is %s, want the objective %v: %v", rows, id, line, want, err)
		}
		rows++
	}
	if rows != s.Scenarios {
		tb.Fatalf("study %s has %d rows, want %d", id, rows, s.Scenarios)
	}
	return job
}
