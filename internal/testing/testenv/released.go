package testenv

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// releaseCommit is release 1, whose interfaces and files every later release must honour.
const releaseCommit = "d20c0d6"

// Released marks a long test, and returns the path of release 1's binary.
func Released(tb testing.TB) string {
	tb.Helper()
	return releasedBinary(release(tb))
}

// ReleasedSource marks a long test, and returns the directory of release 1's source, which must not be changed.
func ReleasedSource(tb testing.TB) string {
	tb.Helper()
	return filepath.Join(release(tb), "source")
}

func releasedBinary(dir string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(dir, "gainflow.exe")
	}
	return filepath.Join(dir, "gainflow")
}

// release returns the directory that holds release 1's binary and source. All checkouts share it.
func release(tb testing.TB) string {
	tb.Helper()
	Long(tb)
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	dir := filepath.Join(cache, "gainflow-tests", "release-"+releaseCommit)
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	git := exec.CommandContext(tb.Context(), Program(tb, "git"), "archive", "--format=tar", releaseCommit)
	git.Dir = Checkout(tb)
	archive, err := git.Output()
	if err != nil {
		Missing(tb, "the git history back to "+releaseCommit)
	}
	if err := buildRelease(tb.Context(), archive, dir); err != nil {
		tb.Fatal(err)
	}
	return dir
}

// buildRelease works in a draft and renames it, so that dir is whole if it exists, however many tests build at once.
func buildRelease(ctx context.Context, archive []byte, dir string) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o700); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(filepath.Dir(dir), ".release")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	source := filepath.Join(draft, "source")
	if err := untar(archive, source); err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "go", "build", "-buildvcs=false", "-o", releasedBinary(draft), "./cmd/gainflow")
	cmd.Dir = source
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building release 1: %w\n%s", err, out)
	}
	if err := os.Rename(draft, dir); err != nil && !errors.Is(err, os.ErrExist) {
		return err
	}
	return nil
}

func untar(archive []byte, dir string) error {
	for files := tar.NewReader(bytes.NewReader(archive)); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if header.Typeflag != tar.TypeReg || !filepath.IsLocal(header.Name) {
			continue
		}
		data, err := io.ReadAll(files)
		if err != nil {
			return err
		}
		path := filepath.Join(dir, header.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			return err
		}
	}
}
