package format_test

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gainflow/gainflow/pkg/format"
)

const (
	oneArc   = "from,to,cost\nA,B,1\n"
	twoNodes = "name,supply\nA,5\nB,-5\n"
)

func TestTables(t *testing.T) {
	const nodes, arc = "A = 5; B = -5; ", "A>B cost 1"
	checkReads(t, []readCase{
		{"nodes below", oneArc + "\n" + twoNodes, nodes + arc, ""},
		{"nodes above, titles", "Nodes\n" + twoNodes + ",,\nArcs,,\n\n" + oneArc, nodes + arc, ""},
		{"side by side", "from,to,cost,,node,supply\nA,B,1,,A,5\n,,,,B,-5\n", nodes + arc, ""},
		{"no nodes", oneArc, "A = 0; B = 0; " + arc, "no table of nodes"},
		{"synonyms", "Lane,Origin,DESTINATION,Unit Cost ($/t),Min_Flow,Max Flow,Efficiency (%),Distance,Notes\nx,A,B,1,2,3,95,7,hi\n" + twoNodes,
			nodes + arc + " gain 0.95 [2, 3] x", `ignored columns of the arcs: "Distance", "Notes"`},
		{"loss, profit", "source,target,profit,loss\nA,B,1,25%\n" + twoNodes, "maximize; " + nodes + arc + " gain 0.75", "maximising"},
		{"blanks", "from,to,cost,capacity,lower,gain\nA,B,1,n/a,-,\n" + twoNodes, nodes + arc, ""},
		{"one end", "from,to,cost\n(outside),A,1\nB,(Outside),1\n" + twoNodes, nodes + ">A cost 1; B> cost 1", ""},
		{"totals, comments, a repeated header", oneArc + "# more\nfrom,to,cost\nTotal,,1\n" + twoNodes + "Total,0\n", nodes + arc, "totals"},
		{"a node named Total", "from,to,cost\nA,Total,1\nname,supply\nA,5\nTotal,-5\n", "A = 5; Total = -5; A>Total cost 1", ""},
		{"semicolons", "sep=;\nfrom;to;cost;capacity\nA;B;0,5;1.200\nname;supply\nA;5\nB;-5\n", nodes + "A>B cost 0.5 [0, 1200]", ""},
		{"thousands, settled later", "from,to,cost\nA,B,\"1,200\"\nA,B,0.5\n" + twoNodes, nodes + "A>B cost 1200; A>B cost 0.5", ""},
		{"quotes", "from\tto\tcost\n \"a \"\"b\"\"\nc\" \t'=B\t1\n", "a \"b\"\nc = 0; =B = 0; a \"b\"\nc>=B cost 1", "no table of nodes"},
		{"accents apart", "from,to,cost\ne\u0301,B,1\nname,supply\né,5\nB,-5\n", "é = 5; B = -5; é>B cost 1", ""},
		{"misspelt", "from,to,cost\nA,Bee,1\n" + twoNodes, nodes + "Bee = 0; A>Bee cost 1", `only send or only receive: "Bee"`},
		{"both cases listed", "from,to,cost\na,A,1\nname,supply\na,1\nA,-1\n", "a = 1; A = -1; a>A cost 1", ""},
	})
}

func TestWaysToStateASupply(t *testing.T) {
	const want = "A in [-Inf, 9]; B in [-Inf, -5]; A>B cost 1"
	var cases []readCase
	for _, nodes := range []string{
		"name,supply,kind\nA,9,At Most\nB,-5,at_most\n",
		"name,supply\nA,9,at most\nB,-5,at most\n",
		"node,supply,sense\nA,9,L\nB,-5,<=\n",
		"name,supply\nA,at most 9\nB,≤ -5\n",
		"name,supply,demand,limit\nA,9,,at most\nB,0,5,at least\n",
		"name,supply,demand,at most,at least\nA,9,,x,\nB,,5,no,yes\n",
		"name,demand\nA,>= -9\nB,>= 5\n",
		"name,supply,at most\nA,,9\nB,,-5\n",
		"name,max supply,min demand\nA,9,\nB,,5\n",
	} {
		cases = append(cases, readCase{nodes, oneArc + nodes, want, ""})
	}
	checkReads(t, append(cases, readCase{"unlimited", oneArc + "name,supply,demand\nA,inf,\nB,,unlimited\n", "A in [0, +Inf]; B in [-Inf, 0]; A>B cost 1", ""}))
}

