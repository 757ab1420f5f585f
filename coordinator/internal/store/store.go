// Package store keeps a coordinator's files: problems, checkpoints and results. They are immutable, named by their
// SHA-256, on disk before they are visible, and checked against their name whenever they are opened.
package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gainflow/gainflow/coordinator/internal/pace"
	"github.com/gainflow/gainflow/coordinator/internal/state"
)

// ErrCorrupt is wrapped by the error for content that does not match its name.
var ErrCorrupt = errors.New("the content does not match its checksum")

const filesDir, scratchDir = "files", "tmp"

// Owns reports whether the store uses this name in a data directory.
func Owns(name string) bool { return name == filesDir || name == scratchDir }

// Store is a directory of files, and a scratch directory on the same volume.
type Store struct {
	dir, scratch string
	syncDir      pace.Shared[struct{}]
	corrupt      atomic.Int64

	// mu also covers each rename and removal, so that files always matches the directory.
	mu    sync.Mutex
	files map[string]*entry // by SHA-256
}

type entry struct {
	bytes int64
	// wanted is when someone last stored the file, or meant to refer to it.
	wanted time.Time
	holds  int
}

// Open opens the store in a data directory, and empties its scratch directory.
func Open(data string) (*Store, error) {
	s := &Store{dir: filepath.Join(data, filesDir), scratch: filepath.Join(data, scratchDir), files: map[string]*entry{}}
	s.syncDir.Run = func() (struct{}, error) { return struct{}{}, SyncDirectory(s.dir) }
	_ = os.RemoveAll(s.scratch) // what a dying child process still writes there goes next time
	if err := errors.Join(os.MkdirAll(s.dir, 0o700), os.MkdirAll(s.scratch, 0o700), SyncDirectory(data)); err != nil {
		return nil, err
	}
	found, err := os.ReadDir(s.dir)
	if err != nil {
		return nil, err
	}
	for _, file := range found {
		if info, err := file.Info(); err == nil && ValidName(file.Name()) {
			s.files[file.Name()] = &entry{bytes: info.Size(), wanted: time.Now()}
		}
	}
	return s, nil
}

// ValidName reports whether name is a SHA-256 as the store writes it.
func ValidName(name string) bool {
	return len(name) == 2*sha256.Size && strings.Trim(name, "0123456789abcdef") == ""
}

// SyncDirectory makes the names in a directory survive a power cut.
func SyncDirectory(path string) error {
	if runtime.GOOS == "windows" { // it has no such call, and NTFS journals a rename
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Scratch returns the directory for files that need not outlive the process.
func (s *Store) Scratch() string { return s.scratch }

// Has reports whether the store has the file, without checking its content.
func (s *Store) Has(f state.File) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.files[f.SHA256] != nil
}

// Path checks a file's content and returns its path. A file that is damaged is removed, so that it is fetched again.
func (s *Store) Path(f state.File) (string, error) {
	if !s.Has(f) {
		return "", fmt.Errorf("file %.12s: %w", f.SHA256, fs.ErrNotExist)
	}
	path := filepath.Join(s.dir, f.SHA256)
	found, err := identify(path)
	if err == nil && found.SHA256 == f.SHA256 {
		return path, nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errUnreadable) {
		return "", err // the fault is not the file's
	}
	s.corrupt.Add(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.remove(f.SHA256)
	return "", fmt.Errorf("file %.12s: %w", f.SHA256, ErrCorrupt)
}

var errUnreadable = errors.New("the disk cannot read the file")

func identify(path string) (state.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return state.File{}, err
	}
	defer file.Close()
	hash := sha256.New()
	size, err := io.Copy(hash, file)
	if err != nil {
		return state.File{}, errors.Join(errUnreadable, err)
	}
	return state.File{SHA256: hex.EncodeToString(hash.Sum(nil)), Bytes: size}, nil
}

// Corrupt counts the files that were found damaged or missing.
func (s *Store) Corrupt() int64 { return s.corrupt.Load() }

// Want reports whether the store has a sound copy of the file, and restarts the time for which Sweep spares it.
func (s *Store) Want(f state.File) bool {
	defer s.Hold(f)()
	if _, err := s.Path(f); err != nil {
		return false
	}
	_, err := s.syncDir.Do(context.Background()) // whoever stored it may still be waiting for this
	return err == nil
}

// Hold keeps Sweep from a stored file until release is called.
func (s *Store) Hold(f state.File) (release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.files[f.SHA256]
	if e == nil {
		return func() {}
	}
	e.holds++
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		e.holds, e.wanted = e.holds-1, time.Now()
	}
}

// Files lists the stored files.
func (s *Store) Files() []state.File {
	s.mu.Lock()
	defer s.mu.Unlock()
	files := make([]state.File, 0, len(s.files))
	for name, e := range s.files {
		files = append(files, state.File{SHA256: name, Bytes: e.bytes})
	}
	return files
}

// Sweep removes a file unless it is held, or has been wanted since the given time.
func (s *Store) Sweep(f state.File, since time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e := s.files[f.SHA256]; e != nil && e.holds == 0 && e.wanted.Before(since) {
		s.remove(f.SHA256)
	}
}

func (s *Store) remove(name string) {
	if err := os.Remove(filepath.Join(s.dir, name)); err == nil || errors.Is(err, fs.ErrNotExist) { // Windows keeps an open file
		delete(s.files, name)
	}
}

// Open opens a file without checking it, for a reader who will.
func (s *Store) Open(f state.File) (*os.File, error) {
	if !s.Has(f) {
		return nil, fs.ErrNotExist
	}
	return os.Open(filepath.Join(s.dir, f.SHA256))
}

// Destroy removes the store, as far as it can.
func (s *Store) Destroy() { _, _ = os.RemoveAll(s.dir), os.RemoveAll(s.scratch) }
