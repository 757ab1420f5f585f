// Package docs_test runs the commands that the manual shows, in a copy of the examples.
//
// In a sh block each line is a command that must succeed. In a console block a command follows "$ ", and must print
// the lines below it, where "..." stands for any text and a line of "..." for any lines. A command that ends in "&"
// runs until its page is done.
package docs_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// step is one command of a page. want is nil where the page shows no output.
type step struct {
	args []string
	want []string
}

func TestShownCommandsWork(t *testing.T) {
	front, _ := filepath.Glob("../README*") // the pattern is well formed
	for _, page := range append(front, "modelling.md", "scenarios.md", "../examples/README.md") {
		t.Run(filepath.Clean(filepath.Join("docs", page)), func(t *testing.T) {
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			s := session{T: t, binary: testenv.Binary(t), dir: t.TempDir(), address: freeAddress(t)}
			if err := os.CopyFS(filepath.Join(s.dir, "examples"), os.DirFS("../examples")); err != nil {
				t.Fatal(err)
			}
			for _, step := range parse(string(text)) {
				s.run(step)
			}
			if s.ran == 0 {
				t.Error("the page shows no command")
			}
		})
	}
}

func parse(page string) (steps []step) {
	blocks := regexp.MustCompile("(?ms)^```(sh|console)\n(.*?)^```")
	for _, block := range blocks.FindAllStringSubmatch(strings.ReplaceAll(page, "\r", ""), -1) {
		for line := range strings.Lines(strings.ReplaceAll(block[2], "\\\n", " ")) {
			line, prompted := strings.CutPrefix(strings.TrimRight(line, " \n"), "$ ")
			if block[1] == "console" && !prompted {
				steps[len(steps)-1].want = append(steps[len(steps)-1].want, line)
				continue
			}
			line, _, _ = strings.Cut(line, "# ")
			line = regexp.MustCompile(`go run \./cmd/gainflow|\./gainflow`).ReplaceAllString(line, "gainflow")
			for command := range strings.SplitSeq(line, "&&") {
				if args := strings.Fields(command); len(args) > 0 {
					steps = append(steps, step{args: args})
				}
			}
		}
	}
	return steps
}

// session is a user who types one page's commands. Their cluster is at address, in place of the default.
type session struct {
	*testing.T
	binary, dir, address string
	ran                  int
}

func (s *session) run(step step) {
	var out []byte
	var err error
	switch args := step.args; {
	case slices.Contains([]string{"go", "git", "cd", "docker", "docker-compose", "python3", ".ci/run"}, args[0]),
		strings.HasPrefix(args[0], "deploy/") || strings.HasPrefix(args[0], "./deploy/"):
		s.Log("left to the tests of installing and deploying:", args)
		return
	case args[0] == "cat":
		out, err = os.ReadFile(filepath.Join(s.dir, args[1]))
	case args[0] != "gainflow" || regexp.MustCompile(`--(listen|join|server)`).MatchString(strings.Join(args, " ")):
		s.Fatal("this test cannot run", args)
	case args[len(args)-1] == "&":
		err = s.serve(args[1 : len(args)-1])
	default:
		ctx, cancel := context.WithTimeout(s.Context(), 2*time.Minute)
		defer cancel()
		out, err = s.command(ctx, args[1:]).CombinedOutput()
	}
	s.ran++
	// A page may show that a model is infeasible or unbounded.
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && step.want != nil && (exit.ExitCode() == 3 || exit.ExitCode() == 4) {
		err = nil
	}
	if err != nil || !matches(string(out), step.want) {
		s.Errorf("%s: %v\n--- it printed\n%s--- the page shows\n%s", strings.Join(step.args, " "), err, out, strings.Join(step.want, "\n"))
	}
}

func (s *session) command(ctx context.Context, args []string) *exec.Cmd {
	for i, arg := range args {
		if strings.Contains(arg, "*") {
			paths, _ := filepath.Glob(filepath.Join(s.dir, arg))
			return s.command(ctx, slices.Concat(args[:i], paths, args[i+1:]))
		}
	}
	cmd := exec.CommandContext(ctx, s.binary, args...)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), "GAINFLOW_SERVER="+s.address)
	switch args[0] {
	case "coordinator":
		cmd.Env = append(cmd.Env, "GAINFLOW_LISTEN="+s.address)
	case "worker":
		cmd.Env = append(cmd.Env, "GAINFLOW_JOIN="+s.address)
	}
	return cmd
}

// serve starts a server, and returns once the cluster is ready.
func (s *session) serve(args []string) error {
	cmd := s.command(s.Context(), args)
	if err := cmd.Start(); err != nil {
		return err
	}
	s.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it by then
	client := http.Client{Timeout: time.Second}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if reply, err := client.Get("http://" + s.address + "/readyz"); err == nil {
			if reply.Body.Close(); reply.StatusCode == http.StatusOK {
				return nil
			}
		}
	}
	return errors.New("the cluster never became ready")
}

// freeAddress returns a loopback address whose port and the next three are free. They lie below the ports that the
// system hands out by itself, so no connection takes one meanwhile.
func freeAddress(t *testing.T) string {
	free := func(port int) bool {
		listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
		return err == nil && listener.Close() == nil
	}
	for port := 9000 + os.Getpid()%200*4; port < 10_000; port += 4 {
		if free(port) && free(port+1) && free(port+2) && free(port+3) {
			return fmt.Sprint("127.0.0.1:", port)
		}
	}
	t.Fatal("no free ports")
	return ""
}

// matches compares output with what a page shows, but for times, which vary, and how the lines are broken.
func matches(got string, want []string) bool {
	normal := func(text string) string {
		text = regexp.MustCompile(`[\d.]+ ?(µs|ms|s)\b`).ReplaceAllString(text, "TIME")
		return strings.Join(strings.Fields(text), " ")
	}
	pattern := strings.ReplaceAll(regexp.QuoteMeta(normal(strings.Join(want, "\n"))), `\.\.\.`, "\x00")
	pattern = regexp.MustCompile(" ?\x00 ?").ReplaceAllString(pattern, ".*")
	return want == nil || regexp.MustCompile("^"+pattern+"$").MatchString(normal(got))
}
