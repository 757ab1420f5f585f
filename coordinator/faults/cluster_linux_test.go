package faults

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

// process is a coordinator or a worker, which can be started again and again.
type process struct {
	tb      testing.TB
	name    string
	command []string
	// address and data are a coordinator's.
	address, data string
	log           string

	cmd    *exec.Cmd
	exited chan struct{}
}

func newProcess(tb testing.TB, name string, command ...string) *process {
	p := &process{tb: tb, name: name, command: command, log: filepath.Join(tb.TempDir(), name+".log")}
	tb.Cleanup(func() {
		p.kill()
		log := p.logged()
		if strings.Contains(log, "panic:") || strings.Contains(log, "fatal error:") || strings.Contains(log, "DATA RACE") {
			tb.Errorf("%s crashed or raced:\n%s", name, log)
		}
		if tb.Failed() {
			tb.Logf("the end of %s's log:\n%s", name, log[max(0, len(log)-6000):])
		}
	})
	return p
}

func (p *process) start() {
	p.tb.Helper()
	log, err := os.OpenFile(p.log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	must(p.tb, err)
	defer log.Close()
	cmd, exited := exec.Command(p.command[0], p.command[1:]...), make(chan struct{})
	cmd.Stderr, cmd.SysProcAttr = log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(p.tb, cmd.Start())
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // the state is looked at where it matters
		close(exited)
	}()
}

func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) } // it may have exited

func (p *process) kill() {
	if p.cmd != nil {
		p.signal(syscall.SIGKILL)
		<-p.exited
	}
}

// wait returns the exit code.
func (p *process) wait() int {
	p.tb.Helper()
	select {
	case <-p.exited:
	case <-time.After(workload.Patience):
		p.tb.Fatalf("%s does not exit", p.name)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) logged() string {
	log, _ := os.ReadFile(p.log)
	return string(log)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// cluster is the processes of one test.
type cluster struct {
	tb           testing.TB
	binary       string
	credentials  string // a directory, or ""
	coordinators []*process
}

// startCluster starts three coordinators on loopback, all alike, and waits until they are ready.
func startCluster(tb testing.TB, flags ...string) *cluster {
	c := &cluster{tb: tb, binary: testenv.Binary(tb)}
	var addresses []string
	for range 3 {
		addresses = append(addresses, freeAddress(tb))
	}
	for _, address := range addresses {
		c.addCoordinator(nil, address, append(flags, "--join", strings.Join(addresses, ","), "--bootstrap")...).start()
	}
	c.awaitReady(c.coordinators...)
	return c
}

var portsTaken atomic.Int32

// freeAddress returns an address with four free ports in a row. They are below the range that the system hands out, so
// that nobody takes them while their coordinator is down.
func freeAddress(tb testing.TB) string {
	const first, blocks, ports = 20000, 2500, 4
	portsTaken.CompareAndSwap(0, 1+rand.Int32N(blocks))
	for range blocks {
		base, free := first+ports*int(portsTaken.Add(1)%blocks), true
		for port := base; port < base+ports && free; port++ {
			listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port))
			free = err == nil && listener.Close() == nil
		}
		if free {
			return "127.0.0.1:" + strconv.Itoa(base)
		}
	}
	tb.Fatal("no ports are free")
	return ""
}

// addCoordinator does not start it. The launcher, if any, goes before the command.
func (c *cluster) addCoordinator(launcher []string, address string, flags ...string) *process {
	data := filepath.Join(c.tb.TempDir(), "data")
	command := slices.Concat(launcher, []string{c.binary, "coordinator", "--data", data, "--listen", address}, c.as("coordinator"), flags)
	p := newProcess(c.tb, fmt.Sprint("coordinator-", len(c.coordinators)+1), command...)
	p.address, p.data = address, data
	c.coordinators = append(c.coordinators, p)
	return p
}

func (c *cluster) startWorker(launcher []string, name string, join ...string) *process {
	command := []string{c.binary, "worker", "--name", name, "--threads", "1", "--join", strings.Join(join, ",")}
	p := newProcess(c.tb, name, slices.Concat(launcher, command, c.as("worker"))...)
	p.start()
	return p
}

func (c *cluster) as(role string) []string {
	if c.credentials == "" {
		return nil
	}
	return []string{"--credentials", filepath.Join(c.credentials, role+".pem")}
}

