package faults

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

const insideVariable = "GAINFLOW_TEST_INSIDE"

// inside reports whether the test runs in network and mount namespaces of its own. If not, it runs the test again in
// such, and the caller has nothing more to do. Whatever the test sets up there touches nothing else, and goes with it.
func inside(t *testing.T) bool {
	t.Helper()
	if os.Getenv(insideVariable) != "" {
		tool(t, "", "ip", "link", "set", "lo", "up")
		return true
	}
	testenv.Root(t)
	testenv.Program(t, "ip")
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=0")
	cmd.Env = append(os.Environ(), insideVariable+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWNS, Pdeathsig: syscall.SIGKILL}
	var output bytes.Buffer
	if cmd.Stdout = &output; testing.Verbose() { // a long run shows how far it is
		cmd.Stdout = t.Output()
	}
	cmd.Stderr = cmd.Stdout
	err := cmd.Run()
	if cmd.Process == nil {
		testenv.Missing(t, fmt.Sprintf("the right to make namespaces (%v)", err))
	}
	if err != nil {
		t.Fatalf("%v\n%s", err, &output)
	}
	return false
}

func tool(t *testing.T, input string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Stdin = strings.NewReader(input)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
}

// host is a network namespace on the test's own bridge, which leads nowhere else.
type host struct {
	t        *testing.T
	name, ip string
}

func makeHosts(t *testing.T, count int) []*host {
	t.Helper()
	must(t, syscall.Mount("tmpfs", "/run", "tmpfs", 0, "")) // ip keeps its names there
	script := "link add hub type bridge\naddr add 10.77.0.254/24 dev hub\nlink set hub up\n"
	var hosts []*host
	for i := 1; i <= count; i++ {
		h := &host{t, fmt.Sprint("host", i), fmt.Sprint("10.77.0.", i)}
		script += fmt.Sprintf("netns add %s\nlink add %[1]s type veth peer name eth0 netns %[1]s\nlink set %[1]s master hub up\n", h.name)
		hosts = append(hosts, h)
	}
	tool(t, script, "ip", "-batch", "-")
	for _, h := range hosts {
		tool(t, "addr add "+h.ip+"/24 dev eth0\nlink set eth0 up\nlink set lo up\n", "ip", "-netns", h.name, "-batch", "-")
	}
	return hosts
}

// launcher keeps to the test's mount namespace. A copy of that would keep the disks mounted through a power cut.
func (h *host) launcher() []string { return []string{"nsenter", "--net=/run/netns/" + h.name} }

// drop loses the packets, in or out, that match any of the rules, until mend is called.
func (h *host) drop(table string, rules ...string) (mend func()) {
	h.t.Helper()
	nft := append(h.launcher(), "nft", "-f", "-")
	body := strings.Join(rules, " drop\n") + " drop\n"
	chain := func(hook string) string {
		return fmt.Sprintf("chain %s {\ntype filter hook %[1]s priority 0\n%s}\n", hook, body)
	}
	tool(h.t, "table ip "+table+" {\n"+chain("input")+chain("output")+"}\n", nft...)
	return func() { tool(h.t, "delete table ip "+table+"\n", nft...) }
}

// addressesOf returns the hosts as a set of nft's.
func addressesOf(hosts []*host) string {
	var ips []string
	for _, h := range hosts {
		ips = append(ips, h.ip)
	}
	return "{ " + strings.Join(ips, ", ") + " }"
}
