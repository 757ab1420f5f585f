package format_test

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
)

const linksHeader = "i,j,k,cost,amplitude,lower_bound,upper_bound\n"

func TestCALVIN(t *testing.T) {
	const links = "SOURCE,A,0,1.5,0.5,0,1000000000000\nA,SINK,0,-2,1,3,4\n"
	const want = "A = 0; >A cost 1.5 take 2 [0, 1e+12]; A> cost -2 [3, 4]"
	checkReads(t, []readCase{
		{"usual", linksHeader + links, want, ""},
		{"no header", links, want, "no header"},
		{"short header", "i,j,k,c,a,l,u\n" + links, want, ""},
		{"link column", "link," + linksHeader + "x,SOURCE,A,0,1.5,0.5,0,1e12\ny,A,SINK,0,-2,1,3,4\n", want, `ignored columns: "link"`},
		{"link column and no header", "x,SOURCE,A,0,1.5,0.5,0,1e12\ny,A,SINK,0,-2,1,3,4\n", want, "no header"},
		{"from Excel", strings.ReplaceAll(linksHeader+"SOURCE,A,0,1.5,0.5,0,1.00E+12\nA,SINK,0,-2,1,3,4\n,,,,,,\n", "\n", "\r\n"), want, ""},
		{"semicolon after the last row", linksHeader + strings.TrimSpace(links) + ";", want, ""},
		{"semicolon below the last row", linksHeader + links + ";\n", want, ""},
		{"decimal commas", "Links\n\nI;J;K;Cost;Amplitude;Lower Bound;Upper Bound\nSOURCE;A;0;1,5;0,5;0;1.000.000.000.000\nA;SINK;0;-2;1;3;4\n", want, ""},
		{"other order, quotes", "j,i,upper_bound,lower_bound,amplitude,cost\n\"A\", SOURCE ,1e12,0,0.5,1.5\nSINK,\"A\",4,3,1,-2\n", want, ""},
		{"joined files", linksHeader + strings.Replace(links, "\n", "\n"+linksHeader, 1), want, ""},
		{"only exact names have no row", linksHeader + "Source,SINK.2001-01-31,0,0,1,0,inf\n",
			"Source = 0; SINK.2001-01-31 = 0; Source>SINK.2001-01-31 cost 0", `"Source" is an ordinary node`},
		{"misspelt", linksHeader + "SOURCE,A,0,0,1,0,inf\nB,SINK,0,0,1,0,inf\n", "A = 0; B = 0; >A cost 0; B> cost 0", "only one link"},
		{"code page", linksHeader + "SOURCE,Ca\xf1on,0,0,1,0,inf\nCa\xf1on,SINK,0,0,1,0,inf\n", "Cañon = 0; >Cañon cost 0; Cañon> cost 0", "Windows-1252"},
	})
}

func TestBadCALVIN(t *testing.T) {
	checkRefusals(t, "links.csv", [][2]string{
		{linksHeader, "no links"},
		{linksHeader + "A,B,0,1,1,0\n", "line 2: the link has 6 fields"},
		{linksHeader + "A,B,0,1,5,1,0,1\n", "line 2: the link has 8 fields"},
		{linksHeader + "\nA,B,0,NaN,1,0,1\n", `line 3: the cost "NaN" is not a number`},
		{linksHeader + "A,B,0,1,0,0,1\n", "line 2: the amplitude is 0"},
		{linksHeader + "A,B,0,1,inf,0,1\n", "line 2: the amplitude is inf"},
		{linksHeader + "A,B,0,1,1,2,1\n", "line 2: the lower bound 2 is above"},
		{linksHeader + "A,B,0.5,1,1,0,1\n", "line 2: k is 0.5"},
		{linksHeader + ",B,0,1,1,0,1\n", "line 2: the link lacks the name"},
		{"i;j;k;c;a;l;u\nA;B;0;1;1;0;1.000\n", `line 2: the upper bound "1.000" may have decimals or thousands`},
	})
}

func TestNodesAreNumberedAsTheyFirstAppear(t *testing.T) {
	const nodes = 30_000
	var links strings.Builder
	for v := 1; v < nodes; v++ {
		fmt.Fprintf(&links, "N%d,N%d,0,1,1,0,1\n", v/2, v)
	}
	m := read(t, links.String())
	if m.NumNodes() != nodes {
		t.Fatalf("got %d nodes", m.NumNodes())
	}
	for j, head := range m.Head {
		if int(head) != j+1 || m.Tail[j] != head/2 || m.NodeNames[head] != fmt.Sprint("N", head) {
			t.Fatalf("link %d is %+v, into %s", j, m.Arc(j), m.NodeNames[head])
		}
	}
}

func TestMonthTables(t *testing.T) {
	m := read(t, linksHeader+`SOURCE,LAKE.2001-10-31,0,0,1,1200,1200
LAKE.2001-11-30,TOWN.2001-11-30,0,-40,0.5,0,1000
LAKE.2001-10-31,LAKE.2001-11-30,0,0,0.5,100,2000
LAKE.2001-10-31,TOWN.2001-10-31,0,-50,0.5,0,100
LAKE.2001-10-31,TOWN.2001-10-31,1,-30,0.5,0,50
LAKE.2001-10-31,FARM.2001-10-31,0,-1,1,100,200
FARM.2001-10-31,SINK,0,0,1,0,inf
TOWN.2001-10-31,SINK,0,0,1,0,inf
TOWN.2001-11-30,SINK,0,0,1,0,inf
LAKE.2001-11-30,FINAL,0,0,1,300,300
FINAL,SINK,0,0,1,0,inf
`)
	packed := writeSolution(t, m, solve(t, m), format.SolutionOptions{Format: format.CALVIN})
	archive, err := zip.NewReader(strings.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"flow.csv":        "date,LAKE-FARM,LAKE-TOWN\n2001-10-31,100,150\n2001-11-30,0,50\n",
		"storage.csv":     "date,LAKE\n2001-10-31,400\n2001-11-30,300\n",
		"evaporation.csv": "date,LAKE\n2001-10-31,400\n2001-11-30,0\n",
		"dual_node.csv":   "date,FARM,LAKE,TOWN\n2001-10-31,0,-10,0\n2001-11-30,0,-20,0\n",
		"dual_lower.csv":  "date,LAKE,LAKE-FARM,LAKE-TOWN\n2001-10-31,0,9,0\n2001-11-30,20,0,0\n",
		"dual_upper.csv":  "date,LAKE,LAKE-FARM,LAKE-TOWN\n2001-10-31,0,0,-10\n2001-11-30,0,0,0\n",
	} {
		if got, err := fs.ReadFile(archive, name); string(got) != want {
			t.Errorf("%s is %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestLinksKeepTheirEnds(t *testing.T) {
	m := read(t, linksHeader+"SOURCE,A,3,-1,1,0,2\nA,SOURCE,0,0,1,0,9\nSINK,SOURCE,0,1,1,0,9\n")
	got := writeSolution(t, m, solve(t, m), format.SolutionOptions{Format: format.CSV})
	if want := "arc,from,to,k,flow,reduced_cost\n1,SOURCE,A,3,2,-1\n2,A,SOURCE,0,2,0\n3,SINK,SOURCE,0,0,1\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
