package study

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gainflow/gainflow/pkg/format"
)

const program = "Maximize\n 3 x + 2 y\nSubject To\n wood: x + y <= 4\n spare: x - y >= 0\n few: x <= 3\nEnd\n"

const (
	forbidding = "from,to,cost\na,b,1\na,b,inf\n\nnode,supply\na,1\nb,-1\n"
	plants     = "from,to,cost\nnorth,shop,1\nsouth,shop,2\n\nplant,capacity\nnorth,10\nsouth,4\n\ncustomer,demand\nshop,12\n"
	// In disguised, z is defined by a row, and f is fixed.
	disguised = "Minimize\n z\nSubject To\n def: z - x - 2 y = 0\n a: x + y + f >= 4\n b: x - y + f <= 9\n c: f + w <= 5\nBounds\n f = 1\n z free\nEnd\n"
)

func TestWhatATableChanges(t *testing.T) {
	const numbered = "name,from,to,cost\n2,7,8,1\n50,7,8,1\n\nnode,supply\n7,1\n8,-1\n"
	const ranged = "from,to,cost\na,b,1\nc,b,1\n\nnode,min_supply,max_supply\na,0,10\nb,-8,0\nc,2,5\n"
	for name, c := range map[string]struct{ model, table, want string }{
		"every column":          {valley, "scenario,arc,node,cost,lower,capacity,gain,supply\ndry,north canal,,,,45,,\ndry,,l*,,,,,*0.8\ndear,3,,12,1,,0.5,\n", "dry: upper1=45 lake=80..80; dear: cost3=12 lower3=1 gain3=0.5"},
		"rows apart":            {valley, "scenario,arc,cost\nb,1,5\na,1,6\nb,2,7\nB,1,8\n", "b: cost1=5 cost2=7; a: cost1=6; B: cost1=8"},
		"rows in turn":          {valley, "scenario,arc,cost\na,1,5\nb,1,*3\na,* canal,*2\n", "a: cost1=10 cost2=4; b: cost1=3"},
		"no change":             {valley, "scenario,arc,cost\nas is\nnamed,1,\ndashed,1,-\n", "as is:; named:; dashed:"},
		"only names":            {valley, "scenario\na\nb\n", "a:; b:"},
		"ends":                  {valley, "scenario,from,to,k,cost\na,well,town,,3\nb,lake,town,1,3\nc,lake,town,*,3\nd,lake,town,,*2\ne,lake,(outside),,3\nf,,t*,,3\n", "a: cost3=3; b: cost2=3; c: cost1=3 cost2=3; d: cost1=2 cost2=4; e: cost4=3; f: cost1=3 cost2=3 cost3=3"},
		"the model's own rows":  {valley, "scenario,name,from,to,capacity\na,south canal,lake,town,1\n\nscenario,name,demand\na,town,5\n", "a: upper2=1 town=-5..-5"},
		"bounds that cross":     {valley, "scenario,arc,lower,capacity\na,1,70,\na,1,,80\n", "a: lower1=70 upper1=80"},
		"closing and opening":   {valley, "scenario,arc,cost,capacity\na,3,,*0\nb,1,,inf\nc,2,inf,\n", "a: upper3=0; b: upper1=+Inf; c: cost2=-0 upper2=-0"},
		"loss":                  {valley, "scenario,arc,Loss (%)\na,1,25\nb,2,*2\nc,1,5%\n", "a: gain1=0.75; b: gain2=0.6; c: gain1=0.95"},
		"each sign by itself":   {valley, "scenario,node,supply,demand\na,*,*2,\nb,*,,*2\nc,town,0,70\n", "a: lake=200..200 well=-Inf..40; b: town=-126..-126; c: town=-70..-70"},
		"both signs at once":    {valley, "scenario,node,max_supply,supply,demand\na,*,,*2,*3\nb,well,9,7,3\n", "a: lake=200..200 well=-Inf..40 town=-189..-189; b: well=-Inf..4"},
		"the sense stays":       {valley, "scenario,node,supply,demand\na,well,30,\nb,well,exactly 5,\nc,town,,at least 70\nd,lake,inf,\ne,lake,<=3,\n", "a: well=-Inf..30; b: well=5..5; c: town=-Inf..-70; d: lake=0..+Inf; e: lake=-Inf..3"},
		"ranges":                {ranged, "scenario,node,supply,max_supply,max_demand\na,a,4\nb,b,-3\nc,c,,9\nd,b,,,6\ne,c,*-1\n", "a: a=0..4; b: b=-3..0; c: c=2..9; d: b=-6..0; e: c=-5..-2"},
		"a number is a name":    {numbered, "scenario,arc,node,cost,supply\na,2,,5\nb,50.0,,5\nc,1,,5\nd,,7.0,,3\n", "a: cost1=5; b: cost2=5; c: cost1=5; d: 7=3..3"},
		"pandas and R":          {valley, ",scenario,arc,node,cost,supply,note\n0,a,2.0,NA,7,NA,why not\n1,a,NA,lake,NA,9\n", "a: cost2=7 lake=9..9"},
		"a spreadsheet's":       {valley, "\ufeffDry years\r\n\r\nScenario;Arc;Unit cost;Capacity\r\n# none yet\r\n\"a;b\"; north canal ;1,5;*0,5\r\n'=c;1;1.234,5;\r\n", "a;b: cost1=1.5 upper1=30; =c: cost1=1234.5"},
		"JSON":                  {valley, `[{"scenario": "a", "arc": 2, "cost": 7, "node": null}, {"scenario": 5, "node": "lake", "supply": "*2"}]`, "a: cost2=7; 5: lake=200..200"},
		"JSON lines":            {valley, "{\"scenario\": \"a}\", \"arc\": 1, \"capacity\": Infinity}\n{\"cost\": 3, \"arc\": 1, \"scenario\": \"b\"}\n", "a}: upper1=+Inf; b: cost1=3"},
		"CALVIN's headings":     {links, "scenario,i,j,k,cost,amplitude,lower_bound,upper_bound\na,INFLOW.*,*,0,,,*0.5,*0.5\nb,SR.jan,CITY.jan,1,-3,0.25,,\nc,SOURCE,INFLOW.jan,0,,,,7\nd,*,SINK,,2\n", "a: lower2=5 upper2=5; b: cost4=-3 take4=4; c: upper1=7; d: cost5=2 cost6=2"},
		"CALVIN's gain":         {links, "scenario,arc,gain\na,SR.jan_CITY.jan_0,*0.5\nb,4,0.8\n", "a: take3=4; b: take4=1.25"},
		"a linear program":      {program, "scenario,variable,row,profit,rhs\na,x,,5\nb,,wood,,6\nc,,spare,,1\n", "a: cost1=5; b: wood=-Inf..6; c: spare=1..+Inf"},
		"a forbidden arc":       {forbidding, "scenario,arc,cost,capacity\na,*,*0,7\nb,2,4,inf\n", "a: cost1=0 upper1=7; b: cost2=4 upper2=+Inf"},
		"a node's capacity":     {plants, "scenario,plant,capacity\na,north,5\nb,*h,*2\n", "a: north=0..5; b: north=0..20 south=0..8"},
		"a column of senses":    {"from,to,cost\na,b,1\n\nname,supply,limit\na,9,at most\nb,-1,\n", "scenario,name,supply,limit\nx,a,3,at least\ny,a,4,\n", "x: a=3..+Inf; y: a=-Inf..4"},
		"other spellings":       {valley, "scenario,arc,cost\n\u00e9,north\u00a0canal,5\ne\u0301,south\u00a0*,6\n", "\u00e9: cost1=5 cost2=6"},
		"a name like a number":  {valley, "arc,scenario,cost\n1,\"3,4\",1.250\n", "3,4: cost1=1.25"},
		"DIMACS":                {"p min 2 1\nn 1 2\nn 2 -2\na 1 2 0 5 1\n", "scenario,from,to,node,cost,supply\na,1,2,,4\nb,,,*,,*2\n", "a: cost1=4; b: 1=4..4 2=-4..-4"},
		"the same rows, nearly": {valley, "scenario,arc,node,cost,supply\na,1,,5\na,2,,6\nb,1,,7\nb,3,,9\nc,,lake,,1\n", "a: cost1=5 cost2=6; b: cost1=7 cost3=9; c: lake=1..1"},
	} {
		t.Run(name, func(t *testing.T) {
			m := readModel(t, c.model, format.ReadOptions{})
			if got := describe(t, m, planOf(t, m, c.table, "")); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestAScenarioIsFoundAsItsTableSpeltIt(t *testing.T) {
	plan := planOf(t, readModel(t, valley, format.ReadOptions{}), "scenario\nwet\nse\u0301cheresse\n", "")
	for _, name := range []string{"se\u0301cheresse", "s\u00e9cheresse"} {
		if index, err := plan.Find(name); err != nil || index != 1 {
			t.Errorf("%+q: got %d, %v", name, index, err)
		}
	}
}

func TestHeadingsThatTheModelWasGiven(t *testing.T) {
	opts := format.ReadOptions{Columns: "cost=Freight\nignore=Price"}
	m := readModel(t, "from,to,Freight,Price\na,b,1,9\n\nnode,supply\na,1\nb,-1\n", opts)
	given := tables("scenario,from,to,freight,Price\n1977,a,b,4,5\n", "")
	given.Read = opts
	if got := describe(t, m, openPlan(t, compiled(t, m, given))); got != "1977: cost1=4" {
		t.Errorf("got %s", got)
	}
	m = readModel(t, "from,to,Freight,Toll\na,b,1,9\n\nnode,supply\na,1\nb,-1\n", format.ReadOptions{Columns: "cost=Freight+Toll"})
	if _, err := Compile(t.Context(), io.Discard, m, tables("scenario,arc,Toll\nx,1,2\n", "")); err == nil || !strings.Contains(err.Error(), "keeps only the sum") {
		t.Errorf("got %v", err)
	}
}

func TestRefusals(t *testing.T) {
	const head = "scenario,arc,node,cost,lower,capacity,supply\nfine,1,,2\n"
	for _, c := range []struct{ model, table, watch, want string }{
		{valley, head + "a,north canl,,1\n", "", `changes: line 3: there is no arc "north canl": did you mean "north canal"?`},
		{valley, head + "a,,Lake,,,,1\n", "", `line 3: there is no node "Lake": did you mean "lake"?`},
		{valley, head + "a,,sea *,,,,1\n", "", `line 3: no node matches "sea *"`},
		{valley, head + "a,5,,1\n", "", "line 3: there is no arc 5: the model's are counted from 1 to 4"},
		{valley, head + "a,0,,1\n", "", "line 3: there is no arc 0"},
		{valley, head + "a,1,,lots\n", "", `line 3: "lots" under "cost" is not a number`},
		{valley, head + "a,1,,NaN\n", "", `line 3: "NaN" under "cost" is not a number`},
		{valley, head + "a,1,,,,none\n", "", `line 3: "none" under "capacity" is not a number`},
		{valley, head + "a,1,,<=3\n", "", `line 3: "<=3" under "cost" is not a number`},
		{valley, head + "a,1,,*inf\n", "", `line 3: the factor under "cost" must be finite`},
		{valley, head + "a,1,,\"1,234\"\n", "", `line 3: "1,234" under "cost" may have decimals or thousands`},
		{valley, head + "a,1,,1e308\na,1,,*10\n", "", `line 4: in the scenario "a", arc "north canal": the cost is +Inf`},
		{valley, head + "a,river,,inf\n", "", "line 3: in the scenario \"a\", arc \"river\": an infinite cost forbids the arc"},
		{valley, head + "a,2,,1\nb,1,,1\na,*,,,,4\na,1,,1\n", "", `line 5: in the scenario "a", arc "river": no flow lies between the lower bound 5 and the capacity 4`},
		{valley, head + ",1,,1\n", "", "line 3: the row has no scenario"},
		{valley, head + "a,,,1\n", "", `line 3: "cost" is for an arc, but the row names none`},
		{valley, head + "a,1,,,,,1\n", "", `line 3: "supply" is for a node, but the row names none`},
		{valley, head + "a,1,lake,1\n", "", "line 3: the row names both an arc and a node"},
		{valley, head + "a,1,,1,,,,9\n", "", "line 3: the row has 8 cells and its header 7"},
		{valley, head + "\"a,1,,1\n", "", "line 3: a quote is never closed"},
		{valley, head + strings.Repeat("a", 1001) + ",1,,1\n", "", "line 3: the name of the scenario is longer than 1000 bytes"},
		{valley, "scenario,arc,,cost\na,1,7,1\n", "", `line 2: "7" stands under no heading`},
		{valley, "scenario,from,to,cost\na,lake,town,1\n", "", `line 2: there are 2 arcs from "lake" to "town": say which under "k"`},
		{valley, "scenario,from,to,k,cost\na,lake,town,2,1\n", "", `line 2: there is no arc from "lake" to "town" with k = "2"`},
		{valley, "scenario,arc,from,cost\na,1,well,1\n", "", `line 2: there is no arc "1" from "well"`},
		{valley, "scenario,node,min_supply\na,lake,200\n", "", `line 2: in the scenario "a", node "lake": no supply lies between 200 and 100`},
		{valley, "scenario,node,supply,min_supply\na,lake,,50\na,lake,70\n", "", "line 3: in the scenario \"a\", node \"lake\": its supply is anything from 50 to 100"},
		{valley, "scenario,node,supply,demand\na,town,0,*2\n", "", "line 2: the node has both a supply and a demand"},
		{valley, "scenario,node,supply,demand\na,town,*2,70\n", "", "line 2: the node has both a supply and a demand"},
		{valley, "scenario,node,supply,demand\na,town,at most 5,*2\n", "", "line 2: the node has both a supply and a demand"},
		{valley, "scenario,node,supply,demand\na,town,at most 5,70\n", "", "line 2: the node has both a supply and a demand"},
		{valley, "scenario,arc,colour\na,1,1\n", "", `line 1: the column "colour" has no meaning`},
		{valley, "scenario,arc,capacity,upper\na,1,1,1\n", "", `line 1: the columns "capacity" and "upper" mean the same`},
		{valley, "scenario,arc,profit\na,1,1\n", "", "line 1: there is a column of profits, but the model minimises"},
		{valley, "scenario,arc,amplitude\na,1,1\n", "", "line 1: an amplitude measures flow on arrival"},
		{valley, "arc,cost\n1,1\n", "", `changes: line 1: expected a header with the column "scenario", but found "arc, cost"`},
		{valley, "scenario,arc,cost\n", "", "changes: there are no scenarios below the header"},
		{valley, "", "", `changes: expected a header with the column "scenario"`},
		{valley, "[{\"scenario\": \"a\"},\n{\"scenario\": \"a\", \"arc\": \"x\", \"cost\": 1}]", "", `line 2: there is no arc "x"`},
		{valley, "[{\"scenario\": \"a\"},\n", "", "line 2: expected ], but the file ends"},
		{valley, `{"scenario": ["a"]}`, "", "line 1: a row holds a list or an object"},
		{links, "scenario,arc,amplitude\na,3,0\n", "", `line 2: in the scenario "a", arc "SR.jan_CITY.jan_0": the amplitude is 0`},
		{program, "scenario,row,rhs\na,few,1\n", "", `line 2: the row "few" has a single entry, and so became a bound`},
		{forbidding, "scenario,arc,cost\na,2,4\n", "", "line 2: in the scenario \"a\", arc \"a->b (2)\": the model forbids the arc, and has not kept its capacity"},
		{plants, "scenario,node,capacity\na,shop,1\n", "", "it has no capacity to supply or to take"},
		{disguised, "scenario,column,cost\na,z,2\n", "", `line 2: the column "z" was taken out of its rows`},
		{disguised, "scenario,column,upper\na,f,2\n", "", `line 2: the column "f" was taken out of its rows`},
		{disguised, "scenario,row,rhs\na,a,2\n", "", `line 2: a fixed column was moved to the right-hand side of the row "a"`},
		{disguised, "scenario\na\n", "column\nf\nz\n", "watch: line 3: one row defines this variable"},
		{valley, head, "arc\nriver\nsea\n", `watch: line 3: there is no arc "sea"`},
		{valley, head, "arc\nriver\nstore over summer\n", `watch: line 3: there is no arc "store over summer"`},
		{valley, head, "arc,label\n* canal,canal\n", "watch: line 2: a label is for one arc or node"},
		{valley, head, "arc,label\n1,x\n2,x\n", `watch: line 3: the label "x" is used twice`},
		{valley, head, "arc,node\n", "watch: the table names nothing to watch"},
		{valley, head, "river\nlake\n", `watch: expected a header with the column "arc" or "node"`},
	} {
		_, err := Compile(t.Context(), io.Discard, readModel(t, c.model, format.ReadOptions{}), tables(c.table, c.watch))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.200q\ngot  %v\nwant %s", c.table, err, c.want)
		}
	}
}

func TestWarningOfBoundsThatWereLeftOut(t *testing.T) {
	for model, want := range map[string]int{disguised: 0, strings.Replace(disguised, " z free\n", "", 1): 1} {
		m := readModel(t, model, format.ReadOptions{})
		remarks, err := Compile(t.Context(), io.Discard, m, tables("scenario,column,lower\na,x,-5\n", ""))
		if err != nil || len(remarks.Warnings) != want || (want > 0 && !strings.Contains(remarks.Warnings[0], `such as "z"`)) {
			t.Errorf("got %q, %v", remarks.Warnings, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	m := readModel(t, "name,from,to,cost,capacity\n2,a,b,1,\nshut,a,b,0,0\n\nnode,supply\na,1\nb,-1\n", format.ReadOptions{})
	remarks, err := Compile(t.Context(), io.Discard, m, tables("scenario,arc,cost,comment,#mine\nx,2,5\nX\n", ""))
	want := Remarks{[]string{
		`changes: 2 under "arc" was taken for an arc's name, not for its place`,
		`changes: "X" and "x" differ only in letter case, and are two scenarios`,
	}, []string{`changes: ignored columns: "comment", "#mine"`}}
	if err != nil || !slices.Equal(remarks.Warnings, want.Warnings) || !slices.Equal(remarks.Notes, want.Notes) {
		t.Errorf("got %q, %v", remarks, err)
	}
}

func TestWhatIsWatched(t *testing.T) {
	for _, c := range []struct{ model, watch, want string }{
		{valley, "arc,node\n*,town\nriver,*\n", "flow:north canal|flow:south canal|flow:well->town|flow:river|dual:town|dual:lake|dual:well"},
		{valley, "name,label\nlake,value of water\nriver,\n", "dual:value of water|flow:river"},
		{links, "i,j\nSR.jan,CITY.jan\nSR.*,SINK\n", "flow:SR.jan_CITY.jan_0|flow:SR.jan_CITY.jan_1|flow:SR.jan_SINK_0"},
		{"p min 2 2\na 1 2 0 5 1\na 1 2 0 5 1\n", "from\n1\n", "flow:1->2 (1)|flow:1->2 (2)"},
	} {
		var got []string
		for _, w := range planOf(t, readModel(t, c.model, format.ReadOptions{}), "scenario\na\n", c.watch).Watched() {
			got = append(got, w.Heading())
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("%q: got %q", c.watch, got)
		}
	}
}

func TestPackedTables(t *testing.T) {
	m := readModel(t, valley, format.ReadOptions{})
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	_, err := io.WriteString(zipper, "scenario\tarc\tcost\na\t1\t2.5\n")
	book := excelize.NewFile()
	for sheet, rows := range map[string][][]any{
		"Sheet1": {{"About"}, {"Nothing", "here"}},
		"Arcs":   {{"Dry years"}, {"Scenario", "Arc", "Cost"}, {"a", 1, 2.5}, {1977, "river", "*2"}},
	} {
		_, sheetErr := book.NewSheet(sheet)
		for i := range rows {
			err = errors.Join(err, sheetErr, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &rows[i]))
		}
	}
	workbook, bookErr := book.WriteToBuffer()
	if err := errors.Join(err, zipper.Close(), bookErr); err != nil {
		t.Fatal(err)
	}
	for table, want := range map[string]string{zipped.String(): "a: cost1=2.5", workbook.String(): "a: cost1=2.5; 1977:"} {
		if got := describe(t, m, planOf(t, m, table, "")); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	_, err = Compile(t.Context(), io.Discard, readModel(t, links, format.ReadOptions{}), tables(workbook.String(), ""))
	if err == nil || !strings.Contains(err.Error(), `changes: sheet "Arcs", row 4: there is no arc "river"`) {
		t.Errorf("got %v", err)
	}
}

// TestRowsInAnyOrder shuffles rows among scenarios, of which some are long enough to be put aside, and sorts them in so
// little memory that every step goes through its file. The plan must be that of the same rows side by side.
func TestRowsInAnyOrder(t *testing.T) {
	m, random := readModel(t, valley, format.ReadOptions{}), rand.New(rand.NewPCG(1, 2))
	const header = "scenario,arc,cost\n"
	scattered := bytes.NewBufferString(header)
	var order []int
	rows := map[int]string{}
	for range 3000 {
		s := random.IntN(700)
		if rows[s] == "" {
			order = append(order, s)
		}
		for range 1 + 400*int(flag(random.IntN(50) == 0)) {
			row := fmt.Sprintf("\"s\n%d\",%d,%d\n", s, 1+random.IntN(4), random.IntN(1000))
			scattered.WriteString(row)
			rows[s] += row
		}
	}
	adjacent := bytes.NewBufferString(header)
	for _, s := range order {
		adjacent.WriteString(rows[s])
	}
	var got bytes.Buffer
	given := tables(scattered.String(), "")
	given.TempDir = t.TempDir()
	if _, err := compile(t.Context(), &got, m, given, 10_000); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(got.Bytes(), compiled(t, m, tables(adjacent.String(), ""))) || openPlan(t, got.Bytes()).Len() != len(order) {
		t.Error("the plans differ")
	}
	if left, err := os.ReadDir(given.TempDir); err != nil || len(left) > 0 {
		t.Errorf("scratch files were left: %v, %v", left, err)
	}

	line := strings.Count(scattered.String(), "\n") + 1
	if _, err := Compile(t.Context(), io.Discard, m, tables(scattered.String()+"x,9,1", "")); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("line %d:", line)) {
		t.Errorf("got %v, want line %d", err, line)
	}
	given = tables(scattered.String(), "")
	given.TempDir = filepath.Join(t.TempDir(), "missing")
	if _, err := compile(t.Context(), io.Discard, m, given, 10_000); !errors.Is(err, ErrScratch) {
		t.Errorf("got %v", err)
	}
}
