package studies

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// cluster is three coordinators that solve nothing, and workers with a slot each.
type cluster struct {
	*testing.B
	binary       string
	client       *client.Client
	data         []string
	coordinators []*testenv.Server
	workers      []*testenv.Server
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func startCluster(b *testing.B) *cluster {
	c := &cluster{B: b, binary: testenv.Binary(b)}
	for i := range 3 {
		c.data = append(c.data, b.TempDir())
		flags := []string{"--slots", "0", "--data", c.data[i]}
		if i > 0 {
			flags = append(flags, "--join", c.coordinators[0].Address)
		}
		c.coordinators = append(c.coordinators, testenv.Coordinator(b, c.binary, flags...))
	}
	var err error
	c.client, err = client.New(client.Config{Servers: []string{c.coordinators[0].Address}})
	must(b, err)
	b.Cleanup(c.client.Close)
	return c
}

// anyCore stands for a worker that is not pinned.
const anyCore = -1

// addWorkers starts one on each core, and waits until all can be given work.
func (c *cluster) addWorkers(cores ...int) {
	for _, core := range cores {
		program := c.binary
		if core != anyCore {
			program = filepath.Join(c.TempDir(), "pinned")
			script := fmt.Sprintf("#!/bin/sh\nexec %s -c %d %q \"$@\"\n", testenv.Program(c, "taskset"), core, c.binary)
			must(c, os.WriteFile(program, []byte(script), 0o700))
		}
		c.workers = append(c.workers, testenv.Worker(c, program, "--join", c.coordinators[0].Address, "--slots", "1", "--scratch", c.TempDir()))
	}
	for slots := 0; slots != len(c.workers); time.Sleep(50 * time.Millisecond) {
		status, err := c.client.Cluster(c.Context())
		must(c, err)
		slots = 0
		for _, w := range status.Workers {
			slots += w.Slots
		}
	}
}

func (c *cluster) gainflow(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(c.Context(), c.binary, args...)
	cmd.Env = append(os.Environ(), "GAINFLOW_SERVER="+c.coordinators[0].Address)
	return cmd
}

// timed runs a command that must print a line for each scenario, and returns its seconds.
func (c *cluster) timed(scenarios int, args ...string) float64 {
	began := time.Now()
	out, err := c.gainflow(append(args, "--json")...).Output()
	took := time.Since(began).Seconds()
	if lines := bytes.Count(out, []byte(`"status":`)); err != nil || lines != scenarios {
		c.Fatalf("%v gives %d rows: %v", args, lines, err)
	}
	return took
}

// stored returns the size of the largest data directory.
func (c *cluster) stored() (most int64) {
	for _, dir := range c.data {
		var sum int64
		must(c, filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
			if err == nil { // a scratch file may have gone
				sum += info.Size()
			}
			return nil
		}))
		most = max(most, sum)
	}
	return most
}

// cpuSeconds returns the processor time that a server has used.
func cpuSeconds(tb testing.TB, s *testenv.Server) (seconds float64) {
	const utime, ticksPerSecond = 13, 100
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.PID()))
	must(tb, err)
	for _, field := range strings.Fields(string(stat))[utime : utime+2] {
		ticks, err := strconv.ParseFloat(field, 64)
		must(tb, err)
		seconds += ticks / ticksPerSecond
	}
	return seconds
}

// peakMiB returns the most memory that any of the servers has held.
func peakMiB(tb testing.TB, servers []*testenv.Server) (most float64) {
	for _, s := range servers {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.PID()))
		must(tb, err)
		_, line, _ := strings.Cut(string(status), "VmHWM:")
		var kiB float64
		_, err = fmt.Sscan(line, &kiB)
		must(tb, err)
		most = max(most, kiB/1024)
	}
	return most
}
