package main

import (
	"runtime"
	"strings"
	"testing"

	"github.com/gainflow/gainflow/internal/testing/testenv"
)

// TestSize keeps the benchmark in step with the commands and the log lines that it reads.
func TestSize(t *testing.T) {
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("starts ten processes, and reads /proc")
	}
	var out strings.Builder
	b := bench{out: &out, gainflow: testenv.Binary(t), side: 1000, runs: 1}
	if err := b.run(t.Context(), []string{"size"}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| 1 million | remote |", "| 1 million | local |", "coordinator uses"} {
		if !strings.Contains(out.String(), want) || strings.Contains(out.String(), "NaN") {
			t.Errorf("want %q and no NaN in:\n%s", want, &out)
		}
	}
}
