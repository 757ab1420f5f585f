package format_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

func readNL(t *testing.T, name string) *format.Model {
	t.Helper()
	m, err := format.ReadFile(t.Context(), filepath.Join("testdata", "nl", name), format.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// edited returns a sample with each of the texts replaced by the one after it.
func edited(tb testing.TB, name string, pairs ...string) string {
	tb.Helper()
	content := sample(tb, "nl/"+name)
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(content, pair[0]) {
			tb.Fatalf("%s has no %q", name, pair[0])
		}
		content = strings.Replace(content, pair[0], pair[1], 1)
	}
	return content
}

func TestNLSamplesHaveGLPKsAnswers(t *testing.T) {
	for name, want := range map[string]struct {
		objective float64
		duals     []float64
	}{
		"water.nl":          {147, []float64{0, 5}},
		"expression.nl":     {182, []float64{-2, 5}},
		"bounds-as-rows.nl": {170, []float64{3, -35.0 / 9, 0, 0, 0, 0, 0, 10.0 / 9}},
	} {
		m := readNL(t, name)
		sol := solve(t, m)
		got, err := m.ProgramSolution(sol)
		if err != nil || m.Format != format.NL || !near(sol.Objective, want.objective) || !slices.EqualFunc(got.Dual, want.duals, near) {
			t.Errorf("%s: %v and %+v, %v; want %v", name, sol.Objective, got, err, want)
		}
	}
}

func TestNLNames(t *testing.T) {
	dir, plain := t.TempDir(), sample(t, "nl/expression.nl")
	path := filepath.Join(dir, "model.nl")
	for name, content := range map[string]string{"model.nl": plain, "model.row": "lake\r\ntown\r\ncost\r\n", "model.col": "x['é']\nx['é']\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	names := func(m *format.Model) string { return fmt.Sprint(m.NodeNames, m.ArcNames) }
	const want = "[lake town] [x['é'] x['é']_2]"
	if m, err := format.ReadFile(t.Context(), path, format.ReadOptions{}); err != nil || names(m) != want {
		t.Errorf("from the files beside it: %v, %v", m, err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var bundle strings.Builder
	if err := format.Bundle(&bundle, file, path, format.ReadOptions{}); err != nil || names(read(t, bundle.String())) != want {
		t.Errorf("a bundle loses the names: %v", err)
	}
	if m, err := format.Read(t.Context(), strings.NewReader(plain), path, format.ReadOptions{}); err != nil || m.NodeNames[0] != "_scon[1]" {
		t.Errorf("a stream must not take names from the disk: %v, %v", m, err)
	}
	if got := names(read(t, sample(t, "nl/water.nl"))); got != "[lake town] [canal well spill]" {
		t.Errorf("from the comments: %s", got)
	}
	if err := os.WriteFile(filepath.Join(dir, "model.row"), []byte("stale\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if m, err := format.ReadFile(t.Context(), path, format.ReadOptions{}); err != nil || m.NodeNames[0] != "_scon[1]" || len(m.Warnings) != 1 {
		t.Errorf("the names of another model: %v, %v", m, err)
	}
}

// withExpressions has a defined variable, operators that are linear, a suffix, and integers.
func withExpressions(tb testing.TB) string {
	return edited(tb, "expression.nl",
		" 0 0 0 0 0 \t# discrete", " 0 1 0 0 0 \t# discrete",
		"C0\nn0\n", "S0 1 priority\n1 3\nS5 1 weight\n0 0.5\nV2 1 0\n0 2\no16\nn1\nC0\no54\n3\no2\nv2\nn3\no3\nv1\nn4\no1\nl5\no5\nv1\ns1\n")
}

func TestNLExpressionsThatAreLinear(t *testing.T) {
	checkReads(t, []readCase{{
		"nested", withExpressions(t),
		"offset 7; _scon[1] = 23; _scon[2] in [45, +Inf]; _scon[1]>_scon[2] cost 2 take 7 gain -0.8 [0, 30] _svar[1]; " +
			"_scon[2]>_scon[1] cost 5 gain 0.75 _svar[2]",
		`integer variables were relaxed, and may take fractional values: "_svar[2]"`,
	}})
}

// inBinary writes a text .nl as AMPL would, from the shapes of its records.
func inBinary(content string, order binary.AppendByteOrder) string {
	lines := strings.SplitAfter(content, "\n")
	out := []byte("b" + strings.Join(lines[:10], "")[1:])
	if order == binary.BigEndian {
		out = bytes.Replace(out, []byte(" 0 0 0 1\t"), []byte(" 0 0 2 1\t"), 1)
	}
	shapes := map[byte]string{'n': "f", 's': "h", 'S': "iiw"}
	var segment string
	for _, line := range lines[10 : len(lines)-1] {
		line, _, _ = strings.Cut(line, "#")
		shape := "if"
		switch key := line[0]; {
		case key >= 'A':
			out, shape = append(out, key), shapes[key]+"iii"
			segment, line = line[:2], line[1:]
		case segment[0] == 'r' || segment[0] == 'b':
			out, shape, line = append(out, key), "ff", line[1:]
		case segment == "S0":
			shape = "ii"
		}
		for i, field := range strings.Fields(line) {
			x, _ := strconv.ParseFloat(field, 64)
			switch shape[i] {
			case 'i':
				out = order.AppendUint32(out, uint32(x))
			case 'h':
				out = order.AppendUint16(out, uint16(x))
			case 'w':
				out = append(order.AppendUint32(out, uint32(len(field))), field...)
			default:
				out, _ = binary.Append(out, order.(binary.ByteOrder), x)
			}
		}
	}
	return string(out)
}

func TestBinaryNLIsReadAsText(t *testing.T) {
	for _, content := range []string{withExpressions(t), sample(t, "nl/bounds-as-rows.nl")} {
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			if got, want := describe(read(t, inBinary(content, order)).Network), describe(read(t, content).Network); got != want {
				t.Errorf("%v:\ngot  %s\nwant %s", order, got, want)
			}
		}
	}
}

func TestNLThatIsCutShortIsRefused(t *testing.T) {
	whole := sample(t, "nl/bounds-as-rows.nl")
	for _, content := range []string{whole[:len(whole)-1], inBinary(whole, binary.LittleEndian)} {
		for end := range len(content) {
			if _, err := format.Read(t.Context(), strings.NewReader(content[:end]), "model.nl", format.ReadOptions{}); err == nil {
				t.Fatalf("%q was read", content[:end])
			}
		}
	}
}

func TestNLRefusals(t *testing.T) {
	water := func(pairs ...string) string { return edited(t, "water.nl", pairs...) }
	checkRefusals(t, "model.nl", [][2]string{
		{sample(t, "nl/nonlinear.nl"), "line 18: the model is nonlinear: the objective is not linear, since it has a power"},
		{sample(t, "nl/three-entries.nl"), "not a generalized network: column \"_svar["},
		{water("#town\nn0", "#town\no2\nv0\nv1"), `the constraint "town" is not linear, since it multiplies variables`},
		{water("#town\nn0", "#town\no43\nv0"), "it uses log"},
		{water("#town\nn0", "#town\no3\nv0\nn0"), "a coefficient or constant is"},
		{water("#town\nn0", "#town\nv7"), "line 14: there is no variable with index 7"},
		{water("#town\nn0", "#town\n"+strings.Repeat("o16\n", 200_000)+"n0"), "nested too deeply"},
		{water("x0", "S0 1 sosno\n0 1\nx0"), "special ordered sets"},
		{water("x0", "L0\nn1\nx0"), "logical constraints"},
		{water("2 40", "5 1 2"), "complementarity"},
		{water("2 40", "2 4O"), `line 20: "4O" is not a number`},
		{water("2 40", "2 40 50"), `line 20: "50" is one field too many`},
		{water("J1 2", "J2 2"), "there is no row with index 2"},
		{water(" 3 2 1 0 1", " 900000000 2 1 0 1"), "line 25: bounds cannot start with 'k'"},
		{water("g3", "b3", "C0", "\x00"), "a segment cannot start with"},
	})
}

func TestAMPLSolution(t *testing.T) {
	answer := func(m *format.Model) string {
		var out strings.Builder
		if err := format.WriteAMPLSolution(&out, m, solve(t, m), "first\n\nOptions abound\n"); err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(out.String(), "\n", "|")
	}
	const want = "first|- Options abound||Options|3|1|1|0|2|2|3|3|0|5|30|16|70|objno 0 0|suffix 4 3 3 0 0|rc|0 -2|1 0|2 0|" +
		"suffix 4 3 13 0 0|ipopt_zL_out|0 0|1 0|2 0|suffix 4 3 13 0 0|ipopt_zU_out|0 -2|1 0|2 0|"
	if got := answer(readNL(t, "water.nl")); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for want, m := range map[string]*format.Model{
		"|2|0|3|0|objno 0 200|suffix 5 2 7 0 0|dunbdd|": readNL(t, "infeasible.nl"),
		"|objno 0 300|suffix 4 3 6 0 0|unbdd|":          readNL(t, "unbounded.nl"),
		"|objno 0 200|":                                 read(t, edited(t, "water.nl", "0 0 30", "0 31 30")),
		"|objno 0 100|":                                 read(t, edited(t, "water.nl", " 0 0 0 0 0 \t", " 0 2 0 0 0 \t", "2 40", "2 40.5")),
		"|Options|5|1|3|0|2|2|3|3|1e-07|0|5|":           read(t, edited(t, "water.nl", "g3 1 1 0", "g3 1 3 0 1e-07")),
	} {
		if got := answer(m); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s in it", got, want)
		}
	}
	if err := format.WriteAMPLSolution(&strings.Builder{}, &format.Model{Network: &network.Network{}}, &network.Solution{}, ""); err == nil {
		t.Error("a model that is not from .nl got an answer")
	}
}

func FuzzNL(f *testing.F) {
	for _, content := range []string{withExpressions(f), sample(f, "nl/water.nl"), sample(f, "nl/bounds-as-rows.nl")} {
		f.Add(content)
		f.Add(inBinary(content, binary.LittleEndian))
	}
	f.Fuzz(func(t *testing.T, content string) { checkAnyInput(t, content, format.NL) })
}
