package faults

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/workload"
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
	// logStart is where the latest start's log begins.
	logStart int64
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
			if keep := os.Getenv("GAINFLOW_LOGS"); keep != "" {
				_ = os.WriteFile(filepath.Join(keep, name+".log"), []byte(log), 0o600) // the end of it follows anyway
			}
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
	p.logStart, err = log.Seek(0, io.SeekEnd)
	must(p.tb, err)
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
		p.signal(syscall.SIGQUIT)
		<-p.exited
		_, goroutines, _ := strings.Cut(p.loggedSinceStart(), "SIGQUIT")
		p.tb.Fatalf("%s does not exit:%s", p.name, goroutines)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) awaitCleanExit() {
	p.tb.Helper()
	if code := p.wait(); code != 0 {
		p.tb.Errorf("%s ends with %v on SIGTERM", p.name, p.cmd.ProcessState)
	}
}

func (p *process) stop() {
	p.tb.Helper()
	p.signal(syscall.SIGTERM)
	p.awaitCleanExit()
}

func (p *process) loggedSinceStart() string { return p.logged()[p.logStart:] }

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
