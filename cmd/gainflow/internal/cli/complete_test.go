package cli

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"
)

func complete(t *testing.T, line string) string {
	t.Helper()
	var out bytes.Buffer
	if code := Main(append([]string{"__complete"}, strings.Split(line, " ")...), nil, &out, io.Discard); code != 0 {
		t.Fatalf("completing %q exits with %d", line, code)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

// The number is cobra's directive: 0 offers files, 4 none, 8 those with an extension, and 16 directories.
func TestCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"solve ":                   ":0",
		"solve m --engine ":        "auto serial tpgrnet pgrnet mpgrnet :4",
		"solve m --output ":        ":0",
		"solve m --nodes ":         ":0",
		"solve m --threads ":       ":4",
		"solve m --warm-start ":    "json :8",
		"convert a ":               ":0",
		"coordinator --data ":      ":16",
		"worker --credentials ":    ":0",
		"credentials ":             ":16",
		"status ":                  ":4",
		"jobs --state ":            "queued running done failed cancelled :4",
		"generate magen --preset ": "4.00 4.01 4.03 4.05 4.10 4.50 tight loose :4",
		"generate dense --output ": ":0",
	} {
		if got := complete(t, line); got != want {
			t.Errorf("%q completes to %q, not %q", line, got, want)
		}
	}
}

func TestCompletedValuesAreAccepted(t *testing.T) {
	const model = "../../../../examples/reservoir.csv"
	accepted := func(args ...string) {
		var stderr bytes.Buffer
		if code := Main(args, nil, io.Discard, &stderr); code == int(exitUsage) {
			t.Errorf("%v: %s", args, &stderr)
		}
	}
	for _, flag := range []string{"format", "decimal", "encoding", "engine", "scan", "penalty"} {
		for _, value := range flagValues("solve", flag) {
			accepted("solve", model, "--"+flag, value)
		}
	}
	for _, value := range flagValues("convert", "to") {
		accepted("convert", model, "-", "--to", value)
	}
	for _, value := range flagValues("result", "output-format") {
		accepted("solve", model, "--output", filepath.Join(t.TempDir(), "solution."+value))
	}
}
