// Package deploy_test tries the ways in which gainflow reaches its users.
package deploy_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// patience is long, since a command may have to compile everything on a busy machine.
const patience = 8 * time.Minute

// shell runs commands in a directory, with additions to the environment.
type shell struct {
	t   *testing.T
	dir string
	env []string
}

// run returns the standard output of a command that must succeed. It works in a test's cleanup too.
func (s shell) run(name string, args ...string) string {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.t.Context()), patience)
	defer cancel()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stderr = s.dir, &stderr
	cmd.Env = append(cmd.Environ(), s.env...)
	out, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("%s %s: %v\n%s%s", name, strings.Join(args, " "), err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

func (s shell) prints(want, name string, args ...string) {
	s.t.Helper()
	if got := s.run(name, args...); !strings.Contains(got, want) {
		s.t.Errorf("%s %s printed\n%s\nwithout %q", name, strings.Join(args, " "), got, want)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("builds the binary")
	}
}

// A misspelt variable would be ignored without a word.
func TestEveryVariableIsAFlag(t *testing.T) {
	slow(t)
	here, setting := shell{t: t}, regexp.MustCompile(`(?m)(?:^\s*|^#|name: |Environment=)GAINFLOW_(\w+)`)
	for command, files := range map[string][]string{
		"coordinator": {"../docker-compose.yml", "kubernetes/coordinators.yaml", "systemd/coordinator.env", "systemd/gainflow-coordinator.service"},
		"worker": {
			"../docker-compose.yml", "kubernetes/workers.yaml", "kubernetes/solvers.yaml", "systemd/worker.env", "systemd/solver.env", "systemd/gainflow-solver.service",
		},
	} {
		help := here.run(testenv.Binary(t), command, "--help")
		for _, file := range files {
			text := string(must(os.ReadFile(file))(t))
			if coordinators, workers, both := strings.Cut(text, "\n  worker:\n"); both {
				text = map[string]string{"coordinator": coordinators, "worker": workers}[command]
			}
			settings := setting.FindAllStringSubmatch(text, -1)
			if len(settings) == 0 {
				t.Errorf("%s sets nothing", file)
			}
			for _, found := range settings {
				if flag := " --" + strings.ToLower(strings.ReplaceAll(found[1], "_", "-")) + " "; !strings.Contains(help, flag) {
					t.Errorf("%s sets GAINFLOW_%s, but %s has no flag%s", file, found[1], command, flag)
				}
			}
		}
	}
}

func units() []string {
	return []string{"gainflow-coordinator.service", "gainflow-worker.service", "gainflow-solver.service"}
}

// Go ends a crash with the code 2, which is also that of a mistake in the command line. So no code may be exempt.
func TestSystemdRestartsACrash(t *testing.T) {
	restarts, exempts := regexp.MustCompile(`(?m)^Restart=(always|on-failure)$`), regexp.MustCompile(`(?m)^(RestartPrevent|Success)ExitStatus=`)
	for _, name := range units() {
		unit := must(os.ReadFile(filepath.Join("systemd", name)))(t)
		if !restarts.Match(unit) || exempts.Match(unit) || !bytes.Contains(unit, []byte("\nStartLimitIntervalSec=0\n")) {
			t.Errorf("%s may leave a crashed process down", name)
		}
	}
}

func TestSystemdAcceptsTheUnits(t *testing.T) {
	slow(t)
	analyze := testenv.Program(t, "systemd-analyze")
	for _, name := range units() {
		unit, path := must(os.ReadFile(filepath.Join("systemd", name)))(t), filepath.Join(t.TempDir(), name)
		check(t, os.WriteFile(path, bytes.ReplaceAll(unit, []byte("/usr/local/bin/gainflow"), []byte(testenv.Binary(t))), 0o644))
		// A key that it does not know is only a warning, which names the unit.
		if out, err := exec.CommandContext(t.Context(), analyze, "verify", path).CombinedOutput(); err != nil || bytes.Contains(out, []byte(name)) {
			t.Errorf("%s: %v\n%s", name, err, out)
		}
	}
}

// The first of the servers is dead, so that the script has to move on.
func TestPythonExample(t *testing.T) {
	slow(t)
	python, binary, secrets := testenv.Program(t, "python3"), testenv.Binary(t), t.TempDir()
	shell{t: t}.run(binary, "credentials", secrets)
	dead := testenv.Coordinator(t, binary)
	open, secured := testenv.Coordinator(t, binary), testenv.Coordinator(t, binary, "--credentials", filepath.Join(secrets, "coordinator.pem"))
	dead.Kill()
	for _, env := range [][]string{
		{"GAINFLOW_SERVER=" + dead.Address + "," + open.Address, "GAINFLOW_CREDENTIALS="},
		{"GAINFLOW_SERVER=" + secured.Address, "GAINFLOW_CREDENTIALS=" + filepath.Join(secrets, "client.pem")},
	} {
		out := shell{t, "../examples", env}.run(python, "-I", "-S", "batch.py", "reservoir.csv", "heatwave.csv", "arbitrage.csv")
		for _, want := range []string{
			"reservoir.csv: optimal, 394.2. 11 arcs carry flow, and the largest dual is -10 at town autumn.",
			"heatwave.csv: infeasible. Demand exceeds supply", "arbitrage.csv: unbounded.",
		} {
			if !strings.Contains(out, want) {
				t.Errorf("with %v it printed\n%s\nwithout %q", env, out, want)
			}
		}
	}
}
