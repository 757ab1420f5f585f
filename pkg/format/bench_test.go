package format_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
	"github.com/gainflow/gainflow/pkg/network"
)

// benchmarkNetwork has gains and capacities, and ten arcs to a node.
func benchmarkNetwork(arcs int) *format.Model {
	random, net := rand.New(rand.NewPCG(1, 1)), &network.Network{}
	nodes := int32(arcs / 10)
	net.SupplyLower, net.SupplyUpper = make([]float64, nodes), make([]float64, nodes)
	for j := range arcs {
		arc := network.NewArc(int32(j/10), random.Int32N(nodes), float64(random.IntN(1000)))
		net.AddArc(arc.WithGain(float64(500+random.IntN(1000))/1000).WithBounds(0, float64(random.IntN(5000))))
	}
	return &format.Model{Network: net}
}

// benchmarkLinks joins a thousand places over as many months as make up the number of links.
func benchmarkLinks(links int) string {
	random := rand.New(rand.NewPCG(1, 1))
	var out strings.Builder
	out.WriteString(linksHeader)
	for route := range 4000 {
		from, to, cost, amplitude := route/4, random.IntN(1000), random.Float64()*100, float64(80+random.IntN(21))/100
		for month := range links / 4000 {
			date := fmt.Sprintf("%d-%02d-28", 1921+month/12, 1+month%12)
			fmt.Fprintf(&out, "N%d.%s,N%d.%[2]s,0,%.5[4]f,%v,0,%.3f\n", from, date, to, cost, amplitude, random.Float64()*1000)
		}
	}
	return out.String()
}

// BenchmarkRead reads a file in each format: a million arcs, or a tenth of that in the slower formats.
// Its MB/s are of the text, before any compression.
func BenchmarkRead(b *testing.B) {
	const arcs = 1_000_000
	run := func(name string, content func() (file string, size int)) {
		b.Run(name, func(b *testing.B) {
			file, size := content()
			path := filepath.Join(b.TempDir(), "model")
			if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(int64(size))
			benchmarkRead(b, path)
		})
	}
	plain := func(s string) (string, int) { return s, len(s) }
	packed := func(s string) (string, int) { return gzipped(b, s), len(s) }
	m := benchmarkNetwork(arcs)
	run("gfn", func() (string, int) { return write(b, m, format.GFN), 0 })
	run("dimacs", func() (string, int) { return plain(write(b, m, format.DIMACS)) })
	run("dimacs.gz", func() (string, int) { return packed(write(b, m, format.DIMACS)) })
	run("calvin", func() (string, int) { return plain(benchmarkLinks(arcs)) })
	run("calvin.gz", func() (string, int) { return packed(benchmarkLinks(arcs)) })
	for _, f := range []format.Format{format.CSV, format.JSON, format.MPS, format.LP} {
		run(string(f), func() (string, int) { return plain(write(b, benchmarkNetwork(arcs/10), f)) })
	}
	run("xlsx", func() (string, int) { return write(b, benchmarkNetwork(arcs/10), format.XLSX), 0 })
}

// BenchmarkOwnFiles reads the files in GAINFLOW_FILES, a list like PATH.
func BenchmarkOwnFiles(b *testing.B) {
	for _, path := range filepath.SplitList(os.Getenv("GAINFLOW_FILES")) {
		b.Run(filepath.Base(path), func(b *testing.B) { benchmarkRead(b, path) })
	}
}

func benchmarkRead(b *testing.B, path string) {
	b.Helper()
	arcs := 0
	for b.Loop() {
		m, err := format.ReadFile(b.Context(), path, format.ReadOptions{})
		if err != nil {
			b.Fatal(err)
		}
		arcs += m.NumArcs()
	}
	b.ReportMetric(float64(arcs)/1e6/b.Elapsed().Seconds(), "Marcs/s")
}

// BenchmarkWriteSolution writes a million flows, of which a quarter are not 0.
func BenchmarkWriteSolution(b *testing.B) {
	m, random := benchmarkNetwork(1_000_000), rand.New(rand.NewPCG(2, 2))
	sol := &network.Solution{Status: network.Optimal, Flow: make([]float64, m.NumArcs()), Dual: make([]float64, m.NumNodes())}
	for j := 0; j < len(sol.Flow); j += 4 {
		sol.Flow[j], sol.Dual[j/10] = random.Float64()*1000, random.Float64()
	}
	for _, f := range []format.Format{format.JSON, format.CSV, format.XLSX} {
		b.Run(string(f), func(b *testing.B) {
			for b.Loop() {
				if err := format.WriteSolution(io.Discard, m, sol, format.SolutionOptions{Format: f}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
