package format_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gainflow/gainflow/pkg/format"
)

const (
	nodesAB  = "A = 5; B = -5; "
	textbook = ",P,Q,Supply\nA,4,6,30\nB,5,M,15\nDemand,20,15,\n"
)

func TestTheBetterColumnWins(t *testing.T) {
	with := func(headings, cells string) string { return "from,to," + headings + "\nA,B," + cells + "\n" + twoNodes }
	checkReads(t, []readCase{
		{"exact over loose", with("cost,Capacity used,Capacity", "1,2,3"), nodesAB + "A>B cost 1 [0, 3]", `in favour of "Capacity"`},
		{"a cost over a distance", with("Distance,Estimated trucking cost", "9,1"), nodesAB + "A>B cost 1", ""},
		{"a heading of words", with("cost,Loss reason,Capacity basis", "1,theft,firm"), nodesAB + "A>B cost 1", ""},
		{"unrelated numbers", with("cost,Year,Max speed,CO2 (kg)", "1,2020,80,3"), nodesAB + "A>B cost 1", ""},
		{"unknown numbers", with("cost,Foo", "1,2"), nodesAB + "A>B cost 1", `"Foo", which holds numbers`},
		{"a switch", with("cost,Two-way", "1,yes"), nodesAB + "A>B cost 1", "one-way"},
		{"per mille", with("cost,Loss (‰)", "1,500"), nodesAB + "A>B cost 1 gain 0.5", ""},
		{"forbidden", with("cost", "inf"), nodesAB + "A>B cost 0 [0, 0]", ""},
		{"ids and names", "from id,from name,to id,to name,cost\n1,A,2,B,1\n" + twoNodes, nodesAB + "A>B cost 1", ""},
		{"a last year's demand", oneArc + "name,supply,Demand 2019\nA,5,1\nB,-5,4\n", nodesAB + "A>B cost 1", "in favour of"},
		{"units of any name", "from,to,cost\n,,widgets\nA,B,1\nname,supply\n,widgets\nA,5\nB,-5\n", nodesAB + "A>B cost 1", ""},
		{"footnotes", oneArc + "Costs in USD, 2024 prices\n" + twoNodes + "(1) estimated\n", nodesAB + "A>B cost 1", "footnote"},
		{"fixed decimals between tabs", "from\tto\tcost\nA\tB\t1.200\n", "A = 0; B = 0; A>B cost 1.2", "no table of nodes"},
		{"lists by their titles", oneArc + "Sources\nName,Amount\nA,5\nDestinations\nName,Amount\nB,5\n", nodesAB + "A>B cost 1", ""},
		{"capacities by their ends", oneArc + twoNodes + "\nfrom,to,capacity\nA,B,7\n", nodesAB + "A>B cost 1 [0, 7]", ""},
		{"both a source and a customer", oneArc + "Town,Supply\nA,7\nTown,Demand\nA,2\nB,5\n", nodesAB + "A>B cost 1", "meet their own"},
	})
}

