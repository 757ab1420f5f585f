package format_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/verify"
)

const transportRows = " s1: a + b <= 5\n s2: c + d <= 5\n t1: a + c >= 4\n t2: b + d >= 4\n"

// nestedDefinitions leaves its variables the bounds that LP gives by default.
const nestedDefinitions = "min\n obj: z\nst\n total: 2 z - 2 near - 2 far = 20\n dn: near - 2 a - 3 b = 0\n df: far - 4 c - d >= 0\n" + transportRows + "end"

// byName returns the flows and the duals that a solution file gives, having checked that the file verifies.
func byName(t *testing.T, m *format.Model) (objective float64, values map[string]float64) {
	t.Helper()
	sol := solve(t, m)
	content := writeSolution(t, m, sol, format.SolutionOptions{Format: format.JSON})
	if err := verify.Solution(m.Network, readSolution(t, content).Solution); err != nil {
		t.Error(err)
	}
	got, values := arraysOf(t, content), map[string]float64{}
	for j, flow := range got.Flow {
		values[m.Arc(j).Name] = flow
	}
	for i, dual := range got.Dual {
		values[got.Node[i]] = dual
	}
	if err := m.EachArc(sol, func(a *format.ArcResult) bool { values["rc "+a.Name] = a.ReducedCost; return true }); err != nil {
		t.Fatal(err)
	}
	return sol.Objective, values
}

func TestNetworksInDisguiseAnswerInTheirOwnTerms(t *testing.T) {
	for _, c := range []struct {
		content   string
		objective float64
		want      map[string]float64
	}{
		{sample(t, "reading/objective-variable.lp"), 12, map[string]float64{"z": 12, "def": 1, "t1": 2, "t2": 1, "rc z": 0, "rc b": 2}},
		{nestedDefinitions, 22, map[string]float64{"z": 22, "near": 8, "far": 4, "total": 0.5, "dn": 1, "df": 1, "t1": 2}},
		{"max\n p\nst\n def: p - 2 a - 3 b + 4 c - d = 0\n" + strings.ReplaceAll(transportRows, ">=", "<=") + "end", 14, map[string]float64{"p": 14, "def": 1}},
		{sample(t, "reading/fixed-column.lp"), 12, map[string]float64{"ONE": 1, "t1": 2, "rc ONE": 12}},
		{strings.Replace(sample(t, "reading/fixed-column.lp"), "Bounds\n ONE = 1", " one: 2 ONE = 2", 1), 12, map[string]float64{"one": 6, "rc ONE": 0}},
		{"min\n -a - b\nst\n r: a + b <= 9\n q: a - b <= 9\n cap: a - 3 K <= 0\n cb: b - K <= 0\nbounds\n K = 2\nend", -8,
			map[string]float64{"a": 6, "cap": -1, "cb": -1, "rc K": -4}},
	} {
		objective, got := byName(t, read(t, c.content))
		for name, want := range c.want {
			if value, given := got[name]; !given || !near(value, want) || !near(objective, c.objective) {
				t.Errorf("%s is %v in %v, with %v, from\n%s", name, value, got, objective, c.content)
			}
		}
	}
	checkRefusals(t, "side.lp", [][2]string{
		{"min\n z\nst\n def: z - 2 a + 3 b - 4 c - d = 0\n" + transportRows + "end", `the objective "z", declare that variable free`},
		{"min\n z\nst\n def: z - 2 a - 3 b - 4 c - d = 0\n" + transportRows + "bounds\n z <= 11\nend", "not a generalized network"},
	})
}

