package studies

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

const ensembleSize = 1000

// writeTable writes a table of changes with the rows that write gives each scenario.
func writeTable(b *testing.B, header string, scenarios int, write func(w io.Writer, scenario int)) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "changes.csv"))
	must(b, err)
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, header)
	for s := range scenarios {
		write(out, s)
	}
	must(b, errors.Join(out.Flush(), file.Close()))
	return file.Name()
}

// ensemble returns the arguments for a study of CALVIN's year. Each scenario scales all inflows by a wet or dry year's
// factor, and each by up to a tenth more or less.
func ensemble(b *testing.B) []string {
	packed, err := os.Open(testenv.Shared(b, "public", "calvin", "1-year.csv.gz"))
	must(b, err)
	defer packed.Close()
	unpacked, err := gzip.NewReader(packed)
	must(b, err)
	text, err := io.ReadAll(unpacked)
	must(b, err)
	model := filepath.Join(b.TempDir(), "year.csv")
	must(b, os.WriteFile(model, text, 0o600))
	type inflow struct {
		arc    int
		amount float64
	}
	var inflows []inflow
	for arc, line := range strings.Split(string(text), "\n") {
		if strings.HasPrefix(line, "INFLOW") {
			amount, err := strconv.ParseFloat(strings.Split(line, ",")[5], 64)
			must(b, err)
			inflows = append(inflows, inflow{arc, amount})
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	return []string{model, "--scenarios", writeTable(b, "scenario,arc,lower,capacity", ensembleSize, func(w io.Writer, s int) {
		year := math.Exp(0.2 * random.NormFloat64())
		for _, in := range inflows {
			fmt.Fprintf(w, "s%d,%d,%.4f,%.4[3]f\n", s, in.arc, in.amount*year*(0.9+0.2*random.Float64()))
		}
	})}
}

// BenchmarkBesideALocalRun times one study with solve, and with submit on two workers.
func BenchmarkBesideALocalRun(b *testing.B) {
	c, study := startCluster(b), ensemble(b)
	c.addWorkers(anyCore, anyCore)
	local := c.timed(ensembleSize, append([]string{"solve"}, study...)...)
	remote := c.timed(ensembleSize, append([]string{"submit", "--wait"}, study...)...)
	b.ReportMetric(local, "local-s")
	b.ReportMetric(remote, "cluster-s")
	b.ReportMetric(remote/local, "ratio")
	b.ReportMetric(float64(c.stored())/ensembleSize/1000, "kB/scenario")
}

// BenchmarkASecondWorker times the study on one worker and on two, each pinned to a core. The coordinators and the
// client run wherever they can.
func BenchmarkASecondWorker(b *testing.B) {
	study := append([]string{"submit", "--wait"}, ensemble(b)...)
	var whole, queued [2]float64
	for i, cores := range [][]int{{0}, {0, 1}} {
		c := startCluster(b) // a cluster that has the files already would be faster
		c.addWorkers(cores...)
		whole[i] = c.timed(ensembleSize, study...)
		job, err := c.client.Job(b.Context(), "1")
		must(b, err)
		queued[i] = job.FinishedAt.Sub(job.SubmittedAt).Seconds()
		for _, s := range append(c.workers, c.coordinators...) {
			s.Kill()
		}
	}
	b.ReportMetric(whole[0], "one-s")
	b.ReportMetric(whole[1], "two-s")
	b.ReportMetric(whole[0]/whole[1], "speedup")
	b.ReportMetric(queued[0]/queued[1], "speedup-once-queued")
}

// BenchmarkIdleWorkers gives the share of a core that the busiest coordinator uses with no job: alone, and with 100 workers.
func BenchmarkIdleWorkers(b *testing.B) {
	c := startCluster(b)
	b.ReportMetric(c.idleLoad(), "%core-alone")
	c.addWorkers(slices.Repeat([]int{anyCore}, 100)...)
	b.ReportMetric(c.idleLoad(), "%core")
}

func (c *cluster) idleLoad() (percent float64) {
	const settling, window = 5 * time.Second, 15 * time.Second
	time.Sleep(settling)
	var used []float64
	for _, s := range c.coordinators {
		used = append(used, -cpuSeconds(c, s))
	}
	time.Sleep(window)
	for i, s := range c.coordinators {
		used[i] += cpuSeconds(c, s)
	}
	return 100 * slices.Max(used) / window.Seconds()
}

// BenchmarkAMillionScenarios gives the peak memory of each kind of process, after a tenth as many and then after a million.
// A coordinator's is without the child that reads the table, whose peak is at most the job's memory.
func BenchmarkAMillionScenarios(b *testing.B) {
	c := startCluster(b)
	c.addWorkers(anyCore, anyCore)
	model := filepath.Join(testenv.Checkout(b), "examples", "reservoir.csv")
	for i, scenarios := range []int{100_000, 1_000_000} {
		table := writeTable(b, "scenario,arc,cost", scenarios, func(w io.Writer, s int) { fmt.Fprintf(w, "s%d,%d,%d\n", s, 1+s%7, s%97) })
		began, results := time.Now(), filepath.Join(b.TempDir(), "results.csv")
		submit := c.gainflow("submit", model, "--scenarios", table, "--output", results)
		if out, err := submit.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, out)
		}
		job, err := c.client.Job(b.Context(), strconv.Itoa(i+1))
		must(b, err)
		b.Logf("%d scenarios in %.1f s; peak MiB: coordinator %.0f, worker %.0f; set aside for the job: %d", job.Study.Done,
			time.Since(began).Seconds(), peakMiB(b, c.coordinators), peakMiB(b, c.workers), job.Problem.MemoryBytes>>20)
	}
	b.ReportMetric(peakMiB(b, c.coordinators), "coordinator-MiB")
	b.ReportMetric(peakMiB(b, c.workers), "worker-MiB")
}