// TestEachDoubtIsSettledByItsFlag takes the first flag that the message shows.
func TestEachDoubtIsSettledByItsFlag(t *testing.T) {
	with := func(headings, cells string) string { return "from,to," + headings + "\nA,B," + cells + "\n" + twoNodes }
	for _, c := range [][3]string{
		{with("Cost 2024,Cost 2025", "1,2"), "mean the same", "A>B cost 2"},
		{with("cost,cost", "1,2"), "cost=@D1", "A>B cost 2"},
		{with("Distance,Cost per km", "1,2"), "may matter", "A>B cost 2"},
		{with("Distance,Trucking", "1,2"), "may matter", "A>B cost 2"},
		{with("cost,Toll", "1,2"), "cost=cost+Toll to add them", "A>B cost 2"},
		{with("cost,Foo", "1,unlimited"), "capacity=Foo", "A>B cost 1"},
		{with("cost,Efficiency", "1,80"), "look like percentages", "gain 0.8"},
		{with("cost,Efficiency %", "1,0.8"), "no number under it is above 1", "gain 0.8"},
		{with("cost,Loss factor", "1,0.98"), "what is left", "gain 0.98"},
		{oneArc + "name,supply,capacity\nA,5,4\nB,-5,\n", "throughput=capacity", "A>A (out) cost 0 [0, 4]"},
		{oneArc + "name,supply,cost\nA,5,4\nB,-5,\n", "node_cost=@C3", "A>B cost 5"},
		{oneArc + "\nPlant,Widgets\nA,5\nB,-5\n", "for each node", nodesAB},
		{oneArc + "B,C,1\nname,capacity,demand\nB,4,\nC,,4\n", "passes through", "B in [-Inf, 4]"},
		{textbook + "\n,P,Q\nA,1,2\nB,3,4\n", "not understood", ""},
		{",A,B\nA,0,3\nB,0,0\n" + twoNodes, "free route or none", "B>A cost 0"},
		{",P,Q,Zoll\nA,4,6,30\nBedarfe x,20,10,30\n", "no supply", ""},
		{"from,to,cost,Year\nA,B,1,2020\n", "nothing is supplied or demanded", ""},
	} {
		_, err := format.Read(t.Context(), strings.NewReader(c[0]), "in.csv", format.ReadOptions{})
		doubt, ok := errors.AsType[*format.ColumnError](err)
		if !ok || !strings.Contains(err.Error(), c[1]) || len(doubt.Columns) == 0 {
			t.Errorf("%q gave %v, want %q", c[0], err, c[1])
			continue
		}
		_, flags, _ := strings.Cut(err.Error(), "--column ")
		if c[2] == "" {
			continue
		}
		if got := describe(readWith(t, c[0], format.ReadOptions{Columns: shellWords(flags)[0]}).Network); !strings.Contains(got, c[2]) {
			t.Errorf("%q with %s is %s, want %s", c[0], shellWords(flags)[0], got, c[2])
		}
	}
}

func TestChoices(t *testing.T) {
	const foreign = "de,vers,montant (€),péage,gain brut\nA,B,1,2,10\nlieu,solde\nA,5\nB,-5\n"
	const ends = "source=de\nTO = Vers\nsupply=solde\n"
	for choices, want := range map[string]string{
		ends + "cost=montant+péage\nignore=gain brut":         nodesAB + "A>B cost 3",
		ends + "cost=@D1\nprofit=gain brut":                   "maximize; " + nodesAB + "A>B cost 8",
		ends + "cost=péage\nupper=@E1\nlower=gain brut":       nodesAB + "A>B cost 2 [0, 10]",
		ends + "cost=péage\ngain=péage\ncost=@C1\nignore=@E1": nodesAB + "A>B cost 1 gain 2",
		ends + "cost=péage\nignore=*":                         nodesAB + "A>B cost 2 gain 10",
		ends + "cost=péage\nignore=tva":                       `ignore=tva names no column: the headings are "de", "vers"`,
		ends + "cost=péage\nthroughput=de":                    "does not suit this table",
		"colour=de":                                           "unknown role",
		"cost":                                                "must be ROLE=HEADING",
	} {
		m, err := format.Read(t.Context(), strings.NewReader(foreign), "in", format.ReadOptions{Columns: choices})
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && describe(m.Network) != want {
			t.Errorf("%q gave %v, %v, want %s", choices, m, err, want)
		}
	}
	if _, err := format.Read(t.Context(), strings.NewReader("p min 1 0\n"), "in", format.ReadOptions{Columns: "cost=x"}); err == nil {
		t.Error("a choice of columns was taken for DIMACS")
	}
}

