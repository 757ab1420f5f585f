// Package testenv gives tests what lies outside the Go toolchain. A test that needs something missing is
// skipped, so that `go test ./...` passes on a fresh machine; with CI=true it fails, so that CI skips nothing.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test for want of what, or fails it in CI.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("CI must provide %s", what)
	}
	tb.Skipf("needs %s", what)
}

// Long leaves a test to CI, which keeps `go test ./...` quick. GAINFLOW_LONG=1 runs it elsewhere too.
// A short run, as under the race detector, leaves it out.
func Long(tb testing.TB) {
	tb.Helper()
	if testing.Short() || (os.Getenv("CI") != "true" && os.Getenv("GAINFLOW_LONG") == "") {
		tb.Skip("a long test: set GAINFLOW_LONG=1 to run it")
	}
}

// Program returns the path of a program on PATH.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, "the program "+name)
	}
	return path
}

// Shared returns the path of a file in the reference material, ../shared beside the checkout.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(append([]string{Checkout(tb), "..", "shared"}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		Missing(tb, path)
	}
	return path
}

// Docker marks a long test that requires a Docker daemon that answers.
func Docker(tb testing.TB) {
	tb.Helper()
	Long(tb)
	if exec.CommandContext(tb.Context(), Program(tb, "docker"), "info").Run() != nil {
		Missing(tb, "a running Docker daemon")
	}
}

// Root requires the superuser.
func Root(tb testing.TB) {
	tb.Helper()
	if os.Geteuid() != 0 {
		Missing(tb, "root")
	}
}

// Checkout returns the directory that holds go.mod. It must be called before the test changes directory.
func Checkout(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			tb.Fatal("no go.mod above the test's directory")
		}
		dir = filepath.Dir(dir)
	}
}
