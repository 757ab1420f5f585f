package promises

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// program is a gainflow binary, run in a directory that has release 1's examples.
type program struct {
	t         *testing.T
	path, dir string
}

func programs(t *testing.T) (released, today program) {
	t.Helper()
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(filepath.Join(testenv.ReleasedSource(t), "examples"))))
	const boundRows = "max\n 3x + y\nst\n a: x + y <= 10\n b: x - y <= 8\n c: x <= 4\nend\n"
	check(t, os.WriteFile(filepath.Join(dir, "rows.lp"), []byte(boundRows), 0o600))
	return program{t, testenv.Released(t), dir}, program{t, testenv.Binary(t), dir}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// try runs a command line, and fails the test unless its exit code is that of a status.
func (p program) try(line string) (out string, code int) {
	p.t.Helper()
	cmd := exec.CommandContext(p.t.Context(), p.path, strings.Fields(line)...)
	cmd.Dir = p.dir
	printed, err := cmd.Output()
	if exit, exited := errors.AsType[*exec.ExitError](err); exited && exit.ExitCode() < 3 {
		p.t.Fatalf("%s %s: %v\n%s", p.path, line, err, exit.Stderr)
	} else if !exited {
		check(p.t, err)
	}
	return string(printed), cmd.ProcessState.ExitCode()
}

func (p program) run(layout string, args ...any) string {
	p.t.Helper()
	out, _ := p.try(fmt.Sprintf(layout, args...))
	return out
}

func (p program) read(name string) string {
	p.t.Helper()
	content, err := os.ReadFile(filepath.Join(p.dir, name))
	check(p.t, err)
	return string(content)
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	check(t, json.Unmarshal([]byte(text), &value))
	return value
}

// facts lists what a run of JSON values says, as "path = value" or, if shapes, as "path is type" without the indices.
func facts(t *testing.T, text string, shapes bool) (all []string) {
	t.Helper()
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				walk(path+"."+key, member)
			}
		case []any:
			for i, item := range value {
				if shapes {
					i = 0
				}
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		default:
			if shapes {
				all = append(all, fmt.Sprintf("%s is %T", path, value))
			} else {
				all = append(all, fmt.Sprintf("%s = %v", path, value))
			}
		}
	}
	for values := json.NewDecoder(bytes.NewBufferString(text)); ; {
		var value any
		if err := values.Decode(&value); errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatalf("%v in %.300s", err, text)
		}
		walk("", value)
	}
}

// wantKept fails for each of the released facts that is not among today's.
func wantKept(t *testing.T, what string, released, today []string) {
	t.Helper()
	if len(released) == 0 {
		t.Errorf("%s: nothing was found in release 1", what)
	}
	slices.Sort(today)
	for _, fact := range slices.Compact(slices.Sorted(slices.Values(released))) {
		if _, kept := slices.BinarySearch(today, fact); !kept {
			t.Errorf("%s: gone or changed: %s", what, fact)
		}
	}
}
