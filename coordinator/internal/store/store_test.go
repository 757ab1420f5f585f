package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/state"
)

func open(t *testing.T, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func keep(t *testing.T, s *Store, content string) state.File {
	t.Helper()
	draft, err := s.Receive(strings.NewReader(content), NewJob)
	if err == nil {
		err = draft.Keep()
	}
	if err != nil {
		t.Fatal(err)
	}
	return draft.File
}

func TestFilesOutliveTheProcess(t *testing.T) {
	dir := t.TempDir()
	for _, size := range []int{0, 3, checkEvery, 2*checkEvery + 1} {
		content := strings.Repeat("x", size)
		file := keep(t, open(t, dir), content)
		path, err := open(t, dir).Path(file)
		if stored, _ := os.ReadFile(path); err != nil || string(stored) != content || file.Bytes != int64(size) {
			t.Errorf("%d bytes come back as %d, %+v: %v", size, len(stored), file, err)
		}
	}
}

func TestDamageIsFoundAndMended(t *testing.T) {
	s := open(t, t.TempDir())
	file := keep(t, s, "sound")
	path, _ := s.Path(file)
	if err := os.WriteFile(path, []byte("Sound"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Path(file); !errors.Is(err, ErrCorrupt) || s.Has(file) || s.Corrupt() != 1 {
		t.Errorf("a damaged file gives %v", err)
	}
	if err := s.Put(strings.NewReader("wrong"), file.SHA256); !errors.Is(err, ErrCorrupt) || s.Has(file) {
		t.Errorf("the wrong content gives %v", err)
	}
	if err := s.Put(strings.NewReader("sound"), file.SHA256); err != nil || !s.Want(file) {
		t.Errorf("the right content gives %v", err)
	}
	if _, err := s.Path(state.File{SHA256: "../files/" + file.SHA256}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a path for a name gives %v", err)
	}
}

func TestBrokenUploadLeavesNothing(t *testing.T) {
	s := open(t, t.TempDir())
	_, err := s.Receive(io.MultiReader(strings.NewReader("half"), iotest.ErrReader(io.ErrUnexpectedEOF)), NewJob)
	if left, _ := os.ReadDir(s.Scratch()); err == nil || len(left) > 0 || len(s.Files()) > 0 {
		t.Errorf("the error is %v, and %v is left", err, left)
	}
}

func TestSweepSparesWhatIsWanted(t *testing.T) {
	s := open(t, t.TempDir())
	file, past, future := keep(t, s, "content"), time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	if s.Sweep(file, past); !s.Has(file) {
		t.Fatal("a fresh file was swept")
	}
	release := s.Hold(file)
	if s.Sweep(file, future); !s.Has(file) {
		t.Fatal("a held file was swept")
	}
	release()
	s.Sweep(file, future)
	if left, _ := os.ReadDir(s.dir); s.Has(file) || len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}
