package worker

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestOnlyAKilledWorkersScratchIsRemoved(t *testing.T) {
	parent, old := t.TempDir(), time.Now().Add(-2*abandonedAfter)
	killed, killedErr := makeScratch(parent)
	live, liveErr := makeScratch(parent)
	users := filepath.Join(parent, scratchPrefix+"notes")
	if err := errors.Join(killedErr, liveErr, os.Chtimes(filepath.Join(killed, aliveName), old, old), os.Mkdir(users, 0o700), os.Chtimes(users, old, old)); err != nil {
		t.Fatal(err)
	}
	if _, err := makeScratch(parent); err != nil {
		t.Fatal(err)
	}
	for dir, want := range map[string]bool{killed: false, live: true, users: true} {
		if _, err := os.Stat(dir); (err == nil) != want {
			t.Errorf("%s: %v", dir, err)
		}
	}
}