func (c *cluster) addresses() (addresses []string) {
	for _, p := range c.coordinators {
		addresses = append(addresses, p.address)
	}
	return addresses
}

// dial returns a client that starts with these coordinators, or with all. The caller closes it.
func (c *cluster) dial(addresses ...string) *client.Client {
	config := client.Config{Servers: addresses, Patience: workload.Patience}
	if len(addresses) == 0 {
		config.Servers = c.addresses()
	}
	if flags := c.as("client"); flags != nil {
		config.Credentials = flags[1]
	}
	connection, err := client.New(config)
	if err != nil {
		panic(err) // the test's own addresses and files are sound
	}
	return connection
}

func (c *cluster) client(addresses ...string) *client.Client {
	connection := c.dial(addresses...)
	c.tb.Cleanup(connection.Close)
	return connection
}

func (c *cluster) awaitReady(coordinators ...*process) {
	c.tb.Helper()
	for _, p := range coordinators {
		connection := c.client(p.address)
		workload.Eventually(c.tb, p.name+" is ready", func() bool {
			select {
			case <-p.exited:
				c.tb.Fatalf("%s has exited", p.name)
			default:
			}
			return connection.Ready(c.tb.Context()) == nil
		})
	}
}

func (c *cluster) at(address string) *process {
	c.tb.Helper()
	i := slices.IndexFunc(c.coordinators, func(p *process) bool { return p.address == address })
	if i < 0 {
		c.tb.Fatalf("no coordinator is at %q", address)
	}
	return c.coordinators[i]
}

func (c *cluster) others(p *process) []*process {
	return slices.DeleteFunc(slices.Clone(c.coordinators), func(other *process) bool { return other == p })
}

// leader asks every coordinator, since some may be paused or cut off, and returns the first that claims to lead.
func (c *cluster) leader() (leader *process) {
	c.tb.Helper()
	workload.Eventually(c.tb, "there is a leader", func() bool {
		ctx, cancel := context.WithTimeout(c.tb.Context(), time.Second)
		defer cancel()
		claims := make(chan *process, len(c.coordinators))
		for _, p := range c.coordinators {
			go func() {
				connection := c.dial(p.address)
				defer connection.Close()
				if view, err := connection.Cluster(ctx); err != nil || view.Leader != p.address {
					p = nil
				}
				claims <- p
			}()
		}
		for range c.coordinators {
			if leader = <-claims; leader != nil {
				break
			}
		}
		return leader != nil
	})
	return leader
}

// run runs a client command against the cluster, and returns its exit code and all that it printed.
func (c *cluster) run(args ...string) (code int, output string) {
	ctx, cancel := context.WithTimeout(c.tb.Context(), workload.Patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, c.binary, args...)
	cmd.Env = append(os.Environ(), "GAINFLOW_SERVER="+strings.Join(c.addresses(), ","))
	out, err := cmd.CombinedOutput()
	if err != nil && !errors.As(err, new(*exec.ExitError)) {
		return -1, err.Error()
	}
	return cmd.ProcessState.ExitCode(), string(out)
}

func (c *cluster) mustRun(args ...string) string {
	c.tb.Helper()
	code, output := c.run(args...)
	if code != 0 {
		c.tb.Fatalf("gainflow %v: exit code %d\n%s", args, code, output)
	}
	return output
}

// metric reads one sample from a coordinator without credentials.
func (p *process) metric(name string) float64 {
	p.tb.Helper()
	reply, err := http.Get("http://" + p.address + "/metrics")
	must(p.tb, err)
	defer reply.Body.Close()
	page, err := io.ReadAll(reply.Body)
	must(p.tb, err)
	_, rest, _ := bytes.Cut(page, []byte("\n"+name+" "))
	text, _, _ := bytes.Cut(rest, []byte("\n"))
	value, err := strconv.ParseFloat(string(text), 64)
	must(p.tb, err)
	return value
}

// scenario begins a test with real processes, which is left to CI.
func scenario(t *testing.T) {
	t.Helper()
	testenv.Long(t)
	quickScenario(t)
}

// quickScenario begins one that takes only a few seconds.
func quickScenario(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("the processes are not built with the race detector, and take a while")
	}
	t.Parallel()
}
