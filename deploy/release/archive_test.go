package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
	"time"
)

// The tests in deploy unpack a tar archive and run what is in it. Only Windows gets a zip.
func TestZipHoldsTheFilesUnderItsRoot(t *testing.T) {
	files := []file{{"docs/web.md", 0o644, []byte("text")}, {"gainflow.exe", 0o755, []byte("program")}}
	packed, err := zipped("root", files, time.Unix(1e9, 0))
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range files {
		if got, err := fs.ReadFile(archive, "root/"+f.name); err != nil || !bytes.Equal(got, f.content) {
			t.Errorf("%s holds %q, %v", f.name, got, err)
		}
	}
}
