package worker

import (
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	scratchPrefix = "gainflow-worker-"
	// A worker touches the file aliveName in its directory at every beat. One that nobody has touched for abandonedAfter
	// is a killed worker's.
	aliveName      = "alive"
	abandonedAfter = 10 * time.Minute
)

// makeScratch returns a new directory in parent, and removes those that killed workers have left there.
func makeScratch(parent string) (string, error) {
	if err := os.MkdirAll(parent, 0o700); err != nil {
		return "", err
	}
	entries, _ := os.ReadDir(parent) // it may be closed to reading
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		path := filepath.Join(parent, entry.Name())
		if mark, err := os.Stat(filepath.Join(path, aliveName)); err == nil && time.Since(mark.ModTime()) > abandonedAfter {
			_ = os.RemoveAll(path) // it may be another user's
		}
	}
	dir, err := os.MkdirTemp(parent, scratchPrefix)
	if err == nil {
		keepScratch(dir)
	}
	return dir, err
}

// keepScratch marks a directory as in use, and makes it again if it was removed while the worker was paused.
func keepScratch(dir string) {
	mark := filepath.Join(dir, aliveName)
	if os.Chtimes(mark, time.Time{}, time.Now()) != nil && os.MkdirAll(dir, 0o700) == nil {
		_ = os.WriteFile(mark, nil, 0o600) // an attempt will meet the same fault, and report it
	}
}
