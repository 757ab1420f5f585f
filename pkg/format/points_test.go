package format_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

var euclidean = format.ReadOptions{Metric: network.Euclidean}

func describePoints(m *format.Model) string {
	var points []string
	for v := range network.Node(m.NumNodes()) {
		points = append(points, fmt.Sprint(m.NodeName(v), " ", m.Routes().At(v), " ", m.SupplyLower[v], m.SupplyUpper[v]))
	}
	return strings.Join(points, "; ")
}

// archive returns a file that numpy 1.24 wrote.
func archive(tb testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", "points", name+".npz"))
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func TestPointsAreRead(t *testing.T) {
	const three = "1 [0 0.5] 2 2; 2 [3 4] -1 -1; 3 [-1 2] -1 -1"
	globe := format.ReadOptions{Metric: network.Haversine}
	for _, c := range []struct {
		input string
		opts  format.ReadOptions
		want  string
	}{
		{archive(t, "plain"), euclidean, three},
		{archive(t, "single"), euclidean, three},
		{archive(t, "narrow"), euclidean, "Zürich [0 0.5] 2 2; b [3 4] -1 -1; c [-1 2] -1 -1"},
		{"x,y,supply\n0,.5,2\n\n# remark\n3,4,-1\n-1,2,-1\n", euclidean, three},
		{"Depots\nY;X;Supply;Demand\n0,5;0;2\n4;3;;1\n2;-1;0;1\n", euclidean, three},
		{",emb_0,emb_1,supply\n0,0,0.5,2\n1,3,4,-1\n2,-1,2,-1\n", euclidean, three},
		{"0\t1\tsupply\n0\t0.5\t2\n3\t4\t-1\n-1\t2\t-1\n", euclidean, three},
		{"a,b,w\n0,.5,2\n3,4,-1\n-1,2,-1\n", format.ReadOptions{Metric: network.Euclidean, Columns: "coordinate=a\ncoordinate=b\nsupply=w"}, three},
		{"node,lng,lat,x,y,supply\nA,10,50,1,2,1\n", globe, "A [50 10] 1 1"},
		{"node,x,y,supply\nA,10,50,1\n", globe, "A [50 10] 1 1"},
		{"node,x,address1,address2,demand\nA,1,7,8,3\n", euclidean, "A [1] -3 -3"},
		{"x,supply,demand\n1,at most 5\n2,,>=2\n3,,<= 4\n4,inf\n5,0\n", euclidean, "1 [1] 0 5; 2 [2] -Inf -2; 3 [3] -4 0; 4 [4] 0 +Inf; 5 [5] 0 0"},
		{"x,supply,demand,relation\n1,5,-,n/a\n2,-,2,at least\n", euclidean, "1 [1] 5 5; 2 [2] -Inf -2"},
		{"x\tsupply\n1.200\tat most 1,5\n", euclidean, "1 [1200] 0 1.5"},
		{"lat\tlon\tsupply\n53.550\t10\t1\n", globe, "1 [53.55 10] 1 1"},
		{"Supply and demand, by town\nx,supply\n1,5\n", euclidean, "1 [1] 5 5"},
		{zipped(t, "a.tsv", "x\tsupply\n1\t1.250\n", "b.tsv", "x\tdemand\n0,5\t7\n"), euclidean, "1 [1] 1250 1250; 2 [0.5] -7 -7"},
		{"x,min_supply,max_supply,demand\n1,2,5\n2,,,3\n", euclidean, "1 [1] 2 5; 2 [2] -3 -3"},
		{"x,supply\n1,5\n2,-3\n", format.ReadOptions{Metric: network.Euclidean, SupplyAtMost: true}, "1 [1] 0 5; 2 [2] -3 -3"},
	} {
		m := readWith(t, c.input, c.opts)
		if got := describePoints(m); got != c.want {
			t.Errorf("%.60q: got %s, want %s", c.input, got, c.want)
		}
		if again := readWith(t, write(t, m, format.NPZ), format.ReadOptions{Metric: c.opts.Metric}); describePoints(again) != c.want {
			t.Errorf("%.60q: through .npz, got %s", c.input, describePoints(again))
		}
	}
}

func TestBadPointsAreRefused(t *testing.T) {
	plain := archive(t, "plain")
	for _, c := range []struct {
		input  string
		metric network.Metric
		want   string
	}{
		{"x,y,supply\n0,0,1\n1,NaN,-1\n", network.Euclidean, `line 3: "NaN" under "y"`},
		{"x,y,supply\n0,0,1\n1,inf,-1\n", network.Euclidean, "line 3: coordinate 2 is +Inf"},
		{"supply,x,y\n1,0,0\n-1,1\n", network.Euclidean, `line 3: there is no number under "y"`},
		{"x,y,supply\n0,0,1\n1,-1\n", network.Euclidean, "line 3: the point has no supply or demand"},
		{"x,y,supply\n0,0,1\n1,1,1,-1\n", network.Euclidean, "line 3: the row has 4 cells"},
		{"x,y,supply\n1,0,1\n\n0,0,-1\n", network.Cosine, "line 4: every coordinate is 0"},
		{"lat,lon,supply\n120,30,1\n", network.Haversine, "line 2: the latitude is 120"},
		{"node,x,supply\na,0,1\na,1,-1\n", network.Euclidean, `line 3: the node "a" is listed twice`},
		{"x,supply,demand\n0,1,1\n", network.Euclidean, "line 2: the point has both"},
		{"x,min_supply,max_supply\n0,-1,1\n", network.Euclidean, "line 2: its supply is from -1 to 1"},
		{"x,demand\n0,at least inf\n", network.Euclidean, "line 2: an exact or least amount cannot be infinite"},
		{"x\tsupply\n0\t1.200\n1\t-700\n", network.Euclidean, `line 2: "1.200" under "supply" may have decimals or thousands`},
		{"x,supply,type\n0,-3,\n1,5,at most\n", network.Euclidean, `line 3: "at most" is in a column that is not read`},
		{"lat,lon,z,supply\n", network.Euclidean, `line 1: either "lat" or "z"`},
		{"x,y,d1,d2,d3,supply\n", network.Euclidean, `line 1: either "x" or "d1"`},
		{"a,b,supply\n1,2,3\n", network.Euclidean, "line 1: no column is a coordinate"},
		{"from,to,cost\na,b,1\n", network.Euclidean, "a table of points needs a header"},
		{"x,supply\n", network.Euclidean, "there are no points"},
		{"x,supply\n", "manhattan", "unknown metric"},
		{plain, "", "needs --metric"},
		{strings.Replace(plain, "(3, 2)", "(9, 2)", 1), network.Euclidean, `the array "points"`},
		{archive(t, "nan"), network.Euclidean, "point 2 (row 1 from 0): coordinate 2 is NaN"},
		{archive(t, "ragged"), network.Euclidean, "rows of different lengths"},
		{archive(t, "short"), network.Euclidean, "its shape is [2], and there are 3 points"},
		{archive(t, "other"), network.Euclidean, `and this has "xa", "xb"`},
	} {
		if _, err := format.Read(t.Context(), strings.NewReader(c.input), "p", format.ReadOptions{Metric: c.metric}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %s", c.input, err, c.want)
		}
	}
}

func TestUnusedNumbersAreWarnedOf(t *testing.T) {
	for input, want := range map[string]string{
		"x,y,height,supply\n0,0,7,1\n1,1,8,-1\n": `"height"`,
		"x,y,height,supply\n0,0,,1\n1,1,8,-1\n":  `"height"`,
		",x,y,,supply\n0,0,0,7,1\n1,1,1,8,-1\n":  `coordinates: "column 4"`,
		"x\tsupply\n0\t1.234\n1\t-1\n":           `"1.234" was read with a decimal point`,
	} {
		if m := readWith(t, input, euclidean); len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], want) {
			t.Errorf("%q: got %q, want %s", input, m.Warnings, want)
		}
	}
}

