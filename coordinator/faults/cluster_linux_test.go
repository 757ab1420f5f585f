package faults

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
	"github.com/gainflow/gainflow/internal/testing/testenv"
	"github.com/gainflow/gainflow/pkg/client"
)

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
	c.found(flags...)
	return c
}

func (c *cluster) found(flags ...string) {
	addresses := []string{freeAddress(c.tb), freeAddress(c.tb), freeAddress(c.tb)}
	for _, address := range addresses {
		c.addCoordinator(nil, address, append(flags, "--join", strings.Join(addresses, ","), "--bootstrap")...).start()
	}
	c.awaitReady(c.coordinators...)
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
	return c.launchWorker(launcher, name, join, c.as("worker"))
}

func (c *cluster) startSolver(launcher []string, name string, join ...string) *process {
	return c.launchWorker(launcher, name, join, append(c.as("solver"), "--slots", "1", "--scratch", c.tb.TempDir()))
}

func (c *cluster) launchWorker(launcher []string, name string, join, flags []string) *process {
	command := []string{c.binary, "worker", "--name", name, "--threads", "1", "--join", strings.Join(join, ",")}
	p := newProcess(c.tb, name, slices.Concat(launcher, command, flags)...)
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
func (c *cluster) dial(addresses ...string) *client.Client { return c.dialAs("client", addresses...) }

func (c *cluster) dialAs(role string, addresses ...string) *client.Client {
	config := client.Config{Servers: addresses, Patience: workload.Patience}
	if len(addresses) == 0 {
		config.Servers = c.addresses()
	}
	if flags := c.as(role); flags != nil {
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
		connection := c.dial(p.address)
		defer connection.Close()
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

// checkAgreement requires that the jobs that one coordinator has as finished are the same in every other's state.
func (c *cluster) checkAgreement() {
	c.tb.Helper()
	finished := map[string]*client.Job{}
	for i, p := range c.coordinators {
		same := 0
		for job, err := range c.client(p.address).Jobs(c.tb.Context(), client.Filter{}) {
			if must(c.tb, err); job.StartedAt.IsZero() && len(job.Attempts) > 0 {
				job.StartedAt = job.Attempts[0].StartedAt // release 1 has the same state, but does not show this
			}
			if i == 0 && job.State.Finished() {
				finished[job.ID] = job
			}
			if first := finished[job.ID]; reflect.DeepEqual(first, job) {
				same++
			} else if first != nil {
				c.tb.Fatalf("%s has %+v, and %s has %+v", c.coordinators[0].name, first, p.name, job)
			}
		}
		if same == 0 || same != len(finished) {
			c.tb.Fatalf("%s has %d of the %d finished jobs", p.name, same, len(finished))
		}
	}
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
