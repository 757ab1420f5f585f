package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"
)

func TestVersionsForPython(t *testing.T) {
	for version, want := range map[string]string{
		"v1.2.3": "1.2.3", "2.0": "2.0", "v1.2.3-rc.1": "1.2.3rc1", "v1.2.3-beta2": "1.2.3b2",
		"v1.2.3-4-gABC-dirty": "1.2.3+4.gabc.dirty", "v0.0.0-d20c0d6": "0.0.0+d20c0d6",
	} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%s became %s, want %s", version, got, want)
		}
	}
}

// .ci/python installs the wheel for its own machine, and runs what is in it.
func TestEveryTargetHasAWheel(t *testing.T) {
	for target := range strings.FieldsSeq(allTargets) {
		wheel, err := (&release{version: "v1.2.3"}).wheel(os.DirFS("../../python"), platformTags[target], file{"gainflow", 0o755, []byte("program")})
		if err != nil || platformTags[target] == nil || !strings.HasPrefix(wheel.name, "gainflow-1.2.3-py3-none-") {
			t.Fatalf("%s: %s, %v", target, wheel.name, err)
		}
		archive, err := zip.NewReader(bytes.NewReader(wheel.content), int64(len(wheel.content)))
		if err != nil {
			t.Fatal(err)
		}
		record, err := fs.ReadFile(archive, "gainflow-1.2.3.dist-info/RECORD")
		if err != nil || bytes.Count(record, []byte("\n")) != len(archive.File) || !bytes.Contains(record, []byte("gainflow/_solve.py,sha256=")) {
			t.Errorf("the record of %d files is %s, %v", len(archive.File), record, err)
		}
		if info, err := fs.Stat(archive, "gainflow-1.2.3.data/scripts/gainflow"); err != nil || info.Mode() != 0o755 {
			t.Errorf("the program is %v, %v", info, err)
		}
	}
}
