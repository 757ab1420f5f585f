package testenv

import (
	"context"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"sync"
	"testing"
)

var binary struct {
	once sync.Once
	path string
	err  error
}

// Binary returns the path of the gainflow binary built from this checkout. Its directory holds no other
// program, and so may go on PATH. The test packages share the one build.
func Binary(tb testing.TB) string {
	tb.Helper()
	checkout := Checkout(tb)
	binary.once.Do(func() { binary.path, binary.err = build(tb.Context(), checkout) })
	if binary.err != nil {
		tb.Fatal(binary.err)
	}
	return binary.path
}

// build lets several test processes build and run the binary at once: each builds under a name of its own,
// and renames. That name starts as a link to the last build, which `go build` keeps if it is up to date.
func build(ctx context.Context, checkout string) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	dir := filepath.Join(cache, "gainflow-tests", fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(checkout))))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	path, draft := filepath.Join(dir, "gainflow"), filepath.Join(dir, "."+strconv.Itoa(os.Getpid()))
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	defer os.Remove(draft)
	_ = os.Link(path, draft) // there is nothing to link the first time
	cmd := exec.CommandContext(ctx, "go", "build", "-buildvcs=false", "-o", draft, "./cmd/gainflow")
	cmd.Dir = checkout
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building gainflow: %w\n%s", err, out)
	}
	return path, os.Rename(draft, path)
}