func TestTheModelSaysWhichColumnWasWhat(t *testing.T) {
	m := read(t, "From,To,Cost per ton,Losses in %,Notes\nA,B,1,2,x\n"+twoNodes)
	want := []string{`arcs: from, to, cost = "Cost per ton", loss = "Losses in %" in per cent, ignored "Notes"`, `nodes: node = "name", supply`}
	if got := format.DescribeColumns(m.Columns); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestMatrices(t *testing.T) {
	const sources, routes = "A in [0, 30]; B in [0, 15]; P = -20; Q = -15; ", "A>P cost 4; A>Q cost 6; B>P cost 5"
	checkReads(t, []readCase{
		{"with a surplus", textbook, sources + routes, "supply may stay unused"},
		{"between tabs, where it looks like DIMACS", strings.ReplaceAll(textbook, ",", "\t"), sources + routes, ""},
		{"balanced", ",P,Supply\nA,4,3\nDemand,3\n", "A = 3; P = -3; A>P cost 4", ""},
		{"margins first", ",Supply,P,Q\nDemand,,20,15\nA,30,4,6\nB,15,5,-\n", sources + routes, ""},
		{"margins called Total", strings.NewReplacer("Supply", "Total", "Demand", "Total").Replace(textbook), sources + routes, "took the last"},
		{"margins with no names", strings.NewReplacer("Supply", "", "Demand", "").Replace(textbook), sources + routes, "took the last"},
		{"a margin in another language", strings.Replace(textbook, "Supply", "Aanbod", 1), sources + routes, "took the last"},
		{"nodes named like margins", ",Demand 1,Demand 2,Supply\nSupply 1,4,6,3\nDemand,1,2\n",
			"Supply 1 = 3; Demand 1 = -1; Demand 2 = -2; Supply 1>Demand 1 cost 4; Supply 1>Demand 2 cost 6", ""},
		{"transshipment", ",W,P,Supply\nA,1,6,3\nW,,1,\nDemand,,3\n", "A = 3; W = 0; P = -3; A>W cost 1; A>P cost 6; W>P cost 1", ""},
		{"gaps in a second matrix", textbook + "Capacity,P,Q\nA,7,\nB,8,9\n", sources + "A>P cost 4 [0, 7]; A>Q cost 6; B>P cost 5 [0, 8]", "1 of the routes"},
	})
	checkRefusals(t, "bad.csv", [][2]string{
		{strings.Replace(textbook, "6", "six", 1), `line 2: "six" under "Q" is not a number`},
		{strings.Replace(textbook, "30", "", 1), `line 2: "A" has no supply`},
		{",P,Q,R,Supply\n,4,6,9,30\n,5,3,7,15\n,20,15,10,\n", `"20" has no supply`},
		{"from,to,cost\nNew York City Port,Los Angeles Long Beach,\n", "there is no number"},
		{strings.Replace(textbook, "Q", "P", 1), `"P" twice`},
		{textbook + "\nCapacity,P,Queue\nA,7,8\nB,1,2\n", `from "A" to "Queue"`},
	})
}

func TestFlowsAsAMatrix(t *testing.T) {
	m := read(t, textbook)
	sol := solve(t, m)
	const want = "Flow,P,Q,Sent\nA,15,15,30\nB,5,,5\nReceived,20,15,\n"
	if got := writeSolution(t, m, sol, format.SolutionOptions{Format: format.CSV, Matrix: true}); got != want {
		t.Errorf("got %s", got)
	}
	book, err := excelize.OpenReader(strings.NewReader(writeSolution(t, m, sol, format.SolutionOptions{Format: format.XLSX})))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	if got, err := book.GetCellValue("Matrix", "B3"); got != "5" {
		t.Errorf("B3 is %q, %v", got, err)
	}
	// Pasted below its model, the result is left alone.
	if got := describe(read(t, textbook+"\n"+want).Network); got != describe(m.Network) {
		t.Errorf("got %s", got)
	}
}

func TestWhatAWorkbookShows(t *testing.T) {
	checkReads(t, []readCase{
		{"dates", binarySample(t, "reading/dates-as-nodes.xlsx"), "2025-01-01 = 5; 2025-02-01 = -5; 2025-01-01>2025-02-01 cost 2", ""},
	})
	checkRefusals(t, "plan.xlsx", [][2]string{
		{binarySample(t, "reading/uncomputed-formulas.xlsx"), `sheet "Arcs", row 2: the cell D2, under "cost", is a formula with no value`},
		{workbook(t, map[string][][]any{"Plan": {{"", "P", "Q", "Supply"}, {"A", 1, 2, 3}, {"Demand", 1, 2}}}, func(book *excelize.File) error {
			return errors.Join(book.SetCellValue("Plan", "D3", nil), book.SetCellFormula("Plan", "D3", "1+1"))
		}), `the cell D3, under "Q"`},
		{workbook(t, map[string][][]any{"Arcs": {{"from", "to", "cost"}, {"A", "B", 1}}, "Needs": {{"A", 5}, {"B", 5}}}, nil), "--column ignore=Needs"},
		{workbook(t, map[string][][]any{"Arcs": {{"from", "to", "cost"}, {"A", "B", 1}}, "Data": {{"node", "supply"}, {"A", 5}}},
			func(book *excelize.File) error { return book.SetSheetVisible("Data", false) }), `the numbers of "Data" were not read`},
		{"from,to,cost\n#REF!,#REF!,#REF!\n", `"#REF!" under "from" is no name`},
	})
}

func TestAColumnThatFillsAnothersGapsIsNotIgnored(t *testing.T) {
	const sheet = "from,to,cost\na,b,1\n\nAccount,Cash available,Obligation due\na,40,\nb,,20\n"
	_, err := format.Read(t.Context(), strings.NewReader(sheet), "cash.csv", format.ReadOptions{})
	if err == nil || !strings.Contains(err.Error(), `--column "demand=Obligation due"`) {
		t.Errorf("got %v", err)
	}
	m, err := format.Read(t.Context(), strings.NewReader(sheet), "cash.csv", format.ReadOptions{Columns: "demand=Obligation due"})
	if err != nil || m.SupplyLower[1] != -20 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestAListThatIsNotUnderstoodStaysApartFromTheArcs(t *testing.T) {
	const doubt = `the column "Licence limit ML/d" holds numbers that may matter`
	beside := []string{
		"from,to,cost,,Well,Licence limit ML/d\nA,C,1,,B,7\nB,C,2,,A,5\n",
		"from,to,cost,,Source,Licence limit ML/d\nA,B,1,,A,5\n,,,,B,7\n",
		"Well;Licence limit ML/d;;from;to;cost\nA;5;;A;B;1\nB;7\n",
		"from,to,cost,,Well,Licence limit ML/d,,Town,Demand\nA,C,1,,A,5,,C,3\nB,C,2,,B,7\n",
	}
	for _, input := range beside {
		checkRefusals(t, "wells.csv", [][2]string{{input, doubt}})
		m := readWith(t, input, format.ReadOptions{Columns: "max_supply=Licence limit ML/d"})
		if got := describe(m.Network); !strings.Contains(got, "A in [-Inf, 5]") || m.Upper != nil {
			t.Errorf("%q is %s", input, got)
		}
	}
	checkRefusals(t, "wells.csv", [][2]string{
		{oneArc + "Well,Licence limit ML/d\nA,5\n", `line 3: if "Well, Licence limit ML/d" heads a table of nodes, put a blank row above it`},
		{oneArc + "\nWell,Licence limit ML/d\nA,5\n", doubt},
		{oneArc + "Well,Town\n", `line 3: there is no number under "cost"`},
	})
	checkReads(t, []readCase{
		{"more of the arcs", "from,to,cost,,Supplier,Loss\nA,B,1,,Acme,0.5\n" + twoNodes, nodesAB + "A>B cost 1 gain 0.5", ""},
	})
}
