package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("the file holds %q, %v; want %q", got, err, want)
	}
}

func TestAFailureLeavesTheOldFileAndNothingElse(t *testing.T) {
	path, failure := oldFile(t), errors.New("full")
	err := Write(path, func(file *os.File) error {
		_, err := file.WriteString("half")
		wantContent(t, path, "old")
		return errors.Join(err, failure)
	})
	wantContent(t, path, "old")
	if entries, _ := os.ReadDir(filepath.Dir(path)); !errors.Is(err, failure) || len(entries) != 1 {
		t.Errorf("got %v, and the files %v", err, entries)
	}
}

func TestLinksAndPermissionsAreKept(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix permissions")
	}
	path := oldFile(t)
	link := path + ".link"
	if err := os.Symlink(path, link); err != nil {
		t.Fatal(err)
	}
	if err := Write(link, func(file *os.File) error {
		_, err := file.WriteString("new")
		return err
	}); err != nil {
		t.Fatal(err)
	}
	wantContent(t, path, "new")
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}