func TestTheSenseAndTheConstantOfEachWriter(t *testing.T) {
	const lpSolve, glpk = "*<meta creator='lp_solve v5.5'>\n*<meta origsense='MAX'>\n", "* Format:     Free MPS\n"
	file := func(cost, rhs string) string {
		return "NAME\nROWS\n N z\n G r\nCOLUMNS\n x z " + cost + " r 1\nRHS\n s z " + rhs + " r 1\nBOUNDS\n UP b x 4\nENDATA\n"
	}
	for _, c := range []struct {
		content string
		sense   format.Sense
		want    string
	}{
		{lpSolve + file("-2", "-100"), "", "108"},
		{lpSolve + "OBJSENSE\n MAX\n" + file("2", "-100"), "", "108"},
		{lpSolve + file("-2", "-100"), format.Minimize, "102"},
		{glpk + file("2", "100"), "", "102"},
		{glpk + file("2", "100"), format.Maximize, "108"},
		{sample(t, "reading/glpk-no-sense.mps"), "", "--maximize or --minimize"},
		{sample(t, "reading/glpk-no-sense.mps"), format.Minimize, "0"},
		{"*SENSE:Maximize\n" + file("-2.000000000000e0", "0"), "", "8"},
		{"*SENSE:Maximize\n" + file("-2.000000000000e0", "0"), format.Maximize, "8"},
		{"*SENSE:Maximize\n" + file("-2.000000000000e+00", "0"), "", "-2"},
		{"*SENSE:Maximize\n" + file("-2", "0"), "", "in doubt"},
		{"*SENSE:Maximize\n" + file("-2", "0"), format.Minimize, "-8"},
		{"OBJSENSE\n MAX\n" + file("−2", "5"), format.Minimize, "-13"},
		{"from,to,profit,capacity\n(outside),(outside),2,4\n", format.Minimize, "0"},
		{"p min 1 1\na 1 1 0 4 2\n", format.Maximize, "8"},
	} {
		m, err := format.Read(t.Context(), strings.NewReader(c.content), "input", format.ReadOptions{Sense: c.sense})
		if err != nil && (len(c.want) < 5 || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%q: %v", c.content, err)
		} else if err == nil && fmt.Sprint(solve(t, m).Objective+0) != c.want {
			t.Errorf("%q with %q is %s, want %s", c.content, c.sense, describe(m.Network), c.want)
		}
	}
}

func TestPeersAgreeOnAConvertedConstant(t *testing.T) {
	clp, glpsol, dir := testenv.Program(t, "clp"), testenv.Program(t, "glpsol"), t.TempDir()
	m := read(t, strings.Replace(sample(t, "reading/constant.lp"), "End", " range: 1 <= a - b <= 9\nEnd", 1))
	for _, command := range [][]string{{clp, "a.mps"}, {clp, "a.lp"}, {glpsol, "--freemps", "a.mps"}, {glpsol, "--lp", "a.lp"}} {
		path := filepath.Join(dir, command[len(command)-1])
		if _, err := format.WriteNetworkFile(path, m, ""); err != nil {
			t.Fatal(err)
		}
		out, err := exec.Command(command[0], append(slices.Clone(command[1:len(command)-1]), path)...).Output()
		found := regexp.MustCompile(`(?:Optimal objective|obj =) +(\S+)`).FindAllSubmatch(out, -1)
		if err != nil || found == nil {
			t.Fatalf("%v: %v\n%s", command, err, out)
		}
		if got, _ := strconv.ParseFloat(string(found[len(found)-1][1]), 64); got != 108 {
			t.Errorf("%v finds %v", command, got)
		}
		if content, _ := os.ReadFile(path); read(t, string(content)).Offset != 100 {
			t.Errorf("the constant is not read back from\n%s", content)
		}
	}
}

func TestLPAsPeopleAndLineBreaksLeaveIt(t *testing.T) {
	const row = "c in [4, +Inf]; "
	checkReads(t, []readCase{
		{"a keyword after a coefficient", "min\n 3 y + 2\nbounds\nst\n c: y + 1\nbounds >= 4\nend", row + "c> cost 3 y; c> cost 2 bounds", ""},
		{"a keyword after a label", "min\n obj:\n end\n + y\nst\n c:\n end\n + y >= 4\nend", row + "c> cost 1 end; c> cost 1 y", ""},
		{"st in the objective", "min\n 2\n st\nsubject to\n c: st >= 4\nend", row + "c> cost 2 st", ""},
		{"a keyword begins a row", "min\n 2 st\nst\n st + y >= 4\nend", "c1 in [4, +Inf]; c1> cost 2 st; c1> cost 0 y", ""},
		{"a keyword among the integers", "min\n bin + y\nst\n c: y >= 4\ngeneral\n bin\n y\nend", row + "> cost 1 bin; c> cost 1 y", "relaxed"},
		{"a constant before a section", "min\n y + 2\nbounds\n y <= 1\nend", "offset 2; > cost 1 [0, 1] y", ""},
		{"typeset signs", "min\n x−2y\nst\n c: x−y≥4\nend", row + "c> cost 1 x; >c cost -2 y", ""},
	})
	checkRefusals(t, "input", [][2]string{
		{"min\n x + y\nst\n c: x–y >= 4\nend", `line 4: the dash in "x–y" may be a minus`},
		{"/* Objective function */\nmin: +2 a;\nc: a >= 1;", "lp_solve -S1 MODEL.lp -wfmps"},
	})
}
