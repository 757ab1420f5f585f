package format_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/verify"
)

// oneColumn is an MPS file with the column x in the row r, and then more sections.
func oneColumn(more string) string {
	return "NAME\nROWS\n N obj\n L r\nCOLUMNS\n x obj 1 r 1\n" + more + "ENDATA\n"
}

func TestMPS(t *testing.T) {
	const row = "r in [-Inf, 0]; r> cost 1 "
	bounded := func(lines string) string { return oneColumn("BOUNDS\n" + lines) }
	checkReads(t, []readCase{
		{"signs", "ROWS\n N c\n E a\n G b\nCOLUMNS\n x a -2 b 3\n y a 1 b 1\n z a -4\n w c 5\nRHS\n a 1 b 2\nENDATA",
			"a = 1; b in [2, +Inf]; b>a cost 0 take 3 gain 2 x; a>b cost 0 gain -1 y; >a cost 0 gain 4 z; > cost 5 w", ""},
		{"ranges", "ROWS\n E a\n E b\n L c\n G d\nCOLUMNS\nRHS\n s a 5 b 5\n s c 5 d 5\nRANGES\n s a 2 b -2\n s c -2 d -2\nENDATA",
			"a in [5, 7]; b in [3, 5]; c in [3, 5]; d in [5, 7]", ""},
		{"constant", oneColumn("RHS\n rhs obj 2.5D0\n"), "offset -2.5; " + row + "x", ""},
		{"sense below", "OBJSENSE\n    MAX\n" + oneColumn(""), "maximize; " + row + "x", ""},
		{"sense beside", strings.Replace(oneColumn(""), "ROWS", "objsense maximize\nrows", 1), "maximize; " + row + "x", ""},
		{"PuLP's sense", "*SENSE:Maximize\n" + oneColumn(""), "maximize; " + row + "x", "PuLP"},
		{"extra N rows", "OBJNAME\n second\nROWS\n N first\n N second\nCOLUMNS\n x first 1 second 2\nENDATA", "> cost 2 x", `left out: "first"`},
		{"LO and UP", bounded(" LO b x -1\n UP b x 4\n"), row + "[-1, 4] x", ""},
		{"FX with no set", bounded(" FX x 3\n"), row + "[3, 3] x", ""},
		{"FR", bounded(" FR b x\n"), row + "[-Inf, +Inf] x", ""},
		{"MI", bounded(" UP b x 2\n MI b x 0\n"), row + "[-Inf, 2] x", ""},
		{"PL", bounded(" UP b x 2\n PL x\n"), row + "x", ""},
		{"BV", bounded(" BV b x\n"), row + "[0, 1] x", "relaxed"},
		{"Pyomo's LI and UI", bounded(" LI b x 2\n UI b x 10E20\n"), row + "[2, +Inf] x", "relaxed"},
		{"negative UP", bounded(" UP b x -2\n"), row + "[-Inf, -2] x", "freed below"},
		{"negative UP, then LO", bounded(" UP b x -2\n LO b x -5\n"), row + "[-5, -2] x", ""},
		{"second set", bounded(" UP b x 2\n UP other x 1\n"), row + "[0, 2] x", "only the first"},
		{"markers", "ROWS\n N c\nCOLUMNS\n m 'MARKER' 'INTORG'\n x c 1\n m 'MARKER' 'INTEND'\n y c 1\nENDATA", "> cost 1 [0, 1] x; > cost 1 y", `relaxed, and may take fractional values: "x"`},
		{"GLPK's empty column", "ROWS\n N c\nCOLUMNS\n x c 0 $ empty column\nENDATA", "> cost 0 x", ""},
		{"odd names", "ROWS\n N RHS\n E 1\nCOLUMNS\n    RANGES RHS 1 1 2\nNAME 1 3\nRHS\n    RHS 1 4\nENDATA", "1 = 4; 1> cost 1 take 2 RANGES; 1> cost 0 take 3 NAME", ""},
		{"empty quadratic part", oneColumn("QUADOBJ\n"), row + "x", ""},
		{"spaces in fixed names", `NAME          MY MODEL
ROWS
 N  COST
 G  ROW 1
COLUMNS
    COL 1     COST               2.0   ROW 1              3.0
RHS
              ROW 1              6.0
BOUNDS
 UP           COL 1              9.0
ENDATA`, "ROW 1 in [6, +Inf]; ROW 1> cost 2 take 3 [0, 9] COL 1", ""},
	})
}

