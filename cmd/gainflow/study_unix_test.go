//go:build unix

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// reservoirStudy writes scenarios of the example whose rows lie far apart, and returns a command that solves them.
func reservoirStudy(tb testing.TB, scenarios int) (dir string, command func(...string) *exec.Cmd) {
	dir = tb.TempDir()
	file, err := os.Create(filepath.Join(dir, "changes.csv"))
	if err != nil {
		tb.Fatal(err)
	}
	table := bufio.NewWriter(file)
	fmt.Fprintln(table, "scenario,arc,node,cost,supply")
	for _, row := range []string{"s%d,,lake *,,*%.4f\n", "s%d,wells *,,*%.4f,\n"} {
		for s := range scenarios {
			fmt.Fprintf(table, row, s, 0.9+float64(s%1000)/2500)
		}
	}
	if err := errors.Join(table.Flush(), file.Close()); err != nil {
		tb.Fatal(err)
	}
	model := filepath.Join(testenv.Checkout(tb), "examples", "reservoir.csv")
	return dir, func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(tb.Context(), "gainflow", append([]string{"solve", model, "--scenarios", "changes.csv"}, args...)...)
		cmd.Dir = dir
		return cmd
	}
}

// TestAStoppedStudyCarriesOn stops a run while it is held up by a pipe that nobody reads.
func TestAStoppedStudyCarriesOn(t *testing.T) {
	// Nothing shows when an interrupt has been noticed, so the rest of the study must take far longer than that can.
	const scenarios = 50_000
	dir, command := reservoirStudy(t, scenarios)
	args := []string{"--threads", "2", "--json", "--output", "results.csv"}
	for _, signal := range []os.Signal{os.Kill, os.Interrupt} {
		cmd := command(args...)
		lines, err := cmd.StdoutPipe()
		if err = errors.Join(err, cmd.Start()); err == nil {
			_, err = io.CopyN(io.Discard, lines, 1000)
		}
		if err := errors.Join(err, cmd.Process.Signal(signal)); err != nil {
			t.Fatal(err)
		}
		_, _ = io.Copy(io.Discard, lines)
		if err := cmd.Wait(); err == nil || (signal == os.Interrupt && cmd.ProcessState.ExitCode() != 5) {
			t.Fatalf("after %v: %v", signal, err)
		}
	}
	statuses := func(status string) int {
		table, _ := os.ReadFile(filepath.Join(dir, "results.csv"))
		return bytes.Count(table, []byte(","+status+","))
	}
	if statuses("limit") == 0 || statuses("limit")+statuses("optimal") != scenarios {
		t.Errorf("the interrupted run left %d optimal and %d not solved", statuses("optimal"), statuses("limit"))
	}

	var remarks strings.Builder
	last := command(args...)
	last.Stderr = &remarks
	out, err := last.Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || !strings.Contains(remarks.String(), "carrying on from results.csv.") || len(lines) != scenarios || statuses("optimal") != scenarios {
		t.Fatalf("got %d lines, %d rows, %v: %s", len(lines), statuses("optimal"), err, &remarks)
	}
	for s, line := range lines {
		if !strings.HasPrefix(line, fmt.Sprintf(`{"scenario":"s%d","status":"optimal"`, s)) {
			t.Fatalf("line %d is %s", s+1, line)
		}
	}
	if left, _ := filepath.Glob(filepath.Join(dir, "*.journal")); left != nil {
		t.Errorf("%v was left", left)
	}
}

// BenchmarkManyScenarios shows the pace and the peak memory of the whole process as a study grows.
func BenchmarkManyScenarios(b *testing.B) {
	for _, scenarios := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(scenarios), func(b *testing.B) {
			_, command := reservoirStudy(b, scenarios)
			for b.Loop() {
				cmd, began := command("--output", "results.csv"), time.Now()
				if out, err := cmd.CombinedOutput(); err != nil {
					b.Fatalf("%v: %s", err, out)
				}
				peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
				if runtime.GOOS != "darwin" {
					peak *= 1024
				}
				b.ReportMetric(float64(scenarios)/time.Since(began).Seconds(), "scenarios/s")
				b.ReportMetric(peak/1e6, "peak-MB")
			}
		})
	}
}