func TestAChoiceMustSuitOneTableOfPoints(t *testing.T) {
	input := zipped(t, "a.csv", "x,supply\n0,5\n", "b.csv", "x,tons\n1,5\n")
	opts := format.ReadOptions{Metric: network.Euclidean, Columns: "demand=tons"}
	if got := describePoints(readWith(t, input, opts)); got != "1 [0] 5 5; 2 [1] -5 -5" {
		t.Errorf("got %s", got)
	}
	for choice, want := range map[string]string{"y=height": `the heading "height", and there is none`, "colour=x": "is no role"} {
		opts.Columns = "demand=tons\n" + choice
		if _, err := format.Read(t.Context(), strings.NewReader(input), "p", opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", choice, err, want)
		}
	}
}

func TestPointsConvertAndListTheirRoutes(t *testing.T) {
	m := readWith(t, "node,x,y,supply\na,0,0,9\nb,30,0,9\nc,3,4,-1\nd,30,2,-4\n",
		format.ReadOptions{Metric: network.Euclidean, LossPerDistance: 0.1, SupplyAtMost: true})
	sol := solve(t, m)
	if got := writeSolution(t, m, sol, format.SolutionOptions{Format: format.CSV}); !strings.HasPrefix(got, "arc,from,to,flow,reduced_cost\n1,a,c,2,0\n4,b,d,5,") || strings.Count(got, "\n") != 3 {
		t.Errorf("got %s", got)
	}
	if got := writeSolution(t, m, sol, format.SolutionOptions{Format: format.JSON}); !strings.Contains(got, "\"tail\":[0,1],\n\"head\":[2,3],\n\"dual\"") {
		t.Errorf("got %s", got)
	}
	for _, f := range []format.Format{format.GFN, format.MPS} {
		stored := read(t, write(t, m, f))
		if err := verify.Solution(stored.Network, sol); err != nil || !slices.Equal(stored.Cost[:1], []float64{5}) {
			t.Errorf("as %s: %v, %v", f, stored.Cost, err)
		}
	}
}

func FuzzPoints(f *testing.F) {
	for _, name := range []string{"plain", "narrow", "ragged"} {
		f.Add(archive(f, name))
	}
	f.Add("node;lat;lon;d1;supply;demand\na;1,5;2;3;at most 4\nb;2;3;4;;1\n")
	f.Fuzz(func(t *testing.T, input string) {
		m, err := format.Read(t.Context(), strings.NewReader(input), "p", format.ReadOptions{Metric: network.Cosine, MaxBytes: 1 << 20})
		if err == nil {
			if err := errors.Join(m.Validate(), m.Routes().Fit(&m.Nodes)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
