package format_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
	"github.com/gainflow/gainflow/pkg/solver"
)

func sample(tb testing.TB, name string) string {
	tb.Helper()
	return strings.ReplaceAll(binarySample(tb, name), "\r\n", "\n") // in case git converted the file
}

func binarySample(tb testing.TB, name string) string {
	tb.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		tb.Fatal(err)
	}
	return string(content)
}

// read goes by the content alone.
func read(t *testing.T, content string) *format.Model {
	t.Helper()
	return readWith(t, content, format.ReadOptions{})
}

func readWith(t *testing.T, content string, opts format.ReadOptions) *format.Model {
	t.Helper()
	m, err := format.Read(t.Context(), strings.NewReader(content), "input", opts)
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Validate(); err != nil {
		t.Fatal(err)
	}
	return m
}

func write(tb testing.TB, m *format.Model, f format.Format) string {
	tb.Helper()
	var out bytes.Buffer
	if _, err := format.WriteNetwork(&out, m, f); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func solve(t *testing.T, m *format.Model) *network.Solution {
	t.Helper()
	sol, err := solver.Solve(t.Context(), m.Network, solver.Options{Engine: solver.Serial})
	if err != nil {
		t.Fatal(err)
	}
	return sol
}

func writeSolution(t *testing.T, m *format.Model, sol *network.Solution, opts format.SolutionOptions) string {
	t.Helper()
	var out bytes.Buffer
	if err := format.WriteSolution(&out, m, sol, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// describe gives a network as lines that are easy to state in a test. Defaults are left out.
func describe(net *network.Network) string {
	var lines []string
	add := func(layout string, args ...any) {
		for i, arg := range args {
			if arg == 0.0 {
				args[i] = 0 // not -0
			}
		}
		lines = append(lines, fmt.Sprintf(layout, args...))
	}
	if net.Maximize {
		add("maximize")
	}
	if net.Offset != 0 {
		add("offset %v", net.Offset)
	}
	for v, lower := range net.SupplyLower {
		if name, upper := net.NodeName(network.Node(v)), net.SupplyUpper[v]; lower == upper {
			add("%s = %v", name, lower)
		} else {
			add("%s in [%v, %v]", name, lower, upper)
		}
	}
	for j := range net.Tail {
		arc := net.Arc(j)
		layout, args := "%s>%s cost %v", []any{net.NodeName(arc.Tail), net.NodeName(arc.Head), arc.Cost}
		also := func(differs bool, more string, values ...any) {
			if differs {
				layout, args = layout+more, append(args, values...)
			}
		}
		also(arc.Take != 1, " take %v", arc.Take)
		also(arc.Gain != 1, " gain %v", arc.Gain)
		also(arc.Lower != 0 || !math.IsInf(arc.Upper, 1), " [%v, %v]", arc.Lower, arc.Upper)
		also(arc.Name != "", " %s", arc.Name)
		add(layout, args...)
	}
	return strings.Join(lines, "; ")
}

// readCase is a file with its network, and part of a warning or note that it must give.
type readCase struct{ name, content, want, remark string }

func checkReads(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			m := read(t, c.content)
			if got := describe(m.Network); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			remarks := strings.Join(slices.Concat(m.Warnings, m.Notes), "\n")
			if !strings.Contains(remarks, c.remark) || (c.remark == "" && m.Warnings != nil) {
				t.Errorf("the remarks are %q, want %q", remarks, c.remark)
			}
		})
	}
}

// checkRefusals takes pairs of a file and part of the error that it must give.
func checkRefusals(t *testing.T, name string, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		_, err := format.Read(t.Context(), strings.NewReader(c[0]), name, format.ReadOptions{})
		if err == nil || !strings.HasPrefix(err.Error(), name+": ") || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.120q gave %v, want %q", c[0], err, c[1])
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*max(1, math.Abs(a), math.Abs(b)) }