func TestBadMPS(t *testing.T) {
	checkRefusals(t, "bad.mps", [][2]string{
		{"ROWS\n E a\n E b\n E c\nCOLUMNS\n w a 1 b 2\n w c 0\n x a 1 b 1\n x c 1\n y c 1\n z a 1 b 1\n z c 1\nENDATA",
			`line 9: not a generalized network: column "x" has entries in the 3 rows "a", "b", "c"`},
		{oneColumn("QUADOBJ\n x x 1\n"), "line 8: the section QUADOBJ holds quadratic terms"},
		{oneColumn("QCMATRIX r\n x x 1\n"), "quadratic"},
		{oneColumn("") + "NAME q\nQMATRIX\n x x 1\nENDATA\n", "quadratic"},
		{oneColumn("SOS\n S1 SOS s 1\n"), "SOS constraints"},
		{oneColumn(" S1 m 'MARKER' 'SOSORG'\n"), "SOS constraint"},
		{oneColumn("INDICATORS\n IF r x 1\n"), "not linear"},
		{oneColumn("BOUNDS\n SC b x 5\n"), "line 8: the column is semi-continuous"},
		{oneColumn("BOUNDS\n LO b x 5\n UP b x 1\n"), `line 9: column "x": the lower bound 5 is above`},
		{oneColumn("BOUNDS\n XX b x 5\n"), "not a type of bound"},
		{oneColumn("BOUNDS\n UP b x\n"), "line 8"},
		{oneColumn(" y nowhere 1\n"), `line 7: the row "nowhere" is not in ROWS`},
		{oneColumn(" y r nan\n"), `line 7: "nan" is not a number`},
		{oneColumn(" x r 2\n"), "second entry"},
		{oneColumn("RHS\n s r 1\n s r 2\n"), "second entry in RHS"},
		{oneColumn("MYSTERY\n"), "neither a section"},
		{"ROWS\n E a\n L a\n", "line 3: the row \"a\" is already in ROWS"},
		{strings.TrimSuffix(oneColumn(""), "ENDATA\n"), "cut short"},
	})
}

func TestLP(t *testing.T) {
	checkReads(t, []readCase{
		{"as PuLP writes", "\\* plan *\\\nMaximize\nOBJ: 3 x + y\nSubject To\n_C1: x - 0.5 y <= 4\nBounds\n x <= 3\n y free\nEnd\n",
			"maximize; _C1 in [-Inf, 4]; _C1> cost 3 [0, 3] x; >_C1 cost 1 gain 0.5 [-Inf, +Inf] y", ""},
		{"as Pyomo writes", "\\* Source Pyomo model name=unknown *\\\n\nmin \nobj:\n+2 x(a_b)\n+7 ONE_VAR_CONSTANT\n\ns.t.\n\nc_l_need(1)_:\n+1 x(a_b)\n>= 5\n\n" +
			"bounds\n   1 <= ONE_VAR_CONSTANT <= 1\n   -inf <= x(a_b) <= +inf\nend\n",
			"c_l_need(1)_ in [5, +Inf]; c_l_need(1)_> cost 2 [-Inf, +Inf] x(a_b); > cost 7 [1, 1] ONE_VAR_CONSTANT", ""},
		{"as JuMP writes", "minimize\nobj: 1.5 + 2 x_1_\nsubject to\nc: -1 <= 3 x_1_ <= 2\nBounds\n-infinity <= x_1_ <= 8\nEnd\n",
			"offset 1.5; c in [-1, 2]; c> cost 2 take 3 [-Inf, 8] x_1_", ""},
		{"as GLPK writes", "Minimize\n obj: + x\n\\* constant term = 5 *\\\nSubject To\n r: + x - ~r_1 = 1\nBounds\n 0 <= ~r_1 <= 2\nEnd\n",
			"offset 5; r = 1; r> cost 1 x; >r cost 0 [0, 2] ~r_1", "constant"},
		{"as HiGHS writes", "\\ File written by HiGHS .lp file handler\nmin\n obj: +1 x -3\nst\n r0: +1 x >= +1\nbounds\nbin\ngen\nsemi\nend\n",
			"offset -3; r0 in [1, +Inf]; r0> cost 1 x", ""},
		{"typed by hand", "MAX 2x+3e1y - -x + 2 * e1\nST x+x+1=<9\n 4 > y[a-b,1] −y\nc1: 0 x=>-1\nBOUNDS 2>=x>=1 y=3\nEND",
			"maximize; c1_ in [-Inf, 8]; c2 in [-Inf, 4]; c1 in [-1, +Inf]; c1_> cost 3 take 2 [1, 2] x; >c2 cost 30 [3, 3] y; > cost 2 e1; c2> cost 0 y[a-b,1]", ""},
		{"keywords as names", "min\n obj: end + bin\nst\n bounds: end >= 1\n bin + end <= 4\nbounds\n end <= 2\nend",
			"bounds in [1, +Inf]; c2 in [-Inf, 4]; bounds>c2 cost 1 gain -1 [0, 2] end; c2> cost 1 bin", ""},
		{"integers", "min\n x + y\nGenerals\n x\nBinaries\n y\nSemi-Continuous\nEnd", "> cost 1 x; > cost 1 [0, 1] y", `relaxed, and may take fractional values: "x", "y"`},
		{"a range as two rows", "min\n x + y\nst\n r_l_a_: x + 2 y >= 1\n r_u_a_: x + 2 y <= 5\n b: x - y = 0\nend",
			"r_l_a_ in [1, 5]; b = 0; r_l_a_>b cost 1 gain -1 x; r_l_a_>b cost 1 take 2 y", "one range"},
		{"no end", "min\n obj:\nst\n a: x = 1", "a = 1; a> cost 0 x", "cut short"},
	})
}

