package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/gainflow/gainflow/pkg/client"
	"github.com/gainflow/gainflow/pkg/network"
)

// site says where a cluster's processes run. The zero value is loopback.
type site struct {
	// near and far start the command lines of the coordinator and its client, and of the workers.
	near, far []string
	listen    string
	slots     int // of each worker
	// secrets is the directory of the credentials, if there are any.
	secrets string
}

func (s site) credentials(role string) []string {
	if s.secrets == "" {
		return nil
	}
	return []string{"--credentials", filepath.Join(s.secrets, role+".pem")}
}

// cluster is a fresh coordinator and its workers.
type cluster struct {
	site
	gainflow, data, address string
	coordinator             *exec.Cmd
	workers                 []*exec.Cmd
	logRead                 chan struct{}

	mu sync.Mutex
	// first is the moment at which the latest job's first sweep began, and last when its last ended.
	first, last moment
}

// moment is the CPU seconds used so far.
type moment struct {
	coordinator, workers float64
}

// trial is one job on a cluster.
type trial struct {
	client.Job
	// seconds is the time of the whole command.
	seconds float64
	// The CPU times are in seconds, from the start of the first sweep to the end of the last.
	coordinatorCPU, workersCPU float64
	// The peaks are of resident memory, in MB, over the processes' whole lives.
	coordinatorPeak, workerPeak float64
}

// withCluster starts a cluster, calls use, and stops it.
func (b *bench) withCluster(ctx context.Context, where site, workers int, use func(*cluster) error) error {
	c := &cluster{site: where, gainflow: b.gainflow, data: filepath.Join(b.scratch, "data"), logRead: make(chan struct{})}
	if c.listen == "" {
		c.listen = "127.0.0.1:0"
	}
	defer c.stop()
	if err := c.start(ctx, workers); err != nil {
		return err
	}
	return use(c)
}

func (c *cluster) command(ctx context.Context, prefix []string, role string, args ...string) *exec.Cmd {
	line := slices.Concat(prefix, []string{c.gainflow}, args, c.credentials(role))
	return exec.CommandContext(ctx, line[0], line[1:]...)
}

// call runs a client command.
func (c *cluster) call(ctx context.Context, args ...string) ([]byte, error) {
	return output(ctx, c.command(ctx, c.near, "client", append(args, "--server", c.address)...).Args...)
}

func (c *cluster) start(ctx context.Context, workers int) error {
	cmd := c.command(ctx, c.near, "coordinator",
		"coordinator", "--data", c.data, "--listen", c.listen, "--log-level", "debug", "--log-format", "json")
	log, err := cmd.StderrPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	c.coordinator = cmd
	ready := make(chan string, 1)
	go c.follow(log, ready)
	if c.address = <-ready; c.address == "" {
		return errors.New("the coordinator did not start")
	}
	for range workers {
		cmd := c.command(ctx, c.far, "worker", "worker", "--join", c.address, "--slots", strconv.Itoa(c.slots))
		if err := cmd.Start(); err != nil {
			return err
		}
		c.mu.Lock()
		c.workers = append(c.workers, cmd)
		c.mu.Unlock()
	}
	const polls, pause = 300, 100 * time.Millisecond
	for range polls {
		var status client.Cluster
		out, err := c.call(ctx, "cluster", "status", "--json")
		if err != nil {
			return err
		}
		if err := json.Unmarshal(out, &status); err != nil || len(status.Workers) == workers {
			return err
		}
		time.Sleep(pause)
	}
	return errors.New("the workers did not join")
}

// follow reads the coordinator's log, for its address and for the moments at which sweeps begin and end.
func (c *cluster) follow(log io.Reader, ready chan<- string) {
	defer close(c.logRead)
	defer close(ready)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		var line struct {
			Level, Msg, HTTP string
			Sweep            int
		}
		if json.Unmarshal(lines.Bytes(), &line) != nil || (line.Level == "WARN" && strings.Contains(line.Msg, "worker")) {
			fmt.Fprintln(os.Stderr, lines.Text())
		}
		c.mu.Lock()
		switch {
		case line.Msg == "ready":
			ready <- line.HTTP
		case line.Msg == "sweep began" && line.Sweep == 1:
			c.first = c.now()
		case line.Msg == "sweep ended":
			c.last = c.now()
		}
		c.mu.Unlock()
	}
}

func (c *cluster) now() moment {
	m := moment{coordinator: cpuSeconds(c.coordinator)}
	for _, w := range c.workers {
		m.workers += cpuSeconds(w)
	}
	return m
}

func (c *cluster) stop() {
	if c.coordinator == nil {
		return
	}
	_ = c.coordinator.Process.Kill() // it may have ended already
	<-c.logRead
	for _, cmd := range append(c.workers, c.coordinator) {
		_, _ = cmd.Process.Kill(), cmd.Wait()
	}
	_ = os.RemoveAll(c.data) // it is in the scratch directory
}

// solve submits a problem, and waits for its optimum.
func (c *cluster) solve(ctx context.Context, problem string, pricing client.Pricing, flags ...string) (t trial, err error) {
	began := time.Now()
	out, err := c.call(ctx, append([]string{"submit", problem, "--wait", "--json", "--pricing", string(pricing)}, flags...)...)
	if err != nil {
		return t, err
	}
	t.seconds = time.Since(began).Seconds()
	if err := json.Unmarshal(out, &t.Job); err != nil || t.Status != network.Optimal || t.Attempt != 1 {
		return t, fmt.Errorf("the job did not end well: %s", out)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	t.coordinatorCPU, t.workersCPU = c.last.coordinator-c.first.coordinator, c.last.workers-c.first.workers
	t.coordinatorPeak = peakMB(c.coordinator)
	for _, w := range c.workers {
		t.workerPeak = max(t.workerPeak, peakMB(w))
	}
	if t.coordinatorPeak == 0 {
		return t, errors.New("this benchmark needs Linux's /proc")
	}
	return t, nil
}

// numberIn returns the number that follows label in a file, or 0.
func numberIn(path, label string) float64 {
	data, _ := os.ReadFile(path) // a thread may have ended
	_, rest, _ := strings.Cut(string(data), label)
	var number float64
	if fields := strings.Fields(rest); len(fields) > 0 {
		number, _ = strconv.ParseFloat(fields[0], 64)
	}
	return number
}

// cpuSeconds adds up the scheduler's figures, which are finer than the clock ticks in /proc/PID/stat.
func cpuSeconds(cmd *exec.Cmd) (seconds float64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", cmd.Process.Pid)) // the pattern is valid
	for _, path := range threads {
		seconds += numberIn(path, "") / 1e9
	}
	return seconds
}

func peakMB(cmd *exec.Cmd) float64 {
	return numberIn(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid), "VmHWM:") * 1024 / 1e6
}
