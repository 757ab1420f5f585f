package format_test

import (
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gainflow/gainflow/internal/testing/randnet"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

var writable = []format.Format{format.DIMACS, format.MPS, format.LP, format.CSV, format.TSV, format.XLSX, format.JSON, format.GFN}

// eachSmallCase visits small random networks whose optimum survives rounding.
func eachSmallCase(seeds uint64, visit func(name string, net *network.Network)) {
	if testing.Short() {
		seeds = min(seeds, 4)
	}
	for _, family := range randnet.Families() {
		if family.MaxNodes > 100 || family.Precision > randnet.Exact {
			continue
		}
		for seed := range seeds {
			visit(family.Name+"/"+strconv.FormatUint(seed, 10), family.Case(seed).Net)
		}
	}
}

// expressible drops what the format would refuse.
func expressible(net *network.Network, f format.Format) *format.Model {
	plain := *net
	if f == format.DIMACS || f == format.CSV || f == format.TSV || f == format.XLSX {
		plain.Offset = 0
	}
	plain.Maximize = plain.Maximize && f != format.DIMACS
	return &format.Model{Network: &plain}
}

func TestRoundTripKeepsTheAnswer(t *testing.T) {
	eachSmallCase(20, func(name string, net *network.Network) {
		for _, f := range writable {
			m := expressible(net, f)
			back := read(t, write(t, m, f))
			if back.Format != f {
				t.Fatalf("%s: %s was taken for %s", name, f, back.Format)
			}
			if f != format.DIMACS && f != format.MPS && f != format.LP {
				if got, want := describe(back.Network), describe(m.Network); got != want {
					t.Fatalf("%s through %s:\ngot  %s\nwant %s", name, f, got, want)
				}
			} else if got, want := solve(t, back), solve(t, m); got.Status != want.Status || !near(got.Objective, want.Objective) {
				t.Fatalf("%s through %s: got %s %v, want %s %v", name, f, got.Status, got.Objective, want.Status, want.Objective)
			}
		}
	})
}

func TestAnyNamesSurviveWriting(t *testing.T) {
	awkward := rapid.SampledFrom([]string{
		"", " ", "a", "A", "=1+1", "'=x", "-", "1", "1e5", "from", "to", "name", "supply", "cost", "Total", "#", "# x", "(outside)", "end", "st", "free",
		"inf", "RHS", "ROWS", "'MARKER'", "$x", "*", "a b", "a,b", "a;b", `"`, "a\nb", "\x00", "é", "e\u0301", "_x0041_", "<&>", "x(", "demand", "{…}", strings.Repeat("é", 200),
	})
	rapid.Check(t, func(r *rapid.T) {
		net := &network.Network{}
		names := rapid.SliceOfN(rapid.OneOf(awkward, awkward, rapid.String()), 2, 6).Draw(r, "names")
		for v, name := range names {
			net.AddNode(name, float64(v+1))
		}
		for v, name := range names {
			arc := network.NewArc(network.Node(v), network.Node((v+1)%len(names)), float64(v)).WithGain(0.5).WithBounds(0, 1000)
			arc.Name = name
			net.AddArc(arc)
		}
		m := &format.Model{Network: net}
		want := *net
		want.NodeNames, want.ArcNames = nil, nil
		for _, f := range writable {
			back, err := format.Read(t.Context(), strings.NewReader(write(t, m, f)), "input", format.ReadOptions{})
			if err != nil {
				r.Fatalf("%s: %v", f, err)
			}
			if back.NodeNames, back.ArcNames = nil, nil; describe(back.Network) != describe(&want) {
				r.Fatalf("%s: got %s", f, describe(back.Network))
			}
		}
	})
}

func TestWhatCannotBeExpressedIsRefused(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct{ content, name, fault string }{
		{"max\n x\nend", "a.gmin", "cannot maximise"},
		{"min\n x + 1\nend", "a.gmin", "constant"},
		{"min\n x + 1\nend", "a.csv", "constant"},
		{"min\n x + 1\nend", "a.xlsx", "constant"},
		{"p gmin 2 1\na 1 2 0 1 1 0.5\n", "a.min", "name the file .gmin"},
		{"p min 2 1\na 1 2 0 1e25 1\n", "a.mps", "1e20"},
		{"p min 2 0\n", "a.max", "must end in"},
	} {
		path := filepath.Join(dir, c.name)
		if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := format.WriteNetworkFile(path, read(t, c.content), "")
		if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), c.fault) || string(kept) != "old" {
			t.Errorf("%q as %s gave %v, and left %q", c.content, c.name, err, kept)
		}
	}
}

func TestAFailingStreamFailsTheWriter(t *testing.T) {
	m := read(t, "p min 1 0\n")
	m.Stream = func(func(int, *network.Arcs) error) error { return io.ErrUnexpectedEOF }
	for _, f := range writable {
		if _, err := format.WriteNetwork(io.Discard, m, f); err == nil {
			t.Errorf("%s hid the failure", f)
		}
	}
}

func TestClpFindsTheSameOptimum(t *testing.T) {
	clp, path := testenv.Program(t, "clp"), filepath.Join(t.TempDir(), "model.mps")
	optimum := regexp.MustCompile(`Optimal objective (\S+)`)
	eachSmallCase(4, func(name string, net *network.Network) {
		m := &format.Model{Network: net}
		want := solve(t, m)
		if want.Status != network.Optimal || net.NumArcs() == 0 || math.Abs(want.Objective) > 1e9 {
			return
		}
		if _, err := format.WriteNetworkFile(path, m, ""); err != nil {
			t.Fatal(err)
		}
		out, err := exec.Command(clp, path, "-presolve", "off", "-primalS").Output()
		found := optimum.FindSubmatch(out)
		if err != nil || found == nil {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
		got, _ := strconv.ParseFloat(string(found[1]), 64)
		if net.Maximize {
			got = -got
		}
		if !near(got, want.Objective) {
			t.Errorf("%s: Clp finds %v, want %v", name, got, want.Objective)
		}
	})
}

// TestFilesThatGLPKWrites has GLPK read our LP, and reads what it writes back in each of its three formats.
func TestFilesThatGLPKWrites(t *testing.T) {
	glpsol, dir := testenv.Program(t, "glpsol"), t.TempDir()
	at := func(name string) string { return filepath.Join(dir, name) }
	eachSmallCase(2, func(name string, net *network.Network) {
		m := expressible(net, format.DIMACS)
		if _, err := format.WriteNetworkFile(at("ours.lp"), m, ""); err != nil {
			t.Fatal(err)
		}
		if net.NumArcs() == 0 || strings.Contains(write(t, m, format.LP), "Subject To\nBounds") {
			return // GLPK needs a row and a column
		}
		command := exec.Command(glpsol, "--lp", at("ours.lp"), "--check", "--wlp", at("lp"), "--wmps", at("fixed"), "--wfreemps", at("free"))
		if out, err := command.Output(); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
		want := solve(t, m)
		for _, file := range []string{"lp", "fixed", "free"} {
			back, err := format.ReadFile(t.Context(), at(file), format.ReadOptions{})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			// Fixed MPS has room for about ten digits.
			if got := solve(t, back); back.NumArcs() < net.NumArcs() ||
				(file != "fixed" && (got.Status != want.Status || !near(got.Objective, want.Objective))) {
				t.Errorf("%s as %s: got %s %v, want %s %v", name, file, got.Status, got.Objective, want.Status, want.Objective)
			}
		}
	})
}
