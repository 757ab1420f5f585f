package format_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gainflow/gainflow/pkg/format"
)

// BenchmarkReadFiles times the reading of the files in GAINFLOW_FILES, a list like PATH.
func BenchmarkReadFiles(b *testing.B) {
	for _, path := range filepath.SplitList(os.Getenv("GAINFLOW_FILES")) {
		b.Run(filepath.Base(path), func(b *testing.B) { benchmarkRead(b, path) })
	}
}

func benchmarkRead(b *testing.B, path string) {
	b.Helper()
	info, err := os.Stat(path)
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(info.Size())
	for b.Loop() {
		if _, err := format.ReadFile(b.Context(), path, format.ReadOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
