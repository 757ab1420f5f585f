package format_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/network"
)

func TestDIMACS(t *testing.T) {
	checkReads(t, []readCase{
		{"min", "c two nodes\np min 2 1\nn 1 4\nn 2 -4\na 1 2 1 9 3\n", "1 = 4; 2 = -4; 1>2 cost 3 [1, 9]", ""},
		{"gmin", "p gmin 2 2\na 1 2 -inf inf -1.5e1 .5\na 2 2 0 inf 0 0", "1 = 0; 2 = 0; 1>2 cost -15 gain 0.5 [-Inf, +Inf]; 2>2 cost 0 gain 0", ""},
		{"no capacity", "p min 2 2\na 1 2 0 -1 3\na 1 2 -5 -1 3\n", "1 = 0; 2 = 0; 1>2 cost 3; 1>2 cost 3 [-5, -1]", ""},
		{"typed by hand", "\n  P MIN 2 1 \r\n\r\n A\t1  2 0 +INF 3 \r\nc late\nN 1 4\n\x1a", "1 = 4; 2 = 0; 1>2 cost 3", ""},
		{"long comments", strings.Repeat("c a comment\n", 10_000) + "p min 1 0\n", "1 = 0", ""},
		{"max", "p max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\na 2 1 1\n",
			"maximize; 1 in [-Inf, +Inf]; 2 = 0; 3 in [-Inf, +Inf]; 1>2 cost 1 [0, 5]; 2>3 cost 0 [0, 4]; 2>1 cost -1 [0, 1]", ""},
		{"asn", "p asn 2 1\nn 1\na 1 2 7\n", "1 = 1; 2 = -1; 1>2 cost 7", ""},
		{"unequal sides", "p asn 3 1\nn 1\na 1 2 7\n", "1 = 1; 2 = -1; 3 = -1; 1>2 cost 7", "no perfect matching"},
	})
}

func TestBadDIMACS(t *testing.T) {
	checkRefusals(t, "bad.gmin", [][2]string{
		{"", "the file is empty"},
		{"c only this\n", "no problem line"},
		{"a 1 2 0 1 1\n", "line 1: expected the problem line"},
		{"p sp 2 1\n", `line 1: the problem is "sp"`},
		{"p min -2 1\n", `line 1: "-2" is not a number of nodes`},
		{"p min 5000000000 1\n", "line 1: 5000000000 nodes and 1 arcs are past the limit"},
		{"p min 1 99999999999999999999999\n", "past the limit"},
		{"p min 900000000 1\na 1 2 0 1 1\n", "line 1: the problem line declares 900000000 nodes"},
		{"p min 2 900000000\na 1 2 0 1 1\n", "declares 900000000 arcs, but the file ends at line 2 with only 1"},
		{"p min 2 1\na 1 2 0 1 1\nc\na 1 2 0 1 1\n", "line 4: more arcs than the 1"},
		{"p min 2 1\na 1 3 0 1 1\n", "line 2: node 3 is out of range"},
		{"p min 2 1\na 0 1 0 1 1\n", "line 2: node 0 is out of range"},
		{"p min 2 1\na 1.5 2 0 1 1\n", `line 2: "1.5" is not a node number`},
		{"p min 2 1\na 1 2 0 1 NaN\n", `line 2: the cost "NaN" is not a number`},
		{"p min 2 1\na 1 2 1 1 inf\n", "line 2: the cost of inf forbids"},
		{"p min 2 1\na 1 2 0 1e999 1\n", `line 2: the capacity "1e999" is not a number`},
		{"p min 2 1\na 1 2 0 1 1,5\n", "decimal point"},
		{"p min 2 1\na 1 2 5 3 1\n", "line 2: the lower bound 5 is above the upper bound 3"},
		{"p min 2 1\na 1 2 inf inf 1\n", "line 2: both bounds are inf"},
		{"p min 2 1\na 1 2 0 1 1 0.5\n", `must say "p gmin"`},
		{"p gmin 2 1\na 1 2 0 1 1\n", "line 2: the arc has 5 fields, but needs the 6"},
		{"p gmin 2 1\na 1 2 0 1 1 -inf\n", "line 2: the gain is -inf"},
		{"p min 2 0\nn 1 inf\n", "line 2: the supply is inf"},
		{"p min 2 0\nn 1 1\nn 1 2\n", "line 3: node 1 already has a node line"},
		{"p min 2 0\np min 2 0\n", "line 2: a second problem line"},
		{"p min 2 0\nx 1\n", "line 2: a line must begin with"},
		{"p max 2 0\nn 1 s\n", "needs one source"},
		{"p asn 2 1\nn 1\na 2 1 1\n", "must go from a node with a node line"},
		{"p min 2 0\nc " + strings.Repeat("x", 5<<20), "line 2: the line is longer than"},
	})
}

// manyArcs spans many blocks. Its optional columns leave their defaults only part of the way through.
func manyArcs(arcs int) (*network.Network, []string) {
	random := rand.New(rand.NewPCG(5, 6))
	net := &network.Network{}
	net.SupplyLower, net.SupplyUpper = make([]float64, 999), make([]float64, 999)
	lines := []string{fmt.Sprintf("p gmin 999 %d", arcs)}
	for j := range arcs {
		arc := network.NewArc(random.Int32N(999), random.Int32N(999), float64(random.IntN(1e6)-100)/100)
		if j > arcs/2 && j < arcs*3/4 {
			arc = arc.WithGain(random.Float64()).WithBounds(-float64(j%3), float64(j))
		}
		net.AddArc(arc)
		lines = append(lines, fmt.Sprint("a ", arc.Tail+1, arc.Head+1, arc.Lower, arc.Upper, arc.Cost, arc.Gain))
	}
	return net, lines
}

func TestBlocksJoinInOrder(t *testing.T) {
	want, lines := manyArcs(80_000)
	lines[9000] = "c " + strings.Repeat("longer than a block ", 10_000) + "\n" + lines[9000]
	content := strings.Join(lines, "\n")
	for _, spelling := range []string{content, strings.ReplaceAll(content, "+Inf", "inf"), strings.ReplaceAll(content, " ", "\t")} {
		if describe(read(t, spelling).Network) != describe(want) {
			t.Fatal("the networks differ")
		}
	}
}

func TestFirstErrorInTheFileIsReported(t *testing.T) {
	_, lines := manyArcs(40_000)
	for j := 20_000; j < len(lines); j += 500 {
		lines[j] = "a 1 2 0 1 x 1"
	}
	checkRefusals(t, "long", [][2]string{{strings.Join(lines, "\n"), "line 20001: the cost"}})
}

func TestDefaultColumnsTakeNoMemory(t *testing.T) {
	m := read(t, "p gmin 2 1\na 1 2 0 inf 3 1\n")
	if m.Lower != nil || m.Upper != nil || m.Gain != nil || m.Take != nil || m.NodeNames != nil {
		t.Errorf("got %+v", m.Network)
	}
}
