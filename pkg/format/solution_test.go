package format_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
	"github.com/gainflow/gainflow/pkg/verify"
)

func readSolution(t *testing.T, content string) *format.StoredSolution {
	t.Helper()
	stored, err := format.ReadSolution(strings.NewReader(content), "solution")
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func TestSolutionsReadBack(t *testing.T) {
	dense, sparse := format.SolutionOptions{Format: format.JSON}, format.SolutionOptions{Format: format.JSON, NonzeroOnly: true}
	eachSmallCase(12, func(name string, net *network.Network) {
		m := &format.Model{Network: net}
		sol := solve(t, m)
		want := writeSolution(t, m, sol, dense)
		for _, content := range []string{want, writeSolution(t, m, sol, sparse)} {
			stored := readSolution(t, content)
			if err := verify.Solution(net, stored.Solution); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if got := writeSolution(t, &format.Model{Network: &network.Network{Nodes: net.Nodes}}, stored.Solution, dense); got != want {
				t.Fatalf("%s: got %s\nwant %s", name, got, want)
			}
			if sol.Basis != nil && !slices.Equal(stored.Basis.Entries, sol.Basis.Entries) {
				t.Fatalf("%s: the basis changed", name)
			}
		}
	})
}

// TestVersion1Solution must pass in every later release, with its sample as it is.
func TestVersion1Solution(t *testing.T) {
	m, stored := read(t, sample(t, "canal.csv")), readSolution(t, sample(t, "canal-solution-v1.json"))
	if err := verify.Solution(m.Network, stored.Solution); err != nil {
		t.Fatal(err)
	}
	sol, err := solver.Solve(t.Context(), m.Network, solver.Options{WarmStart: stored.Basis})
	if err != nil || sol.Stats.Pivots != 0 || !near(sol.Objective, 3090.17890625) {
		t.Errorf("a warm start from it gave %+v, %v", sol, err)
	}
}

func TestBadSolutions(t *testing.T) {
	for content, fault := range map[string]string{
		`p min 1 0`:                         "not a solution in JSON",
		`{"arcs": 3}`:                       "not a solution",
		`{"version": 2, "status": "limit"}`: "newer gainflow",
		`{"status": "optimal"}`:             "no objective",
		`{"status": "infeasible", "node": ["a"], "farkas": [1, 2]}`:         "one entry for each",
		`{"status": "unbounded", "arcs": 2, "arc": [1, 1], "flow": [1, 2]}`: "must ascend",
		`{"status": "limit", "basis": {"arc": [1]}}`:                        "differ in length",
		`{"status": "unbounded", "flow": [1, null]}`:                        "is not a number",
		`{"status": "limit", "bound_rows": 1}`:                              "bound_rows",
	} {
		if _, err := format.ReadSolution(strings.NewReader(content), "x"); err == nil || !strings.Contains(err.Error(), fault) {
			t.Errorf("%s gave %v, want %q", content, err, fault)
		}
	}
}

func TestNodesAreMatchedByName(t *testing.T) {
	stored := readSolution(t, `{"status": "optimal", "objective": 5, "node": ["B", "A"], "flow": [5], "dual": [0, 1]}`)
	if err := stored.Align(&read(t, oneArc+twoNodes).Nodes); err != nil || !slices.Equal(stored.Dual, []float64{1, 0}) {
		t.Errorf("got %v, %v", stored.Dual, err)
	}
	if err := stored.Align(&read(t, "from,to,cost\nA,C,1\n").Nodes); err == nil {
		t.Error("C was found")
	}
}

func TestALimitHasNoFlows(t *testing.T) {
	m, sol := read(t, oneArc+twoNodes), &network.Solution{Status: network.Limit, Flow: []float64{777}}
	for _, f := range []format.Format{format.JSON, format.CSV, format.DIMACS} {
		if got := writeSolution(t, m, sol, format.SolutionOptions{Format: f}); strings.Contains(got, "777") || strings.Contains(got, "objective") {
			t.Errorf("%s: %s", f, got)
		}
	}
}

const riskyNames = "from,to,cost,name\n=SUM(1),\"a;b\",2,@x\n=SUM(1),\"a;b\",3,<_x0041_>\nname,supply,kind\n=SUM(1),9,at most\n\"a;b\",-5,\n"

func TestSolutionTables(t *testing.T) {
	m := read(t, riskyNames)
	sol := solve(t, m)
	for opts, want := range map[format.SolutionOptions]string{
		{Format: format.CSV}:                    "arc,name,from,to,flow,reduced_cost\n1,'@x,'=SUM(1),\"a;b\",5,0\n2,<_x0041_>,'=SUM(1),\"a;b\",0,1\n",
		{Format: format.TSV, NonzeroOnly: true}: "arc\tname\tfrom\tto\tflow\treduced_cost\n1\t'@x\t'=SUM(1)\t\"a;b\"\t5\t0\n",
		{Format: format.CSV, Nodes: true}:       "node,dual\n'=SUM(1),0\n\"a;b\",-2\n",
		{Format: format.DIMACS}:                 "c optimal\ns 10\nf 1 2 5\nf 1 2 0\n",
	} {
		if got := writeSolution(t, m, sol, opts); got != want {
			t.Errorf("%+v: got %q, want %q", opts, got, want)
		}
	}
}

func TestAnotherLibraryReadsOurWorkbook(t *testing.T) {
	m := read(t, riskyNames)
	book, err := excelize.OpenReader(strings.NewReader(writeSolution(t, m, solve(t, m), format.SolutionOptions{Format: format.XLSX})))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	for sheet, want := range map[string][][]string{
		"Summary": {{"status", "optimal"}, {"objective", "10"}},
		"Arcs":    {{"arc", "name", "from", "to", "flow", "reduced_cost"}, {"1", "@x", "=SUM(1)", "a;b", "5", "0"}, {"2", "<_x0041_>", "=SUM(1)", "a;b", "0", "1"}},
		"Nodes":   {{"node", "dual"}, {"=SUM(1)", "0"}, {"a;b", "-2"}},
	} {
		if got, err := book.GetRows(sheet); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s is %q, %v", sheet, got, err)
		}
	}
	if formula, err := book.GetCellFormula("Nodes", "A2"); formula != "" || err != nil {
		t.Errorf("a name became the formula %q, %v", formula, err)
	}
}

func TestRelaxedSolutionsAreMarked(t *testing.T) {
	m := read(t, "from,to,cost,capacity\nA,B,1,3\n"+twoNodes)
	sol, err := solver.Solve(t.Context(), m.Network, solver.Options{Relax: true})
	if err != nil {
		t.Fatal(err)
	}
	for f, mark := range map[format.Format]string{format.JSON: `"relaxed":true`, format.CSV: "relaxed_by\n1,A,B,5,", format.DIMACS: "RELAXED"} {
		got := writeSolution(t, m, sol, format.SolutionOptions{Format: f})
		if !strings.Contains(got, mark) {
			t.Errorf("%s lacks %q: %s", f, mark, got)
		}
	}
}
