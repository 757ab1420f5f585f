package testenv

import (
	"bufio"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"
)

// readyTimeout is long, since the machine may be busy with other tests.
const readyTimeout = time.Minute

// Server is a coordinator or a worker in a process of its own. It is killed when its test ends.
type Server struct {
	// Address is a coordinator's HTTP address.
	Address string

	process *os.Process
	ready   chan string
	exited  chan struct{}
	log     strings.Builder // may be read once exited is closed
}

// Coordinator starts one with new data on a free port, and waits until it is a full member.
func Coordinator(tb testing.TB, binary string, flags ...string) *Server {
	tb.Helper()
	s := startServer(tb, binary, append([]string{"coordinator", "--data", tb.TempDir(), "--listen", "127.0.0.1:0"}, flags...))
	select {
	case s.Address = <-s.ready:
	case <-s.exited:
		tb.Fatal("the coordinator exited")
	case <-time.After(readyTimeout):
		tb.Fatal("the coordinator is not ready")
	}
	return s
}

// Worker starts one, and does not wait for it to join.
func Worker(tb testing.TB, binary string, flags ...string) *Server {
	tb.Helper()
	return startServer(tb, binary, append([]string{"worker"}, flags...))
}

func startServer(tb testing.TB, binary string, args []string) *Server {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), binary, args...)
	cmd.Dir = tb.TempDir()
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	s := &Server{process: cmd.Process, ready: make(chan string, 1), exited: make(chan struct{})}
	go func() {
		defer close(s.exited)
		ready := regexp.MustCompile(`msg=ready .*http=(\S+)`)
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			s.log.WriteString(lines.Text() + "\n")
			if found := ready.FindStringSubmatch(lines.Text()); found != nil && len(s.ready) == 0 {
				s.ready <- found[1]
			}
		}
		_ = cmd.Wait() // it was killed
	}()
	tb.Cleanup(func() {
		if s.Kill(); tb.Failed() {
			tb.Logf("the log of %v:\n%s", args, s.log.String())
		}
	})
	return s
}

// Kill ends the process without warning, and waits for it.
func (s *Server) Kill() {
	_ = s.process.Kill() // it may have exited
	<-s.exited
}