func TestBadLP(t *testing.T) {
	checkRefusals(t, "bad.lp", [][2]string{
		{"min\n x\nst\n a: x + y = 1\n b: x + 2 y = 1\n c: x + z = 1\nend", `line 6: not a generalized network: column "x" has entries in the 3 rows "a", "b", "c"`},
		{"min\n obj: x + [ x^2 ] / 2\nend", "line 2: a quadratic term"},
		{"min\n x\nst\n q: x * y <= 1\nend", "line 4: a quadratic term"},
		{"min\n x\nst\n q: b = 1 -> x <= 1\nend", "line 4: an indicator"},
		{"min\n x\nsos\n s: S1:: x:1\nend", "line 4: an SOS constraint"},
		{"min\n x\nst\n s: S1:: x:1\nend", "line 4: an SOS constraint"},
		{"min\n x\nsemi-continuous\n x\nend", "line 4: a semi-continuous"},
		{"min\n x\nst\n x >= 2 y\n + z <= 1\nend", "line 4: expected the end of the constraint"},
		{"min\n x\nst\n x >= y\nend", "variables belong on the left"},
		{"min\n x y\nend", `line 2: expected +, - or "Subject To", but found "y"`},
		{"min\n 1,5 x\nend", `line 2: expected a variable, but found "1,5"`},
		{"min\n nan x\nend", "line 2"},
		{"min\n x\nst\n a: x = 1\n a: x = 2\nend", "line 5: the name \"a\" is already"},
		{"min\n x\nst\n 1 <= x >= 2\nend", "two relations"},
		{"min\n x\nst\n a: x +", "the file ends"},
		{"min\n x\nbounds\n x <= -1\nend", `line 4: column "x": the lower bound 0 is above`},
		{"max: 3x + 2y;\nc1: x <= 4;", "CPLEX LP"},
	})
}

// boundsAsRows has x in two shared rows and two of its own.
const boundsAsRows = `max
 obj: 3 x + y
st
 most: -2 x >= -8
 first: x + y <= 10
 least: x >= 1
 second: x - y <= 20
end`

type solutionArrays struct {
	Node               []string
	Flow, Dual, Farkas []float64
}

func arraysOf(t *testing.T, content string) (arrays solutionArrays) {
	t.Helper()
	if err := json.Unmarshal([]byte(content), &arrays); err != nil {
		t.Fatal(err)
	}
	return arrays
}

func TestRowsThatBecameBoundsHaveDuals(t *testing.T) {
	m := read(t, boundsAsRows)
	if got := m.Arc(0); got.Lower != 1 || got.Upper != 4 || m.NumNodes() != 2 {
		t.Fatalf("got %s", describe(m.Network))
	}
	sol := solve(t, m)
	content := writeSolution(t, m, sol, format.SolutionOptions{Format: format.JSON})
	got := arraysOf(t, content)
	if !slices.Equal(got.Node, []string{"first", "second", "most", "least"}) || !slices.Equal(got.Dual, []float64{1, 0, -1, 0}) {
		t.Errorf("got %+v", got)
	}
	if got := writeSolution(t, m, sol, format.SolutionOptions{Format: format.CSV}); !strings.Contains(got, "1,x,first,second,4,0\n") {
		t.Errorf("the row's dual should take over the reduced cost: %s", got)
	}

	stored := readSolution(t, writeSolution(t, m, sol, format.SolutionOptions{Format: format.JSON, NonzeroOnly: true}))
	if err := verify.Solution(m.Network, stored.Solution); err != nil {
		t.Error(err)
	}
	var again strings.Builder
	if err := stored.WriteJSON(&again); err != nil || again.String() != content {
		t.Errorf("written again it is %s, %v; want %s", &again, err, content)
	}
}

func TestRowsThatBecameBoundsJoinTheProof(t *testing.T) {
	m := read(t, strings.Replace(boundsAsRows, "<= 10", "<= 0.5", 1))
	y := arraysOf(t, writeSolution(t, m, solve(t, m), format.SolutionOptions{Format: format.JSON})).Farkas
	// In the file's own terms the column of x must cancel, and y·b be positive.
	if len(y) != 4 || !near(y[0]+y[1]-2*y[2]+y[3], 0) || 0.5*y[0]+20*y[1]-8*y[2]+y[3] <= 0 {
		t.Errorf("farkas is %v", y)
	}
}

func TestRowsThatContradictAreInfeasibleNotMalformed(t *testing.T) {
	m := read(t, strings.Replace(boundsAsRows, "x >= 1", "x >= 5", 1))
	if sol := solve(t, m); sol.Status != network.Infeasible || !strings.Contains(sol.Explanation.Text, "least") {
		t.Errorf("got %s, %+v", sol.Status, sol.Explanation)
	}
}