func TestBadTables(t *testing.T) {
	checkRefusals(t, "bad.csv", [][2]string{
		{"de,vers,prix\nA,B,1\n", `line 1: a table of arcs needs a header with the columns "from", "to" and "cost", but found "de, vers, prix"`},
		{twoNodes, "this is a table of nodes"},
		{"from,to,capacity\nA,B,1\n", `line 1: the table of arcs has no column "cost"`},
		{"from,to,cost,unit cost\nA,B,1,2\n", "line 1: the columns \"cost\" and \"unit cost\" mean the same"},
		{"from,to,cost,profit\nA,B,1,2\n", "both a cost and a profit"},
		{"from,to,cost,amplitude\nA,B,1,2\n", "on arrival"},
		{"from,to,cost\nA,B,\n", `line 2: there is no number under "cost"`},
		{"from,to,cost\n\n,B,1\n", `line 3: there is no node under "from"`},
		{"from,to,cost\nA,B,1,5\n", "line 2: the row has 4 cells"},
		{"from,to,cost\nA,B,NaN\n", `line 2: "NaN" under "cost" is not a number`},
		{"from,to,cost\nA,B,\"1,200\"\n", "line 2: \"1,200\" under \"cost\" may have decimals or thousands"},
		{"from;to;cost\nA;B;0,5\nA;B;0.5\n", "line 3: \"0.5\" under \"cost\" has a decimal point"},
		{"from,to,cost,lower,capacity\nA,B,1,3,2\n", "line 2: the lower bound 3 is above"},
		{"from,to,cost,loss\nA,B,1,5\n", "more than all"},
		{"from,to,cost\n\"A,B,1\n", "line 2: a quote is never closed"},
		{"from,to,cost\na,B,1\n" + twoNodes, `line 2: the nodes "a" and "A" differ only in letter case`},
		{oneArc + twoNodes + "A,1\n", `line 6: the node "A" is listed twice`},
		{oneArc + "to,from,cost\nB,A,1\n", "line 3: a second table of arcs"},
		{oneArc + "name,supply,kind\nA,5,at most\nB,5,roughly\n", `line 5: "roughly" must be`},
		{oneArc + "name,supply,kind\nA,,at most\n", "but no amount"},
		{oneArc + "name,type,supply\nA,supply,5\nB,demand,5\n", `line 5: the node is marked "demand" but its supply is positive`},
		{oneArc + "name,supply,max\nA,5,7\n", "both an amount and a limit"},
	})
}

