package study

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

const (
	pipes       = "name,from,to,cost,capacity\nmain,lake,town,1,6\nspare,lake,town,3,4\n\nnode,supply\nlake,at most 50\ntown,-8\n"
	pipeChanges = "scenario,arc,node,capacity,supply\n=narrow,main,,5\nthirsty,,town,,-11\nwide,main,,9\n"
	pipeWatch   = "node,arc\ntown,\n,spare\n"
)

func solvePipes(t *testing.T, opts solver.Options) Results {
	m := readModel(t, pipes, format.ReadOptions{})
	return solveAll(t, m, planOf(t, m, pipeChanges, pipeWatch), Options{Solver: opts})
}

func TestTheTableOfResults(t *testing.T) {
	const heading = "scenario,status,objective,dual:town,flow:spare"
	for relax, want := range map[bool][]string{
		false: {heading + ",explanation", "'=narrow,optimal,14,-3,3,", `thirsty,infeasible,,,,"Demand exceeds supply by 1`, "wide,optimal,8,-1,0,"},
		true:  {heading + ",relaxed_by,explanation", "'=narrow,optimal,14,-3,3,0,", `thirsty,optimal,18,`, "wide,optimal,8,-1,0,0,"},
	} {
		got := strings.Split(written(t, solvePipes(t, solver.Options{Relax: relax}), format.CSV), "\n")
		if len(got) != 5 || got[0] != want[0] || got[1] != want[1] || !strings.HasPrefix(got[2], want[2]) || got[3] != want[3] {
			t.Errorf("got %q", got)
		}
	}
}

func TestAWideWorkbook(t *testing.T) {
	net := &network.Network{}
	for j := range 750 {
		net.AddArc(network.NewArc(network.Outside, net.AddNode(fmt.Sprint("n", j), -float64(j)), 1))
	}
	m := &format.Model{Network: net}
	book, err := excelize.OpenReader(strings.NewReader(written(t, solveAll(t, m, planOf(t, m, "scenario\na\n", "arc\n*\n"), Options{}), format.XLSX)))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := book.GetRows("Scenarios")
	if err != nil || len(rows) != 2 || len(rows[1]) != 753 || rows[0][752] != "flow:(outside)->n749" || rows[1][752] != "749" || rows[1][26] != "23" {
		t.Errorf("got %v, %v", rows, err)
	}
}

func TestLinesOfJSON(t *testing.T) {
	results := solvePipes(t, solver.Options{})
	var failed strings.Builder
	if err := NewLines(&failed, results.Plan).Write(&Outcome{Name: "odd", Status: Failed, Note: "no proof"}); err != nil {
		t.Fatal(err)
	}
	var got []string
	for line := range strings.Lines(written(t, results, format.JSON) + failed.String()) {
		var row struct {
			Scenario, Error string
			format.Summary
			Flows, Duals map[string]float64
		}
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprintf("%s %s %t %t %v %v %s", row.Scenario, row.Status, row.Objective != nil, row.Explanation != nil, row.Flows, row.Duals, row.Error))
	}
	const want = "=narrow optimal true false map[spare:3] map[town:-3] |thirsty infeasible false true map[] map[] |" +
		"wide optimal true false map[spare:0] map[town:-1] |odd failed false false map[] map[] no proof"
	if strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
}

func TestHowFlowsMove(t *testing.T) {
	wide := outcomesOf(t, solvePipes(t, solver.Options{}))[2]
	if got := fmt.Sprint(wide.Moved, wide.Moves); got != "2 [{1 0 2 -6} {0 8 6 2}]" {
		t.Errorf("got %s", got)
	}
}

func TestSummary(t *testing.T) {
	m, plan := pricedPipe(t, 101)
	s, err := solveAll(t, m, plan, Options{}).Summarize(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	o, inBins := s.Objective, 0
	for _, count := range o.Bins {
		inBins += count
	}
	got := fmt.Sprintf("%.9g", []float64{*o.Base, o.Min, o.P5, o.P25, o.Median, o.P75, o.P95, o.Max, o.Mean})
	if got != "[2 2 12 52 102 152 192 202 102]" || inBins != 101 || s.Highest[1].Name != "s100" || s.Lowest[9].Name != "s10" || s.Optimal != 101 {
		t.Errorf("got %s and %+v", got, s)
	}
}

func TestASpreadOfMoreThanFits(t *testing.T) {
	const count = 3 * maxSample
	s := newSeries(1)
	for i := range count {
		s.add(&Outcome{Objective: float64(i)})
	}
	got := s.spreads(nil)[0]
	if got.Sample != maxSample || got.Min != 0 || got.Max != count-1 || !near(got.Mean, (count-1)/2.) || math.Abs(got.Median/count-0.5) > 0.01 {
		t.Errorf("got %+v", got)
	}
}

func TestFileNames(t *testing.T) {
	names := [][2]string{
		{"dry", "dry~1"}, {"Dry", "Dry"}, {"wet 1977 (b)", "wet 1977 (b)"}, {"../up", "_up~4"}, {`a\b:c`, "a_b_c~5"}, {"nul.x", "_nul.x~6"},
		{"..", "~7"}, {"dry.nodes", "dry.nodes~8"}, {"sécheresse", "sécheresse~9"}, {"-rf", "rf~10"}, {strings.Repeat("x", 300), strings.Repeat("x", 100) + "~11"},
		{"dry~1", "dry_1~12"},
	}
	table := "scenario\n"
	for _, name := range names {
		table += name[0] + "\n"
	}
	m := readModel(t, pipes, format.ReadOptions{})
	for i, o := range outcomesOf(t, solveAll(t, m, planOf(t, m, table, ""), Options{})) {
		if got := o.FileName(); got != names[i][1] {
			t.Errorf("%q: got %q, want %q", o.Name, got, names[i][1])
		}
	}
}