func TestNodesInAnotherFile(t *testing.T) {
	opts := format.ReadOptions{Nodes: filepath.Join(t.TempDir(), "nodes.csv"), Decimal: "comma", Encoding: "cp1251"}
	if err := os.WriteFile(opts.Nodes, []byte("name;supply\n\xc4;1.000\nB;-1.000\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	const arcs, want = "from;to;cost\n\xc4;B;1,125\n", "Д = 1000; B = -1000; Д>B cost 1.125"
	if got := describe(readWith(t, arcs, opts).Network); got != want {
		t.Errorf("got %s", got)
	}
	var bundle strings.Builder
	if err := format.Bundle(&bundle, strings.NewReader(arcs), "arcs.csv", opts); err != nil {
		t.Fatal(err)
	}
	if got := describe(read(t, bundle.String()).Network); got != want {
		t.Errorf("from the bundle, got %s", got)
	}
	checkRefusals(t, "two.zip", [][2]string{
		{zipped(t, "arcs.csv", oneArc, "nodes.csv", "name,supply\nA,x\n"), "nodes.csv: line 2:"},
		{zipped(t, "arcs.csv", oneArc, "nodes.csv", "who,what\nA,1\n"), `the column "what" has a number for each node`},
		{zipped(t, "arcs.csv", oneArc, "nodes.csv", "who,what\nC,1\n"), "nodes.csv: a table of nodes needs a header"},
		{zipped(t, "a.min", "p min 1 0\n", "b.csv", twoNodes), "only tables"},
	})
}

func TestJSON(t *testing.T) {
	const want = "A = 5; B = -5; A>B cost 1"
	checkReads(t, []readCase{
		{"version 1", `{"gainflow": 1, "sense": "max", "offset": 2, "nodes": [{"name": "A", "min_supply": 1, "max_supply": 2}],
			"arcs": [{"from": "A", "to": "(outside)", "cost": 1, "lower": "-inf", "capacity": 3, "gain": 4, "take": 5, "name": "\u00e9"}]}`,
			"maximize; offset 2; A in [1, 2]; A> cost 1 take 5 gain 4 [-Inf, 3] é", ""},
		{"NetworkX", `{"directed": true, "graph": {}, "nodes": [{"id": "A", "demand": -5}, {"demand": 5, "id": "B"}],
			"links": [{"source": "A", "target": "B", "weight": 1, "capacity": Infinity, "tags": [1, {}]}]}`, want, `ignored columns of the arcs: "tags"`},
		{"nodes by name", `{"Arcs": [{"From": "A", "To": "B", "Cost": "1", "gain": null},], "nodes": {"A": 5, "B": {"demand": 5}}}`, want, ""},
		{"a list of arcs", `[{"from": 7, "to": 8, "cost": 1}]`, "7 = 0; 8 = 0; 7>8 cost 1", "no table of nodes"},
	})
	checkRefusals(t, "bad.json", [][2]string{
		{`{"nodes": []}`, `no list "arcs"`},
		{`{"status": "optimal", "flow": []}`, "this is a solution"},
		{`{"gainflow": 2, "arcs": []}`, "newer gainflow"},
		{`{"directed": false, "arcs": []}`, "undirected"},
		{`{"sense": "best", "arcs": []}`, `"sense" is "best"`},
		{"{\"arcs\": [\n{\"from\": 1, \"to\": 2, \"cost\": NaN}]}", `line 2: "NaN" under "cost"`},
		{"{\"arcs\": [{\"from\": 1, \"to\": 2, \"cost\": 1},\n{\"from\": 1, \"to\": 2}]}", `line 2: there is no number under "cost"`},
		{`{"arcs": [{"from": 1, "to": 2, "cost": 1, "cost": 2}]}`, "repeated"},
		{`{"arcs": [[1, 2, 3]]}`, "named fields"},
		{`{"arcs": [{"from": 1`, "the file ends"},
		{`{"x": ` + strings.Repeat("[", 1e6), "nested too deeply"},
	})
}

// workbook has an independent library write the sheets.
func workbook(t *testing.T, sheets map[string][][]any, edit func(*excelize.File) error) string {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	for name, rows := range sheets {
		_, err := book.NewSheet(name)
		must(err)
		for i, row := range rows {
			corner, _ := excelize.CoordinatesToCellName(2, i+2)
			must(book.SetSheetRow(name, corner, &row))
		}
	}
	if edit != nil {
		must(edit(book))
	}
	content, err := book.WriteToBuffer()
	must(err)
	return content.String()
}

func TestWorkbooks(t *testing.T) {
	sheets := map[string][][]any{
		"Routes": {{"Our routes"}, {"From", "To", "Cost", "Gain (%)"}, {"A & <b>", 7, 1.125, 0.95}},
		"Sites":  {{"Node", "Supply"}, {"A & <b>", "2,5"}, {"7", -2.375}},
		"Notes":  {{"nothing", "here"}},
	}
	styled := func(cell string, numberFormat int) func(*excelize.File) error {
		return func(book *excelize.File) error {
			style, _ := book.NewStyle(&excelize.Style{NumFmt: numberFormat})
			return book.SetCellStyle("Routes", cell, cell, style)
		}
	}
	checkReads(t, []readCase{
		{"per cent", workbook(t, sheets, styled("E4", 9)), "A & <b> = 2.5; 7 = -2.375; A & <b>>7 cost 1.125 gain 0.95", `ignored sheet "Notes"`},
		{"CALVIN", workbook(t, map[string][][]any{"Links": {{"i", "j", "k", "c", "a", "l", "u"}, {"SOURCE", "SINK", 0, -1.125, 0.5, 0, 1e12}}}, nil), "> cost -1.125 take 2 [0, 1e+12]", "as CALVIN links"},
	})
	checkRefusals(t, "bad.xlsx", [][2]string{
		{workbook(t, sheets, func(book *excelize.File) error { return cmp.Or(styled("D4", 14)(book), styled("E4", 9)(book)) }), `sheet "Routes", row 4: the cell under "Cost" is a date`},
		{workbook(t, sheets, func(book *excelize.File) error {
			_ = book.SetCellValue("Routes", "E4", nil)
			return book.SetCellFormula("Routes", "E4", "1/2")
		}), "a formula with no value"},
		{zipped(t, "[Content_Types].xml", "<Types/>"), "not an xlsx workbook"},
		{zipped(t, "xl/workbook.xml", "<workbook><sheets>"), "damaged"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"},
	})
}
